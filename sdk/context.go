package sdk

import (
	"math/rand/v2"
	"unsafe"

	"github.com/simsim-go/simsim/internal/base/pool"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Context is how a handler acts. Computing and sending happen in the order of
// the calls; everything else takes effect at Now.
type Context[M any] struct {
	actor
	model    *model[M]
	payloads pool.Pool[M]
	timers   pool.Pool[timer[M]]
	timerIDs uint64
}

// Send sends a message of size bytes, once the work so far is done. It is free
// within one node. The payload is not copied deeply.
func (c *Context[M]) Send(to LP, kind string, size float64, payload M) {
	c.SendAfter(0, to, kind, size, payload)
}

// SendAfter is Send with an extra delay on arrival, which occupies nothing.
func (c *Context[M]) SendAfter(delay float64, to LP, kind string, size float64, payload M) {
	c.message(kernel.Send, delay, to, kind, size, c.keep(payload))
}

// Post sends a message from any LP's node, at Now, however busy the processors
// are. It serves models whose stations forward without work, as in a queueing
// network; a program's own messages go by Send.
func (c *Context[M]) Post(from, to LP, kind string, size float64, payload M) {
	c.message(kernel.Post, float64(from), to, kind, size, c.keep(payload))
}

func (c *Context[M]) keep(payload M) (handle uint32) {
	if unsafe.Sizeof(payload) > 0 {
		handle = c.payloads.Take()
		c.payloads.Slots[handle] = payload
	}
	return handle
}

// Timer names a timer, to cancel it. The zero value names none.
type Timer struct {
	handle uint32
	id     uint64
}

type timer[M any] struct {
	id      uint64
	payload M
	source  *source
}

// source makes a timer set itself again.
type source struct {
	interval dist.Dist
	random   *rand.Rand
	began    float64
	ticks    float64
}

// nextDelay counts a constant interval from the beginning, so that no rounding adds up.
func (s *source) nextDelay(now float64) float64 {
	if low, high := s.interval.Range(); low == high {
		s.ticks++
		return max(0, s.began+float64(s.ticks*low)-now)
	}
	return s.interval.Sample(s.random)
}

// After sets a timer: the LP gets the message at Now + delay, however busy its
// processor is.
func (c *Context[M]) After(delay float64, kind string, payload M) Timer {
	handle := c.timers.Take()
	c.timerIDs++
	t := &c.timers.Slots[handle]
	t.id, t.payload = c.timerIDs, payload
	c.setTimer(delay, c.kind(kind), handle)
	return Timer{handle, c.timerIDs}
}

// Every is a continuous source of events: a timer that comes after each interval
// until it is cancelled. It draws from the LP's stream that is named kind.
func (c *Context[M]) Every(interval dist.Dist, kind string, payload M) Timer {
	s := &source{interval: interval, random: c.Stream(kind), began: c.now}
	t := c.After(s.nextDelay(c.now), kind, payload)
	c.timers.Slots[t.handle].source = s
	return t
}

func (c *Context[M]) setTimer(delay float64, kind uint16, handle uint32) {
	action := c.out.Add(kernel.SetTimer)
	action.Kind = kind
	action.Handle = handle
	action.Value = delay
}

// Cancel drops a timer, and reports whether it was still pending.
func (c *Context[M]) Cancel(t Timer) bool {
	if t.id == 0 || c.timers.Slots[t.handle].id != t.id {
		return false
	}
	c.timers.Clear(t.handle)
	c.out.Add(kernel.CancelTimer).Handle = t.handle
	return true
}

// Spawn creates an LP in mid-run, placed as the next LP of the build would have
// been. It gets no Start, so send it a message.
func (c *Context[M]) Spawn(name string, h Handler[M]) LP {
	kind := c.kind(name)
	c.names.Add(name, 1)
	lp := c.model.append(h)
	c.source.Current = &c.model.lps[c.self].random // the slice may have moved
	action := c.out.Add(kernel.Spawn)
	action.LP, action.Kind = int32(lp), kind
	return lp
}
