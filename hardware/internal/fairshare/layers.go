package fairshare

import (
	"cmp"
	"math"
	"slices"
)

// layers sets the levels where a change reaches many links, and yet a small part of the network.
// Each link lies deeper than the bottlenecks that cross it, so the links of one depth do not depend
// on each other and need no order. Depths only save work: a link that comes too early comes again.
type layers struct {
	// bottlenecks has all that are, and some that were since the last refresh.
	bottlenecks []*Link
	// queued has the links whose level may be wrong, by depth. There are count, none of them above depth.
	queued [][]*Link
	count  int
	depth  int32
	soon   soonest
	// budget is the work that is left until the next refresh.
	budget int

	// These are of the present layer.
	changes          []change
	reached, unusual []*Link
	// packed has the memory of the pushes, and that for the next refresh.
	packed [2][]push
}

// change is a step of a link's level that the links which it crosses have yet to see.
type change struct {
	link *Link
	step float64
}

// refreshGap is the work between two refreshes, over that of one.
const refreshGap = 32

func (s *System) startLayers() {
	y := &s.layers
	s.method = layering
	for _, l := range s.takeBottlenecks() {
		l.makeAllExact()
		y.list(l)
	}
	y.refresh()
	y.soon.moveHorizon(y.bottlenecks)
}

func (s *System) stopLayers() {
	bottlenecks := s.layers.bottlenecks
	s.layers.soon.clear()
	s.method, s.layers = following, layers{}
	for _, l := range bottlenecks {
		l.isListed = false
		for _, c := range l.exact {
			if c.index == 0 { // once for each link
				c.link.sumCharges()
			}
		}
		s.scheduleLink(l)
	}
}

func (y *layers) list(l *Link) {
	if !l.isListed {
		l.isListed = true
		y.bottlenecks = append(y.bottlenecks, l)
	}
}

// refresh sums all charges afresh, so that rounding does not gather, and makes the depths as small as can be.
func (y *layers) refresh() {
	y.bottlenecks = slices.DeleteFunc(y.bottlenecks, func(l *Link) bool {
		l.isListed = l.isBottleneck()
		if !l.isListed {
			l.pushes = nil // pack reuses their memory
			l.depth = 0
		}
		return !l.isListed
	})
	slices.SortFunc(y.bottlenecks, byLevel)
	pushes := 0
	for _, l := range y.bottlenecks {
		l.depth, l.isAtRest = 0, true
		pushes += len(l.pushes)
		for _, p := range l.pushes {
			p.link.charged, p.link.depth = 0, 0
		}
	}
	for _, l := range y.bottlenecks {
		for _, p := range l.pushes {
			p.link.charged += float64(p.demand * l.level)
			p.link.highest = l.level
			p.link.depth = max(p.link.depth, l.depth+1)
		}
	}
	y.pack(pushes)
	y.budget = refreshGap * (linkWork*len(y.bottlenecks) + pushes)
}

func byLevel(a, b *Link) int {
	if a.level == b.level {
		return cmp.Compare(a.id, b.id)
	}
	return 1 - 2*number(a.level < b.level)
}

// pack puts all pushes side by side in memory, each link's with room for a few more.
func (y *layers) pack(pushes int) {
	const room = 2
	size := pushes + room*len(y.bottlenecks)
	free := slices.Grow(y.packed[1][:0], size)[:size]
	y.packed = [2][]push{free, y.packed[0]}
	for _, l := range y.bottlenecks {
		count := copy(free, l.pushes)
		l.pushes, free = free[:count:count+room], free[count+room:]
	}
}

// charge follows a change in a crossing's demand.
func (y *layers) charge(c *crossing) {
	c.recharge()
	l := c.link
	l.highest = max(l.highest, c.bottleneck.level)
	l.depth = max(l.depth, c.bottleneck.depth+1)
	y.check(l)
}

// check has Settle look at a link, unless it has room to spare.
func (y *layers) check(l *Link) {
	if !l.isQueued && (l.charged > l.capacity || l.isBottleneck()) {
		y.enqueue(l)
	}
}

func (y *layers) enqueue(l *Link) {
	l.isQueued, l.isAtRest = true, false
	l.depth = max(l.depth, y.depth)
	for int(l.depth) >= len(y.queued) {
		y.queued = append(y.queued, nil)
	}
	y.queued[l.depth] = append(y.queued[l.depth], l)
	y.count++
}

func (s *System) settleLayers() {
	y := &s.layers
	for y.count > 0 {
		layer := y.queued[y.depth]
		y.queued[y.depth] = layer[:0]
		y.count -= len(layer)
		y.depth++
		y.budget--
		if len(layer) == 0 {
			continue
		}
		s.setLayer(layer)
		y.pushChanges()
		for _, l := range y.unusual {
			s.setUnusual(l)
		}
	}
	y.depth = 0
	if y.budget < 0 {
		y.refresh()
	}
	y.soon.findNext(y.bottlenecks)
}

// setLayer sets the levels that follow from the charges alone, and lists the other links as unusual.
func (s *System) setLayer(layer []*Link) {
	y := &s.layers
	y.unusual = y.unusual[:0]
	changes, pushes := y.changes[:0], 0
	for _, l := range layer {
		level := (l.capacity - l.charged) / l.demand
		if l.demand <= 0 || level < l.highest || l.level > steep*level {
			y.unusual = append(y.unusual, l)
			continue
		}
		l.isQueued, l.isAtRest = false, true
		if s.isAt(l, level) {
			continue
		}
		changes = append(changes, change{l, level - l.level})
		pushes += len(l.pushes)
		l.catchUp(s.now)
		l.level = level
		l.setEnd()
		y.soon.note(l)
	}
	y.changes = changes
	y.reached = slices.Grow(y.reached[:0], pushes)[:pushes]
	work := linkWork*len(changes) + pushes
	y.budget -= work
	s.reach += work
}

// pushChanges takes most of the time, so its inner loop has no branch that is hard to guess.
func (y *layers) pushChanges() {
	reached, count := y.reached, 0
	var signs uint64 // of the links' room
	for _, c := range y.changes {
		level := math.Float64bits(c.link.level) // levels are ordered as their bits
		for _, p := range c.link.pushes {
			l := p.link
			l.charged += float64(p.demand * c.step)
			signs |= math.Float64bits(l.capacity - l.charged)
			l.highest = math.Float64frombits(max(math.Float64bits(l.highest), level))
			reached[count] = l
			count += number(l.isAtRest)
			l.isAtRest = false
		}
	}
	for _, l := range reached[:count] {
		y.enqueue(l)
	}
	if signs>>63 == 0 {
		return
	}
	for _, c := range y.changes {
		for _, p := range c.link.pushes {
			y.check(p.link)
		}
	}
}

// setUnusual is for a link that may be overfull, is no bottleneck, or whose level falls steeply.
func (s *System) setUnusual(l *Link) {
	s.countStep()
	if s.isOverfull(l, l.highest) {
		l.sumCharges()
		if s.isOverfull(l, l.highest) {
			s.takeOver(l)
		}
	}
	l.isQueued, l.isAtRest = false, l.isBottleneck()
	if !l.isBottleneck() {
		return
	}
	level := max((l.capacity-l.charged)/l.demand, l.highest)
	if s.isAt(l, level) {
		return
	}
	step, isSteep := level-l.level, l.level > steep*level
	l.catchUp(s.now)
	l.level = level
	s.scheduleLink(l)
	for _, p := range l.pushes {
		p.link.charged += float64(p.demand * step)
		p.link.highest = max(p.link.highest, level)
		if isSteep {
			p.link.sumCharges()
		}
		s.layers.check(p.link)
	}
}

// number compiles to no branch.
func number(truth bool) int {
	if truth {
		return 1
	}
	return 0
}
