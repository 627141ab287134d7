package pdes

import (
	"reflect"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/memory"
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
		at := memory.Address(lp)
		memory.Prefetch(at, at+memory.Line, at+2*memory.Line)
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

// fetchParts asks for the protocol, both ends of the queue, and the latest message.
func (s *simulation) fetchParts(lp *LP) {
	const line = memory.Line
	q, protocol := &lp.pending, lp.protocolAt
	if len(q.ring) == 0 {
		return // the run has not begun
	}
	letter := protocol
	if lp.inbox.count > 0 {
		letter = memory.Address(&s.letters.messages[lp.inbox.last])
	}
	memory.Prefetch(protocol, protocol+line, protocol+2*line, protocol+3*line, letter, letter+line,
		memory.Address(q.at(0)), memory.Address(q.at(q.count)), memory.Address(q.at(q.count-2)), memory.Address(q.at(q.count-4)))
}

// fetchTails asks for the next event's entity, and the end of the history.
func (s *simulation) fetchTails(lp *LP) {
	entity := memory.Address(lp) // any will do, if there is no event
	if !lp.pending.isEmpty() {
		entity = memory.Address(&s.population.entities[lp.pending.first().Entity])
	}
	h := lp.history
	if h == nil {
		memory.Prefetch(entity)
		return
	}
	record := h.records.nextAddress()
	memory.Prefetch(entity, record, record+memory.Line)
	if lp.inbox.count == 0 {
		return
	}
	if m := &s.letters.messages[lp.inbox.last]; m.Payload.Event.Time <= lp.last.Time || m.Kind == KindAnti { // a rollback is likely
		sdk.Prefetch(h.archive)
		h.records.fetchEnd()
	}
}

// addressOf returns what a protocol points at, or 0.
func addressOf(p Protocol) uintptr {
	if v := reflect.ValueOf(p); v.Kind() == reflect.Pointer {
		return v.Pointer()
	}
	return 0
}
