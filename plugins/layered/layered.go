// Package layered is the layered search system of Babczyński and Magott,
// "Estimation of mean response time of multi-agent systems": a manager asks
// bidders, which ask searchers, and each waits for answers until its timeout.
package layered

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/stats"
)

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("layered", "a manager, bidders and searchers with timeouts: simulated, or solved exactly", build)

const (
	maxAgents  = 100_000
	maxBrokers = 16
)

type params struct {
	Bidders        int      `default:"2" min:"1" max:"1000000" help:"bidders of the manager, or of each lowest broker"`
	Searchers      int      `default:"3" min:"1" max:"1000000" help:"searchers of each bidder"`
	SearchTime     float64  `default:"16" min:"0" unit:"time" help:"work of a search that finds nothing; one that finds takes a uniform share of it"`
	FindRate       float64  `default:"0.6" min:"0" max:"1" help:"probability that a search finds"`
	BidderTimeout  float64  `default:"20" above:"0" unit:"time" help:"longest wait of a bidder"`
	ManagerTimeout float64  `default:"27" above:"0" unit:"time" help:"longest wait of the manager"`
	Brokers        []broker `help:"further levels between the manager and the bidders, from the top down"`
	Stages         int      `default:"2" min:"1" max:"200" help:"exponential stages of each transmission, which the network's cost adds to"`
	StageRate      float64  `default:"1" above:"0" unit:"1/time" help:"rate of each stage"`
	Requests       int      `default:"50000" min:"1" max:"1e12" help:"requests to simulate, one after another"`
	Method         string   `default:"exact" choices:"exact,erlang" help:"of simsim solve: numerical convolution, or the paper's Erlang approximation"`
}

type broker struct {
	Count   int     `required:"true" min:"1" max:"1000000" help:"brokers of each agent above"`
	Timeout float64 `required:"true" above:"0" unit:"time" help:"longest wait of such a broker"`
}

// level is agents that ask others and wait.
type level struct {
	name     string
	children int
	timeout  float64
	// Its agents are the LPs from first on.
	first, agents int
	inTime        stats.Tally
}

// system is the tree. Its levels run from the manager down, and end with the searchers.
type system struct {
	params
	levels       []*level
	transmission dist.Dist
	response     *stats.Quantiles
	gathered     stats.Tally
}

func (p *params) layOut() ([]*level, error) {
	if len(p.Brokers) > maxBrokers {
		return nil, sdk.Invalid("brokers", "more than the limit of %d levels", maxBrokers)
	}
	levels := []*level{{name: "manager", timeout: p.ManagerTimeout, agents: 1}}
	add := func(name string, each int, timeout float64) {
		above := levels[len(levels)-1]
		above.children = each
		levels = append(levels, &level{name: name, timeout: timeout, first: above.first + above.agents, agents: min(above.agents*each, maxAgents)})
	}
	for i, b := range p.Brokers {
		add(fmt.Sprint("broker", i+1), b.Count, b.Timeout)
	}
	add("bidder", p.Bidders, p.BidderTimeout)
	add("searcher", p.Searchers, 0)
	if last := levels[len(levels)-1]; last.first+last.agents > maxAgents {
		return nil, sdk.Invalid("searchers", "the tree has more than the limit of %d agents", maxAgents)
	}
	return levels, nil
}

func (s *system) waiting() []*level { return s.levels[:len(s.levels)-1] }
func (s *system) searchers() *level { return s.levels[len(s.levels)-1] }

func build(w *sdk.World[note], p params) (err error) {
	w.FailOnLoss()
	s := &system{params: p}
	s.levels, err = p.layOut()
	if err != nil {
		return err
	}
	s.transmission, err = dist.Parse(fmt.Sprintf("erlang(%d, %g)", p.Stages, 1/p.StageRate))
	if err != nil {
		return sdk.Invalid("stage_rate", "%v", err)
	}
	for depth, l := range s.waiting() {
		w.AddMany(l.name, l.agents, func(i int) sdk.Handler[note] {
			return &asker{system: s, level: l, firstChild: sdk.LP(s.levels[depth+1].first + i*l.children)}
		})
		w.Metric(l.name+".in_time", "share of its children's answers that a "+l.name+" gets before its timeout", l.inTime.Mean)
	}
	// Searches never wait for each other. A searcher's name, as a processor, takes a factor in the config.
	for i := range s.searchers().agents {
		name := fmt.Sprint("searcher", i)
		w.Declare(sdk.Processor{Name: name, Settings: sdk.Settings{Discipline: sdk.Delay}})
		w.AddOn(name, "searcher", searcher{s})
	}
	s.response = w.Quantiles("response", "time until the manager answers")
	for _, limit := range []struct {
		name string
		sign float64
	}{{"low", -1}, {"high", 1}} {
		w.Metric("response.ci_"+limit.name, "95% confidence limit of the mean", func() float64 { return s.response.Mean() + limit.sign*s.halfWidth() })
	}
	w.Metric("answers.in_time", "share of the searchers' answers that are part of the manager's", s.gathered.Mean)
	w.Unit("time", "response")
	w.Unit("share", "*.in_time")
	w.Headline("response.mean", "answers.in_time")
	w.Solver(s.solve)
	return nil
}

// halfWidth needs no batches, since requests are independent.
func (s *system) halfWidth() float64 {
	n := float64(s.response.Count())
	if n < 2 {
		return math.NaN()
	}
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(s.response.Variance()/n)
}

// note is a request, or an answer that holds those of so many searchers.
type note struct{ request, searchers int }

type asker struct {
	*system    `inspect:"-"`
	level      *level `inspect:"-"`
	firstChild sdk.LP
	// The manager may move on while an agent below it still waits.
	open []inquiry
}

type inquiry struct {
	note
	from    sdk.LP
	began   float64
	answers int
	timer   sdk.Timer `inspect:"-"`
}

func (a *asker) Start(c *sdk.Context[note]) {
	if c.Self() == 0 {
		a.ask(c, 1, 0)
	}
}

func (a *asker) ask(c *sdk.Context[note], request int, from sdk.LP) {
	n := note{request: request}
	for child := range sdk.LP(a.level.children) {
		c.SendAfter(a.transmission.Sample(c.Rand()), a.firstChild+child, "request", 0, n)
	}
	a.open = append(a.open, inquiry{note: n, from: from, began: c.Now(), timer: c.After(a.level.timeout, "timeout", n)})
}

func (a *asker) Handle(c *sdk.Context[note], m *sdk.Message[note]) {
	if m.Kind == "request" {
		a.ask(c, m.Payload.request, m.From)
		return
	}
	at := slices.IndexFunc(a.open, func(q inquiry) bool { return q.request == m.Payload.request })
	if at < 0 {
		return // too late
	}
	q := &a.open[at]
	if m.Kind == "answer" {
		q.searchers += m.Payload.searchers
		q.answers++
		if q.answers < a.level.children {
			return
		}
		c.Cancel(q.timer)
	}
	closed := *q
	a.open = slices.Delete(a.open, at, at+1)
	a.answer(c, closed)
}

func (a *asker) answer(c *sdk.Context[note], q inquiry) {
	a.level.inTime.Add(float64(q.answers) / float64(a.level.children))
	if c.Self() != 0 {
		c.SendAfter(a.transmission.Sample(c.Rand()), q.from, "answer", 0, q.note)
		return
	}
	a.response.Add(c.Now() - q.began)
	a.gathered.Add(float64(q.searchers) / float64(a.searchers().agents))
	if q.request < a.Requests {
		a.ask(c, q.request+1, 0)
	}
}

type searcher struct {
	*system `inspect:"-"`
}

func (s searcher) Handle(c *sdk.Context[note], m *sdk.Message[note]) {
	r, work := c.Rand(), s.SearchTime
	if r.Float64() < s.FindRate {
		work *= r.Float64()
	}
	c.Compute(work)
	c.SendAfter(s.transmission.Sample(r), m.From, "answer", 0, note{m.Payload.request, 1})
}
