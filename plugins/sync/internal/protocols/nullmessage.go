package protocols

import (
	"math"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
)

// NullMessage is the protocol of Chandy, Misra and Bryant. Every message promises
// that no later one on its channel is for an earlier time, and an LP executes the
// events that lie before all the promises that it holds.
type NullMessage struct {
	Eager bool `default:"false" help:"send null messages after every event, and not only before waiting"`
}

// New is a pdes.Factory.
func (options NullMessage) New(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	ports, err := promisingPorts(s, "null_message")
	return func(lp *pdes.LP) pdes.Protocol {
		return &nullMessage{NullMessage: options, ports: ports[lp.Index()], lp: lp, end: s.End, announced: s.Begin}
	}, err
}

// place is a message's place on the channel from a peer.
type place struct {
	peer  int
	count int64
}

type nullMessage struct {
	NullMessage
	ports
	lp  *pdes.LP
	end float64
	// early holds the promises that have overtaken a message.
	early map[place]float64
	// safe is the least promise of the inputs, and atSafe counts those that have it.
	safe   float64
	atSafe int
	// announced is the horizon of the last null messages.
	announced float64
}

func (n *nullMessage) Receive(m *pdes.Message) {
	if m.Kind == pdes.KindEvent {
		n.lp.Insert(m.Payload.Event)
	}
	in := find(n.inputs, int(m.From))
	if m.Payload.Count != in.count {
		if n.early == nil {
			n.early = map[place]float64{}
		}
		n.early[place{in.peer, m.Payload.Count}] = m.Payload.Promise
		return
	}
	for promise, inOrder := m.Payload.Promise, true; inOrder; promise, inOrder = n.early[place{in.peer, in.count}] {
		if in.promise == n.safe && promise > n.safe {
			n.atSafe--
		}
		delete(n.early, place{in.peer, in.count})
		in.promise, in.count = promise, in.count+1
	}
}

func (n *nullMessage) findSafe() {
	n.safe, n.atSafe = math.Inf(1), 1
	for _, in := range n.inputs {
		if in.promise < n.safe {
			n.safe, n.atSafe = in.promise, 1
		} else if in.promise == n.safe {
			n.atSafe++
		}
	}
}

func (n *nullMessage) Step() bool {
	if n.atSafe == 0 {
		n.findSafe()
	}
	now := n.lp.Next().Time
	if now >= n.safe {
		n.announce()
		return false
	}
	created := n.lp.Execute()
	for i, e := range created {
		out := find(n.outputs, n.lp.Owner(e))
		promise := now + out.lookahead
		if i == len(created)-1 {
			promise = out.promiseAt(n.horizon(), n.end)
		}
		n.send(out, pdes.KindEvent, pdes.Payload{Event: e, Promise: promise})
	}
	if n.Eager {
		n.announce()
	}
	return true
}

// horizon is the earliest time of any event that the LP may yet execute.
func (n *nullMessage) horizon() float64 { return min(n.lp.Next().Time, n.safe) }

func (n *nullMessage) announce() {
	horizon := n.horizon()
	if horizon <= n.announced {
		return
	}
	n.announced = horizon
	for i := range n.outputs {
		out := &n.outputs[i]
		if promise := out.promiseAt(horizon, n.end); out.promise < promise {
			n.send(out, pdes.KindNull, pdes.Payload{Promise: promise})
		}
	}
}

func (n *nullMessage) send(out *channel, kind string, p pdes.Payload) {
	p.Count = out.count
	out.promise, out.count = p.Promise, out.count+1
	n.lp.Send(out.peer, kind, p)
}

func (n *nullMessage) Inspect() any { return n.describe(n.lp.Next().Time, n.end) }
