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

// Coming is a message that will arrive soon.
type Coming[M any] struct {
	To      LP
	Payload *M
}

// BeforeMessages is BeforeEvent for a model whose messages, more than its LPs, say what
// memory a handler will need. Now and then, fetch may be called with some dozens of the
// next messages, in their order. Other events can still come between them. Fetch must
// change no result, and keep no payload. The messages that end a Process's waits are
// among them, and have the zero payload.
func (w *World[M]) BeforeMessages(fetch func(coming []Coming[M])) {
	w.model.batches = nil
	if fetch != nil && unsafe.Sizeof(*new(M)) > 0 { // an empty payload is not stored, and says nothing
		w.model.batches = &batches[M]{fetch: fetch}
	}
}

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

// batchSize is enough messages for their cache misses to overlap, and few enough for their memory to stay in the nearest cache.
const batchSize = 8 * kernel.WarmStride

// batches takes the coming messages through a model's BeforeMessages.
type batches[M any] struct {
	fetch func([]Coming[M])
	// At the last look, so many events were known, and so many of them lay beyond the batch.
	known, beyond int
	deliveries    [batchSize]kernel.Delivery
	coming        [batchSize]Coming[M]
	lines         [batchSize][3]uintptr
}

func (m *model[M]) warmMessages() {
	b, known := m.batches, m.foresight.Known()
	usedUp := known > b.known || known <= b.beyond
	b.known = known
	if !usedUp {
		return
	}
	b.beyond = max(known-batchSize, 0)
	deliveries := m.foresight.Deliveries(b.deliveries[:known-b.beyond])
	lps, payloads := m.lps, m.payloads.Slots
	for i, d := range deliveries {
		payload := &payloads[d.Handle]
		first := uintptr(unsafe.Pointer(payload))
		b.coming[i] = Coming[M]{LP(d.To), payload}
		lines := &b.lines[i]
		lines[0] = uintptr(unsafe.Pointer(&lps[d.To]))
		lines[1], lines[2] = first, first+unsafe.Sizeof(*payload)-1
	}
	prefetch.Addresses(unsafe.Slice(&b.lines[0][0], len(deliveries)*len(b.lines[0])))
	b.fetch(b.coming[:len(deliveries)])
}

func (m *model[M]) HasLargeLPs() bool { return m.stages.fetch != nil || m.batches != nil }

func (m *model[M]) Foresee(f kernel.Foresight) { m.foresight = f }

// cachedProcesses is about as many as stay in the processor's cache anyway.
const cachedProcesses = 128

// warmProcesses takes the next three events' LPs each a step further towards their stacks,
// which otherwise cost one cache miss after another.
func warmProcesses[M any](m *model[M]) {
	first, second, third, account := m.foresight.Next()
	if account == 0 {
		return
	}
	lines := &m.processLines
	lines[0], lines[1] = uintptr(unsafe.Pointer(&m.lps[third])), account
	if s, ok := m.lps[second].handler.(*sequential[M]); ok {
		at := uintptr(unsafe.Pointer(s))
		lines[2], lines[3] = at, at+64
		lines[4] = at + 128
	}
	if s, ok := m.lps[first].handler.(*sequential[M]); ok {
		s.oneProcess.listMemory((*[7]uintptr)(lines[5:]))
	}
	prefetch.Addresses(lines[:])
}
