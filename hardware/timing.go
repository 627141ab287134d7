package hardware

// Timing is all that decides when messages arrive on the simplest hardware:
// processors of one first-come core, each a node of a complete graph.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Timing struct {
	Startup float64 `json:"startup"`
	PerByte float64 `json:"per_byte"`
	// Ordered says that a message waits for the one before it between the same LPs.
	Ordered bool `json:"ordered"`
	// Factor and Free are, by processor, the time for a unit of work and the end of
	// the work booked so far.
	Factor []float64 `json:"factor"`
	Free   []float64 `json:"free"`
	// InFlight is the source, target and arrival of the messages that later ones may wait for.
	InFlight [][3]float64 `json:"in_flight"`
}

// Timing describes the machine as it is now, or returns nil if it is not that simple.
func (m *Machine) Timing(now float64) *Timing {
	n := &m.network
	linear := m.isOneLine() && !n.overheads && !n.disturbed
	if !linear || m.topology != nil || m.sharedNodes || m.stations != nil {
		return nil
	}
	t := &Timing{Startup: n.direct.fixed, PerByte: n.direct.perByte, Ordered: n.ordered}
	for i := range m.accounts {
		t.Factor = append(t.Factor, m.accounts[i].factor)
		t.Free = append(t.Free, m.accounts[i].free)
	}
	for _, c := range n.order.slots {
		if route := c.key - 1; c.key != 0 && c.latest > now {
			t.InFlight = append(t.InFlight, [3]float64{float64(route >> 32), float64(uint32(route)), c.latest})
		}
	}
	return t
}
