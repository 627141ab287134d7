package fairshare

import (
	"cmp"
	"math"
	"slices"
)

// Link is a capacity. The fields that a change of level reads come first, to share cache lines.
type Link struct {
	// charged is what the crossings take or have reserved. A sweep last saw it at swept.
	charged, swept float64
	// Its own routes take demand × level.
	capacity, level, demand float64
	// highest is at least the level of each crossing.
	highest float64
	// rank is the index in the sweep's order plus 1, or 0.
	rank  int32
	id    uint32 // from 1, once it has been part of a crossing
	depth int32  // among layers
	// isAtRest says that it is a bottleneck that layers have not yet reached.
	isAtRest, isQueued bool
	isListed, isSoon   bool

	// routes have this link as their bottleneck, by the clock at which their first transfer
	// ends. The least such clock is due, which it shows at the time end.
	due, end float64
	// clock is the integral of the level until updated.
	clock, updated float64
	pushes         []push // one for each of exact
	routes         queue[*Route]
	peak           float64 // of demand, since it was last summed

	// This bottleneck's own crossings: exact ones follow every change of its level, and
	// reserved ones need no look until the level passes their key.
	exact    []*crossing
	reserved queue[*crossing]

	crossedBy []*crossing
	// churn measures the rounding that charged has gathered.
	churn                float64
	dirtyPlace, endPlace int
	// reserving says that some crossings may be charged more than they take.
	reserving bool
	isSpare   bool
	// crossers has the ids of the bottlenecks of crossedBy.
	crossers idSet
}

// NewLink returns an idle link.
func NewLink(capacity float64) *Link { return &Link{capacity: capacity} }

func (l *Link) isBottleneck() bool { return len(l.routes) > 0 }

func (l *Link) catchUp(now float64) {
	l.clock += float64(l.level * (now - l.updated))
	l.updated = now
}

func (l *Link) setEnd() {
	end := l.updated
	if left := l.due - l.clock; left > 0 {
		end += left / l.level
	}
	if end > math.MaxFloat64 {
		end = math.MaxFloat64
	}
	l.end = end
}

// charge books what a crossing takes of its link. On a link with room to spare it reserves
// a part of that too, so that most changes of its level need not come here.
func (s *System) charge(c *crossing) {
	switch s.method {
	case sweeping:
		c.recharge()
		s.sweep.touch(c.link)
		return
	case layering:
		s.layers.charge(c)
		return
	}
	l, level := c.link, c.bottleneck.level
	charge := float64(c.demand * level)
	l.churn += l.charged + charge
	l.charged += charge - c.charge
	c.charge = charge
	if level > l.highest {
		l.highest = level
	}
	room := l.capacity - l.charged
	if l.isBottleneck() || room <= 0 || c.demand <= 0 {
		c.makeExact()
		s.check(l, level)
		return
	}
	extra := room / float64(len(l.crossedBy))
	c.charge += extra
	l.charged += extra
	l.reserving = true
	c.dropExact()
	c.bottleneck.reserved.set(&c.reservedPlace, level+extra/c.demand, c)
}

// check has Settle look at a link, in the order of its level, or of this one if it has none.
func (s *System) check(l *Link, level float64) {
	switch s.method {
	case sweeping:
		s.sweep.touch(l)
		return
	case layering:
		s.layers.check(l)
		return
	}
	if l.dirtyPlace != 0 {
		return
	}
	if l.isBottleneck() {
		level = l.level
	} else if l.charged <= l.capacity {
		return
	}
	s.dirty.set(&l.dirtyPlace, level, l)
}

// Settle sets the rates. A link's level depends only on lower ones, so those go first.
func (s *System) Settle() {
	s.tolerance, s.steps = 1e-13, 0
	switch s.method {
	case following:
		s.followChanges()
	case sweeping:
		s.sweepLevels()
	case layering:
		s.settleLayers()
	}
	s.chooseMethod()
}

// countStep loosens the tolerance in the end, since rounding alone can pass routes to and fro.
func (s *System) countStep() {
	if s.steps > 1000+16*s.crossings.count {
		s.tolerance, s.steps = 2*s.tolerance, 0
	}
	s.steps++
}

// followChanges visits only the links that a change reaches.
func (s *System) followChanges() {
	for len(s.dirty) > 0 {
		s.countStep()
		l := s.dirty[0].value
		if s.isOverfull(l, l.highest) || l.reserving || l.churn > l.capacity*float64(32+8*len(l.crossedBy)) {
			s.refill(l)
		}
		s.dirty.remove(&l.dirtyPlace)
		if l.isBottleneck() {
			s.setLevel(l, max((l.capacity-l.charged)/l.demand, l.highest))
		}
	}
}

// isOverfull reports whether a link cannot give its own routes that level.
func (s *System) isOverfull(l *Link, level float64) bool {
	return l.charged+float64(l.demand*level) > l.capacity*(1+s.tolerance)
}

// refill sums a link's charges afresh, and makes it the bottleneck of the routes that get
// more than it can give to all.
func (s *System) refill(l *Link) {
	l.sumCharges()
	if s.isOverfull(l, l.highest) {
		s.takeOver(l)
	}
	if !l.isBottleneck() {
		for _, c := range l.crossedBy {
			s.charge(c)
		}
		return
	}
	for _, c := range l.crossedBy {
		c.makeExact()
	}
}

func (l *Link) sumCharges() {
	var sum, highest float64
	for _, c := range l.crossedBy {
		level := c.bottleneck.level
		c.charge = float64(c.demand * level)
		sum += c.charge
		if level > highest {
			highest = level
		}
	}
	l.charged, l.highest = sum, highest
	l.churn, l.reserving = 0, false
}

func (s *System) takeOver(l *Link) {
	// The level will be at least this, since what is taken over gets less than before.
	demand := l.demand
	for _, c := range l.crossedBy {
		demand += c.demand
	}
	least := l.capacity / demand
	if l.isBottleneck() {
		least = max(least, (l.capacity-l.charged)/l.demand)
	} else {
		l.level = least
	}
	s.sorted = s.sorted[:0]
	for _, c := range l.crossedBy {
		if c.bottleneck.level >= least {
			s.sorted = append(s.sorted, c)
		}
	}
	slices.SortStableFunc(s.sorted, func(a, b *crossing) int { return cmp.Compare(b.bottleneck.level, a.bottleneck.level) })
	for _, c := range s.sorted {
		if !s.isOverfull(l, c.bottleneck.level) {
			break
		}
		s.moveRoutes(c)
	}
	l.sumCharges()
}

// moveRoutes makes a crossing's link the bottleneck of its routes.
func (s *System) moveRoutes(c *crossing) {
	l := c.link
	for range len(c.uses) { // the last one to leave frees c for another use
		r := c.uses[len(c.uses)-1].route
		s.leave(r)
		s.join(r, l)
	}
}

// isAt reports whether a link has that level but for rounding.
func (s *System) isAt(l *Link, level float64) bool {
	return math.Abs(level-l.level) <= s.tolerance/16*level
}

func (s *System) setLevel(l *Link, level float64) {
	if s.isAt(l, level) {
		return
	}
	l.catchUp(s.now)
	l.level = level
	s.reach += linkWork + len(l.crossedBy)
	s.scheduleLink(l)
	for i := len(l.exact) - 1; i >= 0; i-- { // backwards, since one may leave the list
		s.charge(l.exact[i])
	}
	for len(l.reserved) > 0 && l.reserved[0].key < level {
		s.charge(l.reserved[0].value)
	}
}
