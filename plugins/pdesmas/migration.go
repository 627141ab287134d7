package pdesmas

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
)

const (
	// maxGhosts is how many SSVs may be leaving through one port at a time.
	maxGhosts = 16
	// An SSV's counts are halved when they sum to this many thresholds, so that
	// it follows its users when they change.
	remembered   = 8
	maxThreshold = 1e8
)

// ghost is the copy of an SSV that stays behind until the neighbour says that it
// has arrived. It answers the range queries that pass the SSV on the link.
type ghost struct {
	variable
	id     int32
	bounds space.Box
}

// threshold is the config's, or else the time of a move in hops through the port,
// since each access of a lead saves one hop at least. A move is two messages, and
// work at both ends.
func (n *clp) threshold(c *context, port int32) int32 {
	s := n.sim
	if s.MigrationThreshold > 0 {
		return int32(s.MigrationThreshold)
	}
	hardware := c.Hardware()
	transfer, err := hardware.Transfer(c.Self(), n.links[port].peer, s.HeaderSize)
	if err != nil {
		c.Failf("%v", err)
	}
	processor, err := hardware.Processor(c.Self())
	if err != nil {
		c.Failf("%v", err)
	}
	if s.MigrationCost == 0 {
		return 2
	}
	hop := transfer/processor.Factor + s.MessageCost
	return int32(min(2+math.Ceil(2*s.MigrationCost/hop), maxThreshold))
}

// countAccess notes an access, and moves the SSV if that pays. Beyond the port,
// its accesses would be one hop shorter and all others one hop longer.
func (n *clp) countAccess(c *context, id, port int32) {
	counts := &n.sim.accesses[id]
	toCLP := port < n.endTreePort
	if !toCLP {
		port = leftPort
	}
	counts[port]++
	total := counts[parentPort] + counts[leftPort] + counts[rightPort]
	switch {
	case toCLP && counts[port]-(total-counts[port]) >= n.thresholds[port] && len(n.ghosts[port]) < maxGhosts:
		n.emigrate(c, id, port)
	case total >= remembered*slices.Max(n.thresholds[:]):
		for i := range counts {
			counts[i] /= 2
		}
	}
}

func (n *clp) emigrate(c *context, id, port int32) {
	s := n.sim
	v := &s.variables[id]
	g := ghost{variable: variable{value: v.value, typ: v.typ}, id: id, bounds: space.Nowhere}
	values := 1
	if h := v.history; h != nil {
		h.listedAt = 0
		if len(h.versions) > 0 {
			g.history = &history{versions: slices.Clone(h.versions)}
		}
		values += len(h.versions) + len(h.readers) + len(h.cancelled)
	}
	for value := range v.distinctValues {
		n.shelves[v.typ].remove(id, value)
		g.bounds = g.bounds.With(value)
	}
	g.bounds = s.extent(g.bounds)
	n.ghosts[port] = append(n.ghosts[port], g)
	n.held--
	s.accesses[id] = [treePorts]int32{}
	s.routes[id] = -max(n.node, int32(n.links[port].peer)+1)
	n.compute(c, s.MigrationCost)
	// The queries that saw the SSV here must stand there before it arrives, and
	// the neighbour must not hear that it has gone until it has.
	n.rebound(c, v.typ, port)
	s.send(c, &n.links[port], &Message{op: opMigrate, id: id, typ: v.typ, box: space.Box{Low: v.value}}, values)
	n.advertise(c, v.typ)
}

func (n *clp) adopt(c *context, from, id int32) {
	v := &n.sim.variables[id]
	n.sim.routes[id] = n.node
	n.held++
	for value := range v.distinctValues {
		n.shelves[v.typ].insert(id, value)
	}
	if v.history != nil {
		n.historyOf(id)
	}
	n.compute(c, n.sim.MigrationCost)
	// The new bounds go first, since the ghost stands in for them.
	n.advertise(c, v.typ)
	n.send(c, from, &Message{op: opArrived, id: id})
}

func (n *clp) dropGhost(c *context, port int32) {
	typ := n.ghosts[port][0].typ
	n.ghosts[port] = slices.Delete(n.ghosts[port], 0, 1)
	n.revise(c, typ, port)
}

// matchGhosts adds the SSVs that had not reached the neighbour when it sent m.
func (n *clp) matchGhosts(from int32, m *Message, matches []space.Entry) []space.Entry {
	for i := range n.ghosts[from] {
		if g := &n.ghosts[from][i]; g.typ == m.typ {
			if value := g.at(m.step); m.box.Contains(value) {
				matches = append(matches, space.Entry{Point: value, ID: g.id})
			}
		}
	}
	return matches
}
