package prefetch

import (
	"os"
	"syscall"
	"unsafe"
)

func adviseHugePages(memory []byte) {
	page := uintptr(os.Getpagesize())
	skip := -uintptr(unsafe.Pointer(&memory[0])) % page
	_ = syscall.Madvise(memory[skip:], syscall.MADV_HUGEPAGE) // only advice
}
