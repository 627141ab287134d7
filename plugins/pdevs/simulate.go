package pdevs

import (
	"errors"
	"fmt"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/balance"
	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/stats"
)

// Options are the simulator's parameters, for a plugin's struct to embed.
type Options struct {
	LPs           int       `default:"8" min:"1" max:"1000000" help:"logical processes that share the model tree"`
	Partition     string    `default:"tree" choices:"tree,modulo" help:"first placement: balanced subtrees with few cut edges, or model i on LP i mod lps"`
	Balancer      string    `default:"none" choices:"none,basic,enhanced,adaptive,predictive,custom" help:"what moves models between LPs in mid-run"`
	MigrationCost float64   `default:"5" min:"0" unit:"time" help:"time to move one model to another LP"`
	Balancing     Balancing `help:"the balancers' parameters"`
	ModelTime     string    `default:"ticks" choices:"ticks,double" help:"how the simulator keeps model time: in whole ticks, or in floating point, where equal sums seldom meet in one step"`
}

// start is model time 0 on the chosen clock.
func (o Options) start() Time {
	if o.ModelTime == "double" {
		return double(0)
	}
	return 0
}

// Packet is the payload of the simulator's messages. The events of a y- or
// x-message wait at the child's end of its edge.
type Packet struct {
	// The root coordinator is Outside.
	to, from ID
	// modelTime is that of the step; in an answering i or a done, that of the next.
	modelTime Time
	envelope
}

// envelope is apart because Go keeps no struct of more than four fields in registers.
type envelope struct {
	events int32
	// route lets the receiver choose its handler without waiting for the model's memory.
	route route
}

// Inspect gives the debugger the fields that belong to the protocol.
func (p *Packet) Inspect() any {
	return &struct {
		to, from  ID
		modelTime Time
		events    int32
	}{p.to, p.from, p.modelTime, p.events}
}

// route is the sort of a message's receiver.
type route uint8

const (
	toRoot route = iota
	toSimulator
	toCoordinator // from its parent
	toParent
)

// The kinds of message.
const (
	kindInit   = "i"
	kindStar   = "*"
	kindOutput = "y"
	kindInput  = "x"
	kindDone   = "done"

	kindHost    = "host" // an LP describes its hardware to the root
	kindSurvey  = "lb"
	kindMigrate = "migrate" // the model that it is from has reached its new LP
	kindResume  = "resume"
)

// rootLP holds the root coordinator and Top.
const rootLP sdk.LP = 0

// simulation is the abstract simulator tree.
type simulation[V any] struct {
	tree *tree.Tree
	// By model. What others look up at random has a small table of its own.
	nodes   []node[V]
	lps     []sdk.LP
	spans   []span
	waiting []int32 // for answers of children
	// By edge. Due is the time of the child's next internal transition.
	edges    []edge
	due      []Time
	involved []int32

	mail      mail[V]
	inputs    []Event[V] // for the first step
	processes []process[V]
	root      root
	// roundsElapsed says that the clock is a double, and the models need ticks.
	roundsElapsed bool
	// large says that the models overflow the cache.
	large bool
	// recorder is nil without a balancer.
	recorder  *balance.Recorder
	balancing balancing

	internal, external, confluent *stats.Counter
}

// node is a simulator, or a coordinator if it has no atomic model.
type node[V any] struct {
	atomic Atomic[V]
	id     ID
	parent ID
	edge   int32 // from its parent

	// A coordinator has that many edges from firstEdge on. As many places of
	// involved list those to the imminent children, and then to the influenced ones.
	firstEdge, children, involved int32
	span                          span

	// out is the events of its y-message. Leaving is the size of those for Outside,
	// which nobody reads.
	out     bag
	leaving float64

	last, next Time // of a simulator's transitions
}

// edge is all that a coordinator needs to send a child a *- or x-message. Those of
// siblings lie together, so that it need not wait for the memory of each child.
type edge struct {
	in    bag // the events of the x-message
	child ID
	rank  int32
	// memory and its length are what the child touches besides its node, only to prefetch it.
	memory *byte
	length uint16
	route  route
	active bool // the child is owed an x-message
}

// topEdge leads from the root coordinator to Top.
const topEdge = 0

// Simulate builds the abstract simulator of a model in a world.
func Simulate[V any](w *sdk.World[Packet], options Options, m *Model[V]) error {
	w.FailOnLoss()
	s := &simulation[V]{tree: tree.New(m.parents), processes: make([]process[V], options.LPs)}
	s.root.now = options.start()
	s.roundsElapsed = s.root.now.isDouble() && !m.takesDoubles
	s.large = s.tree.Len() > cachedModels
	if err := s.addNodes(m, options); err != nil {
		return err
	}
	w.AddMany("lp", options.LPs, func(i int) sdk.Handler[Packet] {
		s.processes[i] = process[V]{simulation: s, self: sdk.LP(i)}
		return &s.processes[i]
	})
	s.internal = w.Counter("transitions.internal", "internal transitions, without the confluent ones")
	s.external = w.Counter("transitions.external", "external transitions, without the confluent ones")
	s.confluent = w.Counter("transitions.confluent", "confluent transitions")
	w.Metric("steps", "simulation steps of the root coordinator", func() float64 { return float64(s.root.steps) })
	w.Metric("cut_edges", "edges of the tree between two LPs", s.cutEdges)
	w.Headline("makespan", "speedup")
	w.View(s.view)
	return s.addBalancer(w, options, m.balancer)
}

func (s *simulation[V]) addNodes(m *Model[V], options Options) error {
	partition := s.tree.Partition
	if options.Partition == "modulo" {
		partition = s.tree.Modulo
	}
	count := s.tree.Len()
	s.nodes, s.lps, s.spans = make([]node[V], count), make([]sdk.LP, count), make([]span, count)
	s.waiting = make([]int32, count)
	s.edges, s.due, s.involved = make([]edge, topEdge+1, count), make([]Time, count), make([]int32, count)
	s.edges[topEdge].route = toCoordinator
	for id, lp := range partition(options.LPs) {
		n, children := &s.nodes[id], s.tree.Children[id]
		n.id, n.parent, n.atomic = ID(id), ID(s.tree.Parent[id]), m.atomic(ID(id))
		if n.atomic == nil && len(children) == 0 {
			return fmt.Errorf("coupled model %d is empty", id)
		}
		s.lps[id], s.spans[id] = sdk.LP(lp), span{s.tree.Rank[id], s.tree.Size[id]}
		n.span = s.spans[id]
		n.firstEdge = int32(len(s.edges))
		n.children = int32(len(children))
		for _, child := range children {
			route := toCoordinator
			if s.tree.IsLeaf(child) {
				route = toSimulator
			}
			s.nodes[child].edge = int32(len(s.edges))
			s.edges = append(s.edges, edge{child: ID(child), rank: s.tree.Rank[child], route: route})
		}
		s.noteMemory(n)
	}
	for _, input := range m.inputs {
		if input.To < Top || int(input.To) >= count {
			return errors.New("an input is for a model that does not exist")
		}
	}
	s.inputs = m.inputs
	return nil
}

func (s *simulation[V]) edgesOf(n *node[V]) []edge { return s.edges[n.firstEdge:][:n.children] }

func (s *simulation[V]) dueIn(n *node[V]) []Time { return s.due[n.firstEdge:][:n.children] }

func (s *simulation[V]) involvedIn(n *node[V]) []int32 { return s.involved[n.firstEdge:][:n.involved] }

func (s *simulation[V]) cutEdges() float64 {
	var cut float64
	for _, n := range s.nodes[1:] {
		if s.lps[n.id] != s.lps[n.parent] {
			cut++
		}
	}
	return cut
}
