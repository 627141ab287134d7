package hardware

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
)

// LinkLoad is what was offered to one link, from time 0 to the makespan.
type LinkLoad struct {
	Name  string  `json:"name"`
	Bytes float64 `json:"bytes"`
	// Load is the time that the link needs for them, over the makespan. Above 1 it is overloaded.
	Load float64 `json:"load"`
}

// NodeLoad is what one node offered to the network, and was offered by it.
type NodeLoad struct {
	Name string `json:"name"`
	// Sending and Receiving are bytes for each unit of time.
	Sending   float64 `json:"sending"`
	Receiving float64 `json:"receiving"`
	// Load is the larger one over the bandwidth of the network card, if there is one.
	Load float64 `json:"load,omitempty"`
}

// Load is the offered load of the busiest links and nodes, the highest first.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Load struct {
	Links []LinkLoad
	Nodes []NodeLoad
	// Highest is the highest Load among them.
	Highest  float64
	Warnings []string
}

// Load lists at most that many links and nodes. It is nil where bytes take no time.
func (s *Statement) Load(most int) *Load {
	m := s.machine
	if !m.network.counted || s.until <= 0 {
		return nil
	}
	links, pairs, nodes := s.trafficSoFar()
	report := new(Load)
	var overloaded int
	// Transfers that are still under way may use a little time after the makespan.
	available := min(max(s.until, m.network.load.lastByte)*(1+1e-9), 1.05*s.until)
	busiest := top[traffic]{most: most}
	consider := func(id uint64, t traffic) {
		if t.bytes > 0 && (t.time > 0 || m.topology != nil) {
			busiest.add(t.time, id, t)
		}
		if t.time > available {
			overloaded++
		}
	}
	for link, t := range links {
		consider(uint64(link), t)
	}
	for pair, t := range pairs {
		consider(pair, t)
	}
	for _, item := range busiest.sorted() {
		var name string
		if m.topology != nil {
			name = m.topology.LinkName(int32(item.Age))
		} else {
			name = m.nodeName(int32(item.Age>>32)) + " → " + m.nodeName(int32(item.Age))
		}
		report.Links = append(report.Links, LinkLoad{name, item.Value.bytes, item.Value.time / s.until})
		report.Highest = max(report.Highest, item.Value.time/s.until)
	}
	if n := &m.network; overloaded > 0 && n.model != sharedModel && n.simGrid == nil {
		report.Warnings = []string{overloadWarning(report.Links[0], overloaded, n.model)}
	}
	s.listNodes(report, nodes, most)
	return report
}

func overloadWarning(worst LinkLoad, overloaded int, model string) string {
	others := ""
	if overloaded > 1 {
		others = fmt.Sprintf(", and %d links in all are overloaded", overloaded)
	}
	return fmt.Sprintf("the link %s carries %.3g times what its bandwidth allows%s. Under the %s model messages never wait for a link, "+
		"so the results are too good; set hardware.network.model to shared", worst.Name, worst.Load, others, model)
}

func (s *Statement) listNodes(report *Load, nodes []nodeTraffic, most int) {
	busiest := top[nodeTraffic]{most: most}
	for node, t := range nodes {
		if bytes := max(t.sent.bytes, t.received); bytes > 0 {
			busiest.add(bytes, uint64(node), t)
		}
	}
	for _, item := range busiest.sorted() {
		node := NodeLoad{Name: s.machine.nodeName(int32(item.Age)), Sending: max(0, item.Value.sent.bytes) / s.until, Receiving: max(0, item.Value.received) / s.until}
		if card := s.machine.spec.Network.NIC; card > 0 {
			node.Load = item.Key / s.until / card
		}
		report.Nodes = append(report.Nodes, node)
		report.Highest = max(report.Highest, node.Load)
	}
}

// trafficSoFar copies the counts, less the messages that have not left yet.
func (s *Statement) trafficSoFar() (links []traffic, pairs func(func(uint64, traffic) bool), nodes []nodeTraffic) {
	m := s.machine
	n := &m.network
	links, nodes = n.load.addTallies(slices.Clone(n.load.links)), slices.Clone(n.load.nodes)
	unsent := map[uint64]traffic{}
	takeBack := func(message *Message) {
		from, to := m.node(message.From), m.node(message.To)
		if message.Departure <= s.until || from == to || int(max(from, to)) >= len(nodes) {
			return
		}
		bytes := n.onWire(message.Size)
		nodes[from].sent.bytes -= bytes
		nodes[to].received -= bytes
		if m.topology != nil {
			hops, _ := m.hops(nil, m.topologyOf(message), message, n.rangeOf(message.Size)) // found when it was sent
			links = addRoute(links, m.talliedHops(nil, hops), -bytes)
			return
		}
		t := unsent[m.nodePair(message.From, message.To)]
		t.add(bytes, n.rangeOf(message.Size).linkPerByte)
		unsent[m.nodePair(message.From, message.To)] = t
	}
	for f := range n.flights.all {
		takeBack(&Message{From: f.from, To: f.to, Departure: f.departure, Size: f.size})
	}
	for i := range n.departures {
		takeBack(&n.departures[i].Value.Message)
	}
	pairs = func(yield func(uint64, traffic) bool) {
		for pair, t := range n.load.pairs {
			if !yield(pair, traffic{t.bytes - unsent[pair].bytes, t.time - unsent[pair].time}) {
				return
			}
		}
	}
	return links, pairs, nodes
}

// pairs yields each counted link of the complete graph once, in no order.
func (l *load) pairs(yield func(uint64, traffic) bool) {
	for from, row := range l.dense {
		for to, t := range row {
			pair := uint64(from)<<32 | uint64(to)
			if t.bytes > 0 && !yield(pair, traffic{t.bytes + l.sparse[pair].bytes, t.time + l.sparse[pair].time}) {
				return
			}
		}
	}
	for pair, t := range l.sparse {
		from, to := int(pair>>32), int(uint32(pair))
		isDense := from < len(l.dense) && to < len(l.dense[from]) && l.dense[from][to].bytes > 0
		if !isDense && !yield(pair, t) {
			return
		}
	}
}

func (m *Machine) nodeName(node int32) string {
	if m.topology != nil {
		return m.topology.Hosts[node].Name
	}
	return m.Processor(node).Node // the complete graph numbers a node as its first processor
}

// top keeps the items with the highest keys; of equal ones, those with the lowest ids.
type top[T any] struct {
	most  int
	items heap.Heap[T]
}

func (t *top[T]) add(key float64, id uint64, value T) {
	if len(t.items) == t.most && key < t.items[0].Key {
		return
	}
	t.items.Push(key, math.MaxUint64-id, value)
	if len(t.items) > t.most {
		t.items.Pop()
	}
}

// sorted returns them with their ids as Age.
func (t *top[T]) sorted() []heap.Item[T] {
	for i := range t.items {
		t.items[i].Age = math.MaxUint64 - t.items[i].Age
	}
	slices.SortFunc(t.items, func(a, b heap.Item[T]) int { return cmp.Or(cmp.Compare(b.Key, a.Key), cmp.Compare(a.Age, b.Age)) })
	return t.items
}
