package hardware

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// maxDetours bounds the cache of detours, which is emptied when full.
const maxDetours = 64

// cuts is the links and partitions that can keep a message from its target.
type cuts struct {
	links, partitions []*part
	// byLink goes by a link's number, or in a complete graph by a pair of nodes.
	byLink map[uint64]*part
	groups []map[int32]int // of each partition, by node; 0 for the unlisted

	detours   map[string]routing // by which of the links are down
	detoursIn *topology.Topology // which Retune replaces
	// usual is the machine's own routing, while a detour stands in for it.
	usual *routing
}

// routing is a topology with the prices of its routes.
type routing struct {
	topology *topology.Topology
	routes   map[uint64]price
}

func (m *Machine) planLinks(names *nodeNames) error {
	f := m.faults
	f.byLink = map[uint64]*part{}
	m.planLinkStates()
	for i := range m.spec.Faults.Links {
		entry, path := &m.spec.Faults.Links[i], fmt.Sprintf("links[%d]", i)
		if err := entry.check(); err != nil {
			return input.Under(path, err)
		}
		links, err := m.linksBetween(entry, names)
		if err != nil {
			return input.Under(path, err)
		}
		p := f.byLink[links[0]]
		if p == nil {
			p = new(f.newPart(fmt.Sprintf("link %s – %s", entry.From, entry.To)))
			f.links = append(f.links, p)
		}
		p.add(&entry.Schedule, f.key.Named("link").Indexed(uint64(i)), 0)
		for _, link := range links {
			f.byLink[link] = p
		}
	}
	return nil
}

// linksBetween returns the keys of byLink for both directions.
func (m *Machine) linksBetween(entry *LinkFailure, names *nodeNames) (links []uint64, err error) {
	for i, link := range m.spec.Links {
		if (link.From == entry.From && link.To == entry.To) || (link.From == entry.To && link.To == entry.From) {
			links = append(links, uint64(2*i), uint64(2*i+1))
		}
	}
	if links != nil {
		return links, nil
	}
	from, err := names.find("from", entry.From)
	if err != nil {
		return nil, err
	}
	to, err := names.find("to", entry.To)
	if err != nil {
		return nil, err
	}
	if from == to {
		return nil, input.AtPath("", "%s and %s are on one node, so no link joins them", input.Quote(entry.From), input.Quote(entry.To))
	}
	if m.topology == nil {
		return []uint64{uint64(from)<<32 | uint64(to), uint64(to)<<32 | uint64(from)}, nil
	}
	for _, link := range m.topology.Joining(from, to) {
		links = append(links, uint64(link))
	}
	if links == nil {
		return nil, input.AtPath("", "no single link joins %s and %s; to cut nodes off from each other, use partitions", input.Quote(entry.From), input.Quote(entry.To))
	}
	return links, nil
}

func (m *Machine) planPartitions(names *nodeNames) error {
	f := m.faults
	for i := range m.spec.Faults.Partitions {
		entry, path := &m.spec.Faults.Partitions[i], fmt.Sprintf("partitions[%d]", i)
		if err := entry.check(); err != nil {
			return input.Under(path, err)
		}
		groups := map[int32]int{}
		for g, group := range entry.Groups {
			for j, name := range group {
				at := fmt.Sprintf("%s.groups[%d][%d]", path, g, j)
				node, err := names.find(at, name)
				if err != nil {
					return err
				}
				if own := groups[node]; own != 0 && own != g+1 {
					return input.AtPath(at, "the node of %s is in an earlier group too", input.Quote(name))
				}
				groups[node] = g + 1
			}
		}
		if len(groups) == 0 {
			return input.AtPath(path+".groups", "name at least one node")
		}
		p := new(f.newPart(fmt.Sprintf("partition %d", i+1)))
		p.add(&entry.Schedule, f.key.Named("partition").Indexed(uint64(i)), 0)
		f.partitions, f.groups = append(f.partitions, p), append(f.groups, groups)
	}
	return nil
}

// BeginDetour comes before the Transfer or Hold of a message between nodes, and EndDetour
// after it. It routes the message round the links that are down at its departure, if it
// can, and returns the time from which the message is cut off if it has not arrived.
func (m *Machine) BeginDetour(message *Message) (cutAt float64) {
	f := m.faults
	cutAt = math.Inf(1)
	if len(f.links) > 0 {
		cutAt = m.nextLinkDown(m.topology, message)
	}
	if cutAt == message.Departure && m.topology != nil {
		cutAt = m.takeDetour(message)
	}
	for i, groups := range f.groups {
		if groups[m.node(message.From)] != groups[m.node(message.To)] {
			cutAt = min(cutAt, f.partitions[i].nextDown(message.Departure))
		}
	}
	return cutAt
}

// EndDetour goes back to the usual routes.
func (m *Machine) EndDetour() {
	if usual := m.faults.usual; usual != nil {
		m.topology, m.network.routes = usual.topology, usual.routes
		m.faults.usual = nil
	}
}

// topologyOf returns the one by which a message was routed.
func (m *Machine) topologyOf(message *Message) *topology.Topology {
	if m.faults != nil {
		m.BeginDetour(message)
		defer m.EndDetour()
	}
	return m.topology
}

// nextLinkDown is the first moment from its departure on at which a message has no whole route in t.
func (m *Machine) nextLinkDown(t *topology.Topology, message *Message) float64 {
	down := func(link uint64) float64 {
		if p := m.faults.byLink[link]; p != nil {
			return p.nextDown(message.Departure)
		}
		return math.Inf(1)
	}
	if t == nil {
		return down(m.nodePair(message.From, message.To))
	}
	route, err := m.route(t, message.From, message.To)
	if err != nil {
		return message.Departure
	}
	first := math.Inf(1)
	for _, link := range route {
		first = min(first, down(uint64(link)))
	}
	return first
}

func (m *Machine) takeDetour(message *Message) (cutAt float64) {
	f := m.faults
	isDown := func(p *part) bool { return p != nil && p.nextDown(message.Departure) == message.Departure }
	state := make([]byte, len(f.links))
	for i, p := range f.links {
		if isDown(p) {
			state[i] = 1
		}
	}
	if f.detoursIn != m.topology || len(f.detours) > maxDetours {
		f.detours, f.detoursIn = map[string]routing{}, m.topology
	}
	detour, known := f.detours[string(state)]
	if !known {
		detour = routing{m.topology.Without(func(link int32) bool { return isDown(f.byLink[uint64(link)]) }), map[uint64]price{}}
		f.detours[string(state)] = detour
	}
	cutAt = m.nextLinkDown(detour.topology, message)
	if cutAt > message.Departure {
		f.usual = &routing{m.topology, m.network.routes}
		m.topology, m.network.routes = detour.topology, detour.routes
	}
	return cutAt
}
