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
