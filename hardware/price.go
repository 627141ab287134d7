package hardware

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// maxRoutes bounds the cache of routes, which is emptied when full.
const maxRoutes = 1 << 18

// maxRanges keeps a range's number within the byte that a route's key has for it.
const maxRanges = 64

// price is what a message costs on an otherwise empty network: fixed + bytes × perByte.
type price struct {
	fixed, perByte float64
	// tally is the route's place among the load's tallies, as long as it has not closed them again.
	tally, closings int32
}

// sizeRange is the costs of the messages of some sizes.
type sizeRange struct {
	from       float64
	number     uint64
	link       topology.Link // for the links that take the network's costs
	rendezvous bool
	// In the complete graph, a message has the price direct, and takes its link for linkPerByte.
	direct      price
	linkPerByte float64
}

// hop is a link of a route, with the costs that one message meets there.
type hop struct {
	topology.Link
	// id is the link's number, or a pair of nodes in the complete graph.
	id uint64
}

// distance is the id of a hop that is no link, but a latency that coordinates give.
const distance = math.MaxUint64

func (n *Network) checkRanges(hasPlatform bool) error {
	ranges := entries(n.Ranges)
	if len(ranges) > maxRanges {
		return input.AtPath("network.ranges", "there are %d, and the limit is %d", len(ranges), maxRanges)
	}
	for i, r := range ranges {
		path := fmt.Sprintf("network.ranges[%d]", i)
		switch {
		case i > 0 && r.From <= ranges[i-1].From:
			return input.AtPath(path+".from", "must be larger than that of the range before it")
		case r.Bandwidth > 0 && r.PerByte != nil:
			return input.AtPath(path, "give bandwidth or per_byte, not both")
		case hasPlatform && (r.Startup != nil || r.PerByte != nil || r.Bandwidth > 0):
			return input.AtPath(path, "a platform's links have costs of their own, so a range can give only its mode")
		}
	}
	return nil
}

// priceRanges fills in what each range leaves to the one before it.
func (m *Machine) priceRanges() {
	n, spec := &m.network, &m.spec.Network
	n.ranges = []sizeRange{{link: spec.link()}}
	for i, given := range entries(spec.Ranges) {
		r := n.ranges[i]
		r.from, r.number = given.From, uint64(i+1)
		r.link.Latency, r.link.PerByte = *cmp.Or(given.Startup, &r.link.Latency), *cmp.Or(given.PerByte, &r.link.PerByte)
		if given.Bandwidth > 0 {
			r.link.PerByte = 1 / given.Bandwidth
		}
		if given.Mode != "" {
			r.rendezvous = given.Mode == "rendezvous"
		}
		n.ranges = append(n.ranges, r)
	}
	for i := range n.ranges {
		r := &n.ranges[i]
		r.direct, _ = m.priceAfresh(nil, &Message{To: 1}, r) // the complete graph has every route
		r.linkPerByte = m.usablePerByte(&r.link)
	}
}

func (n *network) rangeOf(size float64) *sizeRange {
	i := len(n.ranges) - 1
	for i > 0 && size < n.ranges[i].from {
		i--
	}
	return &n.ranges[i]
}

// hops returns a message's way through t, which is nil for the complete graph.
func (m *Machine) hops(hops []hop, t *topology.Topology, message *Message, r *sizeRange) ([]hop, error) {
	if t == nil {
		return append(hops, hop{r.link, m.nodePair(message.From, message.To)}), nil
	}
	route, err := m.route(t, message.From, message.To)
	if err != nil {
		return hops, err
	}
	for _, id := range route {
		link := t.LinkAt(id, message.Departure)
		if link.InheritsLatency {
			link.Latency = r.link.Latency
		}
		if link.InheritsPerByte {
			link.PerByte = r.link.PerByte
		}
		hops = append(hops, hop{link, uint64(id)})
	}
	if t.Distance != nil {
		link := topology.NewLink(t.Distance(m.node(message.From), m.node(message.To)), 0)
		link.NodeDelay = 0
		hops = append(hops, hop{link, distance})
	}
	return hops, nil
}

func (m *Machine) price(message *Message) (price, error) {
	n := &m.network
	r := n.rangeOf(message.Size)
	if m.topology == nil {
		return r.direct, nil
	}
	key := r.number<<56 | m.nodePair(message.From, message.To)
	p, known := n.routes[key]
	if known && p.closings == n.load.closings {
		return p, nil
	}
	if len(n.routes) == maxRoutes || n.load.isFull() {
		m.forgetRoutes()
	}
	p, err := m.priceAfresh(m.topology, message, r)
	if err != nil {
		return p, err
	}
	p.closings = n.load.closings
	if n.counted {
		p.tally = m.openTally(n.way)
	}
	if m.topology.Profiles == nil {
		n.routes[key] = p
	}
	return p, nil
}

func (m *Machine) forgetRoutes() {
	clear(m.network.routes)
	m.network.load.close()
}

// priceAfresh leaves the message's hops in the network's way.
func (m *Machine) priceAfresh(t *topology.Topology, message *Message, r *sizeRange) (price, error) {
	n := &m.network
	handshake, err := m.handshake(t, message, r)
	if err != nil {
		return price{}, err
	}
	n.way, err = m.hops(n.way[:0], t, message, r)
	if err != nil {
		return price{}, err
	}
	p := m.priceOf(n.way)
	if n.simGrid != nil {
		p.perByte = m.claimOf(t, message, r).perByte()
	} else if card := m.spec.Network.NIC; card > 0 {
		p.perByte = max(p.perByte, 1/card)
	}
	p.fixed += handshake
	return p, nil
}

// handshake is the time for which a rendezvous holds a message back: an empty request goes
// to the receiver, and an empty answer returns.
func (m *Machine) handshake(t *topology.Topology, message *Message, r *sizeRange) (time float64, err error) {
	if !r.rendezvous {
		return 0, nil
	}
	n := &m.network
	empty := Message{From: message.From, To: message.To, Departure: message.Departure}
	for range 2 {
		n.way, err = m.hops(n.way[:0], t, &empty, &n.ranges[0])
		if err != nil {
			return 0, fmt.Errorf("a rendezvous needs a way there and back, and %w", err)
		}
		p := m.priceOf(n.way)
		time += p.fixed + float64(n.onWire(0)*p.perByte)
		empty.From, empty.To = empty.To, empty.From
	}
	return time, nil
}

// priceOf prices a route. The tcp model is Flüs's eq. 2 to 4, in which latency acts
// through the round-trip time alone.
func (m *Machine) priceOf(hops []hop) price {
	var p price
	if n := &m.network; n.model != tcpModel {
		for i := range hops {
			p.fixed, p.perByte = p.fixed+hops[i].Latency, max(p.perByte, hops[i].PerByte)
		}
		if n.simGrid != nil {
			p.fixed *= n.simGrid.latencyFactor
		}
		return p
	}
	spec := &m.spec.Network
	var roundTrip float64
	for i := range hops {
		link := &hops[i].Link
		roundTrip += ownOr(link.RoundTrip, *cmp.Or(spec.RTT, new(2*link.Latency)))
		p.fixed += ownOr(link.NodeDelay, spec.NodeDelay)
		p.perByte = max(p.perByte, m.usablePerByte(link))
	}
	return price{fixed: p.fixed + spec.DNSDelay, perByte: max(p.perByte, roundTrip/spec.Window)}
}

func ownOr(value, fallback float64) float64 {
	if value == topology.Unset {
		return fallback
	}
	return value
}

// usablePerByte is a link's time for a byte, less the share that others use under tcp.
func (m *Machine) usablePerByte(link *topology.Link) float64 {
	if m.network.model != tcpModel {
		return link.PerByte
	}
	return link.PerByte / (1 - ownOr(link.Background, m.spec.Network.Background))
}

// onWire is the bytes that the links carry for a message.
func (n *network) onWire(size float64) float64 {
	if n.hasHeaders {
		return withHeaders(size)
	}
	return size
}

// withHeaders adds 20 bytes for each TCP segment of at most 64 KiB, and 20 for each
// IP datagram of at most 1500 bytes.
func withHeaders(size float64) float64 {
	const header, segment, datagram = 20, 65536, 1500
	size += header * max(1, math.Ceil(size/(segment-header)))
	return size + header*math.Ceil(size/(datagram-header))
}

// hasBandwidth reports whether bytes take time anywhere.
func (m *Machine) hasBandwidth() bool {
	if m.spec.Network.Plugin != "" {
		return false
	}
	return m.spec.Network.NIC > 0 || slices.ContainsFunc(m.network.ranges, func(r sizeRange) bool { return r.link.PerByte > 0 }) ||
		(m.topology != nil && slices.ContainsFunc(m.topology.Links, func(l topology.Link) bool { return l.PerByte > 0 }))
}
