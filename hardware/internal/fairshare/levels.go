package fairshare

import (
	"cmp"
	"math"
	"slices"
)

// Link is a capacity.
type Link struct {
	capacity float64
	// charged is what the crossings take or have reserved, and highest is at least the
	// level of each. Churn measures the rounding that charged has gathered.
	charged, highest, churn float64
	level                   float64
	dirtyPlace              int
	// routes have this link as their bottleneck, by the clock at which their first transfer
	// ends. Together they take demand × level.
	routes queue[*Route]
	demand float64
	// clock is the integral of the level until updated.
	clock, updated float64
	endPlace       int

	crossedBy []*crossing
	// reserving says that some of them may be charged more than they take.
	reserving bool
	// This bottleneck's own crossings: exact ones follow every change of its level, and
	// reserved ones need no look until the level passes their key.
	exact    []*crossing
	reserved queue[*crossing]
}

// NewLink returns an idle link.
func NewLink(capacity float64) *Link { return &Link{capacity: capacity} }

func (l *Link) isBottleneck() bool { return len(l.routes) > 0 }

func (l *Link) catchUp(now float64) {
	l.clock += float64(l.level * (now - l.updated))
	l.updated = now
}

// crossing is the routes of one bottleneck as they pass another link, of which they take
// demand × the bottleneck's level.
type crossing struct {
	bottleneck, link *Link
	demand, charge   float64
	// exactPlace and reservedPlace are indexes plus 1, or 0.
	exactPlace, reservedPlace int
	index                     int // in crossedBy
	uses                      []*use
}

func (s *System) crossingOf(bottleneck, link *Link) *crossing {
	key := [2]*Link{bottleneck, link}
	c := s.crossings[key]
	if c != nil {
		return c
	}
	if last := len(s.unused) - 1; last >= 0 {
		c, s.unused = s.unused[last], s.unused[:last]
	} else {
		c = new(crossing)
	}
	*c = crossing{bottleneck: bottleneck, link: link, index: len(link.crossedBy), uses: c.uses}
	link.crossedBy = append(link.crossedBy, c)
	if s.crossings == nil {
		s.crossings = map[[2]*Link]*crossing{}
	}
	s.crossings[key] = c
	return c
}

func (s *System) dropCrossing(c *crossing) {
	l := c.link
	last := l.crossedBy[len(l.crossedBy)-1]
	l.crossedBy[c.index], last.index = last, c.index
	l.crossedBy = l.crossedBy[:len(l.crossedBy)-1]
	l.charged -= c.charge
	if len(l.crossedBy) == 0 {
		l.charged, l.highest = 0, 0
		l.churn, l.reserving = 0, false
	}
	c.dropExact()
	c.bottleneck.reserved.remove(&c.reservedPlace)
	delete(s.crossings, [2]*Link{c.bottleneck, l})
	s.unused = append(s.unused, c)
}

func (c *crossing) makeExact() {
	if b := c.bottleneck; c.exactPlace == 0 {
		b.reserved.remove(&c.reservedPlace)
		b.exact = append(b.exact, c)
		c.exactPlace = len(b.exact)
	}
}

func (c *crossing) dropExact() {
	if b := c.bottleneck; c.exactPlace != 0 {
		last := b.exact[len(b.exact)-1]
		b.exact[c.exactPlace-1], last.exactPlace = last, c.exactPlace
		b.exact, c.exactPlace = b.exact[:len(b.exact)-1], 0
	}
}

// charge books what a crossing takes of its link. On a link with room to spare it reserves
// a part of that too, so that most changes of its level need not come here.
func (s *System) charge(c *crossing) {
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
	s.tolerance = 1e-13
	for steps := 0; len(s.dirty) > 0; steps++ {
		if steps > 1000+16*len(s.crossings) { // rounding alone can pass routes to and fro
			s.tolerance, steps = 2*s.tolerance, 0
		}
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
		for range len(c.uses) { // the last one to leave frees c for another use
			r := c.uses[len(c.uses)-1].route
			s.leave(r)
			s.join(r, l)
		}
	}
	l.sumCharges()
}

func (s *System) setLevel(l *Link, level float64) {
	if math.Abs(level-l.level) <= s.tolerance/16*level {
		return
	}
	l.catchUp(s.now)
	l.level = level
	s.scheduleLink(l)
	for i := len(l.exact) - 1; i >= 0; i-- { // backwards, since one may leave the list
		s.charge(l.exact[i])
	}
	for len(l.reserved) > 0 && l.reserved[0].key < level {
		s.charge(l.reserved[0].value)
	}
}
