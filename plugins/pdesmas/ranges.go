package pdesmas

import (
	"math/bits"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
)

// merge is a range query that waits for answers from other CLPs.
type merge struct {
	// The whole answer goes through port, to the merge that has this handle there.
	// In a spare merge, handle is that of the next.
	port, handle           int32
	waiting, hops, matches int32
}

// mergePool has the merges of all CLPs.
type mergePool struct {
	slots []merge
	// next is the handle that open will use. It is len(slots) if none is spare.
	next int32
}

func (p *mergePool) open(g merge) {
	if int(p.next) == len(p.slots) {
		p.slots = append(withRoom(p.slots), merge{handle: p.next + 1})
	}
	slot := &p.slots[p.next]
	p.next, *slot = slot.handle, g
}

func (p *mergePool) close(handle int32) { p.slots[handle].handle, p.next = p.next, handle }

// search serves a range query, or a probe. A probe enters only CLPs that had no
// part in its query's answer, so any match proves that answer wrong.
func (n *clp) search(c *context, from int32, m *Message) {
	s, sh := n.sim, &n.shelves[m.typ]
	own := n.match(sh, m)
	found := own
	if from < treePorts && len(n.ghosts[from]) > 0 {
		found = n.matchGhosts(from, m, found)
	}
	if len(found) > 0 {
		n.compute(c, float64(len(found))*s.MatchCost)
		if m.op == opProbe {
			n.rollBack(c, m.ticket)
			return
		}
		n.addToAnswer(m.answer, found)
	}
	g := merge{port: from, handle: m.merge, hops: 1, matches: int32(len(found))}
	m.merge = s.merges.next
	var back portSet
	if from < n.endTreePort {
		back = 1 << from
	}
	onward := sh.portsTo(&m.box) & n.toCLPs &^ back
	for rest := onward; rest != 0; rest &= rest - 1 {
		g.waiting++
		n.send(c, int32(bits.TrailingZeros8(uint8(rest))), m)
	}
	if s.optimistic && m.step >= n.gvt {
		sh.stand(m.step-n.gvt, m.id, onward|back)
	}
	switch {
	case m.op == opProbe:
	case g.waiting > 0:
		s.merges.open(g)
		n.openMerges++
	default:
		n.sendAnswer(c, &g, m)
	}
	if s.Migration {
		for i := range own {
			n.countAccess(c, own[i].ID, from)
		}
	}
}

// portsTo is the ports whose bounds overlap a range.
func (sh *shelf) portsTo(within *space.Box) portSet {
	b := &sh.behind
	return portIf(parentPort, b[parentPort].Overlaps(within)) | portIf(leftPort, b[leftPort].Overlaps(within)) | portIf(rightPort, b[rightPort].Overlaps(within))
}

// match finds this CLP's SSVs that a query matches. They last until the next call.
func (n *clp) match(sh *shelf, m *Message) []space.Entry {
	s := n.sim
	candidates := s.searches.Search(&sh.index, &m.box)
	matches := candidates[:0]
	for _, entry := range candidates {
		if !s.changing.has(entry.ID) || s.variables[entry.ID].at(m.step) == entry.Point {
			matches = append(matches, entry)
		}
	}
	return matches
}

func (n *clp) addToAnswer(a *answer, found []space.Entry) {
	const firstRoom = 16
	if *a == nil {
		n.sim.store.open(a, firstRoom)
	}
	for _, entry := range found {
		*a = append(*a, finding{entry.Point, entry.ID, n.node})
	}
}

// gather merges a neighbour's answer, and passes on the whole after the last.
func (n *clp) gather(c *context, m *Message) {
	handle := m.merge
	g := &n.sim.merges.slots[handle]
	g.matches += m.matches
	g.hops += m.hops
	g.waiting--
	if g.waiting == 0 {
		n.sendAnswer(c, g, m)
		n.sim.merges.close(handle)
		n.openMerges--
	}
}

// sendAnswer turns m, which is a range query or a part of its answer, into the whole.
func (n *clp) sendAnswer(c *context, g *merge, m *Message) {
	m.op, m.merge = opAnswer, g.handle
	m.matches, m.hops = g.matches, g.hops
	m.receiver = toAgent
	l := &n.links[g.port]
	if g.port < n.endTreePort {
		m.receiver = int32(l.peer) + 1
	}
	n.sim.send(c, l, m, int(g.matches))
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
	if !sh.boundsChanged {
		return
	}
	sh.boundsChanged = false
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
	if box == old {
		return
	}
	sh.behind[port], sh.boundsChanged = box, true
	if old.Union(box) != old {
		n.probe(c, typ, port)
	}
}
