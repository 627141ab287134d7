package protocols

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

const (
	maxChannels = 1 << 22
	// maxLookaheads bounds the run's length, since promises creep by one lookahead a message.
	maxLookaheads = 1e9
)

// channel is one end of a connection between two LPs.
type channel struct {
	peer      int
	lookahead float64
	// promise is the earliest time of any event that may yet come through.
	promise float64
	// count numbers the messages, so that a promise holds only once all before it are in.
	count int64
}

// promiseAt is what an LP can promise if it will execute nothing before horizon.
func (c *channel) promiseAt(horizon, end float64) float64 {
	if promise := horizon + c.lookahead; promise <= end {
		return promise
	}
	return math.Inf(1)
}

// ports are an LP's channels, in the order of their peers.
type ports struct{ inputs, outputs []channel }

func find(channels []channel, peer int) *channel { return &channels[indexOf(channels, peer)] }

func indexOf(channels []channel, peer int) int {
	at, found := slices.BinarySearchFunc(channels, peer, func(c channel, peer int) int { return c.peer - peer })
	if !found {
		panic(fmt.Sprintf("the application schedules an event on lp[%d], which its Targets leave out", peer))
	}
	return at
}

// promises is what the debugger shows of an LP's channels.
type promises struct {
	SafeBefore, Promised float64
	WaitsFor             []int
}

func (p *ports) describe(next, end float64) promises {
	state := promises{SafeBefore: math.Inf(1), Promised: math.Inf(1)}
	for _, out := range p.outputs {
		state.Promised = min(state.Promised, out.promise)
	}
	for _, in := range p.inputs {
		state.SafeBefore = min(state.SafeBefore, in.promise)
		if in.promise <= next && in.promise <= end {
			state.WaitsFor = append(state.WaitsFor, in.peer)
		}
	}
	return state
}

// promisingPorts checks that null messages can work, and returns each LP's
// channels with the promises that hold at the start.
func promisingPorts(s pdes.Setting, protocol string) ([]ports, error) {
	if err := needLookahead(s, protocol, "promises round a cycle of LPs would never rise, and the LPs would deadlock"); err != nil {
		return nil, err
	}
	if steps := (s.End - s.Begin) / s.Lookahead; steps > maxLookaheads {
		return nil, sdk.Invalid("lookahead", "%s would send about %.3g null messages on each channel, one for each lookahead; the limit is %g", protocol, steps, maxLookaheads)
	}
	outputs, err := channels(s, protocol)
	if err != nil {
		return nil, err
	}
	all := make([]ports, s.LPs)
	for from, list := range outputs {
		for _, out := range list {
			out.promise = s.Begin + out.lookahead
			all[from].outputs = append(all[from].outputs, out)
			all[out.peer].inputs = append(all[out.peer].inputs, channel{peer: from, lookahead: out.lookahead, promise: out.promise})
		}
	}
	return all, nil
}

// channels lists, in order, the LPs to which each may send events.
func channels(s pdes.Setting, protocol string) ([][]channel, error) {
	outputs := make([][]channel, s.LPs)
	add := func(source, target int, lookahead float64) {
		if from, to := s.Owner(source), s.Owner(target); from != to {
			outputs[from] = append(outputs[from], channel{peer: to, lookahead: lookahead})
		}
	}
	switch {
	case s.Links != nil:
		for _, link := range s.Links {
			add(int(link.From), int(link.To), link.Delay)
		}
	case s.Targets != nil:
		for entity := range s.Entities {
			for _, target := range s.Targets(entity) {
				add(entity, target, s.Lookahead)
			}
		}
	default:
		return allToAll(s, protocol)
	}
	for from, list := range outputs {
		slices.SortFunc(list, func(a, b channel) int { return cmp.Or(a.peer-b.peer, cmp.Compare(a.lookahead, b.lookahead)) })
		outputs[from] = slices.CompactFunc(list, func(a, b channel) bool { return a.peer == b.peer })
	}
	return outputs, nil
}

func allToAll(s pdes.Setting, protocol string) ([][]channel, error) {
	owners := make([]int, s.Entities)
	for entity := range owners {
		owners[entity] = s.Owner(entity)
	}
	slices.Sort(owners)
	owners = slices.Compact(owners)
	if count := int64(len(owners)) * int64(len(owners)-1); count > maxChannels {
		return nil, sdk.Invalid("lps", "%s needs a channel each way between any two LPs of this application, which makes %d; the limit is %d", protocol, count, maxChannels)
	}
	outputs := make([][]channel, s.LPs)
	for _, from := range owners {
		for _, to := range owners {
			if to != from {
				outputs[from] = append(outputs[from], channel{peer: to, lookahead: s.Lookahead})
			}
		}
	}
	return outputs, nil
}
