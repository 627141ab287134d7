package fairshare

import "math/bits"

// crossing is the routes of one bottleneck as they pass another link, of which they take
// demand × the bottleneck's level.
type crossing struct {
	bottleneck, link *Link
	next             *crossing // in the table
	demand, charge   float64
	peak             float64 // of demand, since it was last summed
	// exactPlace and reservedPlace are indexes plus 1, or 0.
	exactPlace, reservedPlace int
	index                     int // in crossedBy
	uses                      []*use
	oneUse                    [1]*use // the first room for uses
}

func (s *System) number(l *Link) {
	if l.id == 0 {
		s.links++
		l.id = s.links
	}
}

func (s *System) crossingOf(bottleneck, link *Link) *crossing {
	s.number(bottleneck)
	s.number(link)
	c := s.crossings.find(bottleneck, link)
	if c != nil {
		return c
	}
	if last := len(s.unused) - 1; last >= 0 {
		c, s.unused = s.unused[last], s.unused[:last]
	} else {
		c = new(crossing)
		c.uses = c.oneUse[:0]
	}
	*c = crossing{bottleneck: bottleneck, link: link, index: len(link.crossedBy), uses: c.uses}
	link.crossedBy = append(link.crossedBy, c)
	link.crossers.add(bottleneck.id)
	s.crossings.add(c)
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
		l.depth = 0 // no refresh reaches an idle link, so it would only ever get deeper
		l.churn, l.reserving = 0, false
	}
	c.dropExact()
	c.bottleneck.reserved.remove(&c.reservedPlace)
	s.crossings.remove(c)
	s.unused = append(s.unused, c)
}

func (c *crossing) makeExact() {
	if b := c.bottleneck; c.exactPlace == 0 {
		b.reserved.remove(&c.reservedPlace)
		b.exact = append(b.exact, c)
		b.pushes = append(b.pushes, push{link: c.link})
		c.exactPlace = len(b.exact)
	}
}

// makeAllExact readies a bottleneck's pushes.
func (l *Link) makeAllExact() {
	for len(l.reserved) > 0 {
		l.reserved[0].value.makeExact()
	}
	for i, c := range l.exact {
		l.pushes[i].demand = c.demand
	}
}

// recharge brings a crossing's push and its link's charges up to its demand.
func (c *crossing) recharge() {
	c.makeExact()
	l, p := c.link, &c.bottleneck.pushes[c.exactPlace-1]
	before := float64(p.demand * c.bottleneck.level)
	p.demand = c.demand
	c.charge = float64(c.demand * c.bottleneck.level)
	l.charged += c.charge - before
	if before > l.capacity { // it has swamped the other charges
		l.sumCharges()
	}
}

func (c *crossing) dropExact() {
	if b := c.bottleneck; c.exactPlace != 0 {
		last := b.exact[len(b.exact)-1]
		b.exact[c.exactPlace-1], last.exactPlace = last, c.exactPlace
		b.pushes[c.exactPlace-1] = b.pushes[len(b.pushes)-1]
		b.pushes = b.pushes[:len(b.pushes)-1]
		b.exact, c.exactPlace = b.exact[:len(b.exact)-1], 0
	}
}

// push is what a sweep or a layer needs of a crossing, so that it reads little memory, and in order.
type push struct {
	link   *Link
	demand float64 // not valid while following
}

// crossingTable finds a crossing by its two links. Crossings come and go several times for
// each transfer, and a chain through them costs a fraction of what a map does.
type crossingTable struct {
	chains []*crossing
	count  int
}

func (t *crossingTable) chain(bottleneck, link *Link) **crossing {
	hash := (uint64(bottleneck.id)<<32 | uint64(link.id)) * 0x9e3779b97f4a7c15
	index, _ := bits.Mul64(hash, uint64(len(t.chains)))
	return &t.chains[index]
}

func (t *crossingTable) find(bottleneck, link *Link) *crossing {
	if t.count == 0 {
		return nil
	}
	c := *t.chain(bottleneck, link)
	for c != nil && (c.bottleneck != bottleneck || c.link != link) {
		c = c.next
	}
	return c
}

func (t *crossingTable) add(c *crossing) {
	if 4*t.count >= len(t.chains) {
		t.grow()
	}
	first := t.chain(c.bottleneck, c.link)
	c.next, *first = *first, c
	t.count++
}

func (t *crossingTable) grow() {
	old := t.chains
	*t = crossingTable{chains: make([]*crossing, max(64, 2*len(old)))}
	for _, c := range old {
		for c != nil {
			next := c.next
			t.add(c)
			c = next
		}
	}
}

func (t *crossingTable) remove(c *crossing) {
	at := t.chain(c.bottleneck, c.link)
	for *at != c {
		at = &(*at).next
	}
	*at = c.next
	t.count--
}

// idSet holds all ids that were added to it, and maybe others. Its size makes a Link an odd
// number of cache lines, so that the links spread over the whole cache.
type idSet [8]uint64

func (s *idSet) add(id uint32)          { s[id/64%uint32(len(s))] |= 1 << (id % 64) }
func (s *idSet) mayHave(id uint32) bool { return s[id/64%uint32(len(s))]&(1<<(id%64)) != 0 }
