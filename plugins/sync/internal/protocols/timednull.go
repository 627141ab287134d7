package protocols

import (
	"math"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
)

// timedNulls is null messages as ns-3 and OMNeT++ send them: not when an LP has to
// wait, but whenever a timer in model time runs out. Each output has one, and an
// event on that channel carries a promise and sets the timer anew.
type timedNulls struct {
	name string
	// period is the timer's length, in lookaheads of its channel.
	period float64
	// peeks says that a promise counts from the LP's next event, not from its present one.
	peeks bool
	// polls says that an LP reads its messages after every event, not only when it is blocked.
	polls bool
}

// NS3Null is ns-3's NullMessageSimulatorImpl.
var NS3Null pdes.Factory = timedNulls{name: "ns3_null", period: 1, peeks: true, polls: true}.new

// OMNeTNull is OMNeT++'s cNullMessageProtocol, at its default laziness.
var OMNeTNull pdes.Factory = timedNulls{name: "omnet_null", period: 0.5}.new

func (style timedNulls) new(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	ports, err := promisingPorts(s, style.name)
	return func(lp *pdes.LP) pdes.Protocol {
		n := &timedNull{timedNulls: style, ports: ports[lp.Index()], lp: lp, box: pdes.NewMailbox(lp), end: s.End}
		for _, out := range n.outputs {
			n.timers = append(n.timers, s.Begin+style.period*out.lookahead)
		}
		n.findSafe()
		n.findTimer()
		return n
	}, err
}

type timedNull struct {
	timedNulls
	ports
	lp  *pdes.LP
	box *pdes.Mailbox
	// timers are those of the outputs. The first is timers[due], at dueAt.
	timers           []float64
	due              int
	dueAt, safe, end float64
	mustPoll         bool
}

func (n *timedNull) Receive(m *pdes.Message) { n.box.Deliver(m) }

func (n *timedNull) Step() bool {
	if n.mustPoll {
		n.mustPoll = n.box.Read(n.take)
		if n.mustPoll {
			return true
		}
	}
	next := n.lp.Next().Time
	switch {
	case n.dueAt <= min(next, n.safe) && !math.IsInf(n.dueAt, 1):
		n.send(n.due, n.dueAt, pdes.KindNull, pdes.Event{}, n.peeks)
	case next < n.safe:
		n.execute(next)
	case n.box.Unread() > 0:
		n.box.Read(n.take)
		return true
	default:
		return false
	}
	n.mustPoll = n.polls
	return true
}

func (n *timedNull) execute(now float64) {
	created := n.lp.Execute()
	for i, e := range created {
		n.send(indexOf(n.outputs, n.lp.Owner(e)), now, pdes.KindEvent, e, n.peeks && i == len(created)-1)
	}
}

func (n *timedNull) send(output int, now float64, kind string, e pdes.Event, peek bool) {
	out, horizon := &n.outputs[output], now
	if peek {
		n.timers[output] = math.Inf(1)
		n.findTimer()
		horizon = min(n.lp.Next().Time, n.safe, n.dueAt)
	}
	out.promise = max(out.promise, out.promiseAt(horizon, n.end))
	n.timers[output] = max(now+n.period*out.lookahead, math.Nextafter(now, math.Inf(1)))
	if math.IsInf(out.promise, 1) {
		n.timers[output] = out.promise
	}
	n.findTimer()
	n.box.Send(out.peer, kind, pdes.Payload{Event: e, Promise: out.promise})
}

func (n *timedNull) take(m *pdes.Message) {
	if m.Kind == pdes.KindEvent {
		n.lp.Insert(m.Payload.Event)
	}
	in := find(n.inputs, int(m.From))
	wasLeast := in.promise == n.safe
	in.promise = m.Payload.Promise
	if wasLeast {
		n.findSafe()
	}
}

func (n *timedNull) findSafe() {
	n.safe = math.Inf(1)
	for i := range n.inputs {
		n.safe = min(n.safe, n.inputs[i].promise)
	}
}

func (n *timedNull) findTimer() {
	n.dueAt = math.Inf(1)
	for i, at := range n.timers {
		if at < n.dueAt {
			n.due, n.dueAt = i, at
		}
	}
}

func (n *timedNull) Inspect() any { return n.describe(min(n.lp.Next().Time, n.dueAt), n.end) }
