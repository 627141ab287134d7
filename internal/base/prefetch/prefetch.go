// Package prefetch helps the processor's caches with very large models. Nothing
// here changes a result.
package prefetch

import "unsafe"

// Prefetch asks for the memory at each address, and does not wait for it.
func Prefetch(addresses []unsafe.Pointer) {
	if len(addresses) > 0 {
		prefetch(&addresses[0], len(addresses))
	}
}

// Addresses is Prefetch for addresses that need not be valid.
func Addresses(addresses []uintptr) {
	if len(addresses) > 0 {
		prefetchAny(&addresses[0], len(addresses))
	}
}

// Range is Prefetch for the size bytes from start on.
func Range(start unsafe.Pointer, size uintptr) {
	if size > 0 {
		prefetchRange(start, size)
	}
}

// hugePage is the size of a huge page on common systems.
const hugePage = 2 << 20

// RandomAccess says that a slice's capacity will be read in no order. Where the
// system allows, a large one then gets huge pages, which spare most TLB misses.
func RandomAccess[T any](slice []T) {
	if size := uintptr(cap(slice)) * unsafe.Sizeof(*new(T)); size >= hugePage {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(slice))), size))
	}
}
