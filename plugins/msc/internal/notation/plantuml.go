package notation

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

const (
	umlName  = `(?:"[^"]+"|[\pL\pN_.@]+)`
	umlParty = umlName + `(?:\s+as\s+` + umlName + `)?`
)

var (
	umlArrow = lazyRegexp(`^(?:\{\w+\}\s*)?(?:(` + umlParty + `)(?:\s+([oxOX]))?|[\[?]([oxOX])?)?\s*(?:\(\d+\))?` +
		`(<<?_?|//?|\\\\?)?(-+(?:\[[^\]]*\]-*)?|\[[^\]]*\]-+)(_?>>?|//?|\\\\?)?(?:([oxOX])(?:\s|\]|$))?(?:\(\d+\))?\s*` +
		`(?:(` + umlParty + `(?:\s+&\s+` + umlName + `)*)|[\]?])?\s*(?:\{\w+\}\s*)?([-+*!\s]*)(?:#[-\w/|\\]+)?\s*(?:<<.*?>>)?\s*(?:\[\[.*?\]\])?\s*(?::(.*))?$`)
	umlReceivers = lazyRegexp(umlParty)
	// umlActivation is the short form of activate and deactivate.
	umlActivation = lazyRegexp(`^(` + umlName + `)\s*(\+\+|--)\s*(?:#\w+)?$`)
	// umlMeasure is a duration between two anchors, or a direction of the layout.
	umlMeasure = lazyRegexp(`(?i)^(?:\{\w+\}\s*<-+>\s*\{|\w+ to \w+ direction$)`)
	umlQuoted  = lazyRegexp(`"[^"]*"|#\w+(?:;[\w.]+(?::\w+)?)+`)
	umlAlias   = lazyRegexp(`^(` + umlName + `)(?:\s*<<.*?>>)?(?:\s+(?i:as)\s+(` + umlName + `))?`)
	umlColours = lazyRegexp(`^(#\w+\s*)+`)
	umlBlock   = lazyRegexp(`(?i)^(alt|else|opt|loop|par2?|group|break|critical)#`)

	umlParticipants = words("participant actor boundary control entity database collections queue")
	umlLooks        = words("autonumber hide show skin scale newpage ignore box endbox caption mainframe footbox destroy url minwidth rotate set allow_mixing")
)

type plantUML struct {
	*drawing
	// calls are the messages that activated a lifeline, for return to answer.
	calls        []call
	last         call
	autoactivate bool
	// until, if not nil, matches the last line of some text that is only drawn.
	until     *regexp.Regexp
	untilLine int
	reference *chart.Node
	// braces counts those that are open within such text.
	braces int
}

type call struct{ from, to string }

var (
	endOfText   = lazyRegexp(`(?i)^end\s*([hr]?note|title|legend|header|footer|ref)\b`)
	endOfBraces = lazyRegexp(`^\}`)
	endOfStyle  = lazyRegexp(`(?i)</style>`)
	endOfSquare = lazyRegexp(`^\]`)
	endOfSVG    = lazyRegexp(`(?i)</svg>`)
)

// umlDiagram is the lines between @startuml and @enduml.
type umlDiagram struct {
	name  string
	lines []line
}

// umlDiagrams takes a text with no @startuml as one diagram.
func umlDiagrams(text string) (diagrams []umlDiagram) {
	lines := joinedLines(text)
	if !strings.Contains(strings.ToLower(text), "@startuml") {
		return []umlDiagram{{lines: lines}}
	}
	within := false
	for _, l := range lines {
		word, rest := keyword(l.text)
		switch {
		case strings.HasPrefix(word, "@startuml") && !within:
			diagrams, within = append(diagrams, umlDiagram{name: strings.Trim(rest, `"`)}), true
		case word == "@enduml":
			within = false
		case within:
			last := &diagrams[len(diagrams)-1]
			last.lines = append(last.lines, l)
		}
	}
	return diagrams
}

func readPlantUML(source chart.Source, text string) (charts []*chart.Chart, err error) {
	for _, diagram := range umlDiagrams(text) {
		p := &plantUML{drawing: newDrawing(source, diagram.name)}
		p.Fault = p.read(diagram.lines)
		charts = append(charts, p.Chart)
	}
	return charts, nil
}

func (p *plantUML) read(lines []line) error {
	err := preprocess(p.Chart, lines, func(l line) error {
		if p.until != nil {
			p.skip(l.text)
			return nil
		}
		return p.line(l.number, l.text)
	})
	if err == nil && p.until != nil {
		err = p.Errorf(p.untilLine, "this text has no end")
	}
	for err == nil && len(p.open) > 0 { // PlantUML draws such a diagram too
		block := p.open[len(p.open)-1]
		p.Warnf(block.Line, "this %s has no end, so it runs to the end of the diagram", block.word)
		err = p.end(block.Line)
	}
	return err
}

func (p *plantUML) skip(line string) {
	ends := p.until.MatchString(line)
	switch {
	case p.until == endOfBraces() && strings.HasSuffix(line, "{"):
		p.braces++
	case ends && p.braces > 0:
		p.braces--
	case ends:
		p.until, p.reference = nil, nil
	case p.reference != nil:
		p.reference.Label = tidy(p.reference.Label + " " + line)
	}
}

// beside reads a line after &, which happens at the same time as the one above it.
func (p *plantUML) beside(number int, line string) error {
	parent, depth := p.operand(), len(p.open)
	count := len(parent.Children)
	err := p.line(number, strings.TrimLeft(line, "& \t"))
	if err != nil || count == 0 || len(parent.Children) == count || len(p.open) != depth {
		return err
	}
	above, added := parent.Children[count-1], &chart.Node{Line: number, Children: slices.Clone(parent.Children[count:])}
	if above.Kind != chart.Parallel {
		above = &chart.Node{Kind: chart.Parallel, Line: above.Line, Children: []*chart.Node{above}}
	}
	above.Children = append(above.Children, added)
	parent.Children = append(parent.Children[:count-1], above)
	return nil
}

// isArrow tells a match with a head or a cross from a plain line.
func isArrow(match []string) bool {
	return match != nil && (match[4]+match[6] != "" || strings.ContainsAny(match[2]+match[3]+match[7], "xX"))
}

func (p *plantUML) line(number int, line string) error {
	if strings.HasPrefix(line, "&") {
		return p.beside(number, line)
	}
	if umlMeasure().MatchString(line) {
		return nil
	}
	if arrow := umlArrow().FindStringSubmatch(line); isArrow(arrow) {
		p.arrow(number, arrow)
		return nil
	}
	if short := umlActivation().FindStringSubmatch(line); short != nil {
		line = map[string]string{"++": "activate ", "--": "deactivate "}[short[2]] + short[1]
	}
	word, rest := keyword(umlBlock().ReplaceAllString(line, "$1 #"))
	label := umlColours().ReplaceAllString(rest, "")
	switch word {
	case "alt", "opt", "loop", "par", "group", "partition", "break", "critical":
		return p.begin(number, word, label)
	case "par2":
		return p.begin(number, "par", label)
	case "else", "also":
		return p.divide(number, word, label, words("alt opt par group partition loop break critical")...)
	case "end":
		if strings.EqualFold(rest, "box") {
			return nil
		}
		return p.end(number)
	case "ref":
		_, name, whole := strings.Cut(rest, ":")
		reference := &chart.Node{Kind: chart.Reference, Line: number, Label: tidy(name)}
		p.add(reference)
		if !whole {
			p.until = endOfText()
			p.untilLine = number
			p.reference = reference
		}
	case "return":
		return p.answer(number, rest)
	case "activate":
		p.activate(p.party(rest))
	case "deactivate":
		p.deactivate(p.party(rest))
	case "autoactivate":
		p.autoactivate = !strings.EqualFold(rest, "off")
	case "create":
		if kind, name := keyword(rest); name != "" && slices.Contains(umlParticipants, kind) {
			rest = name
		}
		p.party(rest)
	default:
		return p.drawn(number, line, word, rest)
	}
	return nil
}

// drawn reads a line that carries no load.
func (p *plantUML) drawn(number int, line, word, rest string) error {
	starts := func(prefix string) bool { return strings.HasPrefix(line, prefix) }
	if slices.Contains(words("/ left right center"), word) && rest != "" {
		word, rest = keyword(rest)
	}
	p.untilLine = number
	switch {
	case slices.Contains(umlParticipants, word):
		p.party(rest)
		if strings.HasSuffix(rest, "[") {
			p.until = endOfSquare()
		}
	case starts("..."):
		p.gap(number, strings.Trim(line, ". "))
	case line == "", starts("=="), starts("||"), slices.Contains(umlLooks, word):
	case word == "sprite" && strings.Contains(line, "<svg"):
		if !endOfSVG().MatchString(line) {
			p.until = endOfSVG()
		}
	case word == "skinparam", word == "sprite", line == "{":
		if strings.HasSuffix(line, "{") {
			p.until = endOfBraces()
		}
	case strings.HasPrefix(word, "<style>"):
		if !endOfStyle().MatchString(line) {
			p.until = endOfStyle()
		}
	case slices.Contains(words("note hnote rnote"), word):
		if !strings.Contains(umlQuoted().ReplaceAllString(rest, ""), ":") {
			p.until = endOfText()
		}
	case slices.Contains(words("title header footer legend"), word):
		if rest == "" || (word == "legend" && isPlacement(rest)) {
			p.until = endOfText()
		}
	default:
		return unreadable(p.Source, number, "PlantUML", line)
	}
	return nil
}

func isPlacement(text string) bool {
	return !slices.ContainsFunc(words(text), func(w string) bool { return !slices.Contains(words("left right center top bottom"), w) })
}

// party declares the participant that text starts with, and returns its name.
func (p *plantUML) party(text string) string {
	match := umlAlias().FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	name, label := match[1], match[2]
	if label != "" && !strings.HasPrefix(label, `"`) {
		name, label = label, name
	}
	name = tidy(strings.Trim(name, `"`))
	p.declare(name, strings.Trim(label, `"`))
	return name
}

func (p *plantUML) arrow(number int, match []string) {
	receivers := umlReceivers().FindAllString(match[8], -1)
	if receivers == nil {
		receivers = []string{""}
	}
	for _, receiver := range receivers {
		p.arrowTo(number, match, receiver)
	}
}

func (p *plantUML) arrowTo(number int, match []string, right string) {
	from, to, lost := p.party(match[1]), p.party(right), strings.EqualFold(match[7], "x")
	leftHead, shaft, rightHead, activation := match[4], match[5], match[6], match[9]
	leftCross := strings.EqualFold(cmp.Or(match[2], match[3]), "x")
	send := p.message
	switch {
	case strings.Contains(shaft, "hidden"):
		return
	case leftHead != "" && rightHead != "":
		send, lost = p.exchange, false
	case leftHead != "", rightHead == "" && leftCross:
		from, to = to, from
		lost = leftCross
	}
	if lost {
		to = ""
	}
	send(number, from, to, match[10])
	p.last = call{from, to}
	automatic, dotted := p.autoactivate && strings.TrimSpace(activation) == "", strings.Count(shaft, "-") > 1
	if strings.Contains(activation, "--") || (automatic && dotted) {
		p.deactivate(from)
	}
	if strings.Contains(activation, "++") || (automatic && !dotted) {
		p.activate(to)
	}
}

func (p *plantUML) activate(name string) {
	if p.last.to == name {
		p.calls = append(p.calls, p.last)
	} else {
		p.calls = append(p.calls, call{to: name})
	}
}

func (p *plantUML) deactivate(name string) {
	for i := len(p.calls) - 1; i >= max(len(p.calls)-chart.MaxDepth, 0); i-- {
		if p.calls[i].to == name {
			p.calls = slices.Delete(p.calls, i, i+1)
			return
		}
	}
}

// answer replies to the latest activation, or else to the latest message.
func (p *plantUML) answer(number int, label string) error {
	answered := p.last
	if top := len(p.calls) - 1; top >= 0 {
		answered, p.calls = p.calls[top], p.calls[:top]
	}
	if answered.to == "" {
		return p.Errorf(number, "return has no message to answer")
	}
	p.message(number, answered.to, answered.from, label)
	p.last = call{answered.to, answered.from}
	return nil
}
