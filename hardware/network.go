package hardware

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// maxRoutes bounds the cache of routes, which is emptied when full.
const maxRoutes = 1 << 18

// The cost models.
const (
	linearModel = "linear"
	tcpModel    = "tcp"
	sharedModel = "shared"
)

// network is the state of the messages between nodes.
type network struct {
	model string
	// flat says that every message between two processors costs direct.fixed.
	flat bool
	// ordered says that messages could overtake each other, and must not.
	ordered   bool
	overheads bool

	direct  price // of the complete graph
	routes  map[uint64]price
	scratch []int32
	random  *rand.Rand
	order   order
	transit
}

// price is what a route costs: fixed + bytes × perByte.
type price struct{ fixed, perByte float64 }

// Message is a message between processors on different nodes.
type Message struct {
	From, To int32
	// Channel is the same for messages that must stay in order.
	Channel         uint64
	Departure, Size float64
}

// connect derives the network's costs from the layout.
func (m *Machine) connect() {
	n, spec := &m.network, &m.spec.Network
	if n.model = cmp.Or(spec.Model, linearModel); spec.Model == "" && m.topology != nil && m.topology.ForTCP {
		n.model = tcpModel
	}
	n.direct, n.routes = m.priceOf([]topology.Link{spec.link()}, []int32{0}), map[uint64]price{}
	constant := n.model == linearModel && spec.Jitter == nil && spec.Plugin == "" && n.direct.perByte == 0 && m.spec.Platform == "" && m.spec.Links == nil
	// Once costs have changed in mid-run, even equal messages can overtake.
	n.ordered = !spec.Reorder && (!constant || m.retuned)
	n.flat = constant && !n.ordered && m.topology == nil && !m.sharedNodes
	n.overheads = spec.SendOverhead+spec.ReceiveOverhead > 0
	m.holds = m.holds || m.HoldsMessages()
}

// priceOf prices a route. The tcp model is Flüs's eq. 2 to 4, in which latency acts
// through the round-trip time alone.
func (m *Machine) priceOf(links []topology.Link, route []int32) price {
	var p price
	if m.network.model != tcpModel {
		for _, id := range route {
			p.fixed, p.perByte = p.fixed+links[id].Latency, max(p.perByte, links[id].PerByte)
		}
		return p
	}
	spec := &m.spec.Network
	own := func(value, fallback float64) float64 {
		if value == topology.Unset {
			return fallback
		}
		return value
	}
	var roundTrip float64
	for _, id := range route {
		link := &links[id]
		roundTrip += own(link.RoundTrip, *cmp.Or(spec.RTT, new(2*link.Latency)))
		p.fixed += own(link.NodeDelay, spec.NodeDelay)
		p.perByte = max(p.perByte, link.PerByte/(1-own(link.Background, spec.Background)))
	}
	return price{p.fixed + spec.DNSDelay, max(p.perByte, roundTrip/spec.Window)}
}

// withHeaders adds 20 bytes for each TCP segment of at most 64 KiB, and 20 for each
// IP datagram of at most 1500 bytes.
func withHeaders(size float64) float64 {
	const header, segment, datagram = 20, 65536, 1500
	size += header * max(1, math.Ceil(size/(segment-header)))
	return size + header*math.Ceil(size/(datagram-header))
}

func (m *Machine) node(processor int32) int32 {
	if int(processor) < len(m.nodeOf) {
		return m.nodeOf[processor]
	}
	return processor
}

// Remote reports whether two processors lie on different nodes.
func (m *Machine) Remote(from, to int32) bool { return m.node(from) != m.node(to) }

func (m *Machine) nodePair(from, to int32) uint64 {
	return uint64(m.node(from))<<32 | uint64(m.node(to))
}

// route returns the links between two processors, which last until the next call.
func (m *Machine) route(from, to int32) ([]int32, error) {
	t, n := m.topology, &m.network
	found := int(max(m.node(from), m.node(to))) < len(t.Hosts)
	if found {
		n.scratch, found = t.Router.Route(n.scratch[:0], m.node(from), m.node(to))
	}
	if found {
		return n.scratch, nil
	}
	source, target := m.Processor(from).Node, m.Processor(to).Node
	if graph, ok := t.Router.(*topology.Graph); ok && graph.Routing == topology.Neighbours {
		return nil, fmt.Errorf("node %q has no link to node %q; add one, or set hardware.network.routing", source, target)
	}
	return nil, fmt.Errorf("there is no route from %q to %q", source, target)
}

func (m *Machine) price(from, to int32) (price, error) {
	n := &m.network
	if m.topology == nil {
		return n.direct, nil
	}
	p, known := n.routes[m.nodePair(from, to)]
	if known {
		return p, nil
	}
	route, err := m.route(from, to)
	if err != nil {
		return p, err
	}
	if len(n.routes) == maxRoutes {
		clear(n.routes)
	}
	p = m.priceOf(m.topology.Links, route)
	n.routes[m.nodePair(from, to)] = p
	return p, nil
}

// Quote returns the time that a message takes between two processors when the
// network is otherwise empty, with no jitter. It knows nothing of a network plugin.
func (m *Machine) Quote(from, to int32, size float64) (float64, error) {
	if !m.Remote(from, to) {
		return 0, nil
	}
	sending, receiving := m.Overheads()
	return m.arrival(Message{From: from, To: to, Departure: sending + receiving, Size: size})
}

// Caveats words what neither Quote nor Processor tells, other messages apart.
func (m *Machine) Caveats() (caveats []string) {
	for _, feature := range []struct {
		present bool
		text    string
	}{
		{m.spec.Network.Jitter != nil, "the network's jitter is left out"},
		{m.spec.Network.Plugin != "", "the network plugin is left out"},
		{m.network.overheads, "the overheads of messages are taken as delays, which occupy no processor"},
		{len(m.spec.Weights) > 0, "hardware.weights is left out"},
	} {
		if feature.present {
			caveats = append(caveats, feature.text)
		}
	}
	return caveats
}

func (m *Machine) arrival(message Message) (float64, error) {
	p, err := m.price(message.From, message.To)
	if m.network.model == tcpModel {
		message.Size = withHeaders(message.Size)
	}
	return message.Departure + p.fixed + float64(message.Size*p.perByte), err
}

// Transfer counts a message and returns when it arrives, unless HoldsMessages. No
// later call may have a departure before now.
func (m *Machine) Transfer(message Message, now float64) (float64, error) {
	m.accounts[message.From].Send(message.Size)
	arrival, err := m.arrival(message)
	return m.settle(&message, arrival, now), err
}

// settle adds jitter, and keeps the message behind those before it.
func (m *Machine) settle(message *Message, arrival, now float64) float64 {
	n := &m.network
	if jitter := m.spec.Network.Jitter; jitter != nil {
		arrival += jitter.Sample(n.random)
	}
	if n.ordered {
		return n.order.behind(message, arrival, now)
	}
	return arrival
}

// Overheads returns the time that a processor spends on sending and on receiving a
// message between nodes.
func (m *Machine) Overheads() (sending, receiving float64) {
	return m.spec.Network.SendOverhead, m.spec.Network.ReceiveOverhead
}

// HasOverheads reports whether either is above 0.
func (m *Machine) HasOverheads() bool { return m.network.overheads }

// Overhead returns the work that keeps a processor busy for that time. It is no part
// of SerialTime, since one processor would not have it.
func (m *Machine) Overhead(processor int32, time float64) (work float64) {
	work = time / m.accounts[processor].factor
	m.work -= work
	return work
}

// IsPlain reports whether all processors, present and to come, are Plain, and every
// message between two of them costs one latency and nothing else.
func (m *Machine) IsPlain() (latency float64, plain bool) {
	return m.network.direct.fixed, m.network.flat && !m.network.overheads && m.stations == nil && m.spec.Processor.isPlain()
}

// Warnings lists what the machine had to assume.
func (m *Machine) Warnings() []string {
	if m.topology == nil {
		return nil
	}
	return m.topology.Warnings
}
