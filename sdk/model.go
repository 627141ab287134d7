package sdk

import (
	"fmt"
	"math/rand/v2"
	"unsafe"

	"github.com/simsim-go/simsim/internal/base/prefetch"
	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// run is a built model, whatever its payload's type.
type run interface {
	kernel.Model
	// finish ends the build.
	finish() kernel.Layout
	shared() (*actor, *Results)
	state(lp int32) (any, error)
	payload(p wire.Payload) (any, error)
}

// model is the LPs of one run, as the kernel calls them.
type model[M any] struct {
	Context[M]
	message Message[M]
	lps     []process[M]
	world   World[M]
	layout  kernel.Layout
	maxLPs  int
	built   bool
	losses  map[LP]Loss[M] // for the Crash that follows
	stages  stages
	batches *batches[M]
	warming [2 * kernel.WarmStride]unsafe.Pointer

	foresight    kernel.Foresight // nil if the kernel is in the host
	processLines [12]uintptr
}

type process[M any] struct {
	handler Handler[M]
	random  rand.PCG
}

func newModel[M any](request wire.BuildRequest) *model[M] {
	m := &model[M]{maxLPs: request.MaxLPs}
	m.model, m.world.model = m, m
	m.random = rand.New(&m.source)
	m.seed, m.quiet = variate.Key(request.Seed), request.Quiet
	m.streams, m.kindIndex = map[streamKey]*rand.Rand{}, map[string]uint16{}
	return m
}

func (m *model[M]) finish() kernel.Layout {
	m.built, m.layout.Faults = true, true
	return m.layout
}

func (m *model[M]) shared() (*actor, *Results) { return &m.actor, &m.world.Results }

func (m *model[M]) Handle(e *kernel.Event, out *kernel.Actions) {
	p := &m.lps[e.To]
	m.now, m.self, m.out, m.source.Current = e.Time, LP(e.To), out, &p.random
	m.handle = e.Handle
	if e.Class > kernel.Timer || e.Fate != kernel.Delivered {
		m.handleOther(e, p.handler)
		return
	}
	m.message.Kind, m.message.From = m.kinds.Names()[e.Kind], LP(e.From)
	if e.Class == kernel.Timer {
		m.fire(e)
	} else if unsafe.Sizeof(m.message.Payload) > 0 {
		m.message.Payload = m.payloads.Slots[e.Handle]
		m.payloads.Clear(e.Handle)
	}
	p.handler.Handle(&m.Context, &m.message)
}

// handleOther takes all but a delivered message or timer.
func (m *model[M]) handleOther(e *kernel.Event, h Handler[M]) {
	switch {
	case e.Fate != kernel.Delivered:
		m.handleFault(e, h)
	case e.Class == kernel.Crash:
		m.crash(e, h)
	case e.Class == kernel.Restart:
		h.(Restarter[M]).Restart(&m.Context)
	default:
		m.start(h)
	}
}

func (m *model[M]) fire(e *kernel.Event) {
	t := &m.timers.Slots[e.Handle]
	m.message.Payload = t.payload
	if s := t.source; s != nil {
		m.setTimer(s.nextDelay(e.Time), e.Kind, e.Handle)
	} else {
		m.timers.Clear(e.Handle)
	}
}

func (m *model[M]) start(h Handler[M]) {
	if starter, ok := h.(Starter[M]); ok {
		m.starting = true
		starter.Start(&m.Context)
		m.starting = false
	}
}

// Warm fetches the entries of these LPs, and the states that the entries of the
// last call point at: the second word of an interface is a pointer to its value.
func (m *model[M]) Warm(lps *[kernel.WarmStride]int32, handles *[kernel.WarmStride]uint32) {
	if m.batches != nil {
		m.warmMessages()
		if m.stages.fetch == nil {
			return
		}
	}
	entries, states := m.warming[:len(lps)], m.warming[len(lps):]
	for i, lp := range lps {
		if entry := (*[2]unsafe.Pointer)(entries[i]); entry != nil {
			states[i] = entry[1]
		}
		entries[i] = unsafe.Pointer(&m.lps[lp].handler)
	}
	prefetch.Prefetch(m.warming[:])
	if m.stages.fetch != nil {
		m.stages.advance(lps)
		for _, handle := range handles {
			if int(handle) < len(m.payloads.Slots) {
				Prefetch(&m.payloads.Slots[handle])
			}
		}
	}
}

func (m *model[M]) state(lp int32) (any, error) {
	if lp < 0 || int(lp) >= len(m.lps) {
		return nil, fmt.Errorf("there is no LP %d", lp)
	}
	return m.lps[lp].handler, nil
}

func (m *model[M]) payload(p wire.Payload) (any, error) {
	switch {
	case p.Timer && int(p.Handle) < len(m.timers.Slots):
		return &m.timers.Slots[p.Handle].payload, nil
	case !p.Timer && int(p.Handle) < len(m.payloads.Slots):
		return &m.payloads.Slots[p.Handle], nil
	case unsafe.Sizeof(m.message.Payload) == 0:
		return &m.message.Payload, nil
	}
	return nil, fmt.Errorf("there is no payload %d", p.Handle)
}
