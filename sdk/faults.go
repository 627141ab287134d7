package sdk

import (
	"slices"
	"unsafe"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// Crasher is a Handler that learns when its node crashes, as hardware.faults can make it.
// A crash leaves the handler's fields alone, so this is the place to clear what a real
// program keeps only in memory. The node is down already: work, messages and timers that
// Crash lists are lost.
type Crasher[M any] interface {
	Crash(c *Context[M], lost Loss[M])
}

// Restarter is a Handler that acts when its node is up again, before any message reaches it.
type Restarter[M any] interface {
	Restart(c *Context[M])
}

// Loss is what a crash has taken from an LP.
type Loss[M any] struct {
	// Jobs counts its handlers that had run, but whose work had not ended.
	Jobs int
	// Unsent are the messages that it had sent, but that had not left the node.
	Unsent []Unsent[M]
	// Timers are all that it had pending, in the order of their setting.
	Timers []Message[M]
}

// Unsent is a message that never left its node.
type Unsent[M any] struct {
	To      LP
	Kind    string
	Payload M
}

// FailOnLoss says that the model cannot recover from faults. The first message, timer or job
// that is lost, or message that is duplicated, then fails the run with an error that says
// which LP was waiting for what.
func (w *World[M]) FailOnLoss() { w.model.layout.FailOnLoss = true }

// handleFault deals with an event that does not simply arrive.
func (m *model[M]) handleFault(e *kernel.Event, h Handler[M]) {
	m.message = Message[M]{Kind: m.kinds.Names()[e.Kind], From: LP(e.From)}
	switch {
	case e.Class == kernel.Timer:
		m.message.Payload = m.timers.Slots[e.Handle].payload
		m.timers.Clear(e.Handle)
	case unsafe.Sizeof(m.message.Payload) > 0:
		m.message.Payload = m.payloads.Slots[e.Handle]
		if e.Fate != kernel.Duplicated {
			m.payloads.Clear(e.Handle)
		}
	}
	switch {
	case e.Fate == kernel.Duplicated, e.Fate == kernel.Withdrawn && m.message.Kind == computedKind:
		h.Handle(&m.Context, &m.message)
	case e.Fate == kernel.Wiped:
		m.noteLoss(e)
	}
}

func (m *model[M]) noteLoss(e *kernel.Event) {
	if m.losses == nil {
		m.losses = map[LP]Loss[M]{}
	}
	lost := m.losses[m.message.From]
	if e.Class == kernel.Timer {
		lost.Timers = append(lost.Timers, m.message)
	} else {
		lost.Unsent = append(lost.Unsent, Unsent[M]{LP(e.To), m.message.Kind, m.message.Payload})
	}
	m.losses[m.message.From] = lost
}

func (m *model[M]) crash(e *kernel.Event, h Handler[M]) {
	lost := m.losses[m.self]
	delete(m.losses, m.self)
	lost.Jobs = int(e.Handle)
	_, restarts := h.(Restarter[M])
	if s, ok := h.(interface{ isAlive() bool }); ok {
		restarts = s.isAlive()
	}
	if restarts {
		m.out.Add(kernel.AwaitRestart)
	}
	if crasher, ok := h.(Crasher[M]); ok {
		crasher.Crash(&m.Context, lost)
	}
}

func (s *sequential[M]) isAlive() bool { return s.living.Len() > 0 }

// Crash ends the LP's processes where they stand. All give up their waits before any
// deferred call runs, or one could be handed what another releases.
func (s *sequential[M]) Crash(c *Context[M], _ Loss[M]) {
	var killed []*Process[M]
	for e := s.living.Front(); e != nil; e = e.Next() {
		p := e.Value.(*Process[M])
		p.hasReturned = true
		killed = append(killed, p)
	}
	for _, p := range slices.Backward(killed) {
		if p.awaited != nil {
			p.awaited.Cancel()
		}
	}
	for _, p := range killed {
		failure := p.unwind()
		if failure != nil {
			panic(failure)
		}
	}
	for _, p := range killed {
		for _, join := range p.joins {
			join.end()
		}
	}
	if unsafe.Sizeof(*new(M)) == 0 {
		s.messages.eachHandle(c.payloads.Release)
	}
	s.living.Init()
	s.ready, s.resumed = nil, 0
	s.mailbox = nil
	s.receipts, s.listener = nil, nil
	s.timers = waitsByHandle{}
	s.messages = waitsByHandle{}
	s.isComputing = false
}

// Restart runs the function from its beginning.
func (s *sequential[M]) Restart(*Context[M]) {
	if s.first == nil { // it was spawned, and still begins at its first message
		return
	}
	s.restarts++
	s.first = s.fork(s.body)
	s.resumeReady()
}

// Restarts counts how often a crash of the LP's node has made its function begin again.
func (p *Process[M]) Restarts() int { return p.owner.restarts }
