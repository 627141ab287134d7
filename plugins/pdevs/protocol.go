package pdevs

import (
	"slices"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/bit"
	"github.com/simsim-go/simsim/sdk"
)

// maxStepsAtOnce ends a model that never lets model time pass.
const maxStepsAtOnce = 1_000_000

type context = sdk.Context[Packet]

// root is the root coordinator.
type root struct {
	now         Time
	steps       uint64
	stepsAtOnce int
	paused      bool // for the balancer
}

// process is an LP, with the coordinators and simulators that are placed on it.
type process[V any] struct {
	*simulation[V]
	self sdk.LP
	// Local simulators get their x-messages only once no local coordinator has one
	// to pass on, so that no transition holds up a message to another LP.
	forwarding int32
	deferred   []int32 // the places of the simulators that wait
}

func (p *process[V]) Start(c *context) {
	if p.recorder != nil {
		p.introduce(c)
	}
	if p.self == rootLP {
		p.sendToTop(c, kindInit, p.root.now)
	}
}

func (p *process[V]) Handle(c *context, m *sdk.Message[Packet]) {
	packet, place := &m.Payload, m.Payload.envelope.place()
	switch n := &p.nodes[place]; {
	case packet.to == Outside:
		p.atRoot(c, m.Kind, packet.modelTime)
	case packet.to < packet.from: // from a child
		n.waiting--
		if n.waiting == 0 {
			p.afterAnswers(c, place, m.Kind, packet.modelTime)
		}
	case n.atomic != nil:
		p.atSimulator(c, place, m.Kind, packet.modelTime)
	default:
		p.fromAbove(c, place, m)
	}
}

// sendDown sends a message to the model at a place, with the events in its bag.
func (p *process[V]) sendDown(c *context, kind string, from ID, place int32, t Time) {
	n := &p.nodes[place]
	if p.large {
		p.fetch(n)
	}
	c.Send(n.lp, kind, n.bag.size, Packet{n.id, from, t, newEnvelope(place, n.bag.count)})
}

func (p *process[V]) sendToTop(c *context, kind string, t Time) {
	p.sendDown(c, kind, Outside, topPlace, t)
}

// sendUp sends a message to a model's parent, with the events in its bag.
func (p *process[V]) sendUp(c *context, kind string, n *node[V], t Time, size float64) {
	parent := &p.nodes[n.parent]
	lp, to := parent.lp, parent.id
	if n.id == Top {
		lp, to = rootLP, Outside
	}
	c.Send(lp, kind, size, Packet{to, n.id, t, newEnvelope(n.parent, n.bag.count)})
}

// sendNext answers an i- or x-message with the time of the next internal transition.
// The parent reads it only once all answers are in, so it can go straight to its table.
func (p *process[V]) sendNext(c *context, kind string, place int32, next Time) {
	p.due[place] = next
	p.sendUp(c, kind, &p.nodes[place], next, 0)
}

func (p *process[V]) sendOutput(c *context, place int32, t Time) {
	n := &p.nodes[place]
	size := n.bag.size
	if p.leaving != nil {
		size += p.leaving[place]
	}
	if p.recorder != nil {
		p.recorder.Output(int32(n.id), size)
	}
	p.sendUp(c, kindOutput, n, t, size)
}

// sendTopInput gives Top its x-message, which in the first step has the model's inputs.
func (p *process[V]) sendTopInput(c *context, t Time) {
	top := &p.nodes[topPlace]
	for i := range p.inputs {
		p.mail.post(&top.bag, Outside, &p.inputs[i], p.tree.Rank[p.inputs[i].To])
	}
	p.inputs = nil
	if p.leaving != nil {
		p.leaving[topPlace] = 0
	}
	p.forwarding += bit.Of(top.lp == p.self)
	p.sendToTop(c, kindInput, t)
}

func (p *process[V]) atRoot(c *context, kind string, t Time) {
	switch kind {
	case kindOutput:
		p.sendTopInput(c, t)
	case kindHost:
		p.hear(c)
	case kindSurvey:
		p.decide(c)
	case kindMigrate:
		p.endMove(c)
	case kindResume:
		p.resume(c)
		p.step(c, t)
	default:
		p.step(c, t)
	}
}

// step starts the next step, given the time of the next internal transition.
func (p *process[V]) step(c *context, t Time) {
	r := &p.root
	next := t
	if len(p.inputs) > 0 {
		next = r.now
	}
	if next == Never {
		return
	}
	if p.recorder != nil {
		r.paused = p.pause(c, next)
		if r.paused {
			return
		}
		p.recorder.Step()
	}
	r.stepsAtOnce++
	if next > r.now {
		r.stepsAtOnce = 0
	} else if r.stepsAtOnce > maxStepsAtOnce {
		c.Failf("an endless loop: %d steps at model time %s", maxStepsAtOnce, r.now)
	}
	r.now = next
	r.steps++
	c.Progress()
	p.mail.reset()
	if t == next {
		p.sendToTop(c, kindStar, next)
	} else {
		p.sendTopInput(c, next)
	}
}

func (p *process[V]) fromAbove(c *context, place int32, m *sdk.Message[Packet]) {
	n, t := &p.nodes[place], m.Payload.modelTime
	switch m.Kind {
	case kindStar:
		p.findImminent(n, t)
		for _, child := range p.involvedIn(n) {
			p.sendDown(c, kindStar, n.id, child, t)
		}
		n.waiting = n.involved
	case kindInput:
		p.forwarding -= bit.Of(m.From == p.self)
		p.passInputs(c, place, t)
	default: // i or lb
		for i := range n.children {
			p.sendDown(c, m.Kind, n.id, n.firstChild+i, t)
		}
		n.waiting = n.children
	}
}

// findImminent begins a coordinator's list of involved children.
func (p *process[V]) findImminent(n *node[V], t Time) {
	involved, count := p.involved[n.firstChild:], int32(0)
	for i, due := range p.dueIn(n) {
		involved[count] = n.firstChild + int32(i)
		count += bit.Of(due == t)
	}
	n.involved = count
}

func (p *process[V]) passInputs(c *context, place int32, t Time) {
	n := &p.nodes[place]
	if p.recorder != nil {
		p.recorder.Input(int32(n.id), int32(p.self), n.bag.size, 0)
	}
	if n.inner != 0 {
		p.deliver(n, n.inner, t)
	}
	p.deliver(n, n.bag.first, t)
	for _, place := range p.involvedIn(n) {
		child := &p.nodes[place]
		if child.lp == p.self && child.atomic != nil {
			p.deferred = append(p.deferred, place)
		} else {
			p.forwarding += bit.Of(child.lp == p.self)
			p.sendDown(c, kindInput, n.id, place, t)
		}
	}
	n.waiting, n.involved = n.involved, 0
	n.bag, n.inner = bag{}, 0
	if p.forwarding == 0 {
		for _, place := range p.deferred {
			p.sendDown(c, kindInput, p.nodes[p.nodes[place].parent].id, place, t)
		}
		p.deferred = p.deferred[:0]
	}
}

// afterAnswers acts on the last of the children's answers.
func (p *process[V]) afterAnswers(c *context, place int32, kind string, t Time) {
	switch n := &p.nodes[place]; kind {
	case kindOutput:
		p.gatherOutputs(place)
		p.sendOutput(c, place, t)
	case kindSurvey:
		p.report(c, n)
	default: // i or done
		p.sendNext(c, kind, place, slices.Min(p.dueIn(n)))
	}
}

func (p *process[V]) atSimulator(c *context, place int32, kind string, t Time) {
	n := &p.nodes[place]
	switch kind {
	case kindStar:
		p.collectOutput(c, place)
		p.sendOutput(c, place, t)
		return
	case kindInput:
		work := p.transition(place, t)
		if p.recorder != nil {
			p.recorder.Input(int32(n.id), int32(p.self), n.bag.size, work)
		}
		n.bag = bag{}
		c.Compute(work)
		kind = kindDone
	case kindSurvey:
		p.report(c, n)
		return
	}
	advance := n.atomic.TimeAdvance()
	if advance < 0 && !advance.isDouble() {
		c.Failf("model %d has the negative time advance %s", n.id, advance)
	}
	p.last[place] = t
	p.sendNext(c, kind, place, t.plus(advance))
}

func (p *process[V]) collectOutput(c *context, place int32) {
	n, m := &p.nodes[place], &p.mail
	m.opened = n.atomic.Output(m.opened[:0])
	for i := range m.opened {
		switch e := &m.opened[i]; {
		case e.To == Outside:
			if p.leaving == nil {
				p.leaving = make([]float64, len(p.nodes))
			}
			p.leaving[place] += e.Size
		case e.To < Top || int(e.To) >= len(p.nodes) || e.To == n.id:
			c.Failf("model %d sends to model %d, which is itself or does not exist", n.id, e.To)
		default:
			m.post(&n.bag, n.id, e, p.tree.Rank[e.To])
		}
	}
}

// elapsed rounds the two moments, not the span, so that a model's own count of ticks
// never drifts from the clock.
func (p *process[V]) elapsed(last, t Time) Time {
	if p.roundsElapsed {
		return Ticks(t.units()) - Ticks(last.units())
	}
	return t.since(last)
}

func (p *process[V]) transition(place int32, t Time) (cost float64) {
	n := &p.nodes[place]
	if n.bag.count == 0 {
		p.internal.Inc()
		return n.atomic.Internal()
	}
	in := p.mail.open(n.bag)
	if p.due[place] != t {
		p.external.Inc()
		return n.atomic.External(p.elapsed(p.last[place], t), in)
	}
	p.confluent.Inc()
	if own, ok := n.atomic.(Confluent[V]); ok {
		return own.Confluent(in)
	}
	return n.atomic.Internal() + n.atomic.External(0, in)
}
