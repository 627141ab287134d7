package sdk

import (
	"container/list"
	"maps"
	"slices"
	"unsafe"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// The kinds of the events that end a Process's waits.
const (
	computedKind = "(computed)"
	sleptKind    = "(slept)"
	timeoutKind  = "(timeout)"
	wokenKind    = "(woken)"
)

// Sequential makes an LP of one function, which waits in Receive, Compute and
// Sleep as a thread would. It is a coroutine, so LPs still run one at a time and
// in the kernel's order. It begins at time 0, or if spawned at its first message.
// Messages that arrive after it and its forks have returned are dropped. If the run
// ends first, its deferred calls run once the results have been collected.
// A crash of its node ends it too, and it then begins again at the restart.
func Sequential[M any](body func(p *Process[M])) Handler[M] {
	return &sequential[M]{body: body}
}

// sequential is the handler that drives an LP's processes. No other type of the SDK may lead
// to it, or Go would compile all of it for each plugin.
type sequential[M any] struct {
	// What a message for a listener needs comes first, for the processor's cache.
	first, running *Process[M]
	// listener, if not nil, waits in Receive, and has done so for longer than any of the receipts.
	listener *Process[M]
	// ready go on within this event, from number resumed on, unless one of them isComputing.
	ready       []*Process[M]
	resumed     int32
	isComputing bool
	receipts    []*receipt[M]
	mailbox     []Message[M]
	oneProcess  Process[M] // most LPs have no other

	lp               LP
	timers, messages waitsByHandle
	body             func(*Process[M])
	context          *Context[M]
	living           list.List // of *Process[M], oldest first
	restarts         int
}

// waitsByHandle finds the wait that an event ends. Most LPs have one at a time,
// which needs no map.
type waitsByHandle struct {
	handle uint32
	one    *Wait
	others map[uint32]*Wait
}

func (t *waitsByHandle) set(handle uint32, w *Wait) {
	switch {
	case t.one == nil:
		t.handle, t.one = handle, w
	case t.others == nil:
		t.others = map[uint32]*Wait{handle: w}
	default:
		t.others[handle] = w
	}
}

func (t *waitsByHandle) take(handle uint32) *Wait {
	if w := t.one; w != nil && t.handle == handle {
		t.one = nil
		return w
	}
	w := t.others[handle]
	delete(t.others, handle)
	return w
}

func (t *waitsByHandle) eachHandle(visit func(handle uint32)) {
	if t.one != nil {
		visit(t.handle)
	}
	for _, handle := range slices.Sorted(maps.Keys(t.others)) {
		visit(handle)
	}
}

// notice is a message that an LP's processes send themselves.
type notice struct {
	op   kernel.Op
	kind string
}

var (
	computeNotice = notice{kernel.Send, computedKind}
	wakeNotice    = notice{kernel.Post, wokenKind}
)

// notify sends a notice, and returns a handle that no other pending one has.
func (c *Context[M]) notify(n notice, lp LP) uint32 {
	kind, handle := c.kind(n.kind), c.payloads.Take()
	action := c.out.Add(n.op)
	action.LP = int32(lp)
	action.Kind = kind
	action.Handle = handle
	if n.op == kernel.Post {
		action.Value = float64(lp)
	}
	return handle
}

func (s *sequential[M]) Start(c *Context[M]) {
	if s.first != nil {
		c.Failf("it shares its handler with another LP; call sdk.Sequential once for each")
	}
	s.context, s.lp = c, c.self
	c.model.world.OnClose(func() {
		for e := s.living.Front(); e != nil; e = e.Next() {
			_ = e.Value.(*Process[M]).unwind() // its run is over, and nobody is left to tell
		}
	})
	s.first = s.fork(s.body)
	s.resumeReady()
}

func (s *sequential[M]) fork(body func(*Process[M])) *Process[M] {
	p := &s.oneProcess
	if p.owner != nil {
		p = new(Process[M])
	}
	p.Context, p.owner = s.context, s
	p.prepare(func() { body(p) })
	p.entry = s.living.PushBack(p)
	p.wake = func() {
		if s.context.self == s.lp {
			s.ready = append(s.ready, p)
		} else {
			s.wakeByEvent(p)
		}
	}
	p.wake()
	return p
}

func (s *sequential[M]) wakeByEvent(p *Process[M]) {
	s.messages.set(s.context.notify(wakeNotice, s.lp), &Wait{then: func() { s.ready = append(s.ready, p) }})
}

func (s *sequential[M]) resumeReady() {
	for s.running = s.nextReady(nil); s.running != nil; s.running = s.nextReady(s.running) {
		s.running.resume()
	}
}

// nextReady follows the turn of a process, if there was one. It gives those behind a process
// that computes an event of their own, or their actions would wait for its work.
func (s *sequential[M]) nextReady(previous *Process[M]) *Process[M] {
	if previous != nil && previous.hasReturned {
		s.living.Remove(previous.entry)
		for _, join := range previous.joins {
			join.end()
		}
	}
	for int(s.resumed) < len(s.ready) {
		p := s.ready[s.resumed]
		s.resumed++
		if !s.isComputing {
			return p
		}
		s.wakeByEvent(p)
	}
	s.ready = s.ready[:0]
	s.resumed, s.isComputing = 0, false
	return nil
}

func (s *sequential[M]) Handle(c *Context[M], m *Message[M]) {
	model, caller := c.model, s.running
	// A handler that wraps this one, or a process that calls it, expects it to have finished on its return.
	own, _ := model.lps[c.self].handler.(*sequential[M])
	mayDefer := own == s && caller == nil && model.foresight != nil
	if mayDefer && len(model.lps) > cachedProcesses {
		warmProcesses(model)
	}
	s.running = s.take(c, m)
	if mayDefer && s.running != nil && model.foresight.Defer(s.running.resume, s) {
		return
	}
	for ; s.running != nil; s.running = s.nextReady(s.running) {
		s.running.resume()
	}
	s.running = caller
}

func (s *sequential[M]) Resumed() kernel.Resume {
	s.running = s.nextReady(s.running)
	if s.running == nil {
		return nil
	}
	return s.running.resume
}

// take ends the wait that an event is for, and returns the first process to go on, if any.
func (s *sequential[M]) take(c *Context[M], m *Message[M]) *Process[M] {
	if s.first == nil {
		s.Start(c)
	}
	var ended *Wait
	switch m.Kind {
	case sleptKind, timeoutKind:
		ended = s.timers.take(c.handle)
	case computedKind, wokenKind:
		ended = s.messages.take(c.handle)
		if ended != nil && unsafe.Sizeof(m.Payload) == 0 { // the model releases only the slots that hold something
			c.payloads.Release(c.handle)
		}
	}
	switch p := s.listener; {
	case ended != nil:
		ended.end()
	case p != nil && isWanted(m.Kind, p.kinds):
		s.listener, p.heard = nil, *m
		if len(s.ready) == 0 && !s.isComputing {
			return p
		}
		s.ready = append(s.ready, p)
	default:
		s.deliver(m)
	}
	return s.nextReady(nil)
}

func isWanted(kind string, kinds []string) bool {
	return len(kinds) == 0 || slices.Contains(kinds, kind)
}

func (s *sequential[M]) deliver(m *Message[M]) {
	for i, r := range s.receipts {
		if isWanted(m.Kind, r.kinds) {
			s.removeReceipt(i)
			r.Value = *m
			r.end()
			return
		}
	}
	if s.living.Len() > 0 {
		s.mailbox = append(s.mailbox, *m)
	}
}

// expect ends a receipt from the mailbox, or keeps it for a later message.
func (s *sequential[M]) expect(r *receipt[M]) {
	r.done = s.collect(r.kinds, &r.Value)
	if !r.done {
		s.receipts = append(s.receipts, r)
	}
}

// collect takes the first message of one of these kinds out of the mailbox, if there is one.
func (s *sequential[M]) collect(kinds []string, into *Message[M]) bool {
	for i := range s.mailbox {
		if isWanted(s.mailbox[i].Kind, kinds) {
			*into = s.mailbox[i]
			// Closing the gap from the front costs no more than the search did.
			copy(s.mailbox[1:], s.mailbox[:i])
			s.mailbox[0] = Message[M]{}
			s.mailbox = s.mailbox[1:]
			return true
		}
	}
	return false
}

func (s *sequential[M]) dropReceipt(r *receipt[M]) {
	s.removeReceipt(slices.Index(s.receipts, r))
}

// removeReceipt is slices.Delete without its calls, for a list that is mostly one long.
func (s *sequential[M]) removeReceipt(at int) {
	last := len(s.receipts) - 1
	if at < last {
		copy(s.receipts[at:], s.receipts[at+1:])
	}
	s.receipts[last] = nil
	s.receipts = s.receipts[:last]
}

// processView is what the debugger shows of a fork.
type processView struct {
	Status, At string
	State      any
}

func (p *Process[M]) view() processView {
	switch {
	case p.hasReturned:
		return processView{"returned", "", p.shown}
	case p.owner.listener == p:
		return processView{describeReceipt(p.kinds), p.place(), p.shown}
	case p.awaited == nil:
		return processView{"ready", "", p.shown}
	case slices.Contains(p.owner.receipts, &p.plain):
		return processView{describeReceipt(p.plain.kinds), p.place(), p.shown}
	}
	return processView{p.awaited.String(), p.place(), p.shown}
}

func (s *sequential[M]) Inspect() any {
	type lone struct {
		Status, At string
		Mailbox    []Message[M]
		State      any
	}
	if s.first == nil {
		return lone{Status: "not started"}
	}
	first := s.first.view()
	var forks []processView
	for e := s.living.Front(); e != nil; e = e.Next() {
		if p := e.Value.(*Process[M]); p != s.first {
			forks = append(forks, p.view())
		}
	}
	if forks == nil {
		return lone{first.Status, first.At, s.mailbox, first.State}
	}
	return struct {
		Status, At string
		Mailbox    []Message[M]
		State      any
		Forks      []processView
	}{first.Status, first.At, s.mailbox, first.State, forks}
}
