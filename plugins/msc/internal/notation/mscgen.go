package notation

import (
	"regexp"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

var (
	mscgenTokens = lexicon{
		lineComments: words("# //"), quotes: `"`, backslash: true,
		signs: words("<<=>> <<>> <-> <=> <:> =>> <<= -> => :> >> <- <= <: << -x -X x- X- ... --- ||| -- == .. ::"),
	}
	mscgenStart = regexp.MustCompile(`(?im)^[ \t]*(msc|xu)\s*\{`)
	condition   = regexp.MustCompile(`(?i)^(if|else|on|alt|opt|when|loop)\b`)

	rightwards = words("-> => >> =>> :>")
	leftwards  = words("<- <= << <<= <:")
	bothWays   = words("<-> <=> <<>> <<=>> <:>")
	loadless   = words("-x x- -- == .. :: note box rbox abox")
)

// mscgen reads mscgen, and the blocks that its dialect Xù adds.
type mscgen struct {
	*drawing
	stream
	warned    bool
	broadcast int // messages so far
}

func readMscgen(source chart.Source, text string) ([]*chart.Chart, error) {
	start := mscgenStart.FindStringIndex(text)[1]
	tokens, err := mscgenTokens.split(source, strings.Repeat("\n", strings.Count(text[:start], "\n"))+text[start:])
	if err != nil {
		return nil, err
	}
	m := &mscgen{drawing: newDrawing(source, ""), stream: tokens}
	for err == nil {
		switch first := m.at(0); {
		case first == token{}:
			err = source.Errorf(1+strings.Count(strings.TrimSpace(text), "\n"), "the chart ends without its closing }")
		case m.accept(";", ","):
		case !m.accept("}"):
			err = m.statement()
		case len(m.open) > 0:
			err = m.end(first.line)
		default:
			if m.accept(";"); len(m.stream) > 0 {
				return nil, source.Errorf(m.at(0).line, "there is text after the chart's closing }")
			}
			return []*chart.Chart{m.Chart}, nil
		}
	}
	return nil, err
}

func (m *mscgen) statement() error {
	head := m.until("[", ";", ",", "{", "}")
	label, err := m.label()
	first, relation := head.at(0), head.at(1)
	switch {
	case err != nil:
		return err
	case len(head) == 0:
		return unreadable(m.Source, max(m.at(0).line, 1), "mscgen", m.at(0).text)
	case len(head) == 3 && m.accept("{"):
		return m.block(relation, label)
	case !m.at(0).is(";", ",", "}", ""):
		return m.Errorf(first.line, "this line lacks its semicolon")
	case len(head) == 3 && relation.is("="), len(head) == 1 && first.is("|||"):
	case len(head) == 1 && first.is("..."):
		m.gap(first.line, label)
	case len(head) == 1 && first.is("---"):
		return m.separator(first.line, label)
	case len(head) == 1:
		m.declare(tidy(first.text), label)
	case len(head) == 3:
		return m.arc(head, label)
	default:
		return unreadable(m.Source, first.line, "mscgen", head.String())
	}
	return nil
}

// label reads a list of attributes, if there is one.
func (m *mscgen) label() (label string, err error) {
	line := m.at(0).line
	if !m.accept("[") {
		return "", nil
	}
	attributes := m.until("]", ";")
	if !m.accept("]") {
		return "", m.Errorf(line, "this [ is never closed")
	}
	for i, t := range attributes {
		if t.is("label") && attributes.at(i+1).is("=") {
			label = strings.ReplaceAll(attributes.at(i+2).text, `\"`, `"`)
		}
	}
	return label, nil
}

func (m *mscgen) block(kind token, label string) error {
	if !kind.is("alt", "opt", "loop", "par", "seq") {
		return unsupported(m.Source, kind.line, "the block "+kind.text)
	}
	return m.begin(kind.line, strings.ToLower(kind.text), label)
}

func (m *mscgen) separator(line int, label string) error {
	if depth := len(m.open); depth > 0 && (m.open[depth-1].word == "alt" || m.open[depth-1].word == "par") {
		return m.divide(line, "---", label, "alt", "par")
	}
	if !m.warned && condition.MatchString(label) {
		m.warned = true
		m.Warnf(line, "separators such as %q are only text: every message of the chart is sent", tidy(label))
	}
	return nil
}

func (m *mscgen) arc(head stream, label string) error {
	from, relation, to := head[0], head[1], head[2]
	switch {
	case relation.is(loadless...):
		return nil
	case relation.is(bothWays...):
		return unsupported(m.Source, from.line, "an arrow with two heads")
	case relation.is("ref"):
		m.add(&chart.Node{Kind: chart.Reference, Line: from.line, Label: tidy(label)})
		return nil
	case relation.is(leftwards...):
		from, to = to, from
	case !relation.is(rightwards...):
		return unreadable(m.Source, from.line, "mscgen", head.String())
	}
	for _, end := range []token{from, to} {
		if !m.declared[tidy(end.text)] && (end != to || !to.is("*")) {
			return m.Errorf(end.line, "the entity %q is not declared", end.text)
		}
	}
	sender := tidy(from.text)
	if !to.is("*") {
		m.message(from.line, sender, tidy(to.text), label)
		return nil
	}
	if m.broadcast += len(m.Entities); m.broadcast > chart.MaxSize {
		return m.Errorf(from.line, "the broadcasts come to more than %d messages", chart.MaxSize)
	}
	for _, entity := range m.Entities {
		if entity.Name != sender {
			m.message(from.line, sender, entity.Name, label)
		}
	}
	return nil
}
