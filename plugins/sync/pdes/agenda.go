package pdes

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// agenda is a queue that keeps only the events up to a limit in order, and merely
// lists the rest. Most operations so touch little memory, be it one agenda of very
// many events or thousands of small ones. Near is empty only if far is too.
type agenda[T any] struct {
	near  heap[T]
	far   []noted[T]
	limit float64
}

func (a *agenda[T]) push(e Event, note T) {
	if len(a.near) == 0 {
		a.limit = e.Time
	}
	if e.Time <= a.limit {
		a.near.push(e, note)
	} else {
		a.far = append(a.far, noted[T]{note, e})
	}
}

func (a *agenda[T]) pop() (first noted[T], ok bool) {
	if len(a.near) == 0 {
		return first, false
	}
	first = a.near[0]
	a.drop()
	return first, true
}

// drop removes the first event.
func (a *agenda[T]) drop() {
	a.near.drop()
	if len(a.near) == 0 {
		a.refill()
	}
}

// refill moves the limit on, and the far events that it passes to near.
func (a *agenda[T]) refill() {
	far, limit := a.far, a.nextLimit()
	for i := len(far) - 1; i >= 0; i-- {
		if e := &far[i]; e.Time <= limit {
			a.near.push(e.Event, e.note)
			*e, far = far[len(far)-1], far[:len(far)-1]
		}
	}
	a.far, a.limit = far, limit
}

// nextLimit lies past about a sixteenth of very many far events, a quarter of
// fewer, or all of a few.
func (a *agenda[T]) nextLimit() float64 {
	const share, samples, few = 16, 128, 4
	far := a.far
	switch n := len(far); {
	case n > 8*samples:
		var sample [samples]float64
		for i := range sample {
			sample[i] = far[i*(n/samples)].Time
		}
		slices.Sort(sample[:])
		return sample[samples/share]
	case n > few:
		// Away from the ends, which hold the very first of events that came in order.
		return min(far[n/4].Time, far[n/2].Time, far[n-1-n/4].Time)
	}
	limit := math.Inf(-1)
	for i := range far {
		limit = max(limit, far[i].Time)
	}
	return limit
}

// fetch prefetches what the next drop and push will touch.
func (a *agenda[T]) fetch() {
	const most = 24
	sdk.PrefetchSlice(a.near[:min(len(a.near), most)])
	from := len(a.far)
	if len(a.near) == 1 {
		from = max(0, len(a.far)-most)
	}
	sdk.PrefetchSlice(a.far[from:min(len(a.far)+1, cap(a.far))])
}
