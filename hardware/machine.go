// Package hardware simulates processors and the network between their nodes.
// It answers when work ends and when a message arrives, and knows no events.
// Configs and the SDK are the ways to use it; Machine serves SimSim's kernel.
package hardware

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/simsim-go/simsim/internal/cache"
	"github.com/simsim-go/simsim/internal/input"
)

// Client is the kernel, as hardware that cannot answer at once calls it back.
type Client interface {
	// WakeAt asks for a call of Machine.Wake no later than at.
	WakeAt(resource int32, at float64)
	// Resume reports that a job's work has ended. It returns the job's next
	// work, or 0 if there is none.
	Resume(job uint32, now float64) (work float64)
}

// Machine is the hardware of one run.
type Machine struct {
	spec   Spec
	client Client

	// The named processors come first. The rest are made for one LP each.
	accounts []Account
	named    []Processor
	byName   map[string]int32
	nodeOf   []int32    // of each named processor
	stations []*station // nil while all processors are plain

	// rotation holds the processors that LPs are dealt onto; nil makes new ones.
	rotation []int32
	// placed is each LP's processor; nil while LP i runs on processor i.
	placed []int32
	lps    int32
	shares map[int32]share // where the model has changed the config's

	network network
	work    float64
	holds   bool
}

// share is an LP's claim on a processor that it does not have to itself.
type share struct{ weight, priority float64 }

// New builds the machine that spec describes, with the processors that a model
// declares and room for that many LPs. Error paths start below "hardware".
func New(spec Spec, declared []Processor, lps int, seed uint64, client Client) (*Machine, error) {
	m := &Machine{spec: spec, client: client, byName: map[string]int32{}}
	if err := m.nameProcessors(declared); err != nil {
		return nil, err
	}
	if m.rotation == nil {
		if err := spec.Processor.check(); err != nil {
			return nil, input.Under("processor", err)
		}
		m.accounts = make([]Account, 0, max(len(m.named), lps))
		cache.RandomAccess(m.accounts)
	}
	for _, p := range m.named {
		if err := p.check(); err != nil {
			return nil, input.Under(m.pathOf(p.Name), err)
		}
		m.addProcessor(p.Settings)
	}
	return m, m.connect(seed)
}

func (m *Machine) pathOf(name string) string {
	for i, listed := range m.spec.Processors {
		if listed.Name == name {
			return fmt.Sprintf("processors[%d]", i)
		}
	}
	return "processor"
}

// name adds a named processor, or lays p over the one of that name.
func (m *Machine) name(p Processor) int32 {
	index, known := m.byName[p.Name]
	if !known {
		index = int32(len(m.named))
		m.byName[p.Name] = index
		m.named = append(m.named, Processor{Name: p.Name, Node: p.Name, Settings: m.spec.Processor})
	}
	own := &m.named[index]
	own.Node, own.Settings = cmp.Or(p.Node, own.Node), p.over(own.Settings)
	return index
}

// nameProcessors layers the config's processors over the model's, and settles
// the rotation: the placement, or else the processors that only the config names.
func (m *Machine) nameProcessors(declared []Processor) error {
	for _, p := range declared {
		m.name(p)
	}
	fromModel := int32(len(m.named))
	listed := map[string]bool{}
	for i, p := range m.spec.Processors {
		if listed[p.Name] || p.Name == "" {
			return input.AtPath(fmt.Sprintf("processors[%d].name", i), "each processor needs a name of its own, and %q is not", p.Name)
		}
		listed[p.Name] = true
		m.name(p)
	}
	if len(m.spec.Processors) == 0 {
		m.nameImplied(len(declared) > 0)
	}
	for i, name := range m.spec.Placement {
		index, known := m.byName[name]
		if !known {
			return input.AtPath(fmt.Sprintf("placement[%d]", i), "unknown processor %s; %s", input.Quote(name), input.Choices(name, m.names()))
		}
		m.rotation = append(m.rotation, index)
	}
	if m.rotation == nil {
		for index := fromModel; int(index) < len(m.named); index++ {
			m.rotation = append(m.rotation, index)
		}
	}
	return nil
}

// nameImplied makes processors for the names in the links, or else in the
// placement, of a config that lists none.
func (m *Machine) nameImplied(modelHasOwn bool) {
	if !modelHasOwn {
		for _, link := range m.spec.Links {
			m.name(Processor{Name: link.From})
			m.name(Processor{Name: link.To})
		}
	}
	if len(m.spec.Links) == 0 {
		for _, name := range m.spec.Placement {
			m.name(Processor{Name: name})
		}
	}
}

func (m *Machine) names() []string {
	names := make([]string, len(m.named))
	for i, p := range m.named {
		names[i] = p.Name
	}
	return names
}

func (m *Machine) addProcessor(settings Settings) int32 {
	index := int32(len(m.accounts))
	m.accounts = append(m.accounts, Account{factor: settings.Factor})
	if !settings.isPlain() {
		m.stations = append(m.stations, make([]*station, int(index)-len(m.stations))...)
		m.stations = append(m.stations, newStation(m, index, settings))
	}
	return index
}

// AddLP places the next LP: where the config's placement says, else on the
// processor that the model wishes, else on the next of the config's, else on a
// new one.
func (m *Machine) AddLP(wish string) error {
	lp := m.lps
	processor, known := m.byName[wish]
	switch {
	case wish != "" && !known:
		return fmt.Errorf("LP %d asks for the unknown processor %q", lp, wish)
	case known && len(m.spec.Placement) == 0:
	case m.rotation != nil:
		processor = m.rotation[int(lp)%len(m.rotation)]
	default:
		processor = m.addProcessor(m.spec.Processor)
	}
	if m.lps++; m.placed != nil {
		m.placed = append(m.placed, 0)
	}
	m.Move(lp, processor)
	return nil
}

// Move puts an LP on a processor. Work that it has begun stays behind.
func (m *Machine) Move(lp, processor int32) {
	if m.placed == nil {
		if lp == processor {
			return
		}
		m.placed = make([]int32, m.lps)
		for i := range m.placed {
			m.placed[i] = int32(i)
		}
	}
	m.placed[lp] = processor
}

// ProcessorOf returns the processor on which an LP runs.
func (m *Machine) ProcessorOf(lp int32) int32 {
	if m.placed == nil {
		return lp
	}
	return m.placed[lp]
}

// Processors counts the processors.
func (m *Machine) Processors() int { return len(m.accounts) }

// Processor describes a processor in full.
func (m *Machine) Processor(index int32) Processor {
	if int(index) < len(m.named) {
		return m.named[index]
	}
	name := "p" + strconv.Itoa(int(index))
	return Processor{Name: name, Node: name, Settings: m.spec.Processor}
}

// Holds reports whether some work or transfer ends by a call to the Client.
func (m *Machine) Holds() bool { return m.holds }

// Wake lets a resource do what is due by now.
func (m *Machine) Wake(resource int32, now float64) { m.stations[resource].wake(now) }

func (m *Machine) shareOf(lp int32) share {
	if changed, ok := m.shares[lp]; ok {
		return changed
	}
	s := share{weight: 1}
	if list := m.spec.Weights; len(list) > 0 {
		s.weight = list[int(lp)%len(list)]
	}
	if list := m.spec.Priorities; len(list) > 0 {
		s.priority = list[int(lp)%len(list)]
	}
	return s
}

func (m *Machine) setShare(lp int32, s share) {
	if m.shares == nil {
		m.shares = map[int32]share{}
	}
	m.shares[lp] = s
}

// SetWeight changes an LP's weight, for its present jobs too.
func (m *Machine) SetWeight(lp int32, weight, now float64) error {
	m.setShare(lp, share{weight, m.shareOf(lp).priority})
	if s := m.station(m.ProcessorOf(lp)); s != nil {
		return s.reweigh(lp, weight, now)
	}
	return nil
}

// SetPriority changes the priority of the jobs that an LP starts from now on.
func (m *Machine) SetPriority(lp int32, priority float64) {
	m.setShare(lp, share{m.shareOf(lp).weight, priority})
}
