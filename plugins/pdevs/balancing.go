package pdevs

import (
	"math"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/balance"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/stats"
)

// Balancer moves models between LPs, between two steps. Its method Next returns a
// Request, at the start and after each call of Place. Place gets a Survey and the
// LP of each model, and changes those that should move. Top stays on LP 0.
//
// Its definition, and those that it names:
//
//	type balance.Balancer interface {
//		// Next is called at the start and after each Place.
//		Next() balance.Request
//		// Place changes the LP of each model that should move. The top stays on LP 0.
//		Place(s *balance.Survey, placement []int32)
//	}
//
//	type balance.Host struct {
//		// Processor is the same for LPs that share one.
//		Processor int
//		// Factor is the time for one unit of work.
//		Factor float64
//		// Links lead to the first LPs, at most MaxLinks of them.
//		Links []balance.Link
//	}
//	// Bytes is the size of the message in which an LP describes itself.
//	func (Host) Bytes() float64
//
//	type balance.Link struct {
//		Startup float64
//		PerByte float64
//	}
//	// Time is how long a message of that size takes.
//	func (Link) Time(size float64) float64
type Balancer = balance.Balancer

// Request asks for a Survey after so many Steps, with parallelism Matrices or with
// the last Traced steps.
//
// Its definition, and those that it names:
//
//	type balance.Request struct {
//		// Steps is the number of steps until then, at least 1.
//		Steps int
//		// Matrices asks for Survey's Activity and Together, over all those steps.
//		Matrices bool
//		// Traced asks for that many of the last steps in Survey's Steps.
//		Traced int
//	}
type Request = balance.Request

// Survey is what lb-messages have brought to the root: the tree (Parent, Children),
// the matrices (Activity, Together), the traced Steps and the hardware (Hosts, Link).
//
// Its definition, and those that it names:
//
//	type balance.Survey struct {
//		// Steps holds the records of each traced step, parents before their children.
//		// A balancer may keep them.
//		Steps [][]balance.Record
//		// Ran is the simulated time that all steps since the last survey took, and
//		// Took that of the lb-messages.
//		Ran float64
//		Took float64
//		// MigrationCost is the time to move one model.
//		MigrationCost float64
//		// Hosts describes each LP.
//		Hosts []balance.Host
//	}
//	// Link returns the link between two LPs. Where neither has measured it, the
//	// sender's link to LP 0 stands in.
//	func (Survey) Link(from int32, to int32) balance.Link
//	// Children lists the models within a model; none if it is atomic.
//	func (Survey) Children(model int32) []int32
//	// Parent returns the coupled model around a model; -1 for the top.
//	func (Survey) Parent(model int32) int32
//	// Activity returns the number of steps in which a model took part, and the time
//	// that the transitions within it took, on whatever processors they ran.
//	func (Survey) Activity(model int32) (steps int, time float64)
//	// Together is an entry of a parallelism matrix: the number of steps in which two
//	// children of one coupled model both took part.
//	func (Survey) Together(a int32, b int32) int
type Survey = balance.Survey

// Record is a model's part in a traced step.
//
// Its definition, and those that it names:
//
//	type balance.Record struct {
//		Model int32
//		// Imminent tells that it got a *-message, and sent a y-message of Output bytes.
//		Imminent bool
//		Output float32
//		// Input is the size of its x-message, and Work that of an atomic model's transition.
//		Input float32
//		Work float32
//	}
type Record = balance.Record

// Balancing holds the balancers' parameters.
type Balancing struct {
	Interval    int      `default:"10" min:"1" max:"1e9" help:"steps between two calls of basic and enhanced; adaptive's first interval"`
	Delay       *float64 `min:"0" unit:"time" help:"d in Ewald's gains; the mean startup time between two LPs if absent"`
	Change      float64  `default:"0.1" min:"0" max:"1000" help:"adaptive: the greatest relative change of the interval, c in eq. 5.9"`
	Approved    float64  `default:"0.1" min:"0" max:"1" help:"adaptive: the share of the models that each call should move"`
	Cost        float64  `default:"0" min:"0" unit:"time" help:"work of one call of any balancer, on LP 0"`
	ChargeDelay string   `default:"each" choices:"each,once" help:"how eq. 5.8 charges the delay: for each activation, as printed, or once"`
}

// SetBalancer gives the model a balancer of your own, which runs under
// balancer: custom.
func (m *Model[V]) SetBalancer(b Balancer) { m.balancer = b }

// balancing is the root's part in load balancing.
type balancing struct {
	balancer Balancer
	cost     float64
	// unheard counts the LPs that have yet to describe themselves.
	unheard    int
	processors map[string]int
	// began is when the steps last resumed, and paused when they last stopped.
	began, paused float64
	// next is the model time of the step that waits.
	next      Time
	placement []int32
	// reported is, by model, the bytes in its children's lb-messages.
	reported []float64
	// moves are those of the latest call that had any, of which moved are made.
	moves []move
	moved int

	calls, migrations, time *stats.Counter
	perCall, total          *stats.Series
}

type move struct {
	model    ID
	from, to sdk.LP
}

func (s *simulation[V]) addBalancer(w *sdk.World[Packet], options Options, custom Balancer) error {
	b, given := &s.balancing, options.Balancing
	b.migrations = w.Counter("migrations", "moves of a model to another LP")
	b.calls = w.Counter("balancing.calls", "calls of the balancer")
	b.time = w.Counter("balancing.time", "simulated time in which steps waited for lb-messages, the balancer and migrations")
	w.Unit("time", "balancing.time")
	b.perCall = w.Series("migrations.per_call", "simulated time", "models moved by one call")
	b.total = w.Series("migrations.total", "simulated time", "migrations so far")
	switch options.Balancer {
	case "basic", "enhanced", "adaptive":
		for id, children := range s.tree.Children {
			if len(children) > balance.MaxWidth {
				return sdk.Invalid("balancer", "%s takes coupled models of at most %d children, and model %d has %d; predictive has no such limit",
					options.Balancer, balance.MaxWidth, id, len(children))
			}
		}
		ewald := &balance.Ewald{Interval: given.Interval, Delay: given.Delay, DelayOnce: given.ChargeDelay == "once", Enhanced: options.Balancer != "basic"}
		b.balancer = ewald
		if options.Balancer == "adaptive" {
			ewald.Change, ewald.Approved = given.Change, given.Approved
		}
	case "predictive":
		b.balancer = new(balance.Predictive)
	case "custom":
		b.balancer = custom
		if custom == nil {
			return sdk.Invalid("balancer", "this plugin has no balancer of its own; a plugin adds one with Model.SetBalancer")
		}
	default:
		return nil
	}
	b.cost = given.Cost
	b.reported = make([]float64, len(s.nodes))
	b.unheard = options.LPs - 1
	b.processors = map[string]int{}
	s.recorder = balance.NewRecorder(s.tree, options.LPs, options.MigrationCost)
	s.recorder.Begin(b.balancer.Next())
	return nil
}

// sampleBytes is the size of the message from which a link's cost for each byte is taken.
const sampleBytes = 1024

// introduce tells the root of this LP's processor and links.
func (p *process[V]) introduce(c *context) {
	hardware, known := c.Hardware(), p.balancing.processors
	processor, err := hardware.Processor(p.self)
	if err != nil {
		c.Failf("%v", err)
	}
	if _, shared := known[processor.Name]; !shared {
		known[processor.Name] = len(known)
	}
	host := &p.recorder.Hosts[p.self]
	host.Processor, host.Factor = known[processor.Name], processor.Factor
	for other := range sdk.LP(min(len(p.processes), balance.MaxLinks)) {
		link := balance.Link{Startup: math.Inf(1)}
		if empty, err := hardware.Transfer(p.self, other, 0); err == nil {
			full, _ := hardware.Transfer(p.self, other, sampleBytes) // the route exists
			link = balance.Link{Startup: empty, PerByte: max(0, full-empty) / sampleBytes}
		}
		host.Links = append(host.Links, link)
	}
	if p.self != rootLP {
		c.Send(rootLP, kindHost, host.Bytes(), Packet{to: Outside, from: Outside})
	}
}

// pause reports whether the step at model time next has to wait for the balancer.
func (p *process[V]) pause(c *context, next Time) bool {
	b := &p.balancing
	if !p.recorder.Due() {
		return false
	}
	b.next, b.paused = next, c.Now()
	if b.unheard == 0 {
		p.sendToTop(c, kindSurvey, next)
	}
	return true
}

// hear counts an LP's introduction, for which the first survey may be waiting.
func (p *process[V]) hear(c *context) {
	b := &p.balancing
	b.unheard--
	if b.unheard == 0 && p.root.paused {
		p.sendToTop(c, kindSurvey, b.next)
	}
}

// report answers an lb-message, with all that the model and those within it know.
func (p *process[V]) report(c *context, n *node[V]) {
	reported := p.balancing.reported
	size := reported[n.id] + p.recorder.Report(int32(n.id))
	reported[n.id] = 0
	if n.id != Top {
		reported[p.nodes[n.parent].id] += size
	}
	p.sendUp(c, kindSurvey, n, p.balancing.next, size)
}

// decide calls the balancer, once the survey is in.
func (p *process[V]) decide(c *context) {
	b := &p.balancing
	b.placement = b.placement[:0]
	for _, place := range p.places {
		b.placement = append(b.placement, int32(p.nodes[place].lp))
	}
	b.balancer.Place(p.recorder.Finish(b.paused-b.began, c.Now()-b.paused), b.placement)
	p.recorder.Begin(b.balancer.Next())
	moves := b.moves[:0] // which leaves them as they are, if this call has none
	for id, lp := range b.placement {
		if from := p.nodeOf(ID(id)).lp; sdk.LP(lp) != from {
			if lp < 0 || int(lp) >= len(p.processes) || ID(id) == Top {
				c.Failf("the balancer puts model %d on LP %d, but the LPs are 0 to %d and model 0 stays on LP 0", id, lp, len(p.processes)-1)
			}
			moves = append(moves, move{ID(id), from, sdk.LP(lp)})
		}
	}
	if len(moves) > 0 {
		b.moves, b.moved = moves, 0
	}
	b.calls.Inc()
	b.perCall.Add(c.Now(), float64(len(moves)))
	b.total.Add(c.Now(), b.migrations.Value()+float64(len(moves)))
	c.Compute(b.cost)
	p.startMove(c)
}

// startMove begins the next migration, or else the next step. As in Ewald's 6.1,
// models move one by one, each in a fixed time that stands for all its messages.
func (p *process[V]) startMove(c *context) {
	if b := &p.balancing; b.moved < len(b.moves) {
		c.SendAfter(p.recorder.MigrationCost, rootLP, kindMigrate, 0, Packet{to: Outside, from: b.moves[b.moved].model, modelTime: b.next})
	} else {
		c.Send(rootLP, kindResume, 0, Packet{to: Outside, from: Outside, modelTime: b.next})
	}
}

func (p *process[V]) endMove(c *context) {
	b := &p.balancing
	m := b.moves[b.moved]
	p.nodeOf(m.model).lp = m.to
	b.moved++
	b.migrations.Inc()
	c.Progress()
	p.startMove(c)
}

func (p *process[V]) resume(c *context) {
	b := &p.balancing
	b.began = c.Now()
	b.time.Add(b.began - b.paused)
}
