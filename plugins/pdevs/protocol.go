package pdevs

import (
	"cmp"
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
	deferred   []ID
}

func (p *process[V]) Start(c *context) {
	if p.recorder != nil {
		p.introduce(c)
	}
	if p.self == rootLP {
		p.send(c, kindInit, Outside, Top, 0)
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

func sizeOf[V any](events []Event[V]) (size float64) {
	for i := range events {
		size += events[i].Size
	}
	return size
}

func (p *process[V]) sendOutput(c *context, n *node[V], t Time) {
	size := sizeOf(n.out) + n.leaving
	if p.recorder != nil {
		p.recorder.Output(int32(n.id), size)
	}
	c.Send(p.lpOf(n.parent), kindOutput, size, Packet{n.parent, n.id, t, len(n.out)})
}

func (p *process[V]) sendInput(c *context, n *node[V], t Time) {
	if n.active = false; n.lp == p.self && n.atomic == nil {
		p.forwarding++
	}
	c.Send(n.lp, kindInput, sizeOf(n.in), Packet{n.id, n.parent, t, len(n.in)})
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
	if len(top.in) > 0 { // the model's inputs
		next = 0
	}
	if next == Never {
		return
	}
	if p.recorder != nil {
		if r.paused = p.pause(c, next); r.paused {
			return
		}
		p.recorder.Step()
	}
	if r.stepsAtOnce++; next > r.now {
		r.stepsAtOnce = 0
	} else if r.stepsAtOnce > maxStepsAtOnce {
		c.Failf("an endless loop: %d steps at model time %s", maxStepsAtOnce, r.now)
	}
	r.now = next
	r.steps++
	c.Progress()
	if t == next {
		p.send(c, kindStar, Outside, Top, next)
	} else {
		p.sendInput(c, top, next)
	}
}

func (p *process[V]) fromAbove(c *context, n *node[V], m *sdk.Message[Packet]) {
	children, t := p.tree.Children[n.id], m.Payload.modelTime
	switch m.Kind {
	case kindStar:
		for slot, next := range n.childNext {
			if next == t {
				p.involve(n, &p.nodes[children[slot]])
				p.send(c, kindStar, n.id, ID(children[slot]), t)
			}
		}
		n.waiting = len(n.involved)
	case kindInput:
		if m.From == p.self {
			p.forwarding--
		}
		if p.recorder != nil {
			p.recorder.Input(int32(n.id), int32(p.self), sizeOf(n.in), 0)
		}
		p.passInputs(c, n, t)
	default: // i or lb
		for _, child := range children {
			p.send(c, m.Kind, n.id, ID(child), t)
		}
		n.waiting = len(children)
	}
}

func (p *process[V]) involve(n, child *node[V]) {
	if !child.active {
		child.active, n.involved = true, append(n.involved, child.id)
	}
}

// deliver adds an event to the x-message of the child that it is for, or of every
// child if it is for this coupled model or one around it.
func (p *process[V]) deliver(n *node[V], e *Event[V]) {
	targets := p.tree.Children[n.id]
	if !p.tree.Holds(int32(e.To), int32(n.id)) {
		slot := p.tree.Toward(int32(n.id), int32(e.To))
		targets = targets[slot : slot+1]
	}
	for _, target := range targets {
		child := &p.nodes[target]
		child.in = append(child.in, *e)
		p.involve(n, child)
	}
}

func (p *process[V]) passInputs(c *context, n *node[V], t Time) {
	for i := range n.in {
		p.deliver(n, &n.in[i])
	}
	n.in, n.waiting = n.in[:0], len(n.involved)
	for _, id := range n.involved {
		if child := &p.nodes[id]; child.lp == p.self && child.atomic != nil {
			p.deferred = append(p.deferred, id)
		} else {
			p.sendInput(c, child, t)
		}
	}
	n.involved = n.involved[:0]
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
		n.childNext[p.nodes[packet.from].slot] = packet.modelTime
		if n.waiting == 0 {
			p.send(c, kind, n.id, n.parent, slices.Min(n.childNext))
		}
	}
}

// passOutputs goes by the order of the children, not of their messages, so that no
// placement changes it.
func (p *process[V]) passOutputs(c *context, n *node[V], t Time) {
	for _, id := range n.involved {
		child := &p.nodes[id]
		for i := range child.out {
			if e := &child.out[i]; p.tree.Holds(int32(n.id), int32(e.To)) {
				p.deliver(n, e)
			} else {
				n.out = append(n.out, *e)
			}
		}
		n.leaving += child.leaving
		child.out, child.leaving = child.out[:0], 0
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
		in := n.in
		work := p.transition(n, t)
		if p.recorder != nil {
			p.recorder.Input(int32(n.id), int32(p.self), sizeOf(in), work)
		}
		c.Compute(work)
		kind = kindDone
	case kindSurvey:
		p.report(c, n)
		return
	}
	advance := n.atomic.TimeAdvance()
	if advance < 0 {
		c.Failf("model %d has the negative time advance %s", n.id, advance)
	}
	n.last, n.next = t, t.plus(advance)
	p.send(c, kind, n.id, n.parent, n.next)
}

func (p *process[V]) collectOutput(c *context, n *node[V]) {
	events := n.atomic.Output(n.out)
	n.out = events[:0]
	for _, e := range events {
		switch e.From = n.id; {
		case e.To == Outside:
			n.leaving += e.Size
		case e.To < Top || int(e.To) >= len(p.nodes) || e.To == n.id:
			c.Failf("model %d sends to model %d, which is itself or does not exist", n.id, e.To)
		default:
			n.out = append(n.out, e)
		}
	}
}

func (p *process[V]) transition(n *node[V], t Time) (cost float64) {
	in := n.in
	n.in = in[:0]
	if len(in) == 0 {
		p.internal.Inc()
		return n.atomic.Internal()
	}
	if len(in) > 1 {
		slices.SortStableFunc(in, func(a, b Event[V]) int { return cmp.Compare(a.From, b.From) })
	}
	if n.next != t {
		p.external.Inc()
		return n.atomic.External(t-n.last, in)
	}
	p.confluent.Inc()
	if own, ok := n.atomic.(Confluent[V]); ok {
		return own.Confluent(in)
	}
	return n.atomic.Internal() + n.atomic.External(0, in)
}
