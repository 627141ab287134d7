package notation

import (
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

var timeClauses = words("time top bottom")

// passOverTime notes a time constraint. It says what a run must meet, and the model is
// there to predict that.
func (z *z120) passOverTime(line int) {
	z.WarnOncef("time", line, "time constraints are taken as requirements, so they delay nothing and are not checked; give work in model.costs")
}

// withoutTime drops the time constraints at the end of a reference or block.
func (z *z120) withoutTime(s stream) stream {
	for i := 1; i < len(s); i++ {
		if s[i].is(timeClauses...) && !s[i-1].is("reference", "condition") {
			z.passOverTime(s[i].line)
			return s[:i]
		}
	}
	return s
}

// ordering is a before or after clause of an event.
type ordering struct {
	event  *event
	other  token
	before bool
}

// clauses reads what follows a message's address.
func (z *z120) clauses(e *event, s stream) {
	for len(s) > 0 {
		word := s.next()
		labels := s.until("before", "after", "time")
		if word.is("time") {
			z.passOverTime(word.line)
			continue
		}
		for _, label := range labels {
			if e != nil && !label.is(",") {
				z.orderings = append(z.orderings, ordering{e, label, word.is("before")})
			}
		}
	}
}

// order applies the orderings. Within a coregion they sort its events. Between two
// instances they hold the later one back, as a message that takes no time would.
func (z *z120) order() error {
	for i, o := range z.orderings {
		other, known := z.labelled[chart.Key(o.other.text)]
		if !known {
			return z.Errorf(o.other.line, "no event is labelled %s", o.other.text)
		}
		first, second := o.event, other
		if !o.before {
			first, second = second, first
		}
		switch {
		case other == nil:
			z.WarnOncef("ordering", o.other.line, "an ordering against an event that carries no load, such as %s, is passed over", o.other.text)
		case first.coregion != nil && first.coregion == second.coregion:
			first.later = append(first.later, second)
		default:
			key := fmt.Sprint("ordering\x00", i)
			node := &chart.Node{Kind: chart.Ordering, Line: o.other.line, Label: "the ordering", From: first.axis.name, To: second.axis.name}
			first.following = append(first.following, &event{kind: output, line: node.Line, key: key, node: node})
			second.leading = append(second.leading, &event{kind: input, line: node.Line, key: key, node: node})
		}
	}
	return nil
}

// flatten lays out the coregions and orderings of a list of events.
func (z *z120) flatten(events []*event) (flat []*event, err error) {
	for len(events) > 0 {
		size := 1
		for size < len(events) && events[0].coregion != nil && events[size].coregion == events[0].coregion {
			size++
		}
		sorted := sortCoregion(events[:size])
		if len(sorted) < size {
			return nil, z.Errorf(events[0].line, "this can never happen: the orderings form a cycle")
		}
		for _, e := range sorted {
			for i, operand := range e.operands {
				e.operands[i], err = z.flatten(operand)
				if err != nil {
					return nil, err
				}
			}
			flat = append(append(append(flat, e.leading...), e), e.following...)
		}
		events = events[size:]
	}
	return flat, nil
}

// sortCoregion puts each send as early as the orderings allow, so that it waits for no
// receipt needlessly. It leaves out the events on a cycle.
func sortCoregion(events []*event) (sorted []*event) {
	waits := map[*event]int{}
	for _, e := range events {
		for _, later := range e.later {
			waits[later]++
		}
	}
	// Sends come first, then what others wait for, then the rest.
	var ready [3][]*event
	release := func(e *event) {
		rank := 2
		if e.kind == output {
			rank = 0
		} else if len(e.later) > 0 {
			rank = 1
		}
		if waits[e] == 0 {
			ready[rank] = append(ready[rank], e)
		}
	}
	for _, e := range events {
		release(e)
	}
	for {
		rank := slices.IndexFunc(ready[:], func(list []*event) bool { return len(list) > 0 })
		if rank < 0 {
			return sorted
		}
		e := ready[rank][0]
		ready[rank], sorted = ready[rank][1:], append(sorted, e)
		for _, later := range e.later {
			waits[later]--
			release(later)
		}
	}
}
