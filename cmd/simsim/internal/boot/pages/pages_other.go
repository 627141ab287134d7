//go:build !linux

package pages

// UseHuge does nothing on this system.
func UseHuge(*byte, uintptr) {}

// Merge does nothing on this system.
func Merge(*byte) {}
