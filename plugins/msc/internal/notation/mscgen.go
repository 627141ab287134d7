package notation

import (
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

var (
	mscgenTokens = lexicon{
		lineComments: words("# //"), quotes: `"`, backslash: true,
		signs: words("<<=>> <<>> <-> <=> <:> =>> <<= -> => :> >> <- <= <: << -x -X x- X- ... --- ||| -- == .. ::"),
	}
	mscgenStart = lazyRegexp(`(?im)^[ \t]*(msc|xu)\s*\{`)
	condition   = lazyRegexp(`(?i)^(if|else|on|alt|opt|when|loop)\b`)

	rightwards = words("-> => >> =>> :>")
	leftwards  = words("<- <= << <<= <:")
	bothWays   = words("<-> <=> <<>> <<=>> <:>")
	loadless   = words("-x x- -- == .. :: note box rbox abox")
	// xuFrames may stand with no body.
	xuFrames = words("alt else opt break par seq strict neg critical ignore consider assert loop exc")
)

// mscgen reads mscgen, and the blocks that its dialect Xù adds.
type mscgen struct {
	*drawing
	stream
	broadcast int // messages so far
}

func readMscgen(source chart.Source, text string) ([]*chart.Chart, error) {
	start := mscgenStart().FindStringIndex(text)[1]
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
			m.accept(";")
			if len(m.stream) > 0 {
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
	switch {
	case kind.is("neg", "strict", "else"):
		m.WarnOncef(kind.text, kind.line, "the block %s only frames its messages, which are all sent", kind.text)
	case kind.is("ref"):
		m.add(&chart.Node{Kind: chart.Reference, Line: kind.line, Label: tidy(label)})
	case !kind.is(xuFrames...):
		return unreadable(m.Source, kind.line, "a block of Xù", kind.text)
	}
	return m.begin(kind.line, strings.ToLower(kind.text), label)
}

func (m *mscgen) separator(line int, label string) error {
	if depth := len(m.open); depth > 0 && (m.open[depth-1].word == "alt" || m.open[depth-1].word == "par") {
		return m.divide(line, "---", label, "alt", "par")
	}
	if condition().MatchString(label) {
		m.WarnOncef("separator", line, "separators such as %q are only text: every message of the chart is sent", tidy(label))
	}
	return nil
}

func (m *mscgen) arc(head stream, label string) error {
	from, relation, to := head[0], head[1], head[2]
	send := m.message
	switch {
	case relation.is(loadless...), relation.is(xuFrames...):
		return nil
	case relation.is(bothWays...):
		send = m.exchange
		if from.is("*") {
			from, to = to, from
		}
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
		send(from.line, sender, tidy(to.text), label)
		return nil
	}
	m.broadcast += len(m.Entities)
	if m.broadcast > chart.MaxSize {
		return m.Errorf(from.line, "the broadcasts come to more than %d messages", chart.MaxSize)
	}
	for _, entity := range m.Entities {
		if entity.Name != sender {
			send(from.line, sender, entity.Name, label)
		}
	}
	return nil
}
