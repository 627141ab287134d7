package chart

import "slices"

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
	// waiting counts the steps that wait for this one.
	waiting int32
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
	*budget--
	if b < a || *budget < 0 {
		return false
	}
	head := p.Steps[b].head
	return head == p.Steps[a].head || p.reaches(a, p.Steps[head].After, budget) || p.reaches(a, p.Steps[head].And, budget)
}
