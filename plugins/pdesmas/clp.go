package pdesmas

import (
	"math"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
	"github.com/simsim-go/simsim/sdk"
)

// A CLP's ports. A leaf has one for each of its ALPs, from leftPort on.
const (
	parentPort int32 = iota
	leftPort
	rightPort
	treePorts
	// here stands for the CLP itself, where a port is asked for.
	here int32 = -1
)

// portSet has a bit for each port that may lead to a CLP.
type portSet uint8

func portIf(port int32, in bool) (set portSet) {
	if in {
		set = 1
	}
	return set << port
}

const never = math.MaxInt32

// clp is a communication LP.
type clp struct {
	sim   *simulation
	node  int32
	level int
	// The ports from firstTreePort up to endTreePort lead to CLPs, and make up toCLPs.
	firstTreePort, endTreePort int32
	toCLPs                     portSet
	firstAgent                 int32
	links                      []link
	shelves                    []shelf

	openMerges int
	// unsettled lists the SSVs that have a history, and some that have left.
	unsettled []int32
	ghosts    [treePorts][]ghost
	// thresholds are the leads in accesses that move an SSV through each port.
	thresholds [treePorts]int32
	wave

	held, received int
	work           float64
}

// shelf is what a CLP keeps for one type of SSV.
type shelf struct {
	// behind bounds the values beyond each port: what the neighbour last said
	// (heard), and the SSVs on their way to it.
	behind [treePorts]space.Box
	// standing holds the range queries that are not yet committed, by step from GVT.
	standing byStep[standingQuery]
	// boundsChanged is set if behind or the index's bounds have changed since the neighbours were told.
	boundsChanged bool
	// index has each value of each SSV here, in all of its history.
	index       space.Index
	heard, told [treePorts]space.Box
}

func (sh *shelf) insert(id int32, value Value) {
	grown := sh.index.Insert(space.Entry{Point: value, ID: id})
	sh.boundsChanged = sh.boundsChanged || grown
}

func (sh *shelf) remove(id int32, value Value) {
	shrunk := sh.index.Remove(space.Entry{Point: value, ID: id})
	sh.boundsChanged = sh.boundsChanged || shrunk
}

func (s *simulation) newCLP(node int32) *clp {
	n := &s.clps[node]
	*n = clp{sim: s, node: node, level: levelOf(node), endTreePort: leftPort}
	n.shelves = s.shelves[int(node)*len(s.types):][:len(s.types)]
	n.links = []link{{peer: sdk.LP(node/2 - 1), peerPort: leftPort + node%2}}
	n.lowestApplied = never
	if node == 1 {
		n.firstTreePort = leftPort
	}
	if n.level < s.Depth {
		n.links = append(n.links, link{peer: sdk.LP(2*node - 1)}, link{peer: sdk.LP(2 * node)})
		n.endTreePort = treePorts
	}
	n.toCLPs = 1<<n.endTreePort - 1<<n.firstTreePort
	return n
}

// attach gives a leaf its next ALP, and returns the ALP's end of the link.
func (n *clp) attach(alp sdk.LP) link {
	if len(n.links) == 1 {
		n.firstAgent = int32(alp) - int32(len(n.sim.clps)-1)
	}
	n.links = append(n.links, link{peer: alp})
	return link{peer: sdk.LP(n.node - 1), peerPort: int32(len(n.links) - 1)}
}

func (n *clp) Start(c *context) {
	if n.sim.Migration {
		for port := n.firstTreePort; port < n.endTreePort; port++ {
			n.thresholds[port] = n.threshold(c, port)
		}
	}
	if n.node == 1 {
		n.beginWave(c, 0)
	}
}

func (n *clp) Handle(c *context, envelope *sdk.Message[Message]) {
	m := &envelope.Payload
	from := m.port
	l := &n.links[from]
	n.received++
	n.compute(c, n.sim.MessageCost)
	for due := l.admit(m); due; due = l.next(m) {
		switch m.op {
		case opRead, opWrite, opAnti:
			n.access(c, m)
		case opRange, opProbe:
			n.search(c, from, m)
		case opAnswer, opRollback:
			if m.isRange() {
				n.gather(c, m)
			} else {
				n.send(c, n.towardAgent(m.agent), m)
			}
		case opBounds:
			n.shelves[m.typ].heard[from] = m.box
			n.revise(c, m.typ, from)
		case opMigrate:
			n.adopt(c, from, m.id)
		case opArrived:
			n.dropGhost(c, from)
		case opGVT:
			n.beginWave(c, m.step)
		case opReport:
			n.takeReport(c, m.step)
		}
	}
}

func (n *clp) compute(c *context, work float64) {
	if work > 0 {
		n.work += work
		c.Compute(work)
	}
}

func (n *clp) send(c *context, port int32, m *Message) {
	if m.op <= opRollback && port != parentPort {
		n.lowest = min(n.lowest, m.step)
	}
	n.sim.send(c, &n.links[port], m, m.values())
}

// toward is the port that leads to another CLP.
func (n *clp) toward(node int32) int32 { return portToward(n.node, node) }

func portToward(from, to int32) int32 {
	below := levelOf(to) - levelOf(from)
	if below <= 0 || to>>below != from {
		return parentPort
	}
	return leftPort + to>>(below-1)&1
}

func (n *clp) towardAgent(agent int32) int32 {
	if leaf := n.sim.leafOf(agent); leaf != n.node {
		return n.toward(leaf)
	}
	return leftPort + agent - n.firstAgent
}

// towardSSV reads this CLP's table of ids. Both ends of a link point at each
// other while an SSV crosses it, so a query that passes it turns and follows it.
func (n *clp) towardSSV(id int32) int32 {
	route := n.sim.routes[id]
	if route == n.node {
		return here
	}
	return n.toward(max(route, -route))
}

// access serves a read, a write or its cancellation, or passes it on.
func (n *clp) access(c *context, m *Message) {
	m.hops++
	if port := n.towardSSV(m.id); port != here {
		n.send(c, port, m)
		return
	}
	id, op := m.id, m.op
	if op == opRead {
		n.read(c, m)
	} else {
		n.change(c, m)
	}
	if n.sim.Migration && op != opAnti {
		// A query that has chased the SSV comes in by another port than its agent's.
		n.countAccess(c, id, n.towardAgent(m.agent))
	}
}

func (n *clp) read(c *context, m *Message) {
	v := &n.sim.variables[m.id]
	if n.sim.optimistic && m.step > n.gvt {
		h := n.historyOf(m.id)
		h.readers = append(h.readers, m.ticket)
	}
	m.op, m.matches = opAnswer, 1
	m.box.Low = v.at(m.step)
	n.send(c, n.towardAgent(m.agent), m)
}

func (n *clp) rollBack(c *context, query ticket) {
	n.send(c, n.towardAgent(query.agent), &Message{op: opRollback, ticket: query})
}
