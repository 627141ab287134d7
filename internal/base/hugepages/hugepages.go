// Package hugepages backs large parts of Go's heap with huge pages, which spare most page faults
// and TLB misses. That is advice: it changes no byte, and the system may refuse it.
//
// Linux commonly gives huge pages only to memory that asks for them, and Go's heap does not.
package hugepages

import "unsafe"

// pageSize is that of a huge page on common systems.
const pageSize = 2 << 20

// ForHeap gives the whole heap huge pages from now on, once it is large. It returns at once.
func ForHeap() { watchHeap() }

// ForTable gives huge pages to the capacity of a large slice. It serves a table that is about
// to be filled, sooner than ForHeap would notice.
func ForTable[T any](table []T) {
	if size := uintptr(cap(table)) * unsafe.Sizeof(*new(T)); size >= pageSize {
		begin := uintptr(unsafe.Pointer(unsafe.SliceData(table)))
		span{begin, begin + size}.advise()
	}
}

// span is a range of addresses.
type span struct{ begin, end uintptr }

func (s span) size() uintptr { return s.end - s.begin }
