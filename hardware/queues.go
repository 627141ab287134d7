package hardware

import (
	"math"

	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// dnsServer is the number of the one server that every message asks.
const dnsServer = math.MaxUint64

// stop is a visit to a server on a message's way.
type stop struct {
	server  uint64
	service float64
}

// server is a node or the DNS server of Flüs's tcp model (2.4.4): first come, first
// served, at a rate that depends on the messages present on arrival (4.3.1).
type server struct{ departures []float64 }

// stopsOf lists the DNS server, and then the node that each link leads to. Where the
// platform does not tell that, each link has a server of its own.
func (m *Machine) stopsOf(d *departure) []stop {
	spec := &m.spec.Network
	stops := []stop{{dnsServer, spec.DNSDelay}}
	hops, _ := m.hops(nil, d.topology, &d.Message, d.sizes) // Hold has found them
	for _, h := range hops {
		service, node := ownOr(h.NodeDelay, spec.NodeDelay), h.id
		if service == 0 {
			continue
		}
		if d.topology == nil {
			node = uint64(m.node(d.To))
		} else if wiring, ok := d.topology.Router.(topology.Wiring); ok {
			_, to := wiring.Ends(int32(h.id))
			node = uint64(to)
		}
		stops = append(stops, stop{node, service})
	}
	return stops
}

// serve returns when a message that reaches a stop now leaves it.
func (m *Machine) serve(at stop, now float64) float64 {
	if at.service == 0 {
		return now
	}
	f := &m.network.fabric
	s := f.servers[at.server]
	if s == nil {
		if f.servers == nil {
			f.servers = map[uint64]*server{}
		}
		s = new(server)
		f.servers[at.server] = s
	}
	for len(s.departures) > 0 && s.departures[0] <= now {
		s.departures = s.departures[1:]
	}
	speed := Settings{Rates: entries(m.spec.Network.NodeRates)}
	if at.server == dnsServer {
		speed.Rates = entries(m.spec.Network.DNSRates)
	}
	start, present := now, len(s.departures)
	if present > 0 {
		start = s.departures[present-1]
	}
	end := start + at.service/speed.rate(present+1)
	s.departures = append(s.departures, end)
	return end
}
