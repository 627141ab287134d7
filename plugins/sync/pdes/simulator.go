package pdes

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/memory"
)

// Costs are the parameters that say what the simulator's work takes.
type Costs struct {
	EventCost    dist.Dist `default:"1" min:"0" unit:"time" help:"work to execute an event; a trace has its own costs"`
	SendCost     float64   `default:"0" min:"0" unit:"time" help:"work to send a message of any kind"`
	ReceiveCost  float64   `default:"0" min:"0" unit:"time" help:"work to receive one"`
	SaveCost     float64   `default:"0" min:"0" unit:"time" help:"work to save an LP's state"`
	RollbackCost float64   `default:"0" min:"0" unit:"time" help:"work for a rollback, besides coasting forward and anti-messages"`
	EventSize    float64   `default:"64" min:"0" unit:"bytes" help:"size of an event in a message"`
	ControlSize  float64   `default:"32" min:"0" unit:"bytes" help:"size of any other message"`

	PackCost      float64 `default:"0" min:"0" unit:"time" help:"work to pack an event for another LP, and again to unpack it"`
	PollCost      float64 `default:"0" min:"0" unit:"time" help:"work to look for messages, in each turn of an LP's loop"`
	RoundCost     float64 `default:"0" min:"0" unit:"time" help:"work for each step of a barrier or a GVT round, besides its messages"`
	UndoCost      float64 `default:"0" min:"0" unit:"time" help:"work for each event that is undone"`
	FossilCost    float64 `default:"0" min:"0" unit:"time" help:"work for an optimistic LP to free each event that it commits"`
	EventOverhead float64 `default:"0" min:"0" unit:"time" help:"what an event costs more in a parallel run than in a sequential one"`
	Contention    float64 `default:"0" min:"0" max:"100" help:"share by which events slow down when the other cores are busy too"`
	StallTime     float64 `default:"0" min:"0" unit:"time" help:"mean time for which an LP loses its core now and then, to interrupts and other programs"`
	StallInterval float64 `default:"0.004" above:"0" unit:"time" help:"mean time from the end of one such stall to the next"`
}

// Setting is what a protocol may know before the run. Where the Shape has Links,
// its Lookahead is the least delay of those between LPs.
type Setting struct {
	Shape
	LPs int
	// Begin is the time of the first event of all.
	Begin float64
	// Owner gives the LP of an entity.
	Owner func(entity int) int
}

// Executed is an event of a sequential run. Created does not outlive the step.
type Executed struct {
	Event
	Cost    float64
	Created []Event
}

// Factory checks that a protocol suits a setting, and returns a function that
// makes the protocol's part for each LP.
type Factory func(Setting) (func(*LP) Protocol, error)

// Simulator describes a parallel simulator at work on an application.
type Simulator struct {
	Application Application
	Protocol    Factory
	Costs       Costs
	LPs         int
	// Batch is the most steps in one turn of an LP.
	Batch int
	// FanOut is that of the tree of Rounds.
	FanOut int
	// Cyclic deals the entities out in turn. Otherwise each LP gets a block.
	Cyclic bool
	// Sequential gives them all to the LP with the fastest processor.
	Sequential bool
	// Partition, if not nil, gives each entity's LP in place of a block or a cycle.
	// It may look at a sequential run of the application.
	Partition func(run iter.Seq[Executed]) ([]int32, error)
	// ListPartition adds each entity's LP to the report.
	ListPartition bool
	// KnownError, if not 0, is the relative error from which the speed-up gets a range.
	KnownError float64

	shape    Shape
	streams  func(uint64) rand.PCG
	costSeed uint64
}

// simulation is one run. What it holds for all LPs serves the metrics and the
// audit; no protocol can read it.
type simulation struct {
	Simulator
	newProtocol func(*LP) Protocol
	reporter    Reporter
	population  *population
	owners      []int32
	processes   []process
	first       []Event
	reference   *reference
	totals      totals
	// ranks are the entities' places among those of their LPs, and sizes those LPs' counts.
	ranks, sizes []int32
	// gvt is the latest that any LP has worked out.
	gvt Event
	// lookahead is the least between two LPs.
	lookahead float64

	turns        uint32
	letters      letters
	recordBlocks blockStore[record]

	// These describe the present turn.
	context          *sdk.Context[Payload]
	owed             float64
	worked, advanced bool
}

// Build adds the simulator's LPs, metrics and view to a run.
func (sim Simulator) Build(w *sdk.World[Payload]) error {
	s := &simulation{Simulator: sim}
	s.shape, s.streams, s.costSeed = s.Application.Shape(), w.Streams("entity"), w.Stream("cost").Uint64()
	if s.Sequential || s.LPs == 1 {
		s.Costs.Contention, s.Costs.StallTime = 0, 0
	}
	if s.Sequential {
		s.Costs.EventOverhead, s.Costs.PollCost = 0, 0
	}
	s.declare(&w.Results)
	if reporter, ok := s.Application.(Reporter); ok {
		s.reporter = reporter
		reporter.Declare(&w.Results)
	}
	err := s.partition()
	if err != nil {
		return err
	}
	s.population = newPopulation(&s.Simulator)
	setting := Setting{Shape: s.shape, LPs: s.LPs, Begin: s.shape.End, Owner: func(entity int) int { return int(s.owners[entity]) }}
	s.population.start(func(e Event) { s.first, setting.Begin = append(s.first, e), min(setting.Begin, e.Time) })
	s.narrowToCut(&setting)
	s.newProtocol, err = s.Protocol(setting)
	if err != nil {
		return err
	}
	s.processes = make([]process, s.LPs)
	w.AddMany("lp", s.LPs, func(i int) sdk.Handler[Payload] {
		s.processes[i].LP = LP{sim: s, index: int32(i), last: beforeAll}
		return &s.processes[i]
	})
	s.gvt = beforeAll
	w.BeforeEvent(s.warm)
	return nil
}

// begin does what has to wait until the hardware is known.
func (s *simulation) begin() {
	factors, paces := make([]float64, s.LPs), make([]float64, s.LPs)
	for i := range s.LPs {
		p, err := s.context.Hardware().Processor(sdk.LP(i))
		if err != nil {
			s.context.Failf("%v", err)
		}
		factors[i], paces[i] = p.Factor, p.Factor/topSpeed(p.Settings)
		s.processes[i].factor = p.Factor
	}
	fastest := slices.Index(factors, slices.Min(factors))
	s.reference = newReference(&s.Simulator, s.owners, paces, factors[fastest], len(s.first))
	if s.Sequential {
		s.owners = slices.Repeat([]int32{int32(fastest)}, len(s.owners))
		s.reference.alonePace = paces[fastest]
	}
	s.dealFirstEvents()
}

// dealFirstEvents gives each LP its events, in a queue with some room to grow.
func (s *simulation) dealFirstEvents() {
	sizes := make([]int, s.LPs)
	for i := range s.first {
		sizes[s.owners[s.first[i].Entity]]++
	}
	total := 0
	for i, count := range sizes {
		sizes[i] = ringSize(count)
		total += sizes[i]
	}
	storage := memory.Table[Event](total)
	for i, size := range sizes {
		s.processes[i].pending.ring, storage = storage[:size], storage[size:]
	}
	for i := range s.first {
		s.processes[s.owners[s.first[i].Entity]].pending.push(&s.first[i])
	}
	s.first = nil
}

// topSpeed is the most that load-dependent rates and speed steps multiply a speed by.
func topSpeed(p sdk.Settings) float64 {
	speed := 1.0
	for _, step := range p.Speed {
		speed = max(speed, step.Speed)
	}
	if len(p.Rates) > 0 {
		speed *= slices.Max(p.Rates)
	}
	return speed
}

// pay puts the work so far on the processor.
func (s *simulation) pay() {
	if s.owed > 0 {
		s.context.Compute(s.owed)
		s.owed, s.worked = 0, true
	}
}

// audit fails the run if GVT, wherever it is known yet, has passed an event.
func (s *simulation) audit(e *Event, where string) {
	if e.Before(&s.gvt) {
		s.context.Failf("the protocol let GVT reach %g while an event for model time %g was %s", s.gvt.Time, e.Time, where)
	}
}
