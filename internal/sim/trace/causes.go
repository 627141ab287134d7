package trace

import "github.com/simsim-go/simsim/internal/sim/kernel"

// Split is a stretch of simulated time, by what it went on.
type Split struct {
	Computing float64 `json:"computing"`
	// Waiting is for a processor.
	Waiting float64 `json:"waiting"`
	Network float64 `json:"network"`
	// Delay is what the model asked for: timers, and the extra delay of a message.
	Delay float64 `json:"delay"`
}

// Plus adds part by part.
func (s Split) Plus(o Split) Split {
	return Split{s.Computing + o.Computing, s.Waiting + o.Waiting, s.Network + o.Network, s.Delay + o.Delay}
}

// Minus takes away a part of s.
func (s Split) Minus(o Split) Split {
	less := func(whole, part float64) float64 { return remainder(whole-part, 64*whole) }
	return Split{less(s.Computing, o.Computing), less(s.Waiting, o.Waiting), less(s.Network, o.Network), less(s.Delay, o.Delay)}
}

// Last is the end of a hop's split, of that length at most. A hop waits, computes, travels and is delayed, in that order.
func (s Split) Last(length float64) Split {
	for _, part := range []*float64{&s.Delay, &s.Network, &s.Computing, &s.Waiting} {
		*part = min(*part, length)
		length -= *part
	}
	return s
}

// Total is the sum of the parts.
func (s Split) Total() float64 { return s.Computing + s.Waiting + s.Network + s.Delay }

// Hop is an event, and the way to it from the event whose handler caused it.
type Hop struct {
	// Number is 0 while the event is pending, and Cause is 0 for an LP's start.
	Number, Cause              uint64
	CauseTime, Departure, Time float64
	Computed, Delay, Size      float64
	From, To                   int32
	FromProcessor, ToProcessor int32
	Kind, CauseKind            uint16
	// Timer says that nothing travelled: it is a timer, a crash or a restart.
	Timer bool
	Class kernel.Class
	Fate  kernel.Fate
}

// Type is one word for what has happened.
func (h *Hop) Type() string {
	switch {
	case h.Fate == kernel.Duplicated:
		return "duplicate"
	case h.Fate == kernel.Withdrawn:
		return "withdrawn"
	case h.Fate != kernel.Delivered:
		return "lost"
	}
	return [...]string{kernel.Message: "message", kernel.Timer: "timer", kernel.Crash: "crash", kernel.Restart: "restart"}[h.Class]
}

// Split divides the time from the cause to the event.
func (h *Hop) Split() Split {
	return Split{
		Computing: h.Computed, Waiting: remainder(h.Departure-h.CauseTime-h.Computed, h.Time),
		Network: remainder(h.Time-h.Delay-h.Departure, h.Time), Delay: h.Delay,
	}
}

// remainder is x, or 0 if it is no more than the rounding error of times near scale.
func remainder(x, scale float64) float64 {
	if x <= scale*0x1p-50 {
		return 0
	}
	return x
}

// Noted is a Hop with what its observer keeps beside it.
type Noted[T any] struct {
	Hop
	Note T
}

// Causes remembers where each pending event came from. It must see a run from its start.
type Causes[T any] struct {
	slotOf map[uint64]int32 // by a message's ID
	slots  []Noted[T]
	unused []int32
	// Timers go by their reused handles, since no observer hears of a cancelled one.
	timers []Noted[T]
}

// Add notes a new event.
func (c *Causes[T]) Add(s *kernel.Scheduling, note T) {
	e := &s.Event
	*c.place(e) = Noted[T]{Hop{
		Cause: s.Number, CauseTime: s.Time, CauseKind: s.Kind, FromProcessor: s.Processor,
		Departure: s.Departure, Time: e.Time, Computed: s.Computed, Delay: s.Delay, Size: s.Size,
		From: e.From, To: e.To, Kind: e.Kind, Timer: e.Class != kernel.Message, Class: e.Class, Fate: e.Fate,
	}, note}
}

func (c *Causes[T]) place(e *kernel.Event) *Noted[T] {
	if e.Class == kernel.Timer {
		if missing := int(e.Handle) + 1 - len(c.timers); missing > 0 {
			c.timers = append(c.timers, make([]Noted[T], missing)...)
		}
		return &c.timers[e.Handle]
	}
	if c.slotOf == nil {
		c.slotOf = map[uint64]int32{}
	}
	slot := int32(len(c.slots))
	if last := len(c.unused) - 1; last >= 0 {
		slot, c.unused = c.unused[last], c.unused[:last]
	} else {
		c.slots = append(c.slots, Noted[T]{})
	}
	c.slotOf[e.ID] = slot
	return &c.slots[slot]
}

// Of returns what is noted of a pending event, until the next Add.
func (c *Causes[T]) Of(e *kernel.Event) *Noted[T] {
	if e.Class == kernel.Timer {
		return &c.timers[e.Handle]
	}
	return &c.slots[c.slotOf[e.ID]]
}

// Take is Of for event number n, which a processor is now handling, and forgets it.
func (c *Causes[T]) Take(n uint64, e *kernel.Event, processor int32) *Noted[T] {
	noted := c.Of(e)
	if e.Class != kernel.Timer {
		c.unused = append(c.unused, c.slotOf[e.ID])
		delete(c.slotOf, e.ID)
	}
	noted.Number, noted.ToProcessor = n, processor
	noted.Fate = e.Fate
	if noted.Time != e.Time { // a crash has taken a timer before it was due
		noted.Time, noted.Delay = e.Time, e.Time-noted.Departure
	}
	return noted
}
