package hugepages

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
	"unsafe"
)

const (
	// largeHeap is the memory in use from which the unused ends of huge pages add little to it.
	largeHeap = 32 << 20
	// The pause between looks is short while the heap grows, so that most of a new piece is
	// advised before its first use.
	shortestPause = time.Millisecond
	longestPause  = 50 * time.Millisecond
)

var watchHeap = sync.OnceFunc(func() { go watch() })

// onHeap marks where the heap lies.
var onHeap = new(byte)

// watch follows the heap as it grows. Advice cannot be given ahead, since Go maps each new piece afresh.
func watch() {
	time.Sleep(longestPause)
	if !areOnRequest() {
		return
	}
	var advisedTo, before uintptr
	for pause := longestPause; ; pause = min(pause+pause/4, longestPause) {
		used := resident()
		if used >= largeHeap && used > before {
			heap := findHeap()
			// A table that is mostly untouched would fill up with huge pages.
			if heap.end > advisedTo && heap.size() <= 2*used {
				grown := span{max(heap.begin, advisedTo), heap.end}
				grown.advise()
				grown.collapse()
				advisedTo, pause = heap.end, shortestPause
			}
		}
		before = used
		time.Sleep(pause)
	}
}

// areOnRequest is false if all memory has huge pages anyway, or if the system or the user has turned them off.
func areOnRequest() bool {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return strings.Contains(string(mode), "[madvise]") && !strings.Contains(os.Getenv("GODEBUG"), "disablethp=1")
}

// resident is the bytes that the process has in memory, apart from files, or 0 if that is unknown.
func resident() uintptr {
	var mapped, all, files uintptr
	pages, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(pages), &mapped, &all, &files)
	return (all - files) * uintptr(os.Getpagesize())
}

// findHeap returns an empty span if it cannot tell.
func findHeap() span {
	maps, _ := os.ReadFile("/proc/self/maps")
	return writableAround(uintptr(unsafe.Pointer(onHeap)), string(maps))
}

// writableAround returns the unbroken run of private, writable mappings that holds an address.
func writableAround(address uintptr, maps string) span {
	var run span
	for line := range strings.Lines(maps) {
		var next span
		_, err := fmt.Sscanf(line, "%x-%x rw-p", &next.begin, &next.end)
		switch {
		case err != nil:
		case next.begin == run.end:
			run.end = next.end
		case next.begin <= address:
			run = next
		}
	}
	if address >= run.end {
		return span{}
	}
	return run
}

// advise gives the untouched parts huge pages at their first use.
func (s span) advise() { s.madvise(syscall.MADV_HUGEPAGE) }

// collapse merges the small pages that are in use already. It takes one huge page at a
// time, since Linux gives up at the first that it refuses, such as an untouched one.
func (s span) collapse() {
	const madvCollapse = 25
	for at := s.begin &^ (pageSize - 1); at < s.end; at += pageSize {
		span{at, at + pageSize}.madvise(madvCollapse)
	}
}

func (s span) madvise(advice uintptr) {
	s.begin &^= uintptr(os.Getpagesize()) - 1
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, s.begin, s.size(), advice) // only advice
}
