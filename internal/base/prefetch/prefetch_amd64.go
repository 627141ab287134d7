package prefetch

import "unsafe"

//go:noescape
func prefetch(addresses *unsafe.Pointer, n int)

//go:noescape
func prefetchRange(start unsafe.Pointer, size uintptr)

//go:noescape
func prefetchAny(addresses *uintptr, n int)
