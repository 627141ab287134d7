package protocols

import (
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// NullMessage is the protocol of Chandy, Misra and Bryant. Every message promises
// that no later one on its channel is for an earlier time, and an LP executes the
// events that lie before all the promises that it holds.
type NullMessage struct {
	Eager bool `default:"false" help:"send null messages after every event, and not only before waiting"`
}

const (
	maxChannels = 1 << 22
	// maxLookaheads bounds the run's length, since promises creep by one lookahead a message.
	maxLookaheads = 1e9
)

// New is a pdes.Factory.
func (options NullMessage) New(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	if err := needLookahead(s, "null_message", "promises round a cycle of LPs would never rise, and the LPs would deadlock"); err != nil {
		return nil, err
	}
	if steps := (s.End - s.Begin) / s.Lookahead; steps > maxLookaheads {
		return nil, sdk.Invalid("lookahead", "null_message would send about %.3g null messages on each channel, one for each lookahead; the limit is %g", steps, maxLookaheads)
	}
	targets, err := channels(s)
	if err != nil {
		return nil, err
	}
	parts, promise := make([]nullMessage, s.LPs), s.Begin+s.Lookahead
	for from, list := range targets {
		for _, to := range list {
			parts[from].outputs = append(parts[from].outputs, channel{peer: to, promise: promise})
			parts[to].inputs = append(parts[to].inputs, channel{peer: from, promise: promise})
		}
	}
	return func(lp *pdes.LP) pdes.Protocol {
		n := &parts[lp.Index()]
		n.NullMessage, n.lp, n.lookahead, n.end, n.announced = options, lp, s.Lookahead, s.End, promise
		return n
	}, nil
}

// channels lists, in order, the LPs to which each may send events.
func channels(s pdes.Setting) ([][]int, error) {
	targets := make([][]int, s.LPs)
	if s.Targets != nil {
		for entity := range s.Entities {
			from := s.Owner(entity)
			for _, target := range s.Targets(entity) {
				if to := s.Owner(target); to != from {
					targets[from] = append(targets[from], to)
				}
			}
		}
		for from := range targets {
			slices.Sort(targets[from])
			targets[from] = slices.Compact(targets[from])
		}
		return targets, nil
	}
	owners := make([]int, s.Entities)
	for entity := range owners {
		owners[entity] = s.Owner(entity)
	}
	slices.Sort(owners)
	owners = slices.Compact(owners)
	if count := int64(len(owners)) * int64(len(owners)-1); count > maxChannels {
		return nil, sdk.Invalid("lps", "null_message needs a channel each way between any two LPs of this application, which makes %d; the limit is %d", count, maxChannels)
	}
	for i, from := range owners {
		targets[from] = slices.Concat(owners[:i], owners[i+1:])
	}
	return targets, nil
}

// channel is one end of a connection between two LPs.
type channel struct {
	peer    int
	promise float64
	// count numbers the messages, so that a promise holds only once all before it are in.
	count int64
}

// place is a message's place on the channel from a peer.
type place struct {
	peer  int
	count int64
}

type nullMessage struct {
	NullMessage
	lp              *pdes.LP
	lookahead, end  float64
	inputs, outputs []channel
	// early holds the promises that have overtaken a message.
	early map[place]float64
	// safe is the least promise of the inputs, and atSafe counts those that have it.
	safe      float64
	atSafe    int
	announced float64
}

func find(channels []channel, peer int) *channel {
	at, found := slices.BinarySearchFunc(channels, peer, func(c channel, peer int) int { return c.peer - peer })
	if !found {
		panic(fmt.Sprintf("the application schedules an event on lp[%d], which its Targets leave out", peer))
	}
	return &channels[at]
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
		promise := now + n.lookahead
		if i == len(created)-1 {
			promise = n.promise()
		}
		n.send(find(n.outputs, n.lp.Owner(e)), pdes.KindEvent, pdes.Payload{Event: e, Promise: promise})
	}
	if n.Eager {
		n.announce()
	}
	return true
}

// promise is the earliest time of any event that the LP may yet create for another.
func (n *nullMessage) promise() float64 {
	if promise := min(n.lp.Next().Time, n.safe) + n.lookahead; promise <= n.end {
		return promise
	}
	return math.Inf(1)
}

func (n *nullMessage) announce() {
	promise := n.promise()
	if promise <= n.announced {
		return
	}
	n.announced = promise
	for i := range n.outputs {
		if out := &n.outputs[i]; out.promise < promise {
			n.send(out, pdes.KindNull, pdes.Payload{Promise: promise})
		}
	}
}

func (n *nullMessage) send(out *channel, kind string, p pdes.Payload) {
	p.Count = out.count
	out.promise, out.count = p.Promise, out.count+1
	n.lp.Send(out.peer, kind, p)
}

func (n *nullMessage) Inspect() any {
	var state struct {
		SafeBefore, Promised float64
		WaitsFor             []int
	}
	state.SafeBefore, state.Promised = n.safe, n.announced
	for _, in := range n.inputs {
		if in.promise <= n.lp.Next().Time && in.promise <= n.end {
			state.WaitsFor = append(state.WaitsFor, in.peer)
		}
	}
	return state
}
