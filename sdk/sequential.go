package sdk

import (
	"fmt"
	"iter"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// The kinds of the events that end a Process's waits.
const (
	computedKind = "(computed)"
	sleptKind    = "(slept)"
	timeoutKind  = "(timeout)"
)

// Sequential makes an LP of one function, which waits in Receive, Compute and
// Sleep as a thread would. It is a coroutine, so LPs still run one at a time and
// in the kernel's order. It begins at time 0, or if spawned at its first message.
// Messages that arrive after it has returned are dropped. If the run ends first,
// its deferred calls run once the results have been collected.
func Sequential[M any](body func(p *Process[M])) Handler[M] { return &sequential[M]{body: body} }

// Process is how a Sequential LP acts: a Context, with calls that wait. Only
// that LP's function may use it.
type Process[M any] struct {
	*Context[M]
	yield func(struct{}) bool
	// awaited is the kind that ends Compute or Sleep; "" in Receive.
	awaited string
	wanted  []string
	// delivered is what ended the wait, until the function has read it.
	delivered *Message[M]
	mailbox   []Message[M]
	shown     any
	// located, if not nil, asks the waiting function where it is.
	located *string
}

// Receive waits for a message or timer of one of these kinds, or of any if none
// is given. Others stay in the mailbox, in their order of arrival.
func (p *Process[M]) Receive(kinds ...string) Message[M] {
	if m, found := p.take(kinds); found {
		return m
	}
	return p.await("", kinds)
}

// ReceiveWithin is Receive, but gives up after timeout and returns false.
func (p *Process[M]) ReceiveWithin(timeout float64, kinds ...string) (Message[M], bool) {
	if m, found := p.take(kinds); found {
		return m, true
	}
	timer := p.After(timeout, timeoutKind, *new(M))
	if m := p.await("", kinds); p.Cancel(timer) {
		return m, true
	}
	return Message[M]{}, false
}

// Compute returns when the processor has done the work. Its end is an event.
func (p *Process[M]) Compute(work float64) {
	if work != 0 {
		p.Context.Compute(work)
		p.Send(p.self, computedKind, 0, *new(M))
		p.await(computedKind, nil)
	}
}

// Sleep returns after that much simulated time, and leaves the processor free.
func (p *Process[M]) Sleep(duration float64) {
	p.After(duration, sleptKind, *new(M))
	p.await(sleptKind, nil)
}

// Waiting counts the messages in the mailbox.
func (p *Process[M]) Waiting() int { return len(p.mailbox) }

// Show gives the debugger a pointer to the LP's state, since it cannot see a
// function's variables.
func (p *Process[M]) Show(state any) { p.shown = state }

func isAmong(kind string, kinds []string) bool {
	return len(kinds) == 0 || slices.Contains(kinds, kind)
}

func (p *Process[M]) take(kinds []string) (Message[M], bool) {
	for i := range p.mailbox {
		if m := p.mailbox[i]; isAmong(m.Kind, kinds) {
			// Closing the gap from the front costs no more than the search did.
			copy(p.mailbox[1:], p.mailbox[:i])
			p.mailbox[0] = Message[M]{}
			p.mailbox = p.mailbox[1:]
			return m, true
		}
	}
	return Message[M]{}, false
}

func (p *Process[M]) await(own string, kinds []string) Message[M] {
	p.awaited, p.wanted = own, append(p.wanted[:0], kinds...)
	for p.yield(struct{}{}) {
		if p.located == nil {
			return *p.delivered
		}
		if _, file, line, ok := runtime.Caller(2); ok {
			*p.located = fmt.Sprintf("%s:%d", filepath.Base(file), line)
		}
	}
	runtime.Goexit() // the run is over; unlike a panic, this cannot be recovered from
	return Message[M]{}
}

func (p *Process[M]) endsWait(kind string) bool {
	if p.awaited != "" {
		return kind == p.awaited
	}
	return isAmong(kind, p.wanted) || kind == timeoutKind
}

// sequential is the handler that drives a Process.
type sequential[M any] struct {
	process Process[M]
	body    func(*Process[M])
	resume  func() (struct{}, bool)
	ended   bool
}

func (s *sequential[M]) Start(c *Context[M]) {
	if s.resume != nil {
		c.Failf("it shares its handler with another LP; call sdk.Sequential once for each")
	}
	var stop func()
	s.process.Context = c
	s.resume, stop = iter.Pull(s.run)
	c.model.world.OnClose(func() {
		if !s.ended {
			unwind(stop)
		}
	})
	s.resume()
}

func (s *sequential[M]) run(yield func(struct{}) bool) {
	defer func() {
		s.ended, s.process.mailbox = true, nil
		if cause := recover(); cause != nil { // iter.Pull would pass it on without this stack
			failure := kernel.AsFailure(cause, debug.Stack())
			failure.Stack, _, _ = strings.Cut(failure.Stack, "\ngithub.com/simsim-go/simsim/sdk.(*sequential")
			panic(failure)
		}
	}()
	s.process.yield = yield
	s.body(&s.process)
}

// unwind calls stop on a goroutine of its own, since iter.Pull passes Goexit on.
func unwind(stop func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { _ = recover() }() // of a deferred call; its run is over, and nobody is left to tell
		stop()
	}()
	<-done
}

func (s *sequential[M]) Handle(c *Context[M], m *Message[M]) {
	if s.resume == nil {
		s.Start(c)
	}
	switch p := &s.process; {
	case s.ended:
	case p.endsWait(m.Kind):
		p.delivered = m
		s.resume()
	default:
		p.mailbox = append(p.mailbox, *m)
	}
}

func (s *sequential[M]) Inspect() any {
	p := &s.process
	state := struct {
		Status, At string
		Mailbox    []Message[M]
		State      any
	}{Mailbox: p.mailbox, State: p.shown}
	switch {
	case s.resume == nil:
		state.Status = "not started"
		return state
	case s.ended:
		state.Status = "returned"
		return state
	case p.awaited == computedKind:
		state.Status = "computing"
	case p.awaited == sleptKind:
		state.Status = "sleeping"
	default:
		state.Status = strings.TrimSpace("receiving " + strings.Join(p.wanted, ", "))
	}
	p.located = &state.At
	s.resume()
	p.located = nil
	return state
}
