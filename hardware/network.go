package hardware

import (
	"cmp"
	"fmt"

	"github.com/simsim-go/simsim/internal/input"
)

type cost struct{ startup, perByte float64 }

type network struct {
	cost
	flat     bool
	links    map[[2]int32]cost // nil for a complete graph
	external External
	warnings []string
}

func (m *Machine) connect(uint64) error {
	m.network.cost = cost{m.spec.Network.Startup, m.spec.Network.PerByte}
	nodes := map[string]int32{}
	var names []string
	for i, p := range m.named {
		if _, known := nodes[p.Node]; !known {
			nodes[p.Node], names = int32(i), append(names, p.Node)
		}
		m.nodeOf = append(m.nodeOf, nodes[p.Node])
	}
	for i, link := range m.spec.Links {
		var ends [2]int32
		for side, end := range []struct{ key, name string }{{"from", link.From}, {"to", link.To}} {
			var known bool
			if ends[side], known = nodes[end.name]; !known {
				return input.AtPath(fmt.Sprintf("links[%d].%s", i, end.key), "unknown node %s; %s", input.Quote(end.name), input.Choices(end.name, names))
			}
		}
		if m.network.links == nil {
			m.network.links = map[[2]int32]cost{}
		}
		own := cost{*cmp.Or(link.Startup, &m.network.startup), *cmp.Or(link.PerByte, &m.network.perByte)}
		m.network.links[ends], m.network.links[[2]int32{ends[1], ends[0]}] = own, own
	}
	m.network.flat = m.network.links == nil && m.network.perByte == 0 && len(names) == len(m.named)
	return nil
}

func (m *Machine) node(processor int32) int32 {
	if int(processor) < len(m.nodeOf) {
		return m.nodeOf[processor]
	}
	return processor
}

// Remote reports whether two processors lie on different nodes.
func (m *Machine) Remote(from, to int32) bool { return m.node(from) != m.node(to) }

// Transfer counts a message between processors on different nodes, and returns
// when it arrives.
func (m *Machine) Transfer(from, to int32, departure, size float64) (float64, error) {
	m.accounts[from].Send(size)
	c, err := m.costOf(from, to)
	return departure + c.startup + float64(size*c.perByte), err
}

func (m *Machine) costOf(from, to int32) (cost, error) {
	if m.network.links == nil {
		return m.network.cost, nil
	}
	c, linked := m.network.links[[2]int32{m.node(from), m.node(to)}]
	if !linked {
		return c, fmt.Errorf("node %q has no link to node %q", m.Processor(from).Node, m.Processor(to).Node)
	}
	return c, nil
}

// Quote returns the time that a message takes between two processors when the
// network is otherwise empty.
func (m *Machine) Quote(from, to int32, size float64) (float64, error) {
	if !m.Remote(from, to) {
		return 0, nil
	}
	c, err := m.costOf(from, to)
	return c.startup + float64(size*c.perByte), err
}

// External is a network model outside the machine.
type External interface {
	// Delay returns the time in the network of a message between two nodes.
	Delay(from, to string, departure, size float64) (float64, error)
}

// UseExternal lets another model price every message between nodes.
func (m *Machine) UseExternal(model External) { m.network.external = model }

// Warnings lists what the machine had to assume.
func (m *Machine) Warnings() []string { return m.network.warnings }

// FlatLatency returns the one cost of every message between two processors, if there is one.
func (m *Machine) FlatLatency() (float64, bool) { return m.network.startup, m.network.flat }
