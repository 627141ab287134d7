package hardware

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// claim is what a transfer asks of the network while its bytes flow.
type claim struct {
	pipes []pipeUse
	// Transfers on a full pipe get rates in proportion to their weights, up to their limits.
	weight, limit float64
	// linkLimit is the limit without the window.
	linkLimit float64
}

// pipeUse is the time for which a pipe is busy with each byte.
type pipeUse struct {
	key     pipeKey
	perByte float64
}

// pipeKey names a capacity that transfers share. It holds the link's cost too, so that
// after Retune the messages sent before it keep the link as it was.
type pipeKey struct {
	kind pipeKind
	// id is a hop's, or a node's for a card.
	id      uint64
	perByte float64
}

type pipeKind uint64

const (
	linkPipe pipeKind = iota
	sendingCard
	receivingCard
	ownPipe // of one transfer
)

// use adds to what the claim takes of a pipe.
func (c *claim) use(key pipeKey, perByte float64, seen map[pipeKey]int) {
	if perByte == 0 {
		return
	}
	i, known := seen[key]
	if !known {
		i, seen[key] = len(c.pipes), len(c.pipes)
		c.pipes = append(c.pipes, pipeUse{key: key})
	}
	c.pipes[i].perByte += perByte
}

// perByte is the time for a byte if the transfer is alone.
func (c claim) perByte() float64 {
	slowest := 1 / c.limit
	for _, use := range c.pipes {
		slowest = max(slowest, use.perByte)
	}
	return slowest
}

// simGridRules are the parameters of SimGrid's flow models: Casanova and Marchal, "A Network
// Model for Simulation of Grid Application", and Velho and Legrand, "Accuracy Study and
// Improvement of Network Simulation in the SimGrid Framework".
type simGridRules struct {
	latencyFactor, bandwidthFactor float64
	// weightBytes over each link's bandwidth adds to the latency by which transfers are weighed.
	weightBytes float64
	window      float64
	// acknowledgements is the share of a transfer's rate that it takes on the way back.
	acknowledgements float64
}

// rulesOf returns nil for a model that is not SimGrid's.
func rulesOf(model string, t *topology.Topology) *simGridRules {
	rules := &simGridRules{latencyFactor: 1, bandwidthFactor: 1, window: 4 << 20, acknowledgements: 0.05}
	switch model {
	case cm02Model:
	case lv08Model:
		rules.latencyFactor, rules.bandwidthFactor = 13.01, 0.97
		rules.weightBytes = 20537
	default:
		return nil
	}
	if t != nil {
		for name, value := range map[topology.Parameter]*float64{
			topology.LatencyFactor: &rules.latencyFactor, topology.BandwidthFactor: &rules.bandwidthFactor, topology.WeightBytes: &rules.weightBytes,
			topology.Window: &rules.window, topology.Acknowledgements: &rules.acknowledgements,
		} {
			if given, ok := t.Parameters[name]; ok {
				*value = given
			}
		}
	}
	return rules
}

// weigh returns the weight of a transfer on these hops, and the rate that its window allows.
func (s *simGridRules) weigh(hops []hop) (weight, limit float64) {
	var latency, perByte float64
	for i := range hops {
		latency += hops[i].Latency
		perByte += hops[i].PerByte
	}
	weight, limit = 1, math.Inf(1)
	if latency > 0 {
		weight = 1 / (latency + float64(s.weightBytes*perByte))
	}
	if latency > 0 && perByte > 0 && s.window > 0 { // with no link, only the latency counts
		limit = s.bandwidthFactor * s.window / (2 * latency)
	}
	return weight, limit
}

// claimOf is for a message whose route has been found before.
func (m *Machine) claimOf(t *topology.Topology, message *Message, r *sizeRange) claim {
	n := &m.network
	c, seen := claim{weight: 1, limit: math.Inf(1)}, map[pipeKey]int{}
	hops, _ := m.hops(nil, t, message, r)
	inflation := 1.0
	switch rules := n.simGrid; {
	case rules != nil:
		inflation = 1 / rules.bandwidthFactor
		m.claimLinks(&c, t, hops, inflation, seen)
		if rules.acknowledgements > 0 {
			back, _ := m.hops(nil, t, &Message{From: message.To, To: message.From, Departure: message.Departure}, r) // there need be none
			m.claimLinks(&c, t, back, rules.acknowledgements*inflation, seen)
		}
		c.linkLimit = c.limit
		c.weight, c.limit = rules.weigh(hops)
		c.limit = min(c.limit, c.linkLimit)
	case n.model == sharedModel:
		once := map[uint64]bool{}
		hops = slices.DeleteFunc(hops, func(h hop) (again bool) {
			again, once[h.id] = once[h.id], true
			return again
		})
		m.claimLinks(&c, t, hops, 1, seen)
	default:
		c.limit = 1 / m.priceOf(hops).perByte
	}
	if card := m.spec.Network.NIC; card > 0 {
		c.use(pipeKey{sendingCard, uint64(m.node(message.From)), 1 / card}, inflation/card, seen)
		c.use(pipeKey{receivingCard, uint64(m.node(message.To)), 1 / card}, inflation/card, seen)
	}
	return c
}

// claimLinks takes a share of each hop for every byte.
func (m *Machine) claimLinks(c *claim, t *topology.Topology, hops []hop, share float64, seen map[pipeKey]int) {
	for i := range hops {
		h := &hops[i]
		key, perByte := pipeKey{linkPipe, h.id, m.network.ranges[0].link.PerByte}, h.PerByte
		if t != nil && h.id != distance {
			key.perByte = t.Links[h.id].PerByte
		}
		if h.Varies { // the pipe's capacity follows the profile
			perByte = key.perByte
		}
		// SimGrid holds a transfer to the bandwidth that its route had when it left.
		if h.Unshared || (h.Varies && m.network.simGrid != nil) {
			c.limit = min(c.limit, 1/(share*h.PerByte))
		}
		if !h.Unshared {
			c.use(key, share*perByte, seen)
		}
	}
}
