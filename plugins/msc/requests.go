package msc

import (
	"math"
	"math/rand/v2"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
)

type context = sdk.Context[token]

// request is one run through a flow's chart.
type request struct {
	source *source
	number int
	steps  []chart.Step
	visits []visit
	plan   *chart.Plan
	// times holds when each step was done. Before that, it holds when a message
	// arrived, and for a join is negative once one of its two steps is done.
	times []float64
	// open counts the ends of the plan that are not done.
	open int
}

// token is the payload of every event.
type token struct {
	request *request
	// work is that of the message that has just been served, if any.
	work  float64
	step  int32
	stage stage
}

type stage uint8

const (
	// sent is a message that reaches its receiver.
	sent stage = iota
	// relayed is one that took no time on its way, and so also tells that the
	// step before it has just ended. That makes one event a message.
	relayed
	served
	// lagging is a message that has waited out SHRiNK's extra time on the network.
	lagging
)

// Inspect shows the message, not the whole model behind it.
func (t token) Inspect() any {
	if t.request == nil {
		return nil
	}
	v := t.request.visit(t.step)
	return struct {
		Chart, Message, From, To string
		Request, Line            int
		Began                    float64
	}{v.Owner.Name, v.Label, v.From, v.To, t.request.number, v.Line, t.request.times[0]}
}

func (r *request) visit(step int32) *visit { return &r.visits[r.steps[step].Message] }

// source starts the requests of one flow.
type source struct {
	Started, Finished int

	*simulation `inspect:"-"`
	flow        *flow      `inspect:"-"`
	choices     *rand.Rand `inspect:"-"`
	unused      []*request `inspect:"-"`
	// gapScale turns a draw of the flow's gaps into simulated time.
	gapScale float64
	// counted is Finished since the warm-up.
	counted float64
}

func (s *source) Start(c *context) {
	if err := s.model.install(c.Hardware()); err != nil {
		c.Failf("%v", err)
	}
	s.choices = c.Stream("choices")
	s.gapScale = s.model.Shrink.Stretch(1 / (s.flow.rate * s.flow.gaps.Mean()))
	s.wait(c)
}

func (s *source) wait(c *context) {
	c.After(s.gapScale*s.flow.gaps.Sample(c.Rand()), "request", token{})
}

func (s *source) Handle(c *context, m *sdk.Message[token]) {
	if t := m.Payload; t.stage == lagging {
		t.request.post(c, t.step)
		return
	}
	s.wait(c)
	s.enter(c)
	var r *request
	if last := len(s.unused) - 1; last >= 0 {
		r, s.unused = s.unused[last], s.unused[:last]
	} else {
		r = &request{source: s, visits: s.flow.visits}
	}
	s.Started++
	plan := s.flow.paths.Draw(s.choices)
	r.number, r.plan, r.steps, r.open = s.Started, plan, plan.Steps, len(plan.Ends)
	r.times = append(r.times[:0], make([]float64, len(plan.Steps))...)
	r.times[0] = c.Now()
	r.proceed(c, 0)
}

// lifeline serves the messages to one entity.
type lifeline struct {
	Received int

	// stretch is SHRiNK's factor on work.
	stretch float64
	// priority is the one that the LP has, if the model gives any.
	priority    float64
	prioritised bool
}

// Inspect shows a priority only once a message has set one.
func (l *lifeline) Inspect() any {
	state := struct {
		Received    int
		Stretch     float64
		Priority    *float64
		Prioritised bool
	}{Received: l.Received, Stretch: l.stretch, Prioritised: l.prioritised}
	if !math.IsNaN(l.priority) {
		state.Priority = &l.priority
	}
	return state
}

func (l *lifeline) Handle(c *context, m *sdk.Message[token]) {
	t, now := &m.Payload, c.Now()
	r := t.request
	step := &r.steps[t.step]
	v := &r.visits[step.Message]
	switch t.stage {
	case relayed:
		r.record(step.After, t.work, now)
	case served:
		r.record(t.step, t.work, now)
		r.proceed(c, t.step)
		return
	case lagging:
		r.post(c, t.step)
		return
	}
	l.Received++
	r.times[t.step] = now
	work := l.stretch * v.scale * v.shape.Sample(c.Rand())
	if work == 0 { // it needs no server, so it joins no queue
		c.Progress()
		r.record(t.step, 0, now)
		r.proceed(c, t.step)
		return
	}
	if l.prioritised && v.priority != l.priority {
		l.priority = v.priority
		c.SetPriority(v.to, v.priority)
	}
	c.Compute(work)
	if len(step.Next) == 1 && r.steps[step.Next[0]].Message != chart.None {
		if next := r.visit(step.Next[0]); next.from == v.to && next.transit == 0 {
			c.Send(next.to, next.kind, next.size, token{r, work, step.Next[0], relayed})
			return
		}
	}
	c.Send(v.to, "served", 0, token{r, work, t.step, served})
}

// record notes that a message has been served.
func (r *request) record(step int32, work, now float64) {
	v := r.visit(step)
	v.served++
	v.work += work
	v.time += now - r.times[step]
	r.times[step] = now
}

// proceed starts what waits for a step that is done.
func (r *request) proceed(c *context, done int32) {
	next := r.steps[done].Next
	if len(next) == 0 {
		r.open--
		if r.open == 0 {
			r.source.finish(c, r)
		}
	}
	for _, step := range next {
		switch {
		case r.steps[step].Message != chart.None:
			r.send(c, step)
		case r.times[step] == 0:
			r.times[step] = -1
		default:
			r.times[step] = c.Now()
			r.proceed(c, step)
		}
	}
}

func (r *request) send(c *context, step int32) {
	v := r.visit(step)
	if shrink := r.source.model.Shrink; shrink < 1 && v.transit > 0 {
		c.After(shrink.Stretch(v.transit)-v.transit, "lag", token{request: r, step: step, stage: lagging})
		return
	}
	r.post(c, step)
}

// post goes past the sender's queue, which holds up only what is served there.
func (r *request) post(c *context, step int32) {
	v := r.visit(step)
	c.Post(v.from, v.to, v.kind, v.size, token{request: r, step: step, stage: sent})
}
