package pdesmas

import (
	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
	"github.com/simsim-go/simsim/sdk"
)

// standingQuery is a range query that has been through a CLP. Until GVT passes
// it, a late write may show that its answer was wrong.
type standingQuery struct {
	within space.Box
	// Its ticket's step follows from the list that it is in.
	serial uint64
	agent  int32
	// covered has a bit for each port beyond which the query has been.
	covered uint8
}

// merge is a range query that waits for answers from other CLPs.
type merge struct {
	matches       []Match
	port, handle  int32
	waiting, hops int32
}

// search serves a range query, or a probe. A probe enters only CLPs that had no
// part in its query's answer, so any match proves that answer wrong.
func (n *clp) search(c *context, from int32, m *Message) {
	sh := &n.shelves[m.typ]
	sh.fetchStanding(m.step - n.gvt)
	matches := n.match(sh, m)
	own := len(matches)
	if from < treePorts {
		matches = n.matchGhosts(from, m, matches)
	}
	n.compute(c, float64(len(matches))*n.sim.MatchCost)
	if m.op == opProbe && matches != nil {
		n.sim.recycle(matches)
		n.rollBack(c, m.ticket)
		return
	}
	asker, handle := m.merge, n.nextMerge()
	var covered uint8
	var waiting int32
	for port := n.firstTreePort; port < n.endTreePort; port++ {
		if port == from {
			covered |= 1 << port
		} else if sh.behind[port].Overlaps(&m.box) {
			covered |= 1 << port
			waiting++
			m.merge = handle
			n.send(c, port, m)
		}
	}
	if n.sim.optimistic && m.step >= n.gvt {
		sh.stand(int(m.step-n.gvt), standingQuery{m.box, m.serial, m.agent, covered})
	}
	switch {
	case m.op == opProbe:
	case waiting > 0:
		n.unusedMerges = n.unusedMerges[:len(n.unusedMerges)-1]
		n.merges[handle] = merge{matches: matches, port: from, handle: asker, waiting: waiting, hops: 1}
	default:
		m.op = opAnswer
		m.isRange = true
		m.matches = matches
		m.merge = asker
		m.hops = 1
		n.send(c, from, m)
	}
	if n.sim.Migration {
		for _, match := range matches[:own] {
			n.countAccess(c, int32(match.ID), from)
		}
	}
}

// nextMerge is the handle on top of unusedMerges.
func (n *clp) nextMerge() int32 {
	if len(n.unusedMerges) == 0 {
		n.unusedMerges = append(n.unusedMerges, int32(len(n.merges)))
		n.merges = append(n.merges, merge{})
	}
	return n.unusedMerges[len(n.unusedMerges)-1]
}

func (n *clp) match(sh *shelf, m *Message) (matches []Match) {
	s := n.sim
	s.found = sh.index.Search(&m.box, s.found[:0])
	for _, entry := range s.found {
		if !s.changing.has(entry.ID) || s.variables[entry.ID].at(m.step) == entry.Point {
			matches = s.addMatch(matches, entry.ID, entry.Point)
			if s.Migration {
				sdk.Prefetch(&s.accesses[entry.ID])
			}
		}
	}
	return matches
}

// gather merges a neighbour's answer, and passes on the whole after the last.
func (n *clp) gather(c *context, m *Message) {
	g := &n.merges[m.merge]
	if len(m.matches) > len(g.matches) {
		g.matches, m.matches = m.matches, g.matches
	}
	if m.matches != nil {
		g.matches = append(g.matches, m.matches...)
		n.sim.recycle(m.matches)
	}
	g.hops += m.hops
	g.waiting--
	if g.waiting == 0 {
		n.unusedMerges = append(n.unusedMerges, m.merge)
		m.matches, m.merge, m.hops, g.matches = g.matches, g.handle, g.hops, nil
		n.send(c, g.port, m)
	}
}

// stand keeps a query that is so many steps ahead of GVT.
func (sh *shelf) stand(ahead int, q standingQuery) {
	for len(sh.standing) <= ahead {
		if len(sh.standing) < cap(sh.standing) {
			sh.standing = sh.standing[:len(sh.standing)+1]
		} else {
			sh.standing = append(sh.standing, nil)
		}
	}
	queries := &sh.standing[ahead]
	if len(*queries) == cap(*queries) { // one step is much like another, so skip the sizes between
		sh.mostStanding = max(sh.mostStanding, 2*len(*queries), 4)
		*queries = append(make([]standingQuery, 0, min(sh.mostStanding, 8*len(*queries)+16)), *queries...)
	}
	*queries = append(*queries, q)
}

// fetchStanding prefetches the place that stand will fill.
func (sh *shelf) fetchStanding(ahead int32) {
	if uint(ahead) < uint(len(sh.standing)) {
		queries := sh.standing[ahead]
		sdk.PrefetchSlice(queries[len(queries):min(len(queries)+1, cap(queries))])
	}
}

// forget drops the queries of the first steps, and leaves their storage beyond
// the end for stand.
func (sh *shelf) forget(steps int) {
	steps = min(steps, len(sh.standing))
	for i := range steps {
		sh.standing[i] = sh.standing[i][:0]
	}
	kept := len(sh.standing) - steps
	for i := range kept {
		sh.standing[i], sh.standing[i+steps] = sh.standing[i+steps], sh.standing[i]
	}
	sh.standing = sh.standing[:kept]
}

// rollBackRanges tells those who asked, in the steps (after, until], for a range
// that holds either of the two values between which an SSV has changed.
func (n *clp) rollBackRanges(c *context, typ uint8, after, until int32, one, other Value) {
	standing := n.shelves[typ].standing
	for ahead := int(after-n.gvt) + 1; ahead < len(standing) && ahead <= int(until-n.gvt); ahead++ {
		queries := standing[ahead]
		for i := len(queries) - 1; i >= 0; i-- {
			if q := &queries[i]; q.within.Contains(one) || q.within.Contains(other) {
				n.rollBack(c, ticket{n.gvt + int32(ahead), q.agent, q.serial})
				*q = queries[len(queries)-1]
				queries = queries[:len(queries)-1]
			}
		}
		standing[ahead] = queries
	}
}

// extent is how routing sees values within a box. Address routing knows only
// whether there are any.
func (s *simulation) extent(box space.Box) space.Box {
	if s.byRange || box == space.Nowhere {
		return box
	}
	return space.Everywhere
}

// beyond bounds the values that the neighbour at a port reaches through this CLP.
func (n *clp) beyond(sh *shelf, port int32) space.Box {
	box := n.sim.extent(sh.index.Bounds())
	for other := n.firstTreePort; other < n.endTreePort; other++ {
		if other != port {
			box = box.Union(sh.behind[other])
		}
	}
	return box
}

// advertise sends an update to each neighbour whose bounds are out of date.
func (n *clp) advertise(c *context, typ uint8) {
	sh := &n.shelves[typ]
	for port := n.firstTreePort; port < n.endTreePort; port++ {
		if box := n.beyond(sh, port); box != sh.told[port] {
			sh.told[port] = box
			n.send(c, port, &Message{op: opBounds, typ: typ, box: box})
		}
	}
}

// revise recomputes the bounds of a port, and tells whom that concerns.
func (n *clp) revise(c *context, typ uint8, port int32) {
	n.rebound(c, typ, port)
	n.advertise(c, typ)
}

// rebound recomputes the bounds of a port. Standing queries that it had turned
// away, and now would not, go through it as probes.
func (n *clp) rebound(c *context, typ uint8, port int32) {
	sh := &n.shelves[typ]
	old, box := sh.behind[port], sh.heard[port]
	for i := range n.ghosts[port] {
		if g := &n.ghosts[port][i]; g.typ == typ {
			box = box.Union(g.bounds)
		}
	}
	sh.behind[port] = box
	if old.Union(box) == old {
		return
	}
	for ahead, queries := range sh.standing {
		for i := range queries {
			if q := &queries[i]; q.covered&(1<<port) == 0 && box.Overlaps(&q.within) {
				q.covered |= 1 << port
				n.send(c, port, &Message{op: opProbe, typ: typ, box: q.within, ticket: ticket{n.gvt + int32(ahead), q.agent, q.serial}})
			}
		}
	}
}
