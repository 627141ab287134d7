package pdesmas

import (
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
	"github.com/simsim-go/simsim/sdk"
)

type operation uint8

// Those up to opRollback can cause a rollback, and so hold GVT back.
const (
	opWrite    operation = iota
	opAnti               // cancels a write
	opProbe              // takes a range query further, after its answer
	opRollback           // tells an agent that an answer was wrong
	opRead
	opRange
	opAnswer
	opBounds
	opMigrate
	opArrived
	opGVT
	opReport
	operations
	// opThought is no message, but the end of an ALP's own work.
	opThought = operations
)

var operationNames = [operations]string{
	"write", "anti", "probe", "rollback", "read", "range", "answer", "bounds", "migrate", "arrived", "gvt", "report",
}

// kindNames puts the SSV's type in the kind of a query, by which the debugger
// colours it and breaks on it.
func kindNames(types []string) [][operations]string {
	kinds := make([][operations]string, len(types))
	for typ, name := range types {
		kinds[typ] = operationNames
		for _, op := range []operation{opRead, opWrite, opRange} {
			kinds[typ][op] += "." + name
		}
	}
	return kinds
}

// ticket names a query or a write. An agent never uses a serial number twice.
type ticket struct {
	step, agent int32
	serial      uint64
}

// Message is the payload of a PDES-MAS model. Its fields are the system's own.
type Message struct {
	ticket
	// box is a range or bounds. A value that is written, read or moved is its Low.
	box space.Box
	// answer is nil but in a range query and its answers.
	answer *answer
	// id is an SSV. In a range query or a probe it is the query's number in the
	// rangeLog.
	id int32
	// merge is the sender's handle for a range query, which the answer brings back.
	merge         int32
	hops, matches int32
	// receiver is the CLP that the answer to a range query goes to, or toAgent.
	receiver int32
	// port is the receiver's, and sequence counts the messages of that link.
	port     int32
	sequence uint32
	op       operation
	typ      uint8
	_        [6]byte // a size that is no multiple of 16 stalls each copy of a copy
}

const toAgent = 0

func (m *Message) isRange() bool { return m.answer != nil }

// carried lists the matches that an answer stands for: those found beyond the receiver's port.
func (m *Message) carried() (matches []Match) {
	if !m.isRange() {
		return []Match{{int(m.id), m.box.Low}}
	}
	for _, f := range *m.answer {
		if m.receiver == toAgent || (f.node != m.receiver && portToward(m.receiver, f.node) == m.port) {
			matches = append(matches, Match{int(f.id), f.value})
		}
	}
	slices.SortFunc(matches, func(a, b Match) int { return a.ID - b.ID })
	return matches
}

// Inspect gives the debugger the fields that this kind of message uses.
func (m *Message) Inspect() any {
	by := fmt.Sprintf("agent %d at step %d", m.agent, m.step)
	switch m.op {
	case opRead, opAnti:
		return fmt.Sprintf("SSV %d, by %s", m.id, by)
	case opWrite:
		return fmt.Sprintf("SSV %d = %s, by %s", m.id, formatValue(m.box.Low), by)
	case opRange, opProbe:
		return fmt.Sprintf("%s, by %s", formatBox(m.box), by)
	case opAnswer:
		return struct {
			For     string
			Matches []Match
		}{by, m.carried()}
	case opBounds:
		return fmt.Sprintf("type %d: %s", m.typ, formatBox(m.box))
	case opMigrate, opArrived:
		return fmt.Sprintf("SSV %d", m.id)
	case opGVT, opReport:
		return fmt.Sprintf("step %d", m.step)
	}
	return by
}

type context = sdk.Context[Message]

// link is one end of an edge of the tree. The protocol needs messages in the
// order sent, which several cores or the network may upset, so it restores that.
type link struct {
	peer           sdk.LP
	peerPort       int32
	sent, received uint32
	// latest is the last query sent, for the view.
	latest struct {
		sequence uint32
		op       operation
		typ      uint8
	}
	early map[uint32]Message
}

// send sends m with that many values in it.
func (s *simulation) send(c *context, l *link, m *Message, values int) {
	l.sent++
	m.port, m.sequence = l.peerPort, l.sent
	if m.op == opRead || m.op == opWrite || m.op == opRange {
		l.latest.sequence = l.sent
		l.latest.op = m.op
		l.latest.typ = m.typ
	}
	size := s.HeaderSize + float64(float64(values)*s.ValueSize)
	s.messages[m.op]++
	s.bytes[m.op] += size
	c.SendAfter(0, l.peer, s.kinds[m.typ][m.op], size, *m) // Send would copy m once more
}

// values is the number of values in any message but a migration.
func (m *Message) values() int {
	switch m.op {
	case opWrite:
		return 1
	case opRange, opProbe, opBounds:
		return 2
	}
	return int(m.matches)
}

// admit reports whether it is m's turn, and otherwise keeps it for next.
func (l *link) admit(m *Message) bool {
	if m.sequence == l.received+1 {
		l.received++
		return true
	}
	if l.early == nil {
		l.early = map[uint32]Message{}
	}
	l.early[m.sequence] = *m
	return false
}

// next overwrites m with a kept message whose turn has come, if there is one.
func (l *link) next(m *Message) (ok bool) {
	if len(l.early) == 0 {
		return false
	}
	*m, ok = l.early[l.received+1]
	if ok {
		l.received++
		delete(l.early, l.received)
	}
	return ok
}
