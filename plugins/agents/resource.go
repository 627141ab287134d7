package agents

import (
	"math/rand/v2"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// The processors for overhead are named after their server, with these endings.
const (
	systemSuffix    = ".system"
	migrationSuffix = ".migration"
)

// resource hands work to one of a server's processors, which does the queueing,
// and watches how many jobs are there.
type resource struct {
	server *server
	name   string
	lp     sdk.LP
	// An overhead's work is drawn from amount.
	amount dist.Dist
	random *rand.Rand

	hardware sdk.Processor
	capacity float64
	// byWork measures utilisation by the work handed over: where CPUs have a queue
	// each, the number of jobs does not tell how many are busy.
	byWork bool
	jobs   gauge
	busy   meter
}

func (s *server) addOverhead() {
	o := s.site.Overhead
	s.system = s.newOverhead(systemSuffix, o.System, o.SystemRates)
	s.migration = s.newOverhead(migrationSuffix, o.Migration, o.MigrationRates)
	if o.Fixed != nil {
		s.fixed = *o.Fixed
	}
	if o.Ghost != nil && o.Ghost.Delay > 0 {
		s.ghost = &ghostPhases{ghost: *o.Ghost, random: s.world.builder.Stream("ghost " + s.name), on: true}
	}
	s.hasOverhead = s.system != nil || s.migration != nil || s.fixed > 0 || s.ghost != nil
}

func (s *server) newOverhead(suffix string, amount *dist.Dist, rates []float64) *resource {
	if amount == nil || amount.Mean() == 0 {
		return nil
	}
	builder, name := s.world.builder, s.name+suffix
	builder.Declare(sdk.Processor{Name: name, Node: s.name,
		Settings: sdk.Settings{Discipline: sdk.FIFO, Cores: 1, CPUs: 1, Rates: listOr(rates, []float64{1})}})
	r := &resource{server: s, name: name, amount: amount.Rewound(), random: builder.Stream(name)}
	r.lp = builder.AddOn(name, name, r)
	return r
}

func (s *server) overheadOn(lp sdk.LP) *resource {
	if s.system != nil && s.system.lp == lp {
		return s.system
	}
	return s.migration
}

func (s *server) resources() []*resource {
	all := []*resource{&s.user}
	for _, r := range []*resource{s.system, s.migration} {
		if r != nil {
			all = append(all, r)
		}
	}
	return all
}

func (r *resource) learnHardware(c *sdk.Context[event]) {
	p, err := c.Hardware().Processor(r.lp)
	if err != nil {
		c.Failf("%v", err)
	}
	if p.Name != r.name {
		c.Failf("it is placed on processor %s, but a server needs its own; remove hardware.placement", p.Name)
	}
	r.hardware, r.capacity = p, float64(p.Cores*p.CPUs)
	if p.Discipline == sdk.Delay {
		r.capacity = 1
	} else {
		r.byWork = p.CPUs > 1 && len(p.Rates) == 0 && len(p.Speed) == 0
	}
}

// Start and Handle make an overhead's resource the LP of its processor.
func (r *resource) Start(c *sdk.Context[event]) { r.learnHardware(c) }

func (r *resource) Handle(c *sdk.Context[event], m *sdk.Message[event]) {
	c.Compute(m.Payload.value)
	c.Send(m.From, "overhead done", 0, event{what: overheadDone, agent: m.Payload.agent})
}

// charge makes an agent wait for one helping of overhead.
func (r *resource) charge(a *agent) { r.submit(a, r.amount.Sample(r.random)) }

// submit makes an agent wait for work.
func (r *resource) submit(a *agent, work float64) {
	if work == 0 {
		return
	}
	s := r.server
	w := s.world
	work = w.params.Shrink.Stretch(work) / s.site.Speed
	a.blocked = true
	r.count(1)
	if r.byWork {
		r.busy.credit(w.now, work*r.hardware.Factor/r.capacity)
	}
	if r != &s.user {
		w.c.Post(s.user.lp, r.lp, "overhead", 0, event{agent: a, value: work})
		return
	}
	s.computed = true
	w.c.Compute(work)
	w.c.Send(r.lp, "done", 0, event{what: userWorkDone, agent: a})
}

func (r *resource) finish() { r.count(-1) }

func (r *resource) count(change float64) {
	now := r.server.world.now
	r.jobs.add(now, change)
	if !r.byWork && r.jobs.value <= r.capacity {
		r.busy.set(now, r.jobs.value/r.capacity)
	}
}

// ghostPhases alternates phases with and without delays. Their lengths, counted
// in agents, and the delays are exponential.
type ghostPhases struct {
	ghost
	random *rand.Rand
	on     bool
	left   float64
}

func (g *ghostPhases) delay() float64 {
	for g.left--; g.left < 0; {
		mean := g.On
		g.on = !g.on
		if !g.on {
			mean = g.Off
		}
		g.left += float64(mean * g.random.ExpFloat64())
	}
	if !g.on {
		return 0
	}
	return g.Delay * g.random.ExpFloat64()
}
