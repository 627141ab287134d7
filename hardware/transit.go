package hardware

import (
	"fmt"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/conf/variate"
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

// External returns the time in the network of messages that depart together. It must not
// keep the slice, which the next call reuses.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type External func([]Crossing) ([]float64, error)

// transit is the messages whose arrival depends on others. A processor books its
// sends ahead, so they wait here for their departure and then go in order of time.
type transit struct {
	departures heap.Heap[departure]
	age        uint64
	external   External
	fabric     fabric
	// askExternal reuses these.
	leaving   []departure
	crossings []Crossing
}

type departure struct {
	id uint32
	Message
	// The costs are those at the time of sending, whatever Retune has done since.
	cost     price
	sizes    *sizeRange
	jitter   *variate.Dist
	topology *topology.Topology
}

// UseExternal sets the model that hardware.network.plugin names.
func (m *Machine) UseExternal(model External) { m.network.external = model }

// HoldsMessages reports whether all messages between nodes go by Hold rather than Transfer.
func (m *Machine) HoldsMessages() bool { return m.network.holdsAll }

// MustHold reports whether a message goes by Hold rather than Transfer.
func (m *Machine) MustHold(message *Message, now float64) bool {
	return (m.network.holdsAll || m.parallel) && m.dependsOnOthers(message, now)
}

func (m *Machine) dependsOnOthers(message *Message, now float64) bool {
	n := &m.network
	switch {
	case !m.Remote(message.From, message.To) && (!n.ordered || !n.disturbed):
		return false
	case n.holdsAll:
		return true
	case !n.ordered:
		return false
	case message.Departure <= now:
		return len(n.departures) > 0 && n.departures[0].Key <= now // behind those that leave at this instant
	}
	// On several cores, a later handler's message may leave first.
	s := m.station(message.From)
	return n.disturbed || (s != nil && s.isParallel())
}

// Hold counts a message, whose arrival the Client learns later.
func (m *Machine) Hold(id uint32, message Message) (err error) {
	d := departure{id: id, Message: message}
	if m.Remote(message.From, message.To) {
		d.cost, err = m.price(&message)
		if err != nil {
			return err
		}
		d.jitter, d.topology = m.spec.Network.Jitter, m.topology
		d.sizes = m.network.rangeOf(message.Size)
		if m.network.counted {
			m.offer(&message, d.cost)
		}
		m.accounts[message.From].Send(message.Size)
	}
	n := &m.network
	n.age++
	n.departures.Push(message.Departure, n.age, d)
	m.armNetwork()
	return nil
}

func (m *Machine) wakeNetwork(now float64) (err error) {
	switch n := &m.network; {
	case n.external != nil:
		err = m.askExternal(now)
	case n.contends:
		m.share(now)
	default:
		for d := range n.departing(now) {
			m.release(&d, m.arrivalAt(d.cost, &d.Message), now)
		}
	}
	m.armNetwork()
	return err
}

// release tells the Client when a held message arrives.
func (m *Machine) release(d *departure, arrival, now float64) {
	if d.jitter != nil {
		arrival += d.jitter.Sample(m.network.random)
	}
	m.client.Arrive(d.id, m.inOrder(&d.Message, arrival, now))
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
		for more := true; more && len(t.departures) > 0 && t.departures[0].Key <= now; {
			more = yield(t.departures.Pop().Value)
		}
	}
}

func (m *Machine) askExternal(now float64) error {
	leaving, crossings := m.network.leaving[:0], m.network.crossings[:0]
	for d := range m.network.departing(now) {
		leaving = append(leaving, d)
		if m.Remote(d.From, d.To) {
			crossings = append(crossings, Crossing{m.Processor(d.From).Node, m.Processor(d.To).Node, d.Departure, d.Size})
		}
	}
	m.network.leaving, m.network.crossings = leaving, crossings
	delays, err := m.externalDelays(crossings)
	if err != nil {
		return err
	}
	for _, d := range leaving {
		arrival := now
		if m.Remote(d.From, d.To) {
			arrival += delays[0]
			delays = delays[1:]
		}
		m.release(&d, arrival, now)
	}
	return nil
}

func (m *Machine) externalDelays(crossings []Crossing) ([]float64, error) {
	if len(crossings) == 0 {
		return nil, nil
	}
	delays, err := m.network.external(crossings)
	if err != nil {
		return nil, err
	}
	if len(delays) != len(crossings) {
		return nil, fmt.Errorf("the network plugin gives %d delays for %d messages", len(delays), len(crossings))
	}
	for i, c := range crossings {
		if delays[i] < 0 {
			return nil, fmt.Errorf("the network plugin gives the message from %q to %q at time %g the negative delay %g", c.From, c.To, c.Departure, delays[i])
		}
	}
	return delays, nil
}
