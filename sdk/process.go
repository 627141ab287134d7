package sdk

import (
	"container/list"
	"errors"
	"slices"
	"strings"
)

// The errors of Await and AwaitWithin.
var (
	ErrTimeout     = errors.New("the wait timed out")
	ErrInterrupted = errors.New("the wait was interrupted")
)

// Process is how a Sequential LP acts: a Context, with calls that wait. Only its
// own function may use it, but for Interrupt and Ended.
type Process[M any] struct {
	*Context[M]
	owner *sequential[M]
	// As its LP's listener it waits for one of kinds, which is then heard.
	kinds []string
	heard Message[M]
	coroutine
	// awaited is nil while it runs or listens, and before it has begun.
	awaited *Wait
	// plain and wake serve wait after wait, which spares an allocation for each.
	plain receipt[M]
	wake  func()

	entry         *list.Element // among the living
	interruptible bool
	interrupts    []error
	joins         []*Wait
	shown         any
}

// receipt is a wait for a message.
type receipt[M any] struct {
	Promise[Message[M]]
	kinds []string
}

// Receive waits for a message or timer of one of these kinds, or of any if none
// is given. Others stay in the mailbox, in their order of arrival.
func (p *Process[M]) Receive(kinds ...string) Message[M] {
	s := p.owner
	if s.listener != nil || len(s.receipts) > 0 {
		r := p.plainReceipt(kinds)
		p.block(&r.Wait)
		return r.Value
	}
	found := len(s.mailbox) > 0 && s.collect(kinds, &p.heard)
	if !found {
		s.listener, p.kinds = p, p.kinds[:0]
		if len(kinds) > 0 {
			p.kinds = append(p.kinds, kinds...)
		}
		for p.staysSuspended(p.yield(struct{}{})) {
		}
	}
	return p.heard
}

// ReceiveWithin is Receive, but gives up after timeout and returns false.
func (p *Process[M]) ReceiveWithin(timeout float64, kinds ...string) (Message[M], bool) {
	r := p.plainReceipt(kinds)
	if !r.done {
		r.withdraw = func() { p.owner.dropReceipt(r) }
		p.block(p.Any(r, p.timer(timeout, timeoutKind)))
	}
	return r.Value, r.done
}

func (p *Process[M]) plainReceipt(kinds []string) *receipt[M] {
	r := &p.plain
	r.Wait, r.Value = Wait{}, Message[M]{}
	r.kinds = r.kinds[:0]
	if len(kinds) > 0 {
		r.kinds = append(r.kinds, kinds...)
	}
	p.owner.expect(r)
	return r
}

// Compute returns when the processor has done the work. Its end is an event.
func (p *Process[M]) Compute(work float64) {
	if work != 0 {
		w := p.plainWait("computing")
		p.startWork(w, work)
		p.block(w)
	}
}

// Sleep returns after that much simulated time, and leaves the processor free.
func (p *Process[M]) Sleep(duration float64) {
	w := p.plainWait("sleeping")
	p.owner.timers.set(p.After(duration, sleptKind, *new(M)).handle, w)
	p.block(w)
}

func (p *Process[M]) plainWait(what string) *Wait {
	p.plain.Wait = Wait{what: what}
	return &p.plain.Wait
}

// Receiving begins a Receive, for Await, Any or All.
func (p *Process[M]) Receiving(kinds ...string) *Promise[Message[M]] {
	r := &receipt[M]{kinds: slices.Clone(kinds)}
	r.what = describeReceipt(kinds)
	r.withdraw = func() { p.owner.dropReceipt(r) }
	p.owner.expect(r)
	return &r.Promise
}

func describeReceipt(kinds []string) string {
	return strings.TrimSpace("receiving " + strings.Join(kinds, ", "))
}

// Computing begins a Compute, for Await, Any or All. The processor does the work
// even if the wait is cancelled; to take it back, see Withdraw.
func (p *Process[M]) Computing(work float64) *Wait {
	w := &Wait{what: "computing", done: work == 0}
	if !w.done {
		p.startWork(w, work)
	}
	return w
}

func (p *Process[M]) startWork(w *Wait, work float64) {
	p.Context.Compute(work)
	p.owner.messages.set(p.notify(computeNotice, p.self), w)
	p.owner.isComputing = true
}

// Sleeping begins a Sleep, for Await, Any or All.
func (p *Process[M]) Sleeping(duration float64) *Wait { return p.timer(duration, sleptKind) }

func (p *Process[M]) timer(delay float64, kind string) *Wait {
	timer := p.After(delay, kind, *new(M))
	w := &Wait{what: "sleeping"}
	w.withdraw = func() {
		p.Cancel(timer)
		p.owner.timers.take(timer.handle)
	}
	p.owner.timers.set(timer.handle, w)
	return w
}

// Await returns nil once the wait has come about. If the process is interrupted
// first, it cancels the wait and returns an error that is ErrInterrupted.
func (p *Process[M]) Await(waitable Waitable) error {
	w := waitable.wait()
	if len(p.interrupts) == 0 {
		p.interruptible = true
		p.block(w)
		p.interruptible = false
	}
	if w.done {
		return nil
	}
	w.Cancel()
	err := p.interrupts[0]
	p.interrupts = p.interrupts[1:]
	return err
}

// AwaitWithin is Await, but after timeout it cancels the wait and returns
// ErrTimeout. At 0 it does not wait at all.
func (p *Process[M]) AwaitWithin(timeout float64, waitable Waitable) error {
	w := waitable.wait()
	if !w.done && timeout != 0 {
		if err := p.Await(p.Any(w, p.timer(timeout, timeoutKind))); err != nil {
			return err
		}
	}
	if w.done {
		return nil
	}
	w.Cancel()
	return ErrTimeout
}

// Fork starts another process on this LP, as soon as this one waits. They share the
// mailbox, the random stream and the processor.
func (p *Process[M]) Fork(body func(p *Process[M])) *Process[M] {
	if p.self != p.owner.lp {
		p.Failf("it forks from a process of another LP")
	}
	return p.owner.fork(body)
}

// Ended comes about when the process has returned.
func (p *Process[M]) Ended() *Wait {
	w := &Wait{what: "waiting for a process", done: p.hasReturned}
	if !w.done {
		p.joins = append(slices.DeleteFunc(p.joins, func(join *Wait) bool { return join.cancelled }), w)
	}
	return w
}

// Interrupt ends the process's present or next Await with an error that is
// ErrInterrupted, and the cause too unless that is nil. Any LP may call it. Receive,
// Compute and Sleep have no error to return, and are never interrupted.
func (p *Process[M]) Interrupt(cause error) {
	if p.hasReturned {
		return
	}
	p.interrupts = append(p.interrupts, errors.Join(ErrInterrupted, cause))
	if p.interruptible && len(p.interrupts) == 1 && !p.awaited.done { // else it has been woken already
		p.awaited.Cancel()
		p.wake()
	}
}

// Waiting counts the messages in the mailbox.
func (p *Process[M]) Waiting() int { return len(p.owner.mailbox) }

// Show gives the debugger a pointer to the process's state, since it cannot see a
// function's variables.
func (p *Process[M]) Show(state any) { p.shown = state }

// block returns once w has ended or an interrupt has cancelled it.
func (p *Process[M]) block(w *Wait) {
	if w.done {
		return
	}
	w.onEnd(&p.actor, p.wake)
	p.awaited = w
	for p.staysSuspended(p.yield(struct{}{})) {
	}
	p.awaited = nil
}
