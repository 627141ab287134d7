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
	umlArrow = regexp.MustCompile(`^(?:\{\w+\}\s*)?(?:(` + umlParty + `)(?:\s+([ox]))?|[\[?]([ox])?)?\s*` +
		`(<<?|//?|\\\\?)?(-+(?:\[[^\]]*\]-*)?)(>>?|//?|\\\\?)?(?:([ox])(?:\s|\]|$))?(?:\(\d+\))?\s*` +
		`(?:(` + umlParty + `)|[\]?])?\s*([-+*!\s]*)(?:#\w+)?\s*(?::(.*))?$`)
	umlAlias   = regexp.MustCompile(`^(` + umlName + `)(?:\s*<<.*?>>)?(?:\s+(?i:as)\s+(` + umlName + `))?`)
	umlColours = regexp.MustCompile(`^(#\w+\s*)+`)
	umlBlock   = regexp.MustCompile(`(?i)^(alt|else|opt|loop|par|group)#`)

	umlParticipants = words("participant actor boundary control entity database collections queue")
	umlLooks        = words("autonumber hide show skin scale newpage ignore box endbox caption mainframe footbox destroy url !theme !pragma")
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
}

type call struct{ from, to string }

var (
	endOfComment = regexp.MustCompile(`'/$`)
	endOfText    = regexp.MustCompile(`(?i)^end\s*([hr]?note|title|legend|header|footer|ref)\b`)
	endOfBraces  = regexp.MustCompile(`^\}`)
	endOfStyle   = regexp.MustCompile(`(?i)</style>`)
	endOfSquare  = regexp.MustCompile(`^\]`)
	umlComment   = regexp.MustCompile(`/'.*?'/`)
)

func readPlantUML(source chart.Source, text string) (charts []*chart.Chart, err error) {
	var p *plantUML
	if !strings.Contains(strings.ToLower(text), "@startuml") {
		p = &plantUML{drawing: newDrawing(source, "")}
	}
	for i, line := range strings.Split(text+"\n@enduml", "\n") {
		line = strings.TrimSpace(line)
		switch word, rest := keyword(line); {
		case strings.HasPrefix(word, "@startuml") && p == nil:
			p = &plantUML{drawing: newDrawing(source, strings.Trim(rest, `"`))}
		case p == nil:
		case word == "@enduml" && p.until != nil:
			err = source.Errorf(p.untilLine, "this text has no end")
		case word == "@enduml":
			charts, err, p = append(charts, p.Chart), p.finish(), nil
		case p.until != nil:
			p.skip(line)
		default:
			err = p.line(i+1, strings.TrimSpace(umlComment.ReplaceAllString(line, "")))
		}
		if err != nil {
			return nil, err
		}
	}
	return charts, nil
}

func (p *plantUML) skip(line string) {
	if p.until.MatchString(line) {
		p.until, p.reference = nil, nil
	} else if p.reference != nil {
		p.reference.Label = tidy(p.reference.Label + " " + line)
	}
}

func (p *plantUML) line(number int, line string) error {
	if arrow := umlArrow.FindStringSubmatch(line); arrow != nil && arrow[4]+arrow[6] != "" {
		return p.arrow(number, arrow)
	}
	word, rest := keyword(umlBlock.ReplaceAllString(line, "$1 #"))
	label := umlColours.ReplaceAllString(rest, "")
	switch word {
	case "alt", "opt", "loop", "par", "group":
		return p.begin(number, word, label)
	case "par2":
		return p.begin(number, "par", label)
	case "else":
		return p.divide(number, word, label, "alt", "opt", "par", "group")
	case "end":
		if strings.EqualFold(rest, "box") {
			return nil
		}
		return p.end(number)
	case "break", "critical", "&":
		return unsupported(p.Source, number, word)
	case "ref":
		_, name, whole := strings.Cut(rest, ":")
		reference := &chart.Node{Kind: chart.Reference, Line: number, Label: tidy(name)}
		if p.add(reference); !whole {
			p.until, p.untilLine, p.reference = endOfText, number, reference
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
		if p.party(rest); strings.HasSuffix(rest, "[") {
			p.until = endOfSquare
		}
	case starts("/'"):
		p.until = endOfComment
	case starts("..."):
		p.gap(number, strings.Trim(line, ". "))
	case line == "", starts("'"), starts("=="), starts("||"), slices.Contains(umlLooks, word):
	case word == "skinparam":
		if strings.HasSuffix(rest, "{") {
			p.until = endOfBraces
		}
	case word == "<style>":
		p.until = endOfStyle
	case slices.Contains(words("note hnote rnote"), word):
		if !strings.Contains(rest, ":") {
			p.until = endOfText
		}
	case slices.Contains(words("title header footer legend"), word):
		if rest == "" || (word == "legend" && isPlacement(rest)) {
			p.until = endOfText
		}
	case starts("!"):
		return p.Errorf(number, "the preprocessor's %s may hide messages, and is not supported; expand it first with plantuml -preproc", word)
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
	match := umlAlias.FindStringSubmatch(text)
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

func (p *plantUML) arrow(number int, match []string) error {
	from, to, lost := p.party(match[1]), p.party(match[8]), match[7] == "x"
	leftHead, shaft, rightHead, activation := match[4], match[5], match[6], match[9]
	switch {
	case leftHead != "" && rightHead != "":
		return unsupported(p.Source, number, "an arrow with two heads")
	case strings.Contains(shaft, "hidden"):
		return nil
	case leftHead != "":
		from, to, lost = to, from, cmp.Or(match[2], match[3]) == "x"
	}
	if lost {
		to = ""
	}
	p.message(number, from, to, match[10])
	p.last = call{from, to}
	automatic, dotted := p.autoactivate && strings.TrimSpace(activation) == "", strings.Count(shaft, "-") > 1
	if strings.Contains(activation, "--") || (automatic && dotted) {
		p.deactivate(from)
	}
	if strings.Contains(activation, "++") || (automatic && !dotted) {
		p.activate(to)
	}
	return nil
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
