package chart

import (
	"cmp"
	"slices"
)

// unfolder builds the plans of one chart, and reuses its memory for the next.
type unfolder struct {
	Plan
	numbers map[*Node]int32
	decide  func(*Node) int
	// ready is the step that each lifeline's next send waits for.
	ready   []int32
	changes []change
	// barrier is the step that every send waits for, in a strong sequence.
	barrier int32
	drawn   bool
	// latest is the step of each message's most recent sending.
	latest []int32
	// answered gives, for the ends of a chart with a chosen last message, that
	// message. The responses of the charts around it end there too.
	answered map[int32]int32
	// ordered holds what the Receipt of each Ordering waits for.
	ordered map[*Node]int32
	// broken says that a Break is skipping nodes, and state where the last Jump led.
	broken bool
	state  int
}

// change is a lifeline's entry in ready.
type change struct {
	entity int
	step   int32
}

func (u *unfolder) unfold(c *Chart, decide func(*Node) int) *Plan {
	u.Plan, u.decide = Plan{Steps: append(u.Steps[:0], Step{Message: None, After: None, And: None})}, decide
	u.changes = u.changes[:0]
	clear(u.ready)
	clear(u.latest)
	clear(u.answered)
	u.chart(c)
	plan, links := &Plan{Steps: slices.Clone(u.Steps), Spans: u.Spans}, make([]int32, 2*len(u.Steps))
	for i := range plan.Steps {
		step := &plan.Steps[i]
		step.Next, links = links[:0:step.waiting], links[step.waiting:]
		if step.waiting == 0 {
			plan.Ends = append(plan.Ends, int32(i))
		}
		for _, before := range [...]int32{step.After, step.And} {
			if before != None {
				plan.Steps[before].Next = append(plan.Steps[before].Next, int32(i))
			}
		}
	}
	return plan
}

func (u *unfolder) chart(c *Chart) {
	first, outer := int32(len(u.Steps)), u.drawn
	u.drawn = c.Drawn
	u.node(c.Body)
	u.drawn, u.broken = outer, false
	span := Span{Chart: c, Ends: u.leaves(first)}
	inside := make([]bool, len(u.Steps)-int(first)) // waits for a message of the chart, or is one
	within := func(step int32) bool { return step >= first && inside[step-first] }
	for i, step := range u.Steps[first:] {
		inside[i] = step.Message != None || within(step.After) || within(step.And)
		if step.Message != None && !within(step.After) {
			span.Starts = append(span.Starts, step.After)
		}
	}
	last := int32(None)
	for message := range c.Last {
		last = max(last, u.latest[u.numbers[message]])
	}
	for i, end := range span.Ends {
		if last >= first {
			u.answered[end] = last
		}
		span.Ends[i] = cmp.Or(u.answered[end], end)
	}
	span.Ends = slices.Compact(span.Ends)
	if len(span.Starts) == 0 { // with no message, it takes no time
		span.Starts, span.Ends = []int32{0}, []int32{0}
	}
	u.Spans = append(u.Spans, span)
}

func (u *unfolder) node(n *Node) {
	switch n.Kind {
	case Message:
		u.send(n)
	case Receipt:
		if n.Of.Kind == Ordering {
			u.await(n.Of.Receiver, u.ordered[n.Of])
		} else {
			u.await(n.Of.Receiver, u.latest[u.numbers[n.Of]])
		}
	case Ordering:
		u.ordered[n] = u.ready[n.Sender]
	case Break:
		u.broken = true
	case Graph:
		u.graph(n.Children)
	case Jump:
		u.state = n.State
	case Reference:
		u.chart(n.Target)
	case Choice:
		u.node(n.Children[u.decide(n)])
	case Parallel:
		u.parallel(n.Children)
	case Loop, StrongLoop:
		rounds := n.Times.Least
		if n.isRandom() {
			rounds += u.decide(n)
		}
		u.sequence(slices.Repeat(n.Children, rounds), n.Kind == StrongLoop)
		u.broken = false
	default:
		u.sequence(n.Children, n.Kind == Strong)
	}
}

func (u *unfolder) send(n *Node) {
	after := u.barrier
	if n.From != "" {
		after = u.await(n.Sender, u.barrier)
	}
	number := u.numbers[n]
	step := u.add(Step{Message: number, After: after, And: None})
	u.latest[number] = step
	if !n.Deferred {
		u.await(n.Receiver, step)
	}
}

// await makes a lifeline wait for a step too, and returns all that it waits for.
func (u *unfolder) await(entity int, step int32) int32 {
	before := u.ready[entity]
	after := u.join(before, step)
	if after != before {
		u.ready[entity], u.changes = after, append(u.changes, change{entity, before})
	}
	return after
}

func (u *unfolder) sequence(parts []*Node, strong bool) {
	outer := u.barrier
	for i, part := range parts {
		first := int32(len(u.Steps))
		u.node(part)
		if u.broken {
			break
		}
		if (strong || u.drawn) && i < len(parts)-1 {
			u.awaitAll(first)
		}
	}
	u.barrier = outer
}

// awaitAll makes every later send wait for the messages from step first on.
func (u *unfolder) awaitAll(first int32) {
	for _, leaf := range u.leaves(first) {
		u.barrier = u.join(u.barrier, leaf)
	}
}

func (u *unfolder) graph(states []*Node) {
	outer := u.barrier
	for u.state = 0; u.state != None; {
		state, first := states[u.state], int32(len(u.Steps))
		u.state = None // a Graph within the state ends at None too
		for _, part := range state.Children {
			u.node(part)
		}
		if u.drawn && u.state != None {
			u.awaitAll(first)
		}
	}
	u.barrier = outer
}

// parallel starts each part from the same state of the lifelines, and then has
// them wait for what all parts did.
func (u *unfolder) parallel(parts []*Node) {
	mark := len(u.changes)
	var outcomes []change
	broken := false // a Break leaves the other parts alone
	for _, part := range parts {
		u.node(part)
		broken = broken || u.broken
		u.broken = false
		reached := map[int]bool{}
		for _, c := range slices.Backward(u.changes[mark:]) {
			if !reached[c.entity] {
				reached[c.entity], outcomes = true, append(outcomes, change{c.entity, u.ready[c.entity]})
			}
			u.ready[c.entity] = c.step
		}
		u.changes = u.changes[:mark]
	}
	u.broken = broken
	for _, c := range outcomes {
		u.await(c.entity, c.step)
	}
}

func (u *unfolder) join(a, b int32) int32 {
	a, b = min(a, b), max(a, b)
	if u.Precedes(a, b) {
		return b
	}
	return u.add(Step{Message: None, After: b, And: a})
}

func (u *unfolder) add(s Step) int32 {
	index := int32(len(u.Steps))
	after := &u.Steps[s.After]
	s.head = index
	if s.And != None {
		u.Steps[s.And].waiting++
	} else if after.waiting == 0 {
		s.head = after.head
	}
	after.waiting++
	u.Steps = append(u.Steps, s)
	return index
}

// leaves lists the messages from step first on that no other waits for yet.
func (u *unfolder) leaves(first int32) (leaves []int32) {
	awaited := make([]bool, len(u.Steps)-int(first)) // by a message
	for i, step := range slices.Backward(u.Steps[first:]) {
		if step.Message != None && !awaited[i] {
			leaves = append(leaves, first+int32(i))
		}
		for _, before := range [...]int32{step.After, step.And} {
			if before >= first && (step.Message != None || awaited[i]) {
				awaited[before-first] = true
			}
		}
	}
	slices.Reverse(leaves)
	return leaves
}
