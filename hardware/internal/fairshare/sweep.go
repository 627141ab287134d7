package fairshare

import (
	"cmp"
	"slices"
)

// sweep sets the levels where a change reaches much of the network. It keeps the bottlenecks
// in the order of their levels, with each route at the first of its links. A level then
// follows from those before it, so one pass with no queue sets them all.
type sweep struct {
	order []*Link
	// stale is the first index of order whose level may be wrong.
	stale int
	// spare has the crossed links that are no bottleneck, and some that were so since the last refresh.
	spare []*Link
	// next is the first end of a transfer.
	next float64
}

func (s *System) startSweeping() {
	w := &s.sweep
	s.method, w.order = sweeping, s.takeBottlenecks()
	slices.SortStableFunc(w.order, func(a, b *Link) int { return cmp.Compare(a.level, b.level) })
	for i, l := range w.order {
		l.rank = int32(i + 1)
		s.scheduleLink(l)
	}
	for _, l := range w.order {
		l.makeAllExact()
		for _, p := range l.pushes {
			w.touch(p.link)
		}
	}
	w.refresh()
	for _, l := range w.order { // among equal levels, a route may be at any of its links
		for _, c := range slices.Clone(l.crossedBy) {
			if c.bottleneck.rank > l.rank {
				s.moveRoutes(c)
			}
		}
	}
	s.sweepLevels()
}

func (s *System) stopSweeping() {
	links := slices.Concat(s.sweep.order, s.sweep.spare)
	s.method, s.sweep = following, sweep{}
	for _, l := range links {
		l.rank, l.isSpare = 0, false
		l.sumCharges()
		s.scheduleLink(l)
	}
}

// refresh sums all charges afresh, so that rounding does not gather.
func (w *sweep) refresh() {
	w.spare = slices.DeleteFunc(w.spare, func(l *Link) bool {
		l.isSpare = l.rank == 0 && len(l.crossedBy) > 0
		return !l.isSpare
	})
	for _, links := range [][]*Link{w.order, w.spare} {
		for _, l := range links {
			l.charged, l.crossers = 0, idSet{}
		}
	}
	for _, l := range w.order {
		for _, p := range l.pushes {
			p.link.charged += float64(p.demand * l.level)
			p.link.crossers.add(l.id)
		}
	}
	w.stale = 0
}

// touch has the next sweep look at a link.
func (w *sweep) touch(l *Link) {
	if l.rank > 0 {
		l.swept = -1
		w.stale = min(w.stale, int(l.rank)-1)
	} else if !l.isSpare {
		l.isSpare = true
		w.spare = append(w.spare, l)
	}
}

func (w *sweep) add(l *Link) {
	w.order = append(w.order, l)
	l.rank, l.swept = int32(len(w.order)), -1
}

// firstLink returns the first of a route's links in the order, which it extends if need be.
func (w *sweep) firstLink(r *Route) *Link {
	var first *Link
	for i := range r.uses {
		if l := r.uses[i].Link; l.rank > 0 && (first == nil || l.rank < first.rank) {
			first = l
		}
	}
	if first == nil {
		first = r.likelyBottleneck()
		w.add(first)
	}
	return first
}

func (s *System) sweepLevels() {
	w := &s.sweep
	for {
		s.sweepFrom(w.stale)
		w.stale = len(w.order)
		s.addOverfull()
		if w.stale == len(w.order) {
			break
		}
	}
	w.next = firstEnd(w.order)
}

func (s *System) sweepFrom(i int) {
	w := &s.sweep
	for i = s.sweepInOrder(i); i < len(w.order); i = s.sweepInOrder(i) {
		l := w.order[i]
		if l.isBottleneck() || s.isOverfull(l, 0) {
			i = s.place(i)
			continue
		}
		w.order = slices.Delete(w.order, i, i+1)
		l.rank = 0
		w.touch(l)
	}
}

// sweepInOrder sets levels from index i on, and returns the index of the first link that is
// out of order or no bottleneck.
func (s *System) sweepInOrder(i int) int {
	order := s.sweep.order
	var below float64
	if i > 0 {
		below = order[i-1].level
	}
	for ; i < len(order); i++ {
		l := order[i]
		if l.charged != l.swept {
			level := (l.capacity - l.charged) / l.demand
			if level < below || l.demand <= 0 { // isBottleneck would read another cache line
				break
			}
			l.swept = l.charged
			s.pushLevel(l, level)
		} else if l.level < below {
			break
		}
		below, l.rank = l.level, int32(i+1)
	}
	return i
}

// place sets the level of the link at index i. On the way it moves it down past those with
// higher levels, and takes over their routes that cross it. It returns the index at which the
// sweep goes on.
func (s *System) place(i int) int {
	order := s.sweep.order
	l, resume := order[i], i+1
	for ; i > 0 && s.isOverfull(l, order[i-1].level); i-- {
		passed := order[i-1]
		order[i], passed.rank = passed, int32(i+1)
		if !l.crossers.mayHave(passed.id) {
			continue
		}
		if c := s.crossings.find(passed, l); c != nil {
			s.moveRoutes(c)
			s.countStep()
			resume = i
		}
	}
	order[i], l.rank = l, int32(i+1)
	if l.charged == l.swept {
		return resume
	}
	l.swept = l.charged
	level := (l.capacity - l.charged) / l.demand
	if i > 0 && level < order[i-1].level { // only by rounding
		level = order[i-1].level
	}
	s.pushLevel(l, level)
	return resume
}

// pushLevel is setLevel for a sweep. Most of the time goes here.
func (s *System) pushLevel(l *Link, level float64) {
	if s.isAt(l, level) {
		return
	}
	change, isSteep := level-l.level, l.level > steep*level
	l.catchUp(s.now)
	l.level = level
	l.setEnd()
	s.reach += linkWork + len(l.crossedBy)
	for _, p := range l.pushes {
		p.link.charged += float64(p.demand * change)
	}
	if isSteep {
		for _, p := range l.pushes {
			p.link.sumCharges()
		}
	}
}

// addOverfull moves the spare links that have too little capacity to the end of the order.
func (s *System) addOverfull() {
	w := &s.sweep
	for _, l := range w.spare {
		if l.charged > l.capacity && l.rank == 0 && s.isOverfull(l, 0) {
			w.add(l)
		}
	}
}
