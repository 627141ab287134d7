package pdevs

import "github.com/simsim-go/simsim/sdk"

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
	deferred   []ID
}

func (p *process[V]) Start(c *context) {
	if p.recorder != nil {
		p.introduce(c)
	}
	if p.self == rootLP {
		p.send(c, kindInit, Outside, Top, p.root.now)
	}
}

func (p *process[V]) Handle(c *context, m *sdk.Message[Packet]) {
	packet := &m.Payload
	if packet.to == Outside {
		p.atRoot(c, m.Kind, packet.modelTime)
		return
	}
	n := &p.nodes[packet.to]
	switch {
	case n.atomic != nil:
		p.atSimulator(c, n, m.Kind, packet.modelTime)
	case packet.from == n.parent:
		p.fromAbove(c, n, m)
	default:
		p.fromBelow(c, n, m.Kind, packet)
	}
}

func (p *process[V]) send(c *context, kind string, from, to ID, t Time) {
	c.Send(p.lpOf(to), kind, 0, Packet{to: to, from: from, modelTime: t})
}

func (p *process[V]) sendOutput(c *context, n *node[V], t Time) {
	size := n.out.size + n.leaving
	if p.recorder != nil {
		p.recorder.Output(int32(n.id), size)
	}
	c.Send(p.lpOf(n.parent), kindOutput, size, Packet{n.parent, n.id, t, int(n.out.count)})
}

func (p *process[V]) sendInput(c *context, n *node[V], t Time) {
	n.active = false
	if n.lp == p.self && n.atomic == nil {
		p.forwarding++
	}
	c.Send(n.lp, kindInput, n.in.size, Packet{n.id, n.parent, t, int(n.in.count)})
}

func (p *process[V]) atRoot(c *context, kind string, t Time) {
	switch kind {
	case kindOutput:
		p.nodes[Top].leaving = 0
		p.sendInput(c, &p.nodes[Top], t)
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
	top, r := &p.nodes[Top], &p.root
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
		p.mail.add(&top.in, label{event: int32(i), to: p.spanOf(e.To), size: e.Size})
	}
	p.mail.events, p.inputs = append(p.mail.events, p.inputs...), nil
	if t == next {
		p.send(c, kindStar, Outside, Top, next)
	} else {
		p.sendInput(c, top, next)
	}
}

func (p *process[V]) fromAbove(c *context, n *node[V], m *sdk.Message[Packet]) {
	t := m.Payload.modelTime
	switch m.Kind {
	case kindStar:
		for _, e := range p.edgesOf(n) {
			if e.next == t {
				p.involve(n, &p.nodes[e.child])
				p.send(c, kindStar, n.id, e.child, t)
			}
		}
		n.waiting = n.involved
	case kindInput:
		if m.From == p.self {
			p.forwarding--
		}
		if p.recorder != nil {
			p.recorder.Input(int32(n.id), int32(p.self), n.in.size, 0)
		}
		p.passInputs(c, n, t)
	default: // i or lb
		for _, e := range p.edgesOf(n) {
			p.send(c, m.Kind, n.id, e.child, t)
		}
		n.waiting = n.children
	}
}

func (p *process[V]) involve(n, child *node[V]) {
	if !child.active {
		child.active, p.involved[n.firstEdge+n.involved] = true, child.id
		n.involved++
	}
}

// deliver adds an event to the x-message of the child that it is for, or of every
// child if it is for this coupled model or one around it.
func (p *process[V]) deliver(n *node[V], index int32) {
	edges, to := p.edgesOf(n), p.mail.labels[index].to
	if to.holds(n.span) {
		for _, e := range edges {
			p.mail.add(&p.nodes[e.child].in, p.mail.labels[index])
			p.involve(n, &p.nodes[e.child])
		}
		return
	}
	// A binary search whose random outcomes go into arithmetic, not into branches.
	place := 0
	for left := len(edges); left > 1; left -= left / 2 {
		place += left / 2 &^ int((to.first-edges[place+left/2].rank)>>31)
	}
	child := &p.nodes[edges[place].child]
	p.mail.put(&child.in, index)
	p.involve(n, child)
}

func (p *process[V]) passInputs(c *context, n *node[V], t Time) {
	for index := n.in.first; index != 0; {
		next := p.mail.labels[index].next
		p.deliver(n, index)
		index = next
	}
	for _, id := range p.involvedIn(n) {
		if child := &p.nodes[id]; child.lp == p.self && child.atomic != nil {
			p.deferred = append(p.deferred, id)
		} else {
			p.sendInput(c, child, t)
		}
	}
	n.in = bag{}
	n.waiting = n.involved
	n.involved = 0
	if p.forwarding == 0 {
		for _, id := range p.deferred {
			p.sendInput(c, &p.nodes[id], t)
		}
		p.deferred = p.deferred[:0]
	}
}

func (p *process[V]) fromBelow(c *context, n *node[V], kind string, packet *Packet) {
	n.waiting--
	switch kind {
	case kindOutput:
		if n.waiting == 0 {
			p.passOutputs(c, n, packet.modelTime)
		}
	case kindSurvey:
		if n.waiting == 0 {
			p.report(c, n)
		}
	default: // i or done
		p.edges[p.nodes[packet.from].edge].next = packet.modelTime
		if n.waiting == 0 {
			next := Never
			for _, e := range p.edgesOf(n) {
				next = min(next, e.next)
			}
			p.send(c, kind, n.id, n.parent, next)
		}
	}
}

// passOutputs goes by the order of the children, not of their messages, so that no
// placement changes it.
func (p *process[V]) passOutputs(c *context, n *node[V], t Time) {
	for _, id := range p.involvedIn(n) {
		child := &p.nodes[id]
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
		work := p.transition(n, t)
		if p.recorder != nil {
			p.recorder.Input(int32(n.id), int32(p.self), n.in.size, work)
		}
		n.in = bag{}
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
	p.send(c, kind, n.id, n.parent, n.next)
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
			m.add(&n.out, label{event: int32(len(m.events)), to: p.spanOf(e.To), size: e.Size})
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

func (p *process[V]) transition(n *node[V], t Time) (cost float64) {
	if n.in.count == 0 {
		p.internal.Inc()
		return n.atomic.Internal()
	}
	in := p.mail.open(n.in)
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
