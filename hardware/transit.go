package hardware

import (
	"fmt"

	"github.com/simsim-go/simsim/internal/base/heap"
)

// networkResource is the network's number in Client.WakeAt.
const networkResource = -1

// Crossing is a message as a network model outside the machine sees it.
type Crossing struct {
	// From and To are the names of nodes.
	From      string  `json:"from"`
	To        string  `json:"to"`
	Departure float64 `json:"departure"`
	Size      float64 `json:"size"`
}

// External returns the time in the network of messages that depart together.
type External func([]Crossing) ([]float64, error)

// transit is the messages whose arrival depends on others. A processor books its
// sends ahead, so they wait here for their departure and then go in order of time.
type transit struct {
	departures heap.Heap[departure]
	age        uint64
	external   External
	fabric     fabric
}

type departure struct {
	id uint32
	Message
}

// UseExternal sets the model that hardware.network.plugin names.
func (m *Machine) UseExternal(model External) { m.network.external = model }

// HoldsMessages reports whether messages go by Hold rather than Transfer.
func (m *Machine) HoldsMessages() bool {
	return m.network.model == sharedModel || m.spec.Network.Plugin != ""
}

// Hold counts a message, whose arrival the Client learns later.
func (m *Machine) Hold(id uint32, message Message) error {
	if _, err := m.price(message.From, message.To); err != nil {
		return err
	}
	n := &m.network
	m.accounts[message.From].Send(message.Size)
	n.age++
	n.departures.Push(message.Departure, n.age, departure{id, message})
	m.armNetwork()
	return nil
}

func (m *Machine) wakeNetwork(now float64) (err error) {
	n := &m.network
	if n.external != nil {
		err = m.askExternal(now)
	} else {
		m.share(now)
	}
	m.armNetwork()
	return err
}

func (m *Machine) armNetwork() {
	n := &m.network
	next := n.fabric.next()
	if len(n.departures) > 0 {
		next = min(next, n.departures[0].Key)
	}
	m.client.WakeAt(networkResource, next)
}

// departing yields the messages that leave by now.
func (t *transit) departing(now float64) func(func(departure) bool) {
	return func(yield func(departure) bool) {
		for len(t.departures) > 0 && t.departures[0].Key <= now && yield(t.departures.Pop().Value) {
		}
	}
}

func (m *Machine) askExternal(now float64) error {
	var leaving []departure
	var crossings []Crossing
	for d := range m.network.departing(now) {
		leaving, crossings = append(leaving, d), append(crossings, Crossing{m.Processor(d.From).Node, m.Processor(d.To).Node, d.Departure, d.Size})
	}
	delays, err := m.network.external(crossings)
	if err != nil {
		return err
	}
	if len(delays) != len(leaving) {
		return fmt.Errorf("the network plugin gives %d delays for %d messages", len(delays), len(leaving))
	}
	for i, d := range leaving {
		if delays[i] < 0 {
			return fmt.Errorf("the network plugin gives the message from %q to %q at time %g the negative delay %g", crossings[i].From, crossings[i].To, now, delays[i])
		}
		m.client.Arrive(d.id, m.settle(&d.Message, now+delays[i], now))
	}
	return nil
}
