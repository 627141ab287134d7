package pdes

import (
	"reflect"
	"unsafe"

	"github.com/simsim-go/simsim/sdk"
)

// cachedLPs is about as many LPs as stay in the processor's cache anyway.
const cachedLPs = 512

// The stages of warm.
const (
	fetchLP = iota
	fetchParts
	fetchTails
)

// warm fetches what an LP's turn will touch. With thousands of LPs, a turn would
// otherwise wait for a dozen cache misses, one after another.
func (s *simulation) warm(index sdk.LP, stage int) {
	if int(index) >= len(s.processes) {
		return // the plugin has added an LP of its own
	}
	switch lp := &s.processes[index].LP; stage {
	case fetchLP:
		sdk.PrefetchSlice(unsafe.Slice((*byte)(unsafe.Pointer(lp)), unsafe.Offsetof(lp.sleepsSince)))
	case fetchParts:
		s.fetchParts(lp)
	case fetchTails:
		s.fetchTails(lp)
		lp.warmedIn = s.turns
	}
}

// warmNow begins a turn. If the kernel could not see it coming, the turn's own
// misses should at least overlap.
func (s *simulation) warmNow(lp *LP) {
	const recent = 32
	s.turns++
	if s.LPs > cachedLPs && s.turns-lp.warmedIn > recent {
		s.fetchParts(lp)
		s.fetchTails(lp)
	}
}

func (s *simulation) fetchParts(lp *LP) {
	sdk.PrefetchSlice(lp.protocolMemory)
	lp.pending.events.fetch()
	if lp.inbox.count > 0 {
		sdk.Prefetch(&s.letters.messages[lp.inbox.last])
	}
	if len(lp.pending.cancelled) > 0 {
		sdk.Prefetch(&lp.pending.cancelled[0])
	}
}

func (s *simulation) fetchTails(lp *LP) {
	if !lp.pending.isEmpty() {
		sdk.Prefetch(&s.population.entities[lp.pending.events.near[0].Entity])
	}
	h := lp.history
	if h == nil {
		return
	}
	h.records.fetchNext()
	if lp.inbox.count == 0 {
		return
	}
	if m := &s.letters.messages[lp.inbox.last]; m.Payload.Event.Time <= lp.last.Time || m.Kind == KindAnti { // a rollback is likely
		sdk.Prefetch(h.archive)
		h.records.fetchEnd()
	}
}

// memoryOf returns the bytes that a protocol points at, only to prefetch them.
func memoryOf(p Protocol) []byte {
	const most = 512
	v := reflect.ValueOf(p)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return nil
	}
	return unsafe.Slice((*byte)(v.UnsafePointer()), min(v.Type().Elem().Size(), most))
}
