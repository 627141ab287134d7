package hardware

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/platform"
	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// layout is what a spec and a model's requests come to, before any run.
type layout struct {
	spec     Spec
	declared []Processor
	firstLPs int

	named  []Processor
	byName map[string]int32
	// rotation holds the processors that LPs are dealt onto; nil makes new ones.
	rotation []int32

	// topology is nil for a complete graph.
	topology *topology.Topology
	// nodeOf numbers each named processor's node: as a host of the topology if
	// there is one, and from its length on for a node that it lacks.
	nodeOf []int32
	// sharedNodes says that some node has several processors.
	sharedNodes bool
}

// layOut lays the settings of a processor one over another: hardware.processor,
// the platform's host, the model's declaration, and hardware.processors.
func layOut(spec Spec, declared []Processor, lps int) (*layout, error) {
	l := &layout{spec: spec, declared: declared, firstLPs: lps}
	if err := spec.Processor.check(); err != nil {
		return nil, input.Under("processor", err)
	}
	if err := l.buildTopology(); err != nil {
		return nil, err
	}
	l.allowStates(&l.spec)
	hosts, err := l.nameHosts()
	if err != nil {
		return nil, err
	}
	if err := l.nameOwn(hosts); err != nil {
		return nil, err
	}
	l.numberNodes(hosts)
	return l, l.rotate(hosts)
}

// nameHosts gives each host of the topology a processor, unless it is a link's end
// that the config or the model fills.
func (l *layout) nameHosts() (map[string]int32, error) {
	if l.topology == nil {
		l.byName = map[string]int32{}
		return nil, nil
	}
	baseline, ok := platform.Speed(l.spec.Baseline)
	if !ok {
		return nil, input.AtPath("baseline", "must be a speed such as 1Gf or 500Mf, not %s", input.Quote(l.spec.Baseline))
	}
	count := len(l.topology.Hosts)
	hosts := make(map[string]int32, count)
	l.named, l.byName = make([]Processor, 0, count+len(l.declared)), make(map[string]int32, count)
	filled := map[string]bool{}
	for _, p := range slices.Concat(l.declared, l.spec.Processors) {
		if p.Disk == nil {
			filled[cmp.Or(p.Node, p.Name)] = len(l.spec.Links) > 0
		}
	}
	for i, host := range l.topology.Hosts {
		if _, taken := hosts[host.Name]; taken {
			return nil, input.AtPath("platform", "two hosts are named %s", input.Quote(host.Name))
		}
		hosts[host.Name] = int32(i)
		if !filled[host.Name] {
			p := Processor{Name: host.Name, Settings: Settings{Cores: host.Cores}}
			if host.Speed > 0 {
				p.Factor = l.spec.Processor.Factor * baseline / host.Speed
			}
			p.followLoad(host.Load)
			if err := l.name(p).check(); err != nil && host.Load != nil {
				return nil, input.AtPath("platform", "the speed profile of %s ends at 0, so work would never finish", input.Quote(host.Name))
			}
		}
	}
	return hosts, nil
}

// followLoad turns a platform's speed profile, if there is one, into speed steps.
func (s *Settings) followLoad(load *topology.Series) {
	if load == nil {
		return
	}
	s.SpeedStart, s.SpeedPeriod = load.Steps[0].At, load.Period
	for _, step := range load.Steps {
		s.Speed = append(s.Speed, SpeedStep{step.At - s.SpeedStart, step.Value})
	}
}

// name adds a named processor, or lays p over the one of that name. A new one on
// a host is as fast as the host's own.
func (l *layout) name(p Processor) *Processor {
	index, known := l.byName[p.Name]
	if !known {
		base := Processor{Name: p.Name, Node: p.Name, Settings: l.spec.Processor}
		if host, ok := l.byName[p.Node]; ok && l.spec.Platform != "" {
			base.Factor = l.named[host].Factor
		}
		if p.Disk != nil {
			base.Settings = diskSettings(l.spec.Processor)
		}
		index = int32(len(l.named))
		l.byName[p.Name], l.named = index, append(l.named, base)
	}
	own := &l.named[index]
	own.Node, own.Settings = cmp.Or(p.Node, own.Node), p.over(own.Settings)
	own.Disk = cmp.Or(p.Disk, own.Disk)
	if own.Disk != nil && own.Disk.Bandwidth > 0 {
		own.Factor = 1 / own.Disk.Bandwidth
	}
	return own
}

func (l *layout) nameOwn(hosts map[string]int32) error {
	for _, p := range l.seat(hosts) {
		if err := l.name(p).check(); err != nil {
			return fmt.Errorf("the model declares a wrong processor %q: %s", p.Name, err.Error()) // not the input's fault
		}
	}
	listed := map[string]bool{}
	for i, p := range l.spec.Processors {
		path := fmt.Sprintf("processors[%d]", i)
		if listed[p.Name] || p.Name == "" {
			return input.AtPath(path+".name", "each processor needs a name of its own, and %q is not", p.Name)
		}
		listed[p.Name] = true
		if p.Disk != nil && p.Disk.Bandwidth > 0 && p.Factor > 0 {
			return input.AtPath(path, "a disk's bandwidth sets its speed, so give that or factor, not both")
		}
		own := l.name(p)
		if _, known := hosts[own.Node]; !known && hosts != nil && len(l.spec.Links) == 0 {
			return input.AtPath(path, "unknown host %s; %s", input.Quote(own.Node), input.Choices(own.Node, l.hostNames()))
		}
		if err := own.check(); err != nil {
			return input.Under(path, err)
		}
	}
	if !l.spec.listsCPUs() && hosts == nil {
		for _, name := range l.spec.Placement {
			l.name(Processor{Name: name})
		}
	}
	return nil
}

// seat returns the model's processors, with each node that the topology does not
// know moved to the next host that the model does not name, wrapping round.
func (l *layout) seat(hosts map[string]int32) []Processor {
	if hosts == nil {
		return l.declared
	}
	seats := map[string]string{}
	for _, p := range l.declared {
		node := cmp.Or(p.Node, p.Name)
		if _, known := hosts[node]; known {
			seats[node] = node
		}
	}
	free := slices.DeleteFunc(l.hostNames(), func(name string) bool { return seats[name] != "" })
	seated, next := slices.Clone(l.declared), 0
	for i, p := range seated {
		node := cmp.Or(p.Node, p.Name)
		if seats[node] == "" && len(free) > 0 {
			seats[node] = free[next%len(free)]
			next++
		}
		seated[i].Node = cmp.Or(seats[node], node)
	}
	return seated
}

func (l *layout) hostNames() []string {
	names := make([]string, len(l.topology.Hosts))
	for i, host := range l.topology.Hosts {
		names[i] = host.Name
	}
	return names
}

func (l *layout) numberNodes(hosts map[string]int32) {
	others, used := map[string]int32{}, make([]bool, len(hosts)+len(l.named))
	l.nodeOf = make([]int32, len(l.named))
	for i, p := range l.named {
		node, known := hosts[p.Node]
		if !known {
			node, known = others[p.Node]
			if !known {
				node = int32(len(hosts) + i)
				others[p.Node] = node
			}
		}
		l.nodeOf[i], l.sharedNodes, used[node] = node, l.sharedNodes || used[node], true
	}
}

// rotate settles the rotation: the placement, or else the processors that the
// model has not declared, or else, within a topology, all.
func (l *layout) rotate(hosts map[string]int32) error {
	for i, name := range l.spec.Placement {
		index, known := l.byName[name]
		if !known {
			names := make([]string, len(l.named))
			for j, p := range l.named {
				names[j] = p.Name
			}
			return input.AtPath(fmt.Sprintf("placement[%d]", i), "unknown host or processor %s; %s", input.Quote(name), input.Choices(name, names))
		}
		l.rotation = append(l.rotation, index)
	}
	if l.rotation != nil {
		return nil
	}
	declared := map[string]bool{}
	for _, p := range l.declared {
		declared[p.Name] = true
	}
	var all []int32
	for index, p := range l.named {
		if p.Disk != nil {
			continue
		}
		all = append(all, int32(index))
		if !declared[p.Name] {
			l.rotation = append(l.rotation, int32(index))
		}
	}
	if l.rotation == nil && hosts != nil {
		l.rotation = all
	}
	return nil
}
