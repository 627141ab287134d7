package hardware

import (
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// HasFaults reports whether the config has faults, or its platform state profiles.
func (m *Machine) HasFaults() bool { return m.spec.Faults != nil }

// hasStates reports whether the platform says when some host or link is down.
func (l *layout) hasStates() bool {
	t := l.topology
	return l.spec.Platform != "" && (slices.ContainsFunc(t.Hosts, func(h topology.Host) bool { return h.State != nil }) ||
		slices.ContainsFunc(t.Profiles, func(p topology.LinkProfile) bool { return p.State != nil }))
}

// allowStates gives a spec the faults section that the platform's state profiles need.
func (l *layout) allowStates(spec *Spec) {
	if spec.Faults == nil && l.hasStates() {
		spec.Faults = new(Faults)
	}
}

// stateOf returns the state profile of a processor's host, or nil.
func (m *Machine) stateOf(processor int32) *topology.Series {
	if node := int(m.node(processor)); m.topology != nil && node < len(m.topology.Hosts) {
		return m.topology.Hosts[node].State
	}
	return nil
}

func (m *Machine) planLinkStates() {
	if m.topology == nil {
		return
	}
	f := m.faults
	for _, profile := range m.topology.Profiles {
		if profile.State == nil {
			continue
		}
		p := new(f.newPart("link " + profile.Cable))
		if last := len(f.links) - 1; last >= 0 && f.links[last].name == p.name {
			p = f.links[last] // the other direction of one cable
		} else {
			p.follow(profile.State)
			f.links = append(f.links, p)
		}
		f.byLink[uint64(profile.Link)] = p
	}
}

// follow lays a state profile, if there is one, over the timeline's schedules.
func (t *timeline) follow(state *topology.Series) {
	if state != nil {
		t.sources = append(t.sources, outageSource{next: state.NextState(0, false), state: state})
	}
}
