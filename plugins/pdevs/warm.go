package pdevs

import (
	"unsafe"

	"github.com/simsim-go/simsim/sdk/memory"
)

// cachedModels is about as many models as stay in the processor's cache anyway.
const cachedModels = 1000

// fetch asks for what a model will touch when it gets the message that is being sent to it: the first
// bytes of its atomic model, or else its first children. Many other messages come first, so the cache
// misses overlap with their handlers.
func (s *simulation[V]) fetch(n *node[V]) {
	const line = memory.Line
	at := memory.Address(&s.nodes[n.firstChild])
	// The second word of an interface is the address of its value.
	if atomic := (*[2]uintptr)(unsafe.Pointer(&n.atomic))[1]; atomic != 0 {
		at = atomic
	}
	memory.Prefetch(at, at+line, at+2*line, at+3*line, memory.Address(&s.due[n.firstChild]), s.mail.firstAddress(&n.bag))
}
