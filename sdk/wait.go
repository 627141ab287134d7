package sdk

import (
	"fmt"
	"strings"
)

// Wait is something that has begun and will end, such as a sleep or a request for
// a place in a Pool. A Process passes it to Await, and a handler to When.
type Wait struct {
	what            string
	done, cancelled bool
	// withdraw leaves whatever queue it stands in.
	withdraw func()
	then     func()
	parts    []*Wait
}

// Done reports whether it has come about.
func (w *Wait) Done() bool { return w.done }

// Cancel gives up, and reports whether it was still going on. A cancelled Wait never ends.
func (w *Wait) Cancel() bool {
	if !w.isPending() {
		return false
	}
	w.cancelled = true
	if w.withdraw != nil {
		w.withdraw()
	}
	return true
}

// String says what it waits for.
func (w *Wait) String() string {
	switch {
	case w.done:
		return "done"
	case w.cancelled:
		return "cancelled"
	case w.parts == nil:
		return w.what
	}
	var pending []string
	for _, part := range w.parts {
		if part.isPending() {
			pending = append(pending, part.String())
		}
	}
	return strings.Join(pending, "; ")
}

func (w *Wait) isPending() bool { return !w.done && !w.cancelled }

func (w *Wait) end() {
	if w.cancelled {
		return
	}
	w.done = true
	if w.then != nil {
		w.then()
	}
}

func (w *Wait) onEnd(a *actor, then func()) {
	switch {
	case w.done:
		then()
	case w.cancelled:
		a.Failf("it waits for something that was cancelled, by Cancel, an interrupt or the end of an Any")
	case w.then != nil:
		a.Failf("it waits for something that is waited for already; a Wait serves one process")
	default:
		w.then = then
	}
}

// Promise is a Wait that ends with a Value.
type Promise[T any] struct {
	Wait
	// Value is set once it is Done.
	Value T
}

// Waitable is a *Wait or a *Promise.
type Waitable interface {
	fmt.Stringer
	wait() *Wait
}

func (w *Wait) wait() *Wait { return w }

// When sends this LP a message once the wait has come about. It costs no time.
func (c *Context[M]) When(w Waitable, kind string, payload M) {
	lp := c.self
	w.wait().onEnd(&c.actor, func() { c.Post(lp, lp, kind, 0, payload) })
}

// Any ends with the first of the waits and cancels the others. Ask each whether it
// is Done: several may have been from the start.
func (p *Process[M]) Any(waits ...Waitable) *Wait {
	if len(waits) == 0 {
		p.Failf("it waits for any of nothing")
	}
	return several(&p.actor, waits, 1)
}

// All ends with the last of the waits.
func (p *Process[M]) All(waits ...Waitable) *Wait { return several(&p.actor, waits, len(waits)) }

func several(a *actor, waits []Waitable, missing int) *Wait {
	whole := &Wait{parts: make([]*Wait, len(waits))}
	for i, w := range waits {
		whole.parts[i] = w.wait()
	}
	whole.withdraw = func() {
		for _, part := range whole.parts {
			part.Cancel()
		}
	}
	count := func() {
		missing--
		if missing == 0 && whole.isPending() {
			whole.withdraw()
			whole.end()
		}
	}
	whole.done = missing == 0
	for _, part := range whole.parts {
		if part.done {
			count()
		}
	}
	for _, part := range whole.parts {
		if whole.isPending() && !part.done {
			part.onEnd(a, count)
		}
	}
	return whole
}
