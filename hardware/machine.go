// Package hardware simulates processors and the network between their nodes.
// It answers when work ends and when a message arrives, and knows no events.
// Configs and the SDK are the ways to use it. Machine and what only it needs serve
// SimSim's kernel: they keep working, and are marked as deprecated for other programs.
package hardware

import (
	"fmt"
	"math"
	"strconv"

	"github.com/simsim-go/simsim/internal/base/hugepages"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// Client is the kernel, as hardware that cannot answer at once calls it back.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Client interface {
	// WakeAt asks for a call of Machine.Wake at a time, in place of any that the
	// resource has asked for before; +Inf for none. Each Wake ends with it.
	WakeAt(resource int32, at float64)
	// Resume reports that a job's work has ended. It returns the job's next
	// work, or 0 if there is none. Negative work is an Overhead.
	Resume(job uint32, now float64) (work float64)
	// Arrive reports when a message given to Hold arrives, no later than then.
	Arrive(message uint32, at float64)
}

// Machine is the hardware of one run.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Machine struct {
	// The layout's named processors come first. The rest are made for one LP each.
	*layout
	accounts []Account
	stations []*station // nil while all processors are plain
	network  network
	faults   *faults // nil unless the spec has them
	client   Client

	// placed is each LP's processor; nil while LP i runs on processor i.
	placed []int32
	lps    int32
	shares map[int32]share // where the model has changed the config's
	// weighs says that a job may have a weight other than 1.
	weighs bool

	// now is a time that the run has passed: the latest that a call has told of.
	now      float64
	bookings journal[booking]
	served   float64 // the work that is over and no longer among the bookings
	lost     lostWork

	fastestBeforeRetune float64
	// parallel says that some Booked processor works on several jobs at once.
	parallel             bool
	holds, simple, plain bool
	// holdsJobs says that all processors are Held, whatever their discipline.
	holdsJobs bool
}

// share is an LP's claim on a processor that it does not have to itself.
type share struct{ weight, priority float64 }

// New builds the machine that spec describes, with the processors that a model
// declares and room for that many LPs. Error paths start below "hardware".
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
func New(spec Spec, declared []Processor, lps int, seed uint64, client Client) (*Machine, error) {
	l, err := layOut(spec, declared, lps)
	if err != nil {
		return nil, err
	}
	m := &Machine{layout: l, client: client, fastestBeforeRetune: math.Inf(1), weighs: len(spec.Weights) > 0}
	if l.rotation != nil {
		lps = 0
	}
	m.accounts = make([]Account, 0, max(len(l.named), lps))
	hugepages.ForTable(m.accounts)
	for _, p := range l.named {
		m.addProcessor(p.Settings)
	}
	m.network.random = variate.Key(seed).Named("jitter").Rand()
	m.network.order.unlisted = &m.network.flights
	m.connect()
	return m, nil
}

func (m *Machine) addProcessor(settings Settings) int32 {
	index := int32(len(m.accounts))
	m.accounts = append(m.accounts, Account{factor: settings.Factor})
	if !settings.isPlain() || m.holdsJobs || m.diskOf(index) != nil {
		m.stations = append(m.stations, make([]*station, int(index)-len(m.stations))...)
		m.stations = append(m.stations, newStation(m, index, settings))
		m.classify()
	}
	return index
}

// AddLP places the next LP: where the config's placement says, else on the
// processor that the model requests, else on the next of the config's, else on a
// new one.
func (m *Machine) AddLP(requested string) error {
	lp := m.lps
	processor, known := m.byName[requested]
	switch {
	case requested != "" && !known:
		return fmt.Errorf("LP %d asks for the unknown processor %q", lp, requested)
	case known && len(m.spec.Placement) == 0:
	case m.rotation != nil:
		processor = m.rotation[int(lp)%len(m.rotation)]
	default:
		processor = m.addProcessor(m.spec.Processor)
	}
	m.lps++
	if m.placed != nil {
		m.placed = append(m.placed, 0)
	}
	m.place(lp, processor)
	return nil
}

// Move puts an LP on a processor. Work that it has begun stays behind.
func (m *Machine) Move(lp, processor int32) {
	if processor != m.ProcessorOf(lp) {
		m.keepOrder()
		m.place(lp, processor)
	}
}

func (m *Machine) place(lp, processor int32) {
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
	name := "p" + strconv.Itoa(int(index))
	p := Processor{Name: name, Node: name, Settings: m.spec.Processor}
	if int(index) < len(m.named) {
		p = m.named[index]
	}
	p.Factor = m.accounts[index].factor
	return p
}

// Holds reports whether some work or transfer ends by a call to the Client.
func (m *Machine) Holds() bool { return m.holds }

// Wake lets a resource do what is due by now.
func (m *Machine) Wake(resource int32, now float64) error {
	if resource == networkResource {
		return m.wakeNetwork(now)
	}
	return m.stations[resource].wake(now)
}

func (m *Machine) shareOf(lp int32) share {
	if m.shares != nil {
		if changed, ok := m.shares[lp]; ok {
			return changed
		}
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
	m.weighs = true
	m.setShare(lp, share{weight, m.shareOf(lp).priority})
	if s := m.station(m.ProcessorOf(lp)); s != nil && s.class == Held {
		return s.reweigh(lp, weight, now)
	}
	return nil
}

// SetPriority changes the priority of the jobs that an LP starts from now on.
func (m *Machine) SetPriority(lp int32, priority float64) {
	m.setShare(lp, share{m.shareOf(lp).weight, priority})
}
