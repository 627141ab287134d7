package pages

import (
	"syscall"
	"unsafe"
)

// UseHuge applies to the untouched parts of some steps of the heap, from that which holds at.
func UseHuge(at *byte, steps uintptr) { advise(at, HeapStep, steps, syscall.MADV_HUGEPAGE) }

// Merge makes one huge page of the small ones around at, which are in use already.
func Merge(at *byte) {
	const hugePage, madvCollapse = 2 << 20, 25
	advise(at, hugePage, 1, madvCollapse)
}

func advise(at *byte, size, count, advice uintptr) {
	begin := uintptr(unsafe.Pointer(at)) &^ (size - 1)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, begin, count*size, advice)
}
