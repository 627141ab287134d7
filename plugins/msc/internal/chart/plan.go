package chart

import (
	"cmp"
	"slices"
)

// None stands for no step or no message.
const None = -1

// Plan is one path through a chart, with every choice and loop decided. Step 0
// is the request's arrival, and each step comes after those that it waits for.
type Plan struct {
	Steps []Step
	// Spans are the charts on the path; the last is the whole.
	Spans []Span
	// Ends are the steps that nothing waits for.
	Ends []int32
}

// Step is a message that is sent when After is done, or else the moment at which
// both After and And are done.
type Step struct {
	// Message is an index into Paths.Messages, or None.
	Message    int32
	After, And int32
	Next       []int32
	// head is the first of a run of steps, each of which waits for the one before alone.
	head int32
}

// Span is one run of a chart: from the first of Starts to the last of Ends.
type Span struct {
	Chart        *Chart
	Starts, Ends []int32
}

// IsChain reports whether no two messages can be under way together.
func (p *Plan) IsChain() bool {
	return !slices.ContainsFunc(p.Steps, func(s Step) bool { return len(s.Next) > 1 })
}

// Precedes reports whether step b waits for step a, directly or not. It gives up
// a long search and says no, which costs a needless join at worst.
func (p *Plan) Precedes(a, b int32) bool {
	budget := 256
	return a == 0 || p.reaches(a, b, &budget)
}

func (p *Plan) reaches(a, b int32, budget *int) bool {
	if *budget--; b < a || *budget < 0 {
		return false
	}
	head := p.Steps[b].head
	return head == p.Steps[a].head || p.reaches(a, p.Steps[head].After, budget) || p.reaches(a, p.Steps[head].And, budget)
}

// unfolder builds a Plan.
type unfolder struct {
	Plan
	numbers map[*Node]int32
	decide  func(*Node) int
	// ready is the step that each lifeline's next send waits for.
	ready   map[int]int32
	changes []change
	// floor is the step that every send waits for, in a strong sequence.
	floor int32
	drawn bool
	// latest is the step of each message's most recent sending.
	latest map[*Node]int32
	// answered gives, for the ends of a chart with a chosen last message, that
	// message. The responses of the charts around it end there too.
	answered map[int32]int32
}

// change is a lifeline's entry in ready.
type change struct {
	entity int
	step   int32
}

func unfold(c *Chart, numbers map[*Node]int32, decide func(*Node) int) *Plan {
	u := unfolder{numbers: numbers, decide: decide, ready: map[int]int32{}, latest: map[*Node]int32{}, answered: map[int32]int32{}}
	u.Steps = []Step{{Message: None, After: None, And: None}}
	u.chart(c)
	u.Ends = u.leaves(0)
	plan := u.Plan
	return &plan
}

func (u *unfolder) chart(c *Chart) {
	first, outer := int32(len(u.Steps)), u.drawn
	u.drawn = c.Drawn
	u.node(c.Body)
	u.drawn = outer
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
		last = max(last, u.latest[message])
	}
	for i, end := range span.Ends {
		if last >= first {
			u.answered[end] = last
		}
		span.Ends[i] = cmp.Or(u.answered[end], end)
	}
	if span.Ends = slices.Compact(span.Ends); len(span.Starts) == 0 { // with no message, it takes no time
		span.Starts, span.Ends = []int32{0}, []int32{0}
	}
	u.Spans = append(u.Spans, span)
}

func (u *unfolder) node(n *Node) {
	switch n.Kind {
	case Message:
		u.send(n)
	case Receipt:
		u.await(n.Of.Receiver, u.latest[n.Of])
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
	default:
		u.sequence(n.Children, n.Kind == Strong)
	}
}

func (u *unfolder) send(n *Node) {
	after := u.floor
	if n.From != "" {
		after = u.await(n.Sender, u.floor)
	}
	step := u.add(Step{Message: u.numbers[n], After: after, And: None})
	if u.latest[n] = step; !n.Deferred {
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
	outer := u.floor
	for i, part := range parts {
		first := int32(len(u.Steps))
		if u.node(part); (strong || u.drawn) && i < len(parts)-1 {
			for _, leaf := range u.leaves(first) {
				u.floor = u.join(u.floor, leaf)
			}
		}
	}
	u.floor = outer
}

// parallel starts each part from the same state of the lifelines, and then has
// them wait for what all parts did.
func (u *unfolder) parallel(parts []*Node) {
	mark := len(u.changes)
	var outcomes []change
	for _, part := range parts {
		u.node(part)
		reached := map[int]bool{}
		for _, c := range slices.Backward(u.changes[mark:]) {
			if !reached[c.entity] {
				reached[c.entity], outcomes = true, append(outcomes, change{c.entity, u.ready[c.entity]})
			}
			u.ready[c.entity] = c.step
		}
		u.changes = u.changes[:mark]
	}
	for _, c := range outcomes {
		u.await(c.entity, c.step)
	}
}

func (u *unfolder) join(a, b int32) int32 {
	if a, b = min(a, b), max(a, b); u.Precedes(a, b) {
		return b
	}
	return u.add(Step{Message: None, After: b, And: a})
}

func (u *unfolder) add(s Step) int32 {
	index := int32(len(u.Steps))
	after := &u.Steps[s.After]
	if s.head = index; s.And != None {
		u.Steps[s.And].Next = append(u.Steps[s.And].Next, index)
	} else if len(after.Next) == 0 {
		s.head = after.head
	}
	after.Next = append(after.Next, index)
	u.Steps = append(u.Steps, s)
	return index
}

// leaves lists the steps from first on that nothing waits for yet.
func (u *unfolder) leaves(first int32) (leaves []int32) {
	for i := first; int(i) < len(u.Steps); i++ {
		if len(u.Steps[i].Next) == 0 {
			leaves = append(leaves, i)
		}
	}
	return leaves
}
