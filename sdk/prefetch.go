package sdk

import (
	"unsafe"

	"github.com/simsim-go/simsim/internal/base/prefetch"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// BeforeEvent speeds up a model whose LPs, a kilobyte or more each, overflow the
// processor's cache. Shortly before an LP's event, fetch may be called with stage
// 0, then 1, then 2. Each stage should Prefetch what the pointers in the memory of
// the stage before lead to, and change nothing.
func (w *World[M]) BeforeEvent(fetch func(lp LP, stage int)) { w.model.stages.fetch = fetch }

// Prefetch asks for the memory of a value, and does not wait for it.
func Prefetch[T any](value *T) { prefetch.Range(unsafe.Pointer(value), unsafe.Sizeof(*value)) }

// PrefetchSlice is Prefetch for the items of a slice.
func PrefetchSlice[T any](items []T) {
	prefetch.Range(unsafe.Pointer(unsafe.SliceData(items)), uintptr(len(items))*unsafe.Sizeof(items[0]))
}

// stages takes the coming events' LPs through a model's BeforeEvent.
type stages struct {
	fetch func(LP, int)
	lps   [3][kernel.WarmStride]int32
}

func (s *stages) advance(lps *[kernel.WarmStride]int32) {
	s.lps[2], s.lps[1], s.lps[0] = s.lps[1], s.lps[0], *lps
	for stage := range s.lps {
		for _, lp := range s.lps[stage] {
			s.fetch(LP(lp), stage)
		}
	}
}

func (m *model[M]) HasLargeLPs() bool { return m.stages.fetch != nil }

func (m *model[M]) Foresee(f kernel.Foresight) { m.foresight = f }

// cachedProcesses is about as many as stay in the processor's cache anyway.
const cachedProcesses = 128

// warmProcesses takes the next three events' LPs each a step further towards their stacks,
// which otherwise cost one cache miss after another.
func (m *model[M]) warmProcesses() {
	first, second, third, known := m.foresight.Next()
	if !known {
		return
	}
	lines := &m.processLines
	lines[0] = uintptr(unsafe.Pointer(&m.lps[third]))
	if s, ok := m.lps[second].handler.(*sequential[M]); ok {
		at := uintptr(unsafe.Pointer(s))
		lines[1], lines[2], lines[3] = at, at+64, at+128
		lines[4], lines[5] = at+192, at+256
	}
	if s, ok := m.lps[first].handler.(*sequential[M]); ok {
		s.oneProcess.listMemory((*[8]uintptr)(lines[6:]))
	}
	prefetch.Addresses(lines[:])
}
