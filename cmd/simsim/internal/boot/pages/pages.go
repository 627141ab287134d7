// Package pages asks the system to back the heap with huge pages, each of which spares 512
// page faults. That is advice: it changes no byte, and the system may refuse it.
package pages

import "unsafe"

// HeapStep is the amount by which Go's heap grows, and to which its pieces are aligned.
const HeapStep = 4 << 20

// RoomAfter is the bytes that follow at in its step of the heap.
func RoomAfter(at *byte) uintptr { return ^uintptr(unsafe.Pointer(at)) % HeapStep }
