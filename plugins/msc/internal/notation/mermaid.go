package notation

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

var (
	// Names may hold dashes, as in web-xray, so the arrows with a > are tried first. The second is half
	// a head on the left.
	mermaidArrows = []func() *regexp.Regexp{
		lazyRegexp(`^([^:<>]+?)\s*(?:\(\))?(<<)?--?>>?(?:\(\))?\s*[-+]?\s*([^:<>]+?)\s*(?::(.*))?$`),
		lazyRegexp(`^([^:<>]+?)\s*(?:\(\))?([/\\][|/\\])--?(?:\(\))?\s*[-+]?\s*([^:<>]+?)\s*(?::(.*))?$`),
		lazyRegexp(`^([^:<>]+?)\s*(?:\(\))?()--?(?:[xX)]|[|/\\][/\\])(?:\(\))?\s*[-+]?\s*([^:<>]+?)\s*(?::(.*))?$`),
	}
	mermaidParty = lazyRegexp(`^(.+?)(?:@\{.*\})?(?:\s+(?i:as)\s+(.*))?$`)
	// mermaidStatement runs up to a semicolon that ends no character code.
	mermaidStatement = lazyRegexp(`(?:[#&]\w+;|[^;])+`)
	mermaidCode      = lazyRegexp(`#(\d+;)|#([a-z]+;)`)
	mermaidEnd       = lazyRegexp("^(?:```|~~~|:::|</(?:pre|div)>)")
	mermaidLooks     = words("note title autonumber activate deactivate destroy link links properties details acctitle accdescr")
)

// readMermaid also takes a Markdown page, and reads each diagram in it.
func readMermaid(source chart.Source, text string) (charts []*chart.Chart, err error) {
	var d *drawing
	var until string // ends a directive or description of several lines
	for i, line := range strings.Split(text+"\n```", "\n") {
		line = strings.TrimSpace(line)
		word, _ := keyword(strings.Replace(line, ";", " ", 1))
		if word == "sequencediagram" && d == nil {
			d, line = newDrawing(source, ""), line[len(word):]
		}
		switch {
		case d == nil:
		case mermaidEnd().MatchString(line):
			d.Fault = cmp.Or(d.Fault, d.finish())
			charts = append(charts, d.Chart)
			d, until = nil, ""
		case d.Fault != nil:
		case until != "":
			if strings.Contains(line, until) {
				until = ""
			}
		case strings.HasPrefix(line, "%%{") && !strings.Contains(line, "}%%"):
			until = "}%%"
		case strings.HasPrefix(word, "accdescr") && strings.HasSuffix(line, "{"):
			until = "}"
		case strings.HasSuffix(line, "@{") && !strings.Contains(line, ":"): // a participant's shape follows
			d.Fault, until = mermaidLine(d, i+1, line+"}"), "}"
		case !strings.HasPrefix(line, "%%"):
			d.Fault = mermaidLine(d, i+1, line)
		}
	}
	return charts, nil
}

func mermaidLine(d *drawing, number int, line string) error {
	for _, statement := range mermaidStatement().FindAllString(line, -1) {
		statement = strings.TrimSpace(statement)
		if strings.HasPrefix(statement, "%") || strings.HasPrefix(statement, "#") {
			break // a comment
		}
		if statement == "" {
			continue
		}
		if err := mermaidSay(d, number, statement); err != nil {
			return err
		}
	}
	return nil
}

func mermaidSay(d *drawing, number int, statement string) error {
	word, rest := keyword(statement)
	if word == "create" && !strings.HasPrefix(rest, "-") {
		word, rest = keyword(rest)
	}
	if strings.HasPrefix(rest, "->") || strings.HasPrefix(rest, "-->") {
		word = "" // a participant with a keyword's name
	}
	switch word {
	case "participant", "actor":
		if party := mermaidParty().FindStringSubmatch(rest); party != nil {
			d.declare(tidy(party[1]), party[2])
			return nil
		}
	case "alt", "opt", "loop", "par", "rect", "box", "break", "critical":
		return d.begin(number, word, rest)
	case "par_over":
		return d.begin(number, "par", rest)
	case "else":
		return d.divide(number, word, rest, "alt")
	case "and":
		return d.divide(number, word, rest, "par")
	case "end":
		return d.end(number)
	case "option":
		return d.divide(number, word, rest, "critical")
	}
	if slices.Contains(mermaidLooks, word) {
		return nil
	}
	for _, pattern := range mermaidArrows {
		if arrow := pattern().FindStringSubmatch(statement); arrow != nil {
			mermaidArrow(d, number, arrow)
			return nil
		}
	}
	return unreadable(d.Source, number, "Mermaid", statement)
}

func mermaidArrow(d *drawing, number int, arrow []string) {
	left, leftHead, right := tidy(arrow[1]), arrow[2], tidy(arrow[3])
	label := mermaidCode().ReplaceAllStringFunc(arrow[4], func(code string) string {
		if code[1] > '9' {
			code = code[1:]
		}
		return html.UnescapeString("&" + code)
	})
	switch leftHead {
	case "":
		d.message(number, left, right, label)
	case "<<":
		d.exchange(number, left, right, label)
	default:
		d.message(number, right, left, label)
	}
}
