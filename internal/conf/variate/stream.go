package variate

import (
	"hash/fnv"
	"math/rand/v2"
)

// Key identifies a random stream. Keys are derived from names, so that a new
// stream leaves all others as they were.
type Key uint64

// Named derives the key of a part with that name.
func (k Key) Named(name string) Key { return k.Indexed(HashName(name)) }

// Indexed derives the key of a numbered part.
func (k Key) Indexed(index uint64) Key { return Key(mix(mix(uint64(k)) + index)) }

// Source starts the stream.
func (k Key) Source() rand.PCG { return *rand.NewPCG(uint64(k), mix(uint64(k))) }

// Rand starts the stream.
func (k Key) Rand() *rand.Rand { return rand.New(new(k.Source())) }

// HashName is 64-bit FNV-1a.
func HashName(name string) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return hash.Sum64()
}

// mix is one step of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
