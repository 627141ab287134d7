package cache

import "unsafe"

//go:noescape
func prefetch(addresses *unsafe.Pointer, n int)
