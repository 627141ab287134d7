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

	// The rest is for SimGrid's models. The penalty is the inverse of the weight, rounded as in SimGrid.
	latency, penalty float64
	// fat is the FATPIPE links among those there and back. On a platform with profiles, links is all of them.
	fat   []fatUse
	links []int32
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

// weigh gives a claim the weight of a transfer on these hops, and the limit of its window.
func (s *simGridRules) weigh(c *claim, hops []hop) {
	var perByte float64
	for i := range hops {
		c.latency += hops[i].Latency
		perByte += hops[i].PerByte
	}
	c.penalty = c.latency
	for i := range hops {
		c.penalty += s.weightBytes / bandwidthOf(hops[i].PerByte)
	}
	if c.latency > 0 {
		c.weight = 1 / (c.latency + float64(s.weightBytes*perByte))
	}
	if perByte > 0 { // with no link, only the latency counts
		c.limit = min(c.limit, s.windowLimit(c.latency))
	}
}

func (s *simGridRules) windowLimit(latency float64) float64 {
	if latency <= 0 || s.window <= 0 {
		return math.Inf(1)
	}
	return s.bandwidthFactor * s.window / (2 * latency)
}

// reweigh adds what profiles have done to a path's links since it was last weighed. As in
// SimGrid, that includes the links of the way back.
func (s *simGridRules) reweigh(p *path, now float64) {
	for _, link := range p.links {
		before, after := p.key.topology.LinkAt(link, p.weighedAt), p.key.topology.LinkAt(link, now)
		p.latency += after.Latency - before.Latency
		p.penalty += after.Latency - before.Latency
		p.penalty += s.weightBytes/bandwidthOf(after.PerByte) - s.weightBytes/bandwidthOf(before.PerByte)
	}
	if now > p.weighedAt && p.latency > 0 && p.penalty > 0 {
		p.weight = 1 / p.penalty
	}
	p.ownLimit, p.weighedAt = min(p.linkLimit, s.windowLimit(p.latency)), now
	s.weighFatUses(p)
}

// bandwidthOf recovers a whole number to the last bit, which 1/(1/x) does not always.
func bandwidthOf(perByte float64) float64 {
	if whole := math.Round(1 / perByte); 1/whole == perByte {
		return whole
	}
	return 1 / perByte
}

// claimOf is for a message whose route has been found before.
func (m *Machine) claimOf(t *topology.Topology, message *Message, r *sizeRange) claim {
	n := &m.network
	c, seen := claim{weight: 1, limit: math.Inf(1)}, map[pipeKey]int{}
	var buffer [8]hop
	hops, _ := m.hops(buffer[:0], t, message, r)
	c.pipes = make([]pipeUse, 0, len(hops))
	inflation := 1.0
	switch rules := n.simGrid; {
	case rules != nil:
		inflation = 1 / rules.bandwidthFactor
		m.claimLinks(&c, t, hops, inflation, seen)
		c.noteLinks(t, hops, 1)
		if rules.acknowledgements > 0 {
			back, _ := m.hops(nil, t, &Message{From: message.To, To: message.From, Departure: message.Departure}, r) // there need be none
			m.claimLinks(&c, t, back, rules.acknowledgements*inflation, seen)
			c.noteLinks(t, back, rules.acknowledgements)
		}
		c.linkLimit = c.limit
		rules.weigh(&c, hops)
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

// noteLinks adds to fat and links.
func (c *claim) noteLinks(t *topology.Topology, hops []hop, share float64) {
	for i := range hops {
		if t == nil || hops[i].id == distance {
			continue
		}
		link := int32(hops[i].id)
		if hops[i].Unshared {
			c.useFat(link, share)
		}
		if t.Profiles != nil && !slices.Contains(c.links, link) {
			c.links = append(c.links, link)
		}
	}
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
