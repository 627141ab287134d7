package msc

import (
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// station is a processor that serves messages, as the hardware has it after all
// of the config's overrides.
type station struct {
	sdk.Processor
	index int
	slug  string
	// load is the mean number of busy servers that the traffic asks for.
	load float64
}

func (s *station) servers() int { return s.Cores * s.CPUs }

// meanSpeed is the long-run mean of the speed steps.
func (s *station) meanSpeed() float64 {
	if len(s.Speed) == 0 {
		return 1
	}
	if s.SpeedPeriod == 0 {
		return s.Speed[len(s.Speed)-1].Speed
	}
	work, until := s.Speed[0].At, s.SpeedPeriod
	for _, step := range slices.Backward(s.Speed) {
		work, until = work+step.Speed*(until-step.At), step.At
	}
	return work / s.SpeedPeriod
}

// utilisation is a load over the most that the station can carry. A delay station
// has no such limit, and gives the load itself, as Mohamed's table 9 does.
func (s *station) utilisation(load float64) float64 {
	if s.Discipline == sdk.Delay {
		return load
	}
	capacity := float64(s.servers()) * s.meanSpeed()
	if len(s.Rates) > 0 {
		capacity *= s.Rates[len(s.Rates)-1]
	}
	return load / capacity
}

// install finds each visit's station and time on the network.
func (m *model) install(hardware sdk.Hardware) error {
	if m.stations != nil {
		return nil
	}
	type route struct {
		from, to sdk.LP
		size     float64
	}
	transits, receives := map[route]float64{}, make([]bool, len(m.entities))
	for _, v := range m.visits {
		r := route{v.from, v.to, v.size}
		if _, known := transits[r]; !known && v.from != v.to {
			transit, err := hardware.Transfer(v.from, v.to, v.size)
			if err != nil {
				return v.Owner.Errorf(v.Line, "the message %q cannot travel: %v", v.Label, err)
			}
			transits[r] = transit
		}
		v.transit, receives[v.to] = transits[r], true
	}
	stations := []*station{} // not nil, even with no message
	names, byName, byLP := slugs{}, map[string]*station{}, make([]*station, len(m.entities))
	for lp := range m.entities {
		if !receives[lp] {
			continue
		}
		processor, err := hardware.Processor(sdk.LP(lp))
		if err != nil {
			return err
		}
		if byName[processor.Name] == nil {
			byName[processor.Name] = &station{Processor: processor, index: len(stations), slug: names.add(processor.Name)}
			stations = append(stations, byName[processor.Name])
		}
		byLP[lp] = byName[processor.Name]
	}
	for f, v := range m.visits {
		v.station = byLP[v.to]
		v.station.load += f.rate * v.Count * v.service()
	}
	m.stations = stations
	m.warnOfDefaultNetwork()
	return nil
}

// visits yields those of all flows.
func (m *model) visits(yield func(*flow, *visit) bool) {
	for _, f := range m.flows {
		for i := range f.visits {
			if !yield(f, &f.visits[i]) {
				return
			}
		}
	}
}

// warnOfDefaultNetwork catches a config that gives costs in milliseconds and says
// nothing of the network.
func (m *model) warnOfDefaultNetwork() {
	remote := false
	for _, v := range m.visits {
		remote = remote || v.transit == 1
		if v.transit != 0 && v.transit != 1 {
			return
		}
	}
	if remote {
		m.warnings = append(m.warnings, "each message between resources spends 1 on the network, the default; for none, set hardware.network.startup to 0")
	}
}

// bottleneck is the station that saturates first, or nil if none ever does.
func (m *model) bottleneck() (narrowest *station) {
	highest := 0.0
	for _, s := range m.stations {
		if u := s.utilisation(s.load); s.Discipline != sdk.Delay && u > highest {
			narrowest, highest = s, u
		}
	}
	return narrowest
}

// overload says which stations get more than they can serve, or is empty.
func (m *model) overload() string {
	const rounding = 1e-12
	var names []string
	for _, s := range m.stations {
		if u := s.utilisation(s.load); s.Discipline != sdk.Delay && !(u < 1-rounding) {
			names = append(names, fmt.Sprintf("%s (%s%%)", s.Name, sdk.Format(math.Round(1000*u)/10)))
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("the traffic overloads %s; load_factor must stay below %s", listed(names), sdk.Format(m.LoadFactor*m.headroom()))
}

// headroom is how many times the present traffic saturates the bottleneck.
func (m *model) headroom() float64 {
	if s := m.bottleneck(); s != nil {
		return 1 / s.utilisation(s.load)
	}
	return math.Inf(1)
}
