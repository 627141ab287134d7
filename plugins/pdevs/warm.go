package pdevs

import (
	"reflect"
	"unsafe"

	"github.com/simsim-go/simsim/sdk"
)

// cachedModels is about as many models as stay in the processor's cache anyway.
const cachedModels = 1000

// noteMemory tells a model's edge where the first bytes of its atomic model lie, or
// else the edges to its children.
func (s *simulation[V]) noteMemory(n *node[V]) {
	const most = 256
	e, v := &s.edges[n.edge], reflect.ValueOf(n.atomic)
	switch {
	case n.atomic == nil:
		e.memory, e.length = (*byte)(unsafe.Pointer(&s.edges[n.firstEdge])), uint16(min(uintptr(n.children)*unsafe.Sizeof(*e), most))
	case v.Kind() == reflect.Pointer && !v.IsNil():
		e.memory, e.length = (*byte)(v.UnsafePointer()), uint16(min(v.Type().Elem().Size(), most))
	}
}

// warm fetches what a child will touch when it gets the message that is being sent
// to it. Many others come first, so the cache misses overlap with their handlers.
func (s *simulation[V]) warm(e *edge) {
	if s.large {
		s.fetch(e)
	}
}

func (s *simulation[V]) fetch(e *edge) {
	sdk.Prefetch(&s.nodes[e.child])
	if e.in.first != 0 && e.route == toSimulator {
		sdk.Prefetch(&s.mail.events[s.mail.labels[e.in.first].event])
	}
	sdk.PrefetchSlice(unsafe.Slice(e.memory, e.length))
}
