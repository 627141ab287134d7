// Package fairshare shares links among transfers, by weighted max-min fairness.
//
// Every transfer has a bottleneck: a full link on which no other gets more for its weight.
// All transfers with one bottleneck get the same rate for each unit of weight, the link's
// level. So one virtual clock on that link advances them all, and a change costs time
// for each bottleneck that it reaches, however many transfers there are.
//
// Levels are set in one of three ways. While changes reach few links, each is followed from link
// to link. Where they reach much of the network, one sweep over all bottlenecks is quicker. Where
// they reach many links of a far larger network, those are taken in layers.
package fairshare

import (
	"cmp"
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
)

// System is the transfers in progress. The zero value has none. After any change, Settle
// must come before time moves on.
type System struct {
	now       float64
	ends      queue[*Link] // bottlenecks, by when their first transfer ends
	dirty     queue[*Link] // links whose level may be wrong, the lowest first
	crossings crossingTable
	unused    []*crossing
	method    method
	sweep     sweep
	layers    layers
	// reach is the work for the levels that have changed in the latest settles.
	reach, settles int
	links          uint32 // the last id
	tolerance      float64
	steps          int // since the tolerance was set
	age            uint64
	ended          []heap.Item[uint32]
	sorted         []*crossing
}

// Use says that each byte of a transfer takes Amount of a link's capacity.
type Use struct {
	Link   *Link
	Amount float64
}

// Route is the transfers that use the same links in the same way, and so have one rate.
type Route struct {
	uses          []use
	weight, limit float64
	// limiter is the last link of uses, if there is a limit: its capacity is that for each transfer.
	limiter *Link

	transfers  heap.Heap[uint32] // by the value of served at which they end
	counted    float64           // the transfers that the links' demands include
	bottleneck *Link
	place      int
	// served is the bytes that a transfer had got when the bottleneck's clock showed since.
	served, since float64

	// Most routes need no more room than this, which lies beside them in memory.
	oneTransfer [1]heap.Item[uint32]
	twoUses     [2]use
}

type use struct {
	Use
	route    *Route
	crossing *crossing // nil on the bottleneck itself
	index    int       // among the crossing's uses
}

// NewRoute takes uses of distinct links, and the highest rate of one transfer. That may be
// infinite if there are uses.
func NewRoute(uses []Use, weight, limit float64) *Route {
	r := &Route{weight: weight}
	r.transfers, r.uses = r.oneTransfer[:0], r.twoUses[:0]
	if len(uses) > len(r.twoUses) {
		r.uses = make([]use, 0, len(uses)+1)
	}
	for _, u := range uses {
		r.uses = append(r.uses, use{Use: u, route: r})
	}
	r.setLimit(limit)
	return r
}

// setLimit is for a route that has no bottleneck.
func (r *Route) setLimit(limit float64) {
	r.limit = limit
	switch isLimited := !math.IsInf(limit, 1); {
	case isLimited && r.limiter == nil:
		r.limiter = NewLink(limit)
		r.uses = append(r.uses, use{Use: Use{r.limiter, 1}, route: r})
	case !isLimited && r.limiter != nil:
		r.limiter, r.uses = nil, r.uses[:len(r.uses)-1]
	}
}

// Limit is the highest rate of one transfer.
func (r *Route) Limit() float64 { return r.limit }

// Level is the rate of each of the route's transfers over its weight, if there are any.
func (r *Route) Level() float64 { return r.bottleneck.level }

// Len counts the route's transfers.
func (r *Route) Len() int { return len(r.transfers) }

// Advance moves time on, to Next at the latest, and returns the transfers that have ended,
// as Value, in the order in which they started. The list lasts until the next call.
func (s *System) Advance(now float64) []heap.Item[uint32] {
	s.now, s.ended = now, s.ended[:0]
	for len(s.ends) > 0 && s.ends[0].key <= now {
		s.endFirst(s.ends[0].value)
	}
	if s.sweep.next <= now {
		s.endDue(s.sweep.order)
	}
	if s.layers.soon.next <= now {
		s.endDue(s.layers.soon.links)
	}
	slices.SortFunc(s.ended, func(a, b heap.Item[uint32]) int { return cmp.Compare(a.Age, b.Age) })
	return s.ended
}

func (s *System) endDue(links []*Link) {
	for _, l := range links {
		for l.end <= s.now {
			s.endFirst(l)
		}
	}
}

func (s *System) endFirst(l *Link) {
	r := l.routes[0].value
	l.catchUp(s.now)
	l.clock = max(l.clock, l.due)
	first := r.transfers.Pop()
	r.served, r.since = first.Key, l.due
	s.ended = append(s.ended, first)
	s.recount(r, -1)
}

// Next is when the first transfer ends, or +Inf.
func (s *System) Next() float64 {
	switch {
	case s.method == sweeping:
		return s.sweep.next
	case s.method == layering:
		return s.layers.soon.next
	case len(s.ends) == 0:
		return math.Inf(1)
	}
	return s.ends[0].key
}

// Start adds a transfer.
func (s *System) Start(r *Route, id uint32, size float64) {
	s.age++
	if r.Len() == 0 {
		r.served = 0
		r.transfers.Push(size, s.age, id)
		s.limit(r)
		s.enter(r)
		return
	}
	r.catchUp(s.now)
	r.transfers.Push(r.served+size, s.age, id)
	s.recount(r, 1)
}

// SetSize gives a transfer that started with an infinite size the bytes that it has left.
func (s *System) SetSize(r *Route, id uint32, size float64) {
	r.catchUp(s.now)
	i := slices.IndexFunc(r.transfers, func(t heap.Item[uint32]) bool { return t.Value == id })
	r.transfers[i].Key = r.served + size
	r.transfers.Reorder()
	s.schedule(r)
}

// Reweigh changes a route's weight and limit.
func (s *System) Reweigh(r *Route, weight, limit float64) {
	bottleneck := r.bottleneck
	if bottleneck != nil {
		s.leave(r)
	}
	r.weight = weight
	r.setLimit(limit)
	if bottleneck != nil {
		s.limit(r)
		s.enter(r)
	}
}

// Resize changes a link's capacity.
func (s *System) Resize(l *Link, capacity float64) {
	if capacity != l.capacity {
		l.capacity = capacity
		s.check(l, l.highest)
	}
}

func (s *System) limit(r *Route) {
	if r.limiter != nil && r.Len() > 0 {
		s.Resize(r.limiter, r.limit*float64(r.Len()))
	}
}

func (s *System) enter(r *Route) {
	if s.method == sweeping {
		s.join(r, s.sweep.firstLink(r))
	} else {
		s.join(r, r.likelyBottleneck())
	}
}

// likelyBottleneck is a guess, which Settle corrects.
func (r *Route) likelyBottleneck() *Link {
	var best *Link
	var lowest float64
	for i := range r.uses {
		u := &r.uses[i]
		level := u.Link.level
		if !u.Link.isBottleneck() {
			level = u.Link.capacity / (u.Amount * r.weight * float64(r.Len()))
		}
		if best == nil || level < lowest {
			best, lowest = u.Link, level
		}
	}
	best.level = lowest
	return best
}

func (r *Route) catchUp(now float64) {
	l := r.bottleneck
	l.catchUp(now)
	r.served += float64((l.clock - r.since) * r.weight)
	r.since = l.clock
}

// recount follows a change in the number of a route's transfers.
func (s *System) recount(r *Route, change float64) {
	s.addDemand(r, change)
	if r.Len() == 0 {
		s.detach(r)
		return
	}
	s.limit(r)
	s.schedule(r)
}

func (s *System) join(r *Route, l *Link) {
	if !l.isBottleneck() {
		l.clock, l.updated = 0, s.now
	}
	l.catchUp(s.now)
	r.bottleneck, r.since = l, l.clock
	s.schedule(r)
	for i := range r.uses {
		if u := &r.uses[i]; u.Link != l {
			c := s.crossingOf(l, u.Link)
			u.crossing, u.index = c, len(c.uses)
			c.uses = append(c.uses, u)
		}
	}
	s.addDemand(r, float64(r.Len()))
	if swamped*l.clock*l.demand > l.capacity*s.now {
		s.resetClock(l)
	}
}

// resetClock is for a clock that has run so fast for light routes that it is too coarse for a heavy one.
func (s *System) resetClock(l *Link) {
	members := slices.Clone(l.routes)
	for _, member := range members {
		member.value.catchUp(s.now)
		member.value.since = 0
	}
	l.clock = 0
	for _, member := range members {
		s.schedule(member.value)
	}
}

func (s *System) leave(r *Route) {
	r.catchUp(s.now)
	s.addDemand(r, -float64(r.Len()))
	s.detach(r)
}

func (s *System) detach(r *Route) {
	for i := range r.uses {
		u := &r.uses[i]
		if c := u.crossing; c != nil {
			last := c.uses[len(c.uses)-1]
			c.uses[u.index], last.index = last, u.index
			c.uses, u.crossing = c.uses[:len(c.uses)-1], nil
			if len(c.uses) == 0 {
				s.dropCrossing(c)
			}
		}
	}
	l := r.bottleneck
	l.routes.remove(&r.place)
	r.bottleneck = nil
	if !l.isBottleneck() {
		l.demand = 0
	}
	s.scheduleLink(l)
}

func (s *System) schedule(r *Route) {
	r.bottleneck.routes.set(&r.place, r.since+(r.transfers[0].Key-r.served)/r.weight, r)
	s.scheduleLink(r.bottleneck)
}

func (s *System) scheduleLink(l *Link) {
	if !l.isBottleneck() {
		l.end = math.Inf(1)
		s.ends.remove(&l.endPlace)
		return
	}
	l.due = l.routes[0].key
	l.setEnd()
	switch s.method {
	case following:
		s.ends.set(&l.endPlace, l.end, l)
	case layering:
		s.layers.list(l)
		s.layers.soon.note(l)
	}
}
