//go:build !amd64

package prefetch

import "unsafe"

// prefetch reads instead. The misses still overlap, though they hold up what follows.
//
//go:noinline
func prefetch(addresses *unsafe.Pointer, n int) (sum byte) {
	for _, address := range unsafe.Slice(addresses, n) {
		if address != nil {
			sum += *(*byte)(address)
		}
	}
	return sum
}

func prefetchRange(unsafe.Pointer, uintptr) {}

func prefetchAny(*uintptr, int) {}
