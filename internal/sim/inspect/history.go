package inspect

import (
	"errors"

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
	return &r.items[(n-1)%Remembered]
}

func (r *ring[T]) oldest() uint64 { return r.count - uint64(len(r.items)) + 1 }

// lineage sums the chain of causes up to an event. It is handed on from event to
// event, and so outlasts the ring.
type lineage struct {
	split  trace.Split
	length uint64
}

type record = trace.Noted[lineage]

// history observes a run from its start, in bounded memory.
type history struct {
	kernel   *kernel.Kernel
	causes   trace.Causes[lineage]
	events   ring[record]
	works    ring[kernel.Work]
	overview overview
	// workSince is the time from which works misses nothing.
	workSince float64
}

var errNoHistory = errors.New("the run has no history")

func (h *history) Handling(n uint64, e kernel.Event) {
	if n == 0 {
		return
	}
	r := h.events.add()
	*r = *h.causes.Take(n, &e, h.kernel.Machine().ProcessorOf(e.To))
	r.Note = lineage{r.Note.split.Plus(r.Split()), r.Note.length + 1}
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
	// Total and Untraced sum to the present time. Untraced is the time before a job
	// that its processor held for more than Remembered events.
	Total    trace.Split `json:"total"`
	Untraced float64     `json:"untraced"`
}

// Link is an event of a Chain, with the time since its cause.
type Link struct {
	Event
	Split trace.Split `json:"split"`
}

// Why lists at most that many links. It needs the history.
var Why = define("why", func(p *inspector, most int) (chain Chain, err error) {
	h := p.history
	if h == nil {
		return chain, errNoHistory
	}
	r := h.events.at(h.events.count)
	if r == nil {
		return chain, nil
	}
	chain.Length, chain.Total = r.Note.length, r.Note.split
	if rest := r.Time - chain.Total.Total(); rest > 1e-6*r.Time {
		chain.Untraced = rest
	}
	for ; r != nil && len(chain.Links) < most; r = h.events.at(r.Cause) {
		chain.Links = append(chain.Links, Link{p.describeHop(&r.Hop), r.Split()})
	}
	return chain, nil
})
