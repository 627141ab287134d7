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
	events    int
}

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
	tree      *tree.Tree
	nodes     []node[V]
	edges     []edge
	involved  []ID
	mail      mail[V]
	inputs    []Event[V] // for the first step
	processes []process[V]
	root      root
	// roundsElapsed says that the clock is a double, and the models need ticks.
	roundsElapsed bool
	// recorder is nil without a balancer.
	recorder  *balance.Recorder
	balancing balancing

	internal, external, confluent *stats.Counter
}

// node is a simulator, or a coordinator if it has no atomic model. It fills two
// cache lines.
type node[V any] struct {
	atomic Atomic[V]
	lp     sdk.LP
	id     ID
	parent ID
	edge   int32 // from its parent
	span   span

	// A coordinator has that many edges from firstEdge on. As many places of
	// involved list the imminent children, and then the influenced ones.
	firstEdge, children, involved int32
	waiting                       int32 // for answers of children
	active                        bool  // its parent owes it an x-message

	// out and in are the events of its y- and x-message. Leaving is the size of
	// those for Outside, which nobody reads.
	out, in bag
	leaving float64

	last, next Time    // of a simulator's transitions
	reported   float64 // bytes in its children's lb-messages
}

// edge is what a coordinator knows of a child.
type edge struct {
	next  Time
	child ID
	rank  int32
}

// Simulate builds the abstract simulator of a model in a world.
func Simulate[V any](w *sdk.World[Packet], options Options, m *Model[V]) error {
	w.FailOnLoss()
	s := &simulation[V]{tree: tree.New(m.parents), processes: make([]process[V], options.LPs)}
	s.root.now = options.start()
	s.roundsElapsed = s.root.now.isDouble() && !m.takesDoubles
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
	s.nodes, s.edges, s.involved = make([]node[V], count), make([]edge, 0, count), make([]ID, count)
	for id, lp := range partition(options.LPs) {
		n, children := &s.nodes[id], s.tree.Children[id]
		n.id, n.parent, n.lp, n.atomic = ID(id), ID(s.tree.Parent[id]), sdk.LP(lp), m.atomic(ID(id))
		if n.atomic == nil && len(children) == 0 {
			return fmt.Errorf("coupled model %d is empty", id)
		}
		n.span = s.spanOf(n.id)
		n.firstEdge = int32(len(s.edges))
		n.children = int32(len(children))
		for _, child := range children {
			s.nodes[child].edge = int32(len(s.edges))
			s.edges = append(s.edges, edge{child: ID(child), rank: s.tree.Rank[child]})
		}
	}
	for _, input := range m.inputs {
		if input.To < Top || int(input.To) >= count {
			return errors.New("an input is for a model that does not exist")
		}
	}
	s.inputs = m.inputs
	return nil
}

func (s *simulation[V]) spanOf(id ID) span { return span{s.tree.Rank[id], s.tree.Size[id]} }

func (s *simulation[V]) edgesOf(n *node[V]) []edge { return s.edges[n.firstEdge:][:n.children] }

func (s *simulation[V]) involvedIn(n *node[V]) []ID { return s.involved[n.firstEdge:][:n.involved] }

func (s *simulation[V]) cutEdges() float64 {
	var cut float64
	for _, n := range s.nodes[1:] {
		if n.lp != s.nodes[n.parent].lp {
			cut++
		}
	}
	return cut
}

func (s *simulation[V]) lpOf(id ID) sdk.LP {
	if id == Outside {
		return rootLP
	}
	return s.nodes[id].lp
}
