package hardware

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// Node is a node that can crash.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Node struct {
	// Index counts these nodes from 0.
	Index int
	// CrashAt is the time of its next crash, and UpAt that of the restart after its last.
	CrashAt, UpAt float64

	part
	crashes    int
	processors []int32
	// doomed is the work that is booked for after CrashAt.
	doomed float64
}

func (m *Machine) planCrashes(names *nodeNames) error {
	named := map[int32][]int{} // the entries that name each node
	var general []int
	for i := range m.spec.Faults.Crashes {
		entry, path := &m.spec.Faults.Crashes[i], fmt.Sprintf("crashes[%d]", i)
		if err := entry.check(); err != nil {
			return input.Under(path, err)
		}
		if len(entry.Nodes) == 0 {
			general = append(general, i)
		}
		for j, name := range entry.Nodes {
			node, err := names.find(fmt.Sprintf("%s.nodes[%d]", path, j), name)
			if err != nil {
				return err
			}
			named[node] = append(named[node], i)
		}
	}
	if len(named)+len(general) == 0 && !m.hasStates() {
		return nil
	}
	nodes := map[int32]*Node{}
	for processor := range int32(len(m.accounts)) {
		number := m.node(processor)
		if nodes[number] == nil {
			nodes[number] = m.newNode(processor, append(named[number], general...), 0)
		}
		m.faults.join(processor, nodes[number])
	}
	return nil
}

// newNode returns nil if no entry of the config's crashes applies, and no state profile.
func (m *Machine) newNode(processor int32, entries []int, now float64) *Node {
	if len(entries) == 0 && m.stateOf(processor) == nil {
		return nil
	}
	f := m.faults
	n := &Node{Index: len(f.nodes), part: f.newPart(m.Processor(processor).Node)}
	for _, i := range entries {
		n.add(&m.spec.Faults.Crashes[i].Schedule, f.key.Named("crash").Indexed(uint64(i)).Named(n.name), now)
	}
	n.follow(m.stateOf(processor))
	n.CrashAt = n.at(0).start
	f.nodes = append(f.nodes, n)
	return n
}

func (f *faults) join(processor int32, n *Node) {
	f.byProcessor = append(f.byProcessor, n)
	if n != nil {
		n.processors = append(n.processors, processor)
	}
}

// PlanNewCrashes applies the crashes of all nodes to those that AddLP has made in mid-run.
func (m *Machine) PlanNewCrashes(now float64) {
	var general []int
	for i, entry := range m.spec.Faults.Crashes {
		if len(entry.Nodes) == 0 {
			general = append(general, i)
		}
	}
	for next := int32(len(m.faults.byProcessor)); general != nil && int(next) < len(m.accounts); next++ {
		m.faults.join(next, m.newNode(next, general, now))
	}
}

// Nodes lists those that can crash.
func (m *Machine) Nodes() []*Node {
	if m.faults == nil {
		return nil
	}
	return m.faults.nodes
}

// NodeOf returns a processor's node, or nil if that never crashes.
func (m *Machine) NodeOf(processor int32) *Node {
	if m.faults == nil || int(processor) >= len(m.faults.byProcessor) {
		return nil
	}
	return m.faults.byProcessor[processor]
}

// IsDown reports whether a processor's node has crashed, and has not restarted by now.
func (m *Machine) IsDown(processor int32, now float64) bool {
	n := m.NodeOf(processor)
	return n != nil && now < n.UpAt
}

// NextCrash is the CrashAt of a processor's node.
func (m *Machine) NextCrash(processor int32) float64 {
	if n := m.NodeOf(processor); n != nil {
		return n.CrashAt
	}
	return math.Inf(1)
}

// cutAtCrash ends a booking at the next crash, so that nothing has to be taken back then.
// The processor's clock still runs beyond it, which marks later jobs as doomed too.
func (m *Machine) cutAtCrash(b *booking) {
	n := m.NodeOf(b.processor)
	if n == nil || b.end <= n.CrashAt {
		return
	}
	var done float64
	if b.start < n.CrashAt && b.work > 0 {
		done = b.work * m.shareDone(b, n.CrashAt)
	}
	n.doomed += b.work - done
	b.start, b.end = min(b.start, n.CrashAt), n.CrashAt
	b.work = done
}

// Crash takes a node down at its CrashAt. It returns the booked work that is lost, and the
// jobs of its Held processors.
func (m *Machine) Crash(n *Node) (lost float64, jobs []Eviction, err error) {
	now := n.CrashAt
	for _, processor := range n.processors {
		a, s := &m.accounts[processor], m.station(processor)
		a.free = min(a.free, now)
		if s == nil {
			continue
		}
		for _, cpu := range s.booked {
			cpu.cores, cpu.departures = cpu.cores[:0], cpu.departures[:0]
		}
		if s.class == Held {
			evicted, err := s.evict(func(uint32) bool { return true }, now)
			if err != nil {
				return 0, nil, err
			}
			jobs = append(jobs, evicted...)
		}
	}
	lost, n.doomed = n.doomed, 0
	n.UpAt = n.at(n.crashes).end
	n.crashes++
	n.CrashAt = n.at(n.crashes).start
	return lost, jobs, m.FaultError()
}

// Forgo stands in for the Transfer of a message that a crash will keep from leaving. It
// draws the same jitter, so that all before the crash is as it would be without one.
func (m *Machine) Forgo(message *Message, now float64) {
	if jitter := m.spec.Network.Jitter; jitter != nil && m.Remote(message.From, message.To) && !m.MustHold(message, now) {
		jitter.Sample(m.network.random)
	}
}
