package inspect

import (
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

// Remembered is how many of the latest events, and of the latest pieces of work,
// the history holds one by one.
const Remembered = 1 << 17

// ring holds the latest items of a sequence.
type ring[T any] struct {
	items []T
	count uint64
	// missed counts the items before the first that was added.
	missed uint64
}

func (r *ring[T]) add() *T {
	r.count++
	if len(r.items) < Remembered {
		r.items = append(r.items, *new(T))
	}
	return r.at(r.count)
}

// at returns item number n, counted from 1, or nil if that is not held.
func (r *ring[T]) at(n uint64) *T {
	if n < r.oldest() || n > r.count {
		return nil
	}
	return &r.items[(n-1-r.missed)%Remembered]
}

func (r *ring[T]) oldest() uint64 { return r.count - uint64(len(r.items)) + 1 }

// lineage sums the chain of causes up to an event. It is handed on from event to
// event, and so outlasts the ring.
type lineage struct {
	split  trace.Split
	length uint64
	// arrival is the time at which the chain's source last fired. The source is the timer that the chain
	// begins with, or one that renews itself before any message: the gaps between arrivals, or a user's thinking.
	arrival    float64
	sourceLP   int32
	sourceKind uint16
	hasSource  bool
	hasMessage bool
}

// after extends a lineage by a hop.
func (l lineage) after(h *trace.Hop) lineage {
	renewed := h.Kind == h.CauseKind && !l.hasMessage
	if h.Timer && (l.length == 0 || renewed) {
		l.sourceLP = h.To
		l.sourceKind = h.Kind
		l.hasSource = true
	}
	if h.Timer && l.hasSource && h.To == l.sourceLP && h.Kind == l.sourceKind {
		l.arrival = h.Time
	}
	l.hasMessage = l.hasMessage || !h.Timer
	l.split = l.split.Plus(h.Split())
	l.length++
	return l
}

type record = trace.Noted[lineage]

// history observes a run, in bounded memory.
type history struct {
	kernel   *kernel.Kernel
	causes   trace.Causes[lineage]
	events   ring[record]
	works    ring[kernel.Work]
	overview overview
	// workSince is the time from which works misses nothing.
	workSince float64
	// late says that it began in mid-run, at time began.
	late  bool
	began float64
}

// lateHistory begins at the present event. Of those that are pending it knows only when they are due.
func lateHistory(k *kernel.Kernel) *history {
	h := &history{kernel: k, late: true, began: k.Now(), workSince: k.Now()}
	h.events.count, h.events.missed = k.Events(), k.Events()
	for e := range k.Waiting {
		origin := kernel.Origin{Time: e.Time, Processor: k.Machine().ProcessorOf(e.From)}
		h.causes.Add(&kernel.Scheduling{Origin: origin, Event: e, Departure: e.Time}, lineage{})
	}
	return h
}

func (h *history) Handling(n uint64, e kernel.Event) {
	if n == 0 {
		return
	}
	r := h.events.add()
	*r = *h.causes.Take(n, &e, h.kernel.Machine().ProcessorOf(e.To))
	r.Note = r.Note.after(&r.Hop)
	h.overview.event(r.ToProcessor, e.Time)
}

func (h *history) Worked(w kernel.Work) {
	slot := h.works.add()
	h.workSince, *slot = max(h.workSince, slot.End), w
	h.overview.work(&w)
}

func (h *history) Scheduled(s kernel.Scheduling) {
	var before lineage // of a start, or of a job that a processor has held for longer than the ring
	if cause := h.events.at(s.Number); cause != nil {
		before = cause.Note
	}
	h.causes.Add(&s, before)
}

// Chain is the events that led to the present one, each caused by the one before.
type Chain struct {
	// Links are the latest of them, the present one first, and Length counts all.
	Links  []Link `json:"links"`
	Length uint64 `json:"length"`
	// Total and Untraced sum to the present time. Untraced is the time before the history
	// began, or before a job that its processor held for more than Remembered events.
	Total    trace.Split `json:"total"`
	Untraced float64     `json:"untraced"`
	// Request, if not nil, is the end of the chain that belongs to one request. Its sums go back to its Start.
	Request *Chain  `json:"request,omitempty"`
	Start   float64 `json:"start,omitempty"`
}

// Link is an event of a Chain, with the time since its cause.
type Link struct {
	Event
	Split trace.Split `json:"split"`
}

// Question asks for at most so many links of a Chain.
type Question struct {
	Links int
	// Request, if nil, is the time since the chain's latest arrival.
	Request *trace.Stretch
}

// Why gives an empty chain where there is no history.
var Why = define("why", func(p *inspector, q Question) (chain Chain, err error) {
	h := p.history
	if h == nil {
		return chain, nil
	}
	present := h.events.at(h.events.count)
	if present == nil {
		return chain, nil
	}
	chain.Length, chain.Total = present.Note.length, present.Note.split
	chain.Untraced = untraced(present.Time, chain.Total)
	for r := present; r != nil && len(chain.Links) < q.Links; r = h.events.at(r.Cause) {
		chain.Links = append(chain.Links, Link{p.describeHop(&r.Hop), r.Split()})
	}
	if arrival := present.Note.arrival; q.Request == nil && arrival > 0 && arrival < present.Time {
		q.Request = &trace.Stretch{Start: arrival, Duration: present.Time - arrival}
	}
	if q.Request != nil {
		chain.Request = p.request(present, q)
	}
	return chain, nil
})

func (p *inspector) request(last *record, q Question) *Chain {
	chain := &Chain{Start: q.Request.Start}
	for r := last; r != nil && !q.Request.Covers(chain.Total.Total()); r = p.history.events.at(r.Cause) {
		split := r.Split().Last(q.Request.Duration - chain.Total.Total())
		chain.Total = chain.Total.Plus(split)
		chain.Length++
		if len(chain.Links) < q.Links {
			chain.Links = append(chain.Links, Link{p.describeHop(&r.Hop), split})
		}
	}
	chain.Untraced = untraced(q.Request.Duration, chain.Total)
	return chain
}

func untraced(length float64, traced trace.Split) float64 {
	if rest := length - traced.Total(); rest > 1e-6*length {
		return rest
	}
	return 0
}
