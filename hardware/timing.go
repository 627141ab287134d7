package hardware

import "math"

// Timing is all that decides when messages arrive on the simplest hardware:
// first-come and delay processors at a constant speed, in a complete graph.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Timing struct {
	Startup float64 `json:"startup"`
	PerByte float64 `json:"per_byte"`
	// Ordered says that a message waits for the one before it between the same LPs.
	Ordered bool `json:"ordered"`
	// Factor and Free are, by processor, the time for a unit of work and when
	// the next job can start.
	Factor []float64 `json:"factor"`
	Free   []float64 `json:"free"`
	// Cores is nil if each processor has one. Busy has, by processor, when those of its
	// cores that are at work fall free, apart from the one that Free stands for.
	Cores []int       `json:"cores,omitempty"`
	Busy  [][]float64 `json:"busy,omitempty"`
	// InFlight is the source, target and arrival of the messages that later ones may wait for.
	InFlight [][3]float64 `json:"in_flight"`
}

// Timing describes the machine as it is now, or returns nil if it is not that simple.
func (m *Machine) Timing(now float64) *Timing {
	n := &m.network
	linear := m.isOneLine() && !n.overheads && !n.disturbed
	if !linear || m.topology != nil || m.sharedNodes || m.holds {
		return nil
	}
	for _, s := range m.stations {
		if s != nil && !s.differsInCoresAlone() {
			return nil
		}
	}
	t := &Timing{Startup: n.direct.fixed, PerByte: n.direct.perByte, Ordered: n.ordered}
	for i := range m.accounts {
		t.Factor = append(t.Factor, m.accounts[i].factor)
		t.Free = append(t.Free, m.accounts[i].free)
	}
	if m.stations != nil {
		m.describeCores(t, now)
	}
	for _, c := range n.order.slots {
		if c.latest > now {
			t.InFlight = append(t.InFlight, [3]float64{float64(c.key >> 32), float64(uint32(c.key)), c.latest})
		}
	}
	return t
}

func (s *station) differsInCoresAlone() bool {
	return s.class == Booked && s.CPUs == 1 && len(s.Rates) == 0 && len(s.Speed) == 0 && s.machine.diskOf(s.index) == nil
}

func (m *Machine) describeCores(t *Timing, now float64) {
	t.Cores, t.Busy = make([]int, len(t.Free)), make([][]float64, len(t.Free))
	for i := range t.Free {
		s := m.station(int32(i))
		if s == nil {
			t.Cores[i] = 1
			continue
		}
		t.Cores[i], t.Free[i] = s.Cores, now
		if s.Discipline == Delay {
			t.Cores[i] = math.MaxInt32
		}
		cores := s.booked[0].cores
		if len(cores) == s.Cores {
			t.Free[i], cores = cores[0].Key, cores[1:]
		}
		for _, core := range cores {
			if core.Key > now {
				t.Busy[i] = append(t.Busy[i], core.Key)
			}
		}
	}
}
