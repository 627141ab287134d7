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
// x-message wait in the bag of the child.
type Packet struct {
	// The root coordinator is Outside.
	to, from ID
	// modelTime is that of the step; in an answering i or a done, that of the next.
	modelTime Time
	envelope  envelope
}

// envelope has the count of a message's events, above the receiver's place among the nodes.
// As one word it lets Go pass a Packet in registers.
type envelope uint64

func newEnvelope(place, events int32) envelope { return envelope(events)<<32 | envelope(uint32(place)) }

func (e envelope) place() int32 { return int32(e) }

func (e envelope) events() int32 { return int32(e >> 32) }

// Inspect gives the debugger the fields that belong to the protocol.
func (p *Packet) Inspect() any {
	return &struct {
		to, from  ID
		modelTime Time
		events    int32
	}{p.to, p.from, p.modelTime, p.envelope.events()}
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
	tree *tree.Tree
	// nodes has Top first, and the children of each coupled model together. Places gives a model's index in it.
	nodes  []node[V]
	places []int32
	// These go by place too. They lie apart, since a coordinator reads those of all its children.
	due      []Time // of the next internal transition
	spans    []span
	involved []int32
	// last is the time of a simulator's latest transition.
	last []Time
	// leaving is the size of a y-message's events for Outside, which nobody reads. It is nil until there is one.
	leaving []float64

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

// node is a simulator, or a coordinator if it has no atomic model. It fills one cache line.
type node[V any] struct {
	atomic Atomic[V]
	// bag is the events of its y-message, and later in the step those of its x-message.
	bag bag
	id  ID
	lp  sdk.LP
	// parent and firstChild are places.
	parent, firstChild, children int32
	// From firstChild on, that many entries of involved list the imminent children, and then the influenced ones.
	involved int32
	// waiting counts the children yet to answer.
	waiting int32
	// inner is the first label of the children's events that stay within this coupled model.
	inner int32
}

// topPlace is the place of Top.
const topPlace = 0

// Simulate builds the abstract simulator of a model in a world.
func Simulate[V any](w *sdk.World[Packet], options Options, m *Model[V]) error {
	w.FailOnLoss()
	s := &simulation[V]{tree: tree.New(m.parents), processes: make([]process[V], options.LPs)}
	s.root.now = options.start()
	s.mail = newMail[V](s.tree.Len())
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
	s.nodes, s.places = make([]node[V], 1, count), make([]int32, count)
	s.due, s.last = make([]Time, count), make([]Time, count)
	s.spans, s.involved = make([]span, count), make([]int32, count)
	for id, lp := range partition(options.LPs) { // a parent comes first, and gives its children their places
		place, children := s.places[id], s.tree.Children[id]
		n := &s.nodes[place]
		n.id, n.lp, n.atomic = ID(id), sdk.LP(lp), m.atomic(ID(id))
		if n.atomic == nil && len(children) == 0 {
			return fmt.Errorf("coupled model %d is empty", id)
		}
		s.spans[place] = span{s.tree.Rank[id], s.tree.Size[id]}
		if len(children) > 0 {
			n.firstChild, n.children = int32(len(s.nodes)), int32(len(children))
		}
		for _, child := range children {
			s.places[child] = int32(len(s.nodes))
			s.nodes = append(s.nodes, node[V]{parent: place})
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

func (s *simulation[V]) nodeOf(id ID) *node[V] { return &s.nodes[s.places[id]] }

func (s *simulation[V]) dueIn(n *node[V]) []Time {
	return s.due[n.firstChild : n.firstChild+n.children]
}

func (s *simulation[V]) involvedIn(n *node[V]) []int32 {
	return s.involved[n.firstChild : n.firstChild+n.involved]
}

func (s *simulation[V]) cutEdges() float64 {
	var cut float64
	for _, n := range s.nodes[1:] {
		if n.lp != s.nodes[n.parent].lp {
			cut++
		}
	}
	return cut
}
