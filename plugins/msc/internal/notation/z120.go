package notation

import (
	"fmt"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

var (
	z120Tokens = lexicon{quotes: `'"`, dots: true, lineComments: words("//")}
	// A timer matters only by its timeout.
	z120Loadless = words("inst text comment condition action label gate stop starttimer stoptimer set reset " +
		"mscdocument endmscdocument language data msg timer utilities method endmethod suspension endsuspension variables")
	z120Unsupported = map[string]string{"timeout": "a timeout", "via": "a gate (via)", "decomposed": "a decomposed instance"}
)

// event is an entry on one instance's axis.
type event struct {
	kind eventKind
	line int
	// key is the same for the two ends of a message, and on all axes that a block covers.
	key string
	// node is a message, or a block with empty operands.
	node     *chart.Node
	operands [][]*event

	axis     *axis
	coregion *coregion
	// later holds the events of its coregion that are ordered after it. Leading and following
	// are the ends of other orderings, which go around it.
	later, leading, following []*event
}

// coregion is a stretch of an axis whose events may come in any order.
type coregion struct{ line int }

type eventKind uint8

const (
	output eventKind = iota
	input
	found
	block
)

// axis is an instance as far as it has been read.
type axis struct {
	name     string
	events   []*event
	open     []*event
	coregion *coregion // the open one
}

func (a *axis) list() *[]*event {
	if len(a.open) == 0 {
		return &a.events
	}
	operands := a.open[len(a.open)-1].operands
	return &operands[len(operands)-1]
}

func (a *axis) add(e *event) *event {
	e.axis, e.coregion = a, a.coregion
	*a.list() = append(*a.list(), e)
	return e
}

// z120 reads one chart, in the instance-oriented or the event-oriented form.
type z120 struct {
	*drawing
	axes    []*axis
	byName  map[string]*axis
	current []*axis
	// covered holds the axes of each open block.
	covered [][]*axis
	events  int
	// label is for the next event. Labelled holds nil for one that carries no load.
	label     string
	labelled  map[string]*event
	orderings []ordering
}

func readZ120(source chart.Source, text string) (charts []*chart.Chart, err error) {
	tokens, err := z120Tokens.split(source, text)
	for rest := stream(tokens); len(rest) > 0; {
		if !rest.startsChart() {
			rest.until(";")
			rest.next()
			continue
		}
		first := rest.next()
		z := &z120{drawing: newDrawing(source, rest.next().text), byName: map[string]*axis{}, labelled: map[string]*event{}}
		z.Body.Line, z.Primary = first.line, true
		if rest.at(0).line == first.line { // the semicolon is often left out at the end of this line
			rest.until(";")
		}
		z.Fault = z.read(&rest)
		charts = append(charts, z.Chart)
	}
	return charts, err
}

// startsChart tells the keyword from an instance called msc.
func (s stream) startsChart() bool { return s.at(0).is("msc") && !s.at(1).is(":", ",") }

// read takes the statements up to endmsc.
func (z *z120) read(rest *stream) error {
	var statements []stream
	for !rest.accept("endmsc") {
		if len(*rest) == 0 || rest.startsChart() {
			return z.Errorf(z.Body.Line, "this msc has no endmsc")
		}
		if statement := rest.until(";"); len(statement) > 0 {
			statements = append(statements, statement)
		}
		rest.next()
	}
	if isHighLevel(statements) {
		return z.highLevel(statements)
	}
	for _, statement := range statements {
		if err := z.statement(statement.until("comment")); err != nil {
			return err
		}
	}
	return z.close()
}

func (z *z120) axis(name string) *axis {
	key := chart.Key(name)
	if z.byName[key] == nil {
		z.byName[key] = &axis{name: name}
		z.axes = append(z.axes, z.byName[key])
		z.declare(name, "")
	}
	return z.byName[key]
}

// named reads a list of instances.
func (z *z120) named(names stream) (axes []*axis) {
	if names.at(0).is("all") {
		return slices.Clone(z.axes)
	}
	seen := map[*axis]bool{}
	for len(names) > 0 {
		if name := names.until(",").String(); name != "" && !seen[z.axis(name)] {
			seen[z.axis(name)], axes = true, append(axes, z.axis(name))
		}
		names.next()
	}
	return axes
}

func (z *z120) statement(s stream) error {
	if len(s) == 0 {
		return nil
	}
	line, whole := s[0].line, s
	if s.at(1).is(":", ",") && !s[0].is("inst", "instance") {
		z.current = z.named(s.until(":"))
		s.next()
	}
	if s.at(0).is("label") && len(s) > 1 {
		z.label = chart.Key(s[1].text)
		z.labelled[z.label] = nil
		s = s[2:]
		if len(s) == 0 {
			return nil
		}
	}
	defer func() { z.label = "" }()
	word := strings.ToLower(s.at(0).text)
	if slices.Contains(z120Loadless, word) {
		return nil
	}
	if slices.Contains(timeClauses, word) {
		z.passOverTime(line)
		return nil
	}
	if err := z.checkSupported(s); err != nil {
		return err
	}
	z.events += max(len(z.current), 1)
	if z.events > 10*chart.MaxSize {
		return z.Errorf(line, "the chart has more than %d events", 10*chart.MaxSize)
	}
	s.next()
	switch {
	case word == "instance":
		if whole[0].is("instance") {
			z.current = z.named(s.until(":"))
		}
		return nil
	case slices.Contains(words("alt opt loop par seq exc"), word):
		return z.inline(line, word, z.withoutTime(s))
	case word == "reference":
		return z.reference(line, z.withoutTime(s))
	case len(z.current) != 1:
		return z.Errorf(line, "%q belongs to no single instance", whole.String())
	}
	return z.event(z.current[0], word, s, whole)
}

func (z *z120) checkSupported(s stream) error {
	depth := 0
	for i, t := range s {
		switch construct := z120Unsupported[strings.ToLower(t.text)]; {
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		case construct != "" && !t.quoted && depth == 0 && (i == 0 || !s[i-1].is("in", "out", "to", "from", "reference")):
			return unsupported(z.Source, t.line, construct)
		}
	}
	return nil
}

func (z *z120) event(a *axis, word string, s, whole stream) error {
	line := whole[0].line
	switch word {
	case "endinstance":
	case "concurrent":
		a.coregion = &coregion{line}
	case "endconcurrent":
		if a.coregion == nil {
			return z.Errorf(line, "endconcurrent has no concurrent")
		}
		a.coregion = nil
	case "create":
		name := s.until("(").String()
		if name == "" {
			return unreadable(z.Source, line, "Z.120", whole.String())
		}
		created := z.axis(name)
		node := &chart.Node{Kind: chart.Message, Line: line, Label: "create", From: a.name, To: created.name, Service: new(0.0), Deferred: true}
		key := "create\x00" + created.name
		a.add(&event{kind: output, line: line, key: key, node: node})
		created.events = slices.Insert(created.events, 0, &event{kind: input, line: line, key: key, node: node})
	case "out", "call", "replyout":
		return z.transfer(a, output, "to", s, whole)
	case "in", "receive", "replyin":
		return z.transfer(a, input, "from", s, whole)
	default:
		return unreadable(z.Source, line, "Z.120", whole.String())
	}
	return nil
}

// transfer reads NAME[,ID][(PARAMETERS)] to|from ADDRESS.
func (z *z120) transfer(a *axis, kind eventKind, preposition string, s, whole stream) error {
	line := whole[0].line
	identity := s.until("(", preposition)
	if s.at(0).is("(") {
		s.until(")")
		s.until(preposition)
	}
	if !s.accept(preposition) || len(identity) == 0 || s.String() == "" {
		return unreadable(z.Source, line, "Z.120", whole.String())
	}
	id := chart.Key(identity.String())
	clauses := s[1:]
	address := s[:1+len(clauses.until("before", "after", "time"))]
	node := &chart.Node{Kind: chart.Message, Line: line, Label: identity.until(",").String(), To: a.name}
	var e *event
	switch {
	case !address[0].is("env", "lost", "found"):
		node.From, node.Deferred = z.axis(address.String()).name, true
		if kind == output {
			node.From, node.To = node.To, node.From
		}
		e = a.add(&event{kind: kind, line: line, key: strings.Join([]string{id, node.From, node.To}, "\x00"), node: node})
	case kind == input:
		e = a.add(&event{kind: found, line: line, node: node})
	}
	if z.label != "" {
		z.labelled[z.label] = e
	}
	z.clauses(e, clauses)
	return nil
}

// sharing reads the rest of a block's first line, and returns what identifies it
// on every axis that it covers.
func (z *z120) sharing(word string, s stream) string {
	name := s.until("shared").String()
	s.next()
	if s.at(0).is("all") {
		return word + " " + name
	}
	var names []string
	for _, a := range slices.Concat(z.current, z.named(s)) {
		names = append(names, a.name)
	}
	slices.Sort(names)
	return fmt.Sprint(word, " ", name, slices.Compact(names))
}

func (z *z120) reference(line int, s stream) error {
	if s.at(1).is(":") {
		s = s[2:]
	}
	key := z.sharing("reference", s)
	node, err := z.composition(line, s.until("shared"))
	for _, a := range z.current {
		a.add(&event{kind: block, line: line, key: key, node: node})
	}
	return err
}

// inline reads "alt begin", "alt" or "alt end", and the like.
func (z *z120) inline(line int, word string, s stream) error {
	bounds := s.bounds()
	if s.accept("begin") {
		key := z.sharing(word, s)
		node := newBlock(word, s.until("shared").String(), line)
		node.Times = nil
		if word == "loop" {
			node.Times = countIn(bounds)
		}
		for _, a := range z.current {
			e := &event{kind: block, line: line, key: key, node: node, operands: make([][]*event, 1)}
			a.add(e)
			a.open = append(a.open, e)
		}
		z.covered = append(z.covered, z.current)
		return z.begin(line, word, "")
	}
	top := len(z.open) - 1
	if top < 0 || z.open[top].word != word {
		return z.Errorf(line, "this %s has no begin", word)
	}
	ends := s.accept("end")
	if !ends && (word == "opt" || word == "loop" || word == "exc") {
		return z.Errorf(line, "%s needs begin or end", word)
	}
	for _, a := range z.covered[top] {
		if e := a.open[len(a.open)-1]; ends {
			a.open = a.open[:len(a.open)-1]
		} else if e.operands = append(e.operands, nil); len(e.node.Children) < len(e.operands) {
			addOperand(e.node, s.String(), line)
		}
	}
	z.current = z.covered[top]
	if ends {
		z.covered = z.covered[:top]
		return z.end(line)
	}
	return nil
}

func (z *z120) close() (err error) {
	if err := z.finish(); err != nil {
		return err
	}
	if err := z.order(); err != nil {
		return err
	}
	lists := make([][]*event, len(z.axes))
	for i, a := range z.axes {
		if a.coregion != nil {
			return z.Errorf(a.coregion.line, "this concurrent on %s has no endconcurrent", a.name)
		}
		lists[i], err = z.flatten(a.events)
		if err != nil {
			return err
		}
	}
	z.Body.Children, err = weave(z.Source, lists)
	return err
}
