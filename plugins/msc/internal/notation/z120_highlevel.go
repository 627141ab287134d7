package notation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// vertex is a node of a high-level chart.
type vertex struct {
	line int
	// shown is what a branch that leads here is called.
	shown  string
	weight *float64
	body   *chart.Node
	labels []token
	next   []*vertex
}

// isHighLevel reports whether a chart's statements are a graph of other charts.
func isHighLevel(statements []stream) bool {
	return slices.ContainsFunc(statements, func(s stream) bool { return s.at(0).is("initial", "expr") && !s.at(1).is(":", ",") })
}

// highLevel reads "initial connect L0; L0: reference A connect L1, L2; L1: final;" and the
// older "expr L0; L0: A seq (L1 alt L2); L1: end;".
func (z *z120) highLevel(statements []stream) error {
	var start, current *vertex
	var all []*vertex
	byLabel := map[string]*vertex{}
	for _, s := range statements {
		first := s[0]
		switch {
		case s.at(1).is(":"):
			if byLabel[chart.Key(first.text)] != nil {
				return z.Errorf(first.line, "two nodes are labelled %s", first.text)
			}
			current = &vertex{line: first.line, shown: first.text}
			all, byLabel[chart.Key(first.text)] = append(all, current), current
			if err := z.describe(current, s[2:]); err != nil {
				return err
			}
		case first.is("initial", "expr"):
			if start != nil {
				return z.Errorf(first.line, "this chart has a second start")
			}
			start = &vertex{line: first.line, labels: labelsIn(s[1:])}
			all, current = append(all, start), start
		case first.is("connect") && current != nil:
			current.labels = append(current.labels, labelsIn(s)...)
		case first.is(timeClauses...):
			z.passOverTime(first.line)
		case !first.is(z120Loadless...):
			return unreadable(z.Source, first.line, "Z.120", s.String())
		}
	}
	if len(all) > chart.MaxStates {
		return z.Errorf(z.Body.Line, "a high-level chart may have %d nodes at most", chart.MaxStates)
	}
	for _, v := range all {
		for _, label := range v.labels {
			next := byLabel[chart.Key(label.text)]
			if next == nil {
				return z.Errorf(label.line, "no node is labelled %s", label.text)
			}
			v.next = append(v.next, next)
		}
	}
	z.Outline = slices.ContainsFunc(all, func(v *vertex) bool { return v.body != nil })
	z.add(z.graph(start))
	return nil
}

// labelsIn takes "connect L1, L2" or "(L1 alt L2)".
func labelsIn(s stream) []token {
	s = s.until("comment")
	return slices.DeleteFunc(slices.Clone(s), func(t token) bool { return t.is("connect", "seq", "alt", ",", "(", ")") })
}

// describe reads what follows a node's label.
func (z *z120) describe(v *vertex, s stream) (err error) {
	end := len(s)
	for i, t := range s {
		isOlder := t.is("seq") && s.at(i+1).is("(") && !s.at(0).is("reference")
		if t.is("connect") || isOlder {
			end = i
		}
	}
	v.labels = labelsIn(s[end:])
	s = s[:end]
	s = z.withoutTime(s.until("comment"))
	switch {
	case len(s) == 0, s[0].is("final", "end", "connect", "text"):
	case s[0].is("expr"):
		return unsupported(z.Source, v.line, "a parallel frame (expr)")
	case s[0].is("condition"):
		v.shown = cmp.Or(strings.ReplaceAll(s[1:].String(), " %", "%"), v.shown)
		v.weight = weightIn(strings.TrimPrefix(v.shown, "for "))
	default:
		s.accept("reference")
		v.body, err = z.composition(v.line, s)
		if err == nil && v.body.Kind == chart.Reference {
			v.shown = v.body.Label
		}
	}
	return err
}

// graph makes a state of each node that the start leads to.
func (z *z120) graph(start *vertex) *chart.Node {
	graph := &chart.Node{Kind: chart.Graph, Line: start.line}
	numbers, onPath := map[*vertex]int{}, map[*vertex]bool{}
	ending := canEnd(start)
	var visit func(*vertex) int
	visit = func(v *vertex) int {
		if number, known := numbers[v]; known {
			return number
		}
		state, choice := &chart.Node{Line: v.line}, &chart.Node{Kind: chart.Choice, Line: v.line}
		numbers[v], onPath[v] = len(graph.Children), true
		graph.Children = append(graph.Children, state)
		for _, next := range v.next {
			jump := &chart.Node{Kind: chart.Jump, Line: v.line, Label: next.shown, Weight: next.weight, State: chart.None}
			if onPath[next] && !ending[next] {
				z.WarnOncef("endless", v.line, "this cycle leads to no final node, so a request goes round it once")
			} else {
				jump.State = visit(next)
			}
			choice.Children = append(choice.Children, jump)
		}
		onPath[v] = false
		if v.body != nil {
			state.Children = append(state.Children, v.body)
		}
		if len(choice.Children) > 1 {
			state.Children = append(state.Children, choice)
		} else {
			state.Children = append(state.Children, choice.Children...)
		}
		return numbers[v]
	}
	visit(start)
	return graph
}

// canEnd finds the nodes from which a way leads to one with no successor.
func canEnd(start *vertex) map[*vertex]bool {
	before := map[*vertex][]*vertex{start: nil}
	var ends []*vertex
	for reached := []*vertex{start}; len(reached) > 0; reached = reached[1:] {
		v := reached[0]
		if len(v.next) == 0 {
			ends = append(ends, v)
		}
		for _, next := range v.next {
			if _, seen := before[next]; !seen {
				reached = append(reached, next)
			}
			before[next] = append(before[next], v)
		}
	}
	ending := map[*vertex]bool{}
	for ; len(ends) > 0; ends = ends[1:] {
		if !ending[ends[0]] {
			ending[ends[0]] = true
			ends = append(ends, before[ends[0]]...)
		}
	}
	return ending
}

// composer reads what a reference names: a chart, or an expression such as "A alt (B seq loop <2> C)".
type composer struct {
	stream
	line, depth int
	failed      bool
}

// compositionOperators go from the loosest to the tightest.
var compositionOperators = words("alt par seq")

func (z *z120) composition(line int, s stream) (*chart.Node, error) {
	if len(s) == 1 && !s[0].is("empty") { // a chart may be called loop
		return &chart.Node{Kind: chart.Reference, Line: line, Label: s.String()}, nil
	}
	c := composer{stream: s, line: line}
	node := c.operands(0)
	if c.failed || len(c.stream) > 0 {
		return nil, unreadable(z.Source, line, "Z.120", s.String())
	}
	return node, nil
}

func (c *composer) operands(level int) *chart.Node {
	if level == len(compositionOperators) {
		return c.term()
	}
	operator := compositionOperators[level]
	block := &chart.Node{Kind: blockKinds[operator], Line: c.line, Children: []*chart.Node{c.operands(level + 1)}}
	for !c.failed && c.accept(operator) {
		block.Children = append(block.Children, c.operands(level+1))
	}
	if len(block.Children) == 1 {
		return block.Children[0]
	}
	return block
}

func (c *composer) term() *chart.Node {
	c.depth++
	defer func() { c.depth-- }()
	node := &chart.Node{Line: c.line}
	first := c.at(0)
	switch {
	case c.depth > chart.MaxDepth/4:
		c.failed = true
	case first.is("empty"):
		c.next()
	case first.is("("):
		c.next()
		node = c.operands(0)
		c.failed = !c.accept(")") || c.failed
	case first.is("loop", "opt"):
		node.Kind = blockKinds[strings.ToLower(c.next().text)]
		if bounds := c.bounds(); node.Kind == chart.Loop {
			node.Times = countIn(bounds)
		}
		node.Children = []*chart.Node{c.term()}
		node.Label = node.Children[0].Label
	default:
		node.Kind, node.Label = chart.Reference, c.until("alt", "par", "seq", "(", ")").String()
		c.failed = c.failed || node.Label == ""
		if c.accept("(") { // parameters
			c.until(")")
			c.next()
		}
	}
	return node
}

// bounds reads a loop's <2,5>, if it is there.
func (s *stream) bounds() (text string) {
	if s.accept("<") {
		text = s.until(">").String()
		s.next()
	}
	return text
}
