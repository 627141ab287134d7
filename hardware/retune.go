package hardware

import (
	"reflect"
	"slices"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// Retune takes a changed spec in mid-run. Only factors and the network's costs may
// differ, and they apply to work and messages from now on. A new entry under
// processors may give any present processor a factor.
func (m *Machine) Retune(spec Spec) error {
	m.allowStates(&spec)
	factors, err := m.takeNewFactors(&spec)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(spec.structure(), m.spec.structure()) {
		return input.Errorf("in mid-run only a processor's factor and the costs of the network and its links can change, and loss and duplication if the config has faults")
	}
	changed, err := layOut(spec, m.declared, m.firstLPs)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(spec.Network, m.spec.Network) || !reflect.DeepEqual(spec.Links, m.spec.Links) || spec.Defaults != m.spec.Defaults {
		m.keepOrder()
	}
	m.fastestBeforeRetune = m.fastestFactor()
	m.layout = changed
	for i := range m.accounts {
		a := &m.accounts[i]
		a.factor = spec.Processor.Factor
		if i < len(m.named) {
			a.factor = m.named[i].Factor
		}
		if factor, ok := factors[int32(i)]; ok {
			a.factor = factor
		}
	}
	m.connect()
	return nil
}

// takeNewFactors removes the entries that follow the run's own from spec.
func (m *Machine) takeNewFactors(spec *Spec) (map[int32]float64, error) {
	own := min(len(m.spec.Processors), len(spec.Processors))
	factors := map[int32]float64{}
	for _, p := range spec.Processors[own:] {
		index := int32(0)
		for int(index) < len(m.accounts) && m.Processor(index).Name != p.Name {
			index++
		}
		if int(index) == len(m.accounts) || p.Factor == 0 || !reflect.DeepEqual(p, Processor{Name: p.Name, Settings: Settings{Factor: p.Factor}}) {
			return nil, input.AtPath("processors", "in mid-run a new entry must name a present processor and give only its factor, and %s does not", input.Quote(p.Name))
		}
		factors[index] = p.Factor
	}
	spec.Processors = spec.Processors[:own]
	return factors, nil
}

// structure is the spec without what Retune may change.
func (s Spec) structure() Spec {
	s.Processor.Factor = 0
	s.Faults = s.Faults.structure()
	s.Baseline, s.Defaults = "", Defaults{}
	s.Processors, s.Links = append([]Processor{}, s.Processors...), slices.Clone(s.Links)
	for i := range s.Processors {
		s.Processors[i].Factor = 0
	}
	for i, link := range s.Links {
		s.Links[i] = Link{From: link.From, To: link.To}
	}
	parameters, _ := s.Network.Parameters.MarshalJSON() // never fails
	var card float64                                    // whether there is one
	if s.Network.NIC > 0 {
		card = 1
	}
	s.Network = Network{NIC: card, Queues: s.Network.Queues, Model: s.Network.Model, Routing: s.Network.Routing, Reorder: s.Network.Reorder, Plugin: s.Network.Plugin + string(parameters)}
	return s
}
