package hardware

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// The cost models.
const (
	linearModel = "linear"
	tcpModel    = "tcp"
	sharedModel = "shared"
	cm02Model   = "simgrid_cm02"
	lv08Model   = "simgrid_lv08"
)

// network is the state of the messages between nodes.
type network struct {
	model string
	// constant says that all messages on a route take the same time.
	constant bool
	// uniform says that every message has the price direct.
	uniform bool
	// disturbed says that LPs have moved or costs have changed, which on a constant network
	// matters until disturbedUntil.
	disturbed      bool
	disturbedUntil float64
	// ordered says that messages could overtake each other, and must not.
	ordered   bool
	overheads bool
	// holdsAll says that no arrival is known at departure.
	holdsAll bool
	// contends says that messages slow each other down, and so go through the fabric.
	contends bool
	// needsPaths says that contention is more than the equal sharing of constant links.
	needsPaths bool
	hasHeaders bool
	// counted says that bytes take time, so that links have a load.
	counted bool
	simGrid *simGridRules

	ranges  []sizeRange // the first has the network's own costs
	direct  price       // of that one, in the complete graph
	way     []hop
	load    load
	routes  map[uint64]price
	scratch []int32
	random  *rand.Rand
	order   order
	// flights has the messages that had not left when they were sent, and on a constant
	// network those that had not arrived.
	flights journal[flight]
	transit
}

// Message is a message between processors.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Message struct {
	From, To int32
	// Channel is the same for messages that must stay in order.
	Channel         uint64
	Departure, Size float64
}

// connect derives the network's costs from the layout.
func (m *Machine) connect() {
	n, spec := &m.network, &m.spec.Network
	n.model = cmp.Or(spec.Model, linearModel)
	if m.topology != nil {
		n.model = cmp.Or(spec.Model, m.topology.Model, linearModel)
	}
	n.simGrid, n.hasHeaders = rulesOf(n.model, m.topology), n.model == tcpModel
	n.routes = map[uint64]price{}
	m.forgetRoutes()
	m.priceRanges()
	n.direct, n.counted = n.ranges[0].direct, m.hasBandwidth()
	n.uniform = m.topology == nil && len(n.ranges) == 1
	n.constant = m.isOneLine() && n.direct.perByte == 0 && m.spec.Platform == "" && m.spec.Links == nil
	n.constant = n.constant && (m.spec.Faults == nil || m.spec.Faults.Links == nil) // a detour takes longer
	n.overheads = spec.SendOverhead+spec.ReceiveOverhead > 0
	n.contends = n.model == sharedModel || n.simGrid != nil || spec.NIC > 0 || spec.Queues
	n.needsPaths = n.model != sharedModel || spec.NIC > 0 || len(entries(spec.Ranges)) > 0 || (m.topology != nil && m.topology.Profiles != nil)
	n.holdsAll = n.contends || spec.Plugin != ""
	m.classify()
}

// classify settles which short cuts the machine allows as it now is.
func (m *Machine) classify() {
	n := &m.network
	n.ordered = !m.spec.Network.Reorder && (!n.constant || n.disturbed)
	m.holds = m.holds || n.holdsAll || (n.ordered && m.parallel)
	m.simple = m.stations == nil && m.spec.Processor.isPlain() && !n.overheads && !n.holdsAll
	m.plain = m.simple && n.constant && !n.ordered && m.topology == nil && !m.sharedNodes
}

// isOneLine reports whether a message's time is a linear function of its size, and no more.
func (m *Machine) isOneLine() bool {
	spec := &m.spec.Network
	return m.network.model == linearModel && spec.Jitter == nil && spec.Plugin == "" && spec.NIC == 0 && len(entries(spec.Ranges)) == 0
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

// route returns the links of t between two processors, which last until the next call.
func (m *Machine) route(t *topology.Topology, from, to int32) ([]int32, error) {
	n := &m.network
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

// Quote returns the time that a message takes between two processors when the
// network is otherwise empty, with no jitter. It knows nothing of a network plugin.
func (m *Machine) Quote(from, to int32, size float64) (float64, error) {
	if !m.Remote(from, to) {
		return 0, nil
	}
	sending, receiving := m.Overheads()
	message := Message{From: from, To: to, Size: size}
	p, err := m.price(&message)
	message.Departure = sending + receiving
	return m.arrivalAt(p, &message), err
}

// Caveats words what neither Quote nor Processor tells, other messages apart.
func (m *Machine) Caveats() (caveats []string) {
	for _, feature := range []struct {
		present bool
		text    string
	}{
		{m.spec.Network.Jitter != nil, "the network's jitter is left out"},
		{m.spec.Network.Plugin != "", "the network plugin is left out"},
		{m.topology != nil && m.topology.Profiles != nil, "links are taken as they are at time 0"},
		{slices.ContainsFunc(m.named, func(p Processor) bool { return p.Disk != nil && p.Disk.Latency > 0 }), "the latency of disks is left out"},
		{m.network.overheads, "the overheads of messages are taken as delays, which occupy no processor"},
		{len(m.spec.Weights) > 0, "hardware.weights is left out"},
		{m.HasFaults() && !m.hasStates(), "hardware.faults is left out"},
		{m.hasStates(), "faults and the platform's state profiles are left out"},
	} {
		if feature.present {
			caveats = append(caveats, feature.text)
		}
	}
	return caveats
}

func (m *Machine) arrivalAt(p price, message *Message) float64 {
	return message.Departure + p.fixed + float64(m.network.onWire(message.Size)*p.perByte)
}

// Transfer counts a message and returns when it arrives, unless MustHold. No later call
// may have a departure before now. Within a node a message is free, but still waits for
// those that its LPs exchanged before they came together.
func (m *Machine) Transfer(message Message, now float64) (float64, error) {
	n := &m.network
	if n.disturbed {
		m.relaxOrder(now)
	}
	if !m.Remote(message.From, message.To) {
		if n.disturbed && n.ordered {
			n.order.beginLists(now) // the journal has only messages between nodes
			return m.inOrder(&message, message.Departure, now), nil
		}
		return message.Departure, nil
	}
	p, err := n.direct, error(nil)
	if !n.uniform {
		p, err = m.price(&message)
	}
	if n.counted && err == nil {
		m.offer(&message, p)
	}
	arrival := m.arrivalAt(p, &message)
	if jitter := m.spec.Network.Jitter; jitter != nil {
		arrival += jitter.Sample(n.random)
	}
	arrival = m.inOrder(&message, arrival, now)
	if message.Departure > now || (n.constant && arrival > now) {
		m.Transferred(&message, arrival, now)
	} else {
		m.accounts[message.From].Send(message.Size)
	}
	return arrival, err
}

// Transferred is Transfer for a caller that IsPlain has told the time between nodes.
func (m *Machine) Transferred(message *Message, arrival, now float64) {
	flights := &m.network.flights
	if flights.isFull() {
		m.transferredOnNewPage(message, arrival, now)
		return
	}
	m.now = now
	m.accounts[message.From].Send(message.Size)
	f := flights.add(arrival)
	f.channel = message.Channel
	f.from, f.to = message.From, message.To
	f.departure, f.arrival = message.Departure, arrival
	f.size = message.Size
}

// transferredOnNewPage leaves Transferred no call but its last step, so that Go saves no registers there.
//
//go:noinline
func (m *Machine) transferredOnNewPage(message *Message, arrival, now float64) {
	m.network.flights.turn(now, flightKeeper{})
	m.Transferred(message, arrival, now)
}

// inOrder keeps a message behind those before it.
func (m *Machine) inOrder(message *Message, arrival, now float64) float64 {
	n := &m.network
	if !n.ordered {
		return arrival
	}
	ordered := n.order.behind(message.Channel, message.Departure, arrival, now)
	if ordered > arrival {
		n.disturbedUntil = later(n.disturbedUntil, ordered)
	}
	return ordered
}

// Overheads returns the time that a processor spends on sending and on receiving a
// message between nodes.
func (m *Machine) Overheads() (sending, receiving float64) {
	return m.spec.Network.SendOverhead, m.spec.Network.ReceiveOverhead
}

// HasOverheads reports whether either is above 0.
func (m *Machine) HasOverheads() bool { return m.network.overheads }

// Overhead returns the work that keeps a processor busy for that time, to give to Run,
// Submit or Resume. It is negative, which marks it as no part of SerialTime: one
// processor would not have it.
func (m *Machine) Overhead(processor int32, time float64) (work float64) {
	return -time / m.accounts[processor].factor
}

// IsSimple reports whether all processors, present and to come, are Plain, and every
// message goes by Transfer, with no overheads.
func (m *Machine) IsSimple() bool { return m.simple }

// IsPlain reports whether the machine IsSimple, and every message between two processors
// costs one latency and nothing else. A Move can end that.
func (m *Machine) IsPlain() (latency float64, plain bool) {
	return m.network.direct.fixed, m.plain
}

// Warnings lists what the machine had to assume, or could not keep.
func (m *Machine) Warnings() (warnings []string) {
	if m.topology != nil {
		warnings = slices.Clone(m.topology.Warnings)
	}
	if count := m.network.fabric.stalls.count; count > 0 {
		warnings = append(warnings, fmt.Sprintf("a link's profile changed during the latency of %d transfers. As in SimGrid, each then stood still "+
			"until the next event on its links; the network model shared has no such stalls", count))
	}
	if l := m.lost; l.count > 0 {
		warnings = append(warnings, fmt.Sprintf("%d pieces of work took no time, since they were too small to move the clock; the first needed %g at time %g. "+
			"The clock has about 16 digits: start it nearer to 0, or shorten the run", l.count, l.need, l.at))
	}
	return warnings
}
