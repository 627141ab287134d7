package variate

import (
	"math/rand/v2"
	"unsafe"
)

// Switch is a source that draws from whichever generator is set, so that one rand.Rand serves all LPs.
type Switch struct{ Current *rand.PCG }

// Uint64 draws from the current generator.
func (s *Switch) Uint64() uint64 { return s.Current.Uint64() }

// Sample draws a value. An exponential one from an LP's own stream, the commonest draw,
// takes a short cut: it is what rand.ExpFloat64 gives, without that function's two calls.
func (d *Dist) Sample(r *rand.Rand) float64 {
	if d.family != exponential {
		if d.family == constant {
			return d.a
		}
		return d.sample(r)
	}
	if s, ok := sourceOf(r).(*Switch); ok {
		state := *s.Current
		word := state.Uint64()
		if l := &layers[uint8(word>>32)]; uint32(word) < l.inner {
			*s.Current = state
			return d.a * (float64(uint32(word)) * l.width)
		}
	}
	return d.sample(r)
}

// sourceOf returns nil if a rand.Rand is ever more than its source.
func sourceOf(r *rand.Rand) rand.Source {
	if unsafe.Sizeof(*r) != unsafe.Sizeof(rand.Source(nil)) {
		return nil
	}
	return *(*rand.Source)(unsafe.Pointer(r))
}

// layer is one of the ziggurat's (Marsaglia and Tsang, "The Ziggurat Method for Generating
// Random Variables"). A position below inner lies wholly under the curve, and is taken at once.
type layer struct {
	width float64 // of one position
	inner uint32
}

var layers = measureLayers()

// measureLayers asks rand.ExpFloat64 which positions it takes at once. It finds only the leading
// bits of each bound, so that the product which it divides by the position is exact.
func measureLayers() (measured [256]layer) {
	var source oneWord
	r := rand.New(&source)
	for i := range measured {
		l := &measured[i]
		for bit := uint32(1 << 31); bit >= 1<<22; bit >>= 1 {
			source = oneWord{word: uint64(i)<<32 | uint64(l.inner|bit)}
			x := r.ExpFloat64()
			if source.draws == 1 {
				l.inner |= bit
				l.width = x / float64(l.inner)
			}
		}
	}
	return measured
}

// oneWord is a source of one word, and then of zeros.
type oneWord struct {
	word  uint64
	draws int
}

func (s *oneWord) Uint64() uint64 {
	word := s.word
	s.word = 0
	s.draws++
	return word
}
