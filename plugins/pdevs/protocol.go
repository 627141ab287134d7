package pdevs

import (
	"slices"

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
	forwarding int
	deferred   []deferral
}

// deferral is an x-message that waits.
type deferral struct {
	from ID
	edge int32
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
	switch packet := &m.Payload; packet.route {
	case toParent:
		p.waiting[packet.to]--
		if p.waiting[packet.to] == 0 {
			p.afterAnswers(c, &p.nodes[packet.to], m.Kind, packet.modelTime)
		}
	case toSimulator:
		p.atSimulator(c, &p.nodes[packet.to], m.Kind, packet.modelTime)
	case toCoordinator:
		p.fromAbove(c, &p.nodes[packet.to], m)
	default:
		p.atRoot(c, m.Kind, packet.modelTime)
	}
}

// sendDown sends a message with no events along an edge.
func (p *process[V]) sendDown(c *context, kind string, from ID, e *edge, t Time) {
	p.warm(e)
	c.Send(p.lps[e.child], kind, 0, Packet{e.child, from, t, envelope{route: e.route}})
}

func (p *process[V]) sendToTop(c *context, kind string, t Time) {
	p.sendDown(c, kind, Outside, &p.edges[topEdge], t)
}

// sendUp sends a message to a model's parent.
func (p *process[V]) sendUp(c *context, kind string, n *node[V], t Time, size float64, events int32) {
	lp, route := rootLP, toRoot
	if n.id != Top {
		lp, route = p.lps[n.parent], toParent
	}
	c.Send(lp, kind, size, Packet{n.parent, n.id, t, envelope{events, route}})
}

// sendNext answers an i- or x-message with the time of the next internal transition.
// The parent reads it only once all answers are in, so it can go straight to its table.
func (p *process[V]) sendNext(c *context, kind string, n *node[V], next Time) {
	p.due[n.edge] = next
	p.sendUp(c, kind, n, next, 0, 0)
}

func (p *process[V]) sendOutput(c *context, n *node[V], t Time) {
	size := n.out.size + n.leaving
	if p.recorder != nil {
		p.recorder.Output(int32(n.id), size)
	}
	p.sendUp(c, kindOutput, n, t, size, n.out.count)
}

func (p *process[V]) sendInput(c *context, from ID, e *edge, t Time) {
	e.active = false
	p.warm(e)
	lp := p.lps[e.child]
	p.forwarding += bit(lp == p.self) & bit(e.route == toCoordinator)
	c.Send(lp, kindInput, e.in.size, Packet{e.child, from, t, envelope{e.in.count, e.route}})
}

// bit lets an outcome that the processor cannot predict go into arithmetic, not into a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (p *process[V]) atRoot(c *context, kind string, t Time) {
	switch kind {
	case kindOutput:
		p.nodes[Top].leaving = 0
		p.sendInput(c, Outside, &p.edges[topEdge], t)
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
	top, r := &p.edges[topEdge], &p.root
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
	for i, e := range p.inputs {
		p.mail.add(&top.in, label{event: int32(i), to: p.spans[e.To], size: e.Size})
	}
	p.mail.events, p.inputs = append(p.mail.events, p.inputs...), nil
	if t == next {
		p.sendToTop(c, kindStar, next)
	} else {
		p.sendInput(c, Outside, top, next)
	}
}

func (p *process[V]) fromAbove(c *context, n *node[V], m *sdk.Message[Packet]) {
	t := m.Payload.modelTime
	switch m.Kind {
	case kindStar:
		for i, due := range p.dueIn(n) {
			if due == t {
				p.sendDown(c, kindStar, n.id, p.involve(n, n.firstEdge+int32(i)), t)
			}
		}
		p.waiting[n.id] = n.involved
	case kindInput:
		if m.From == p.self {
			p.forwarding--
		}
		p.passInputs(c, n, t)
	default: // i or lb
		for i := range n.children {
			p.sendDown(c, m.Kind, n.id, &p.edges[n.firstEdge+i], t)
		}
		p.waiting[n.id] = n.children
	}
}

// involve lists an edge for an x-message, unless it is listed, and returns it.
func (p *process[V]) involve(n *node[V], index int32) *edge {
	e := &p.edges[index]
	if !e.active {
		e.active, p.involved[n.firstEdge+n.involved] = true, index
		n.involved++
	}
	return e
}

// deliver adds an event to the x-message of the child that it is for, or of every
// child if it is for this coupled model or one around it.
func (p *process[V]) deliver(n *node[V], index int32) {
	edges, to := p.edgesOf(n), p.mail.labels[index].to
	if to.holds(n.span) {
		for i := range n.children {
			p.mail.add(&p.involve(n, n.firstEdge+i).in, p.mail.labels[index])
		}
		return
	}
	// A binary search whose random outcomes go into arithmetic, not into branches.
	place := 0
	for left := len(edges); left > 1; left -= left / 2 {
		place += left / 2 &^ int((to.first-edges[place+left/2].rank)>>31)
	}
	p.mail.put(&p.involve(n, n.firstEdge+int32(place)).in, index)
}

func (p *process[V]) passInputs(c *context, n *node[V], t Time) {
	in := &p.edges[n.edge].in
	if p.recorder != nil {
		p.recorder.Input(int32(n.id), int32(p.self), in.size, 0)
	}
	for index := in.first; index != 0; {
		next := p.mail.labels[index].next
		p.deliver(n, index)
		index = next
	}
	for _, index := range p.involvedIn(n) {
		if e := &p.edges[index]; e.route == toSimulator && p.lps[e.child] == p.self {
			p.deferred = append(p.deferred, deferral{n.id, index})
		} else {
			p.sendInput(c, n.id, e, t)
		}
	}
	*in = bag{}
	p.waiting[n.id] = n.involved
	n.involved = 0
	if p.forwarding == 0 {
		for _, d := range p.deferred {
			p.sendInput(c, d.from, &p.edges[d.edge], t)
		}
		p.deferred = p.deferred[:0]
	}
}

// afterAnswers acts on the last of the children's answers.
func (p *process[V]) afterAnswers(c *context, n *node[V], kind string, t Time) {
	switch kind {
	case kindOutput:
		p.passOutputs(c, n, t)
	case kindSurvey:
		p.report(c, n)
	default: // i or done
		p.sendNext(c, kind, n, slices.Min(p.dueIn(n)))
	}
}

// passOutputs goes by the order of the children, not of their messages, so that no
// placement changes it.
func (p *process[V]) passOutputs(c *context, n *node[V], t Time) {
	for _, edge := range p.involvedIn(n) {
		child := &p.nodes[p.edges[edge].child]
		for index := child.out.first; index != 0; {
			l := &p.mail.labels[index]
			next := l.next
			if n.span.holds(l.to) {
				p.deliver(n, index)
			} else {
				p.mail.put(&n.out, index)
			}
			index = next
		}
		n.leaving += child.leaving
		child.out, child.leaving = bag{}, 0
	}
	p.sendOutput(c, n, t)
}

func (p *process[V]) atSimulator(c *context, n *node[V], kind string, t Time) {
	switch kind {
	case kindStar:
		p.collectOutput(c, n)
		p.sendOutput(c, n, t)
		return
	case kindInput:
		in := &p.edges[n.edge].in
		work := p.transition(n, *in, t)
		if p.recorder != nil {
			p.recorder.Input(int32(n.id), int32(p.self), in.size, work)
		}
		*in = bag{}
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
	n.last, n.next = t, t.plus(advance)
	p.sendNext(c, kind, n, n.next)
}

func (p *process[V]) collectOutput(c *context, n *node[V]) {
	m := &p.mail
	m.opened = n.atomic.Output(m.opened[:0])
	for _, e := range m.opened {
		e.From = n.id
		switch {
		case e.To == Outside:
			n.leaving += e.Size
		case e.To < Top || int(e.To) >= len(p.nodes) || e.To == n.id:
			c.Failf("model %d sends to model %d, which is itself or does not exist", n.id, e.To)
		default:
			m.add(&n.out, label{event: int32(len(m.events)), to: p.spans[e.To], size: e.Size})
			m.events = append(m.events, e)
		}
	}
}

// elapsed rounds the two moments, not the span, so that a model's own count of ticks
// never drifts from the clock.
func (p *process[V]) elapsed(n *node[V], t Time) Time {
	if p.roundsElapsed {
		return Ticks(t.units()) - Ticks(n.last.units())
	}
	return t.since(n.last)
}

func (p *process[V]) transition(n *node[V], events bag, t Time) (cost float64) {
	if events.count == 0 {
		p.internal.Inc()
		return n.atomic.Internal()
	}
	in := p.mail.open(events)
	if n.next != t {
		p.external.Inc()
		return n.atomic.External(p.elapsed(n, t), in)
	}
	p.confluent.Inc()
	if own, ok := n.atomic.(Confluent[V]); ok {
		return own.Confluent(in)
	}
	return n.atomic.Internal() + n.atomic.External(0, in)
}
