package hardware

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// faults is the state of hardware.faults in one run.
type faults struct {
	key               variate.Key
	drawn             int
	loss, duplication *rand.Rand

	nodes       []*Node
	byProcessor []*Node // nil where its node never crashes
	cuts
}

// PlanFaults sets up hardware.faults, once the first LPs are placed. FindLP returns the
// LP with a name, or -1. Error paths start below "hardware".
func (m *Machine) PlanFaults(seed uint64, findLP func(name string) int32) error {
	key := variate.Key(seed).Named("faults")
	m.faults = &faults{key: key, loss: key.Named("loss").Rand(), duplication: key.Named("duplication").Rand()}
	names := &nodeNames{machine: m, findLP: findLP}
	for _, plan := range []func(*nodeNames) error{m.planCrashes, m.planLinks, m.planPartitions} {
		if err := plan(names); err != nil {
			return input.Under("faults", err)
		}
	}
	return nil
}

// nodeNames finds the nodes that a config names.
type nodeNames struct {
	machine    *Machine
	findLP     func(name string) int32
	processors map[string]int32
	suggested  []string
}

// find returns the node with that name, or else that of the processor or LP.
func (n *nodeNames) find(path, name string) (node int32, err error) {
	m := n.machine
	if n.processors == nil {
		n.list()
	}
	if processor, known := n.processors[name]; known {
		return m.node(processor), nil
	}
	if lp := n.findLP(name); lp >= 0 {
		return m.node(m.ProcessorOf(lp)), nil
	}
	return 0, input.AtPath(path, "%s is no node, processor or LP; %s", input.Quote(name), input.Choices(name, n.suggested))
}

func (n *nodeNames) list() {
	const mostSuggested = 1000
	m := n.machine
	n.processors = make(map[string]int32, len(m.accounts))
	for i := range int32(len(m.accounts)) {
		n.processors[m.Processor(i).Name] = i
	}
	for i := range int32(len(m.accounts)) {
		node := m.Processor(i).Node
		n.processors[node] = i
		if i < mostSuggested && !slices.Contains(n.suggested, node) {
			n.suggested = append(n.suggested, node)
		}
	}
}

// FaultError is why the faults cannot be simulated any further, or nil.
func (m *Machine) FaultError() error {
	if m.faults != nil && m.faults.drawn > maxOutages {
		return fmt.Errorf("hardware.faults comes to more than the limit of %d failures in one run; raise time_to_failure, or shorten the run", maxOutages)
	}
	return nil
}

// DrawLoss decides whether the next message between nodes is lost, or else arrives twice.
func (m *Machine) DrawLoss() (lost, duplicated bool) {
	spec, f := m.spec.Faults, m.faults
	lost = spec.Loss > 0 && f.loss.Float64() < spec.Loss
	duplicated = spec.Duplication > 0 && f.duplication.Float64() < spec.Duplication
	return lost, duplicated && !lost
}

// Outage is a time in which something was down.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Outage struct {
	// Name is that of a node, or says which link or partition it is.
	Name       string
	Start, End float64
}

// Outages yields those that begin before a time, cut off there: one name's after another.
func (m *Machine) Outages(until float64) func(func(Outage) bool) {
	return func(yield func(Outage) bool) {
		if m.faults == nil {
			return
		}
		all := slices.Concat(m.faults.links, m.faults.partitions)
		for _, n := range m.faults.nodes {
			all = append(all, &n.part)
		}
		for _, p := range all {
			for o := range p.upTo(until) {
				if !yield(Outage{p.name, o.start, o.end}) {
					return
				}
			}
		}
	}
}

// part is something that can be down.
type part struct {
	name string
	timeline
}

func (f *faults) newPart(name string) part { return part{name, timeline{drawn: &f.drawn}} }

// Downtime is how long things were down, summed over those of each sort.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Downtime struct {
	Nodes, Links, Partitions float64
	// Availability is the mean share of time for which the nodes that can crash were up.
	Availability float64
}

// Downtime covers the time from 0 to until.
func (m *Machine) Downtime(until float64) Downtime {
	d := Downtime{Availability: 1}
	for _, n := range m.faults.nodes {
		d.Nodes += n.downtime(until)
	}
	for _, link := range m.faults.links {
		d.Links += link.downtime(until)
	}
	for _, partition := range m.faults.partitions {
		d.Partitions += partition.downtime(until)
	}
	if d.Nodes > 0 {
		d.Availability = 1 - d.Nodes/(until*float64(len(m.faults.nodes)))
	}
	return d
}
