package notation

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
)

// Limits of the preprocessor, against macros and files that use themselves.
const (
	maxExpansionDepth = 32
	maxExpandedLines  = 2_000_000
	maxExpandedBytes  = 4 * MaxBytes
)

// line is a line of a diagram. One from a macro or an included file has the number of
// the line that brought it in.
type line struct {
	number int
	text   string
}

// joinedLines trims the lines of a text, and joins those that end in a backslash.
func joinedLines(text string) (lines []line) {
	var parts []string
	for i, part := range strings.Split(text+"\n", "\n") {
		part = strings.TrimSpace(part)
		if strings.HasSuffix(part, `\`) && !strings.HasSuffix(part, `\\`) && !strings.HasPrefix(part, "'") {
			parts = append(parts, strings.TrimSuffix(part, `\`))
			continue
		}
		lines = append(lines, line{i + 1 - len(parts), strings.Join(append(parts, part), "")})
		parts = nil
	}
	return lines
}

// preprocessor expands the variables, conditions, macros and includes of PlantUML.
type preprocessor struct {
	*chart.Chart
	emit      func(line) error
	variables map[string]string
	macros    map[string]*macro
	included  map[string]bool
	// calls has the scope of each macro that is running, the innermost last.
	calls []scope
	// folder is that of the file being read.
	folder string
	// lacksLibrary says that an include was passed over, so that macros may be unknown.
	lacksLibrary bool
	// openJSON counts the open brackets of a variable's value that runs over several lines.
	openJSON            int
	inComment           bool
	depth, lines, bytes int
}

var (
	umlComment    = lazyRegexp(`/'.*?'/`)
	umlDirective  = lazyRegexp(`^!\s*(?:(?:unquoted|final)\s+)*(end\s+(?:procedure|function)|\w+)\s*(.*)$`)
	umlAssignment = lazyRegexp(`^!\s*(?:(global|local)\s+)?(\$?\w+)\s*(\??)=\s*(.*?);?$`)
	umlWord       = lazyRegexp(`\$?\w+`)

	umlIgnored = words("theme pragma log assert dump_memory startsub endsub import option")
	// umlClosers gives the directive that ends each block.
	umlClosers = map[string]string{
		"if": "endif", "ifdef": "endif", "ifndef": "endif", "while": "endwhile",
		"procedure": "endprocedure", "function": "endfunction", "definelong": "enddefinelong",
	}
)

func directive(text string) (name, rest string) {
	if !strings.HasPrefix(text, "!") || umlAssignment().MatchString(text) {
		return "", ""
	}
	match := umlDirective().FindStringSubmatch(text)
	if match == nil {
		return "", ""
	}
	return strings.ToLower(strings.Join(words(match[1]), "")), match[2]
}

func preprocess(c *chart.Chart, lines []line, emit func(line) error) error {
	p := &preprocessor{Chart: c, emit: emit, variables: map[string]string{}, macros: map[string]*macro{}, included: map[string]bool{}}
	p.folder = filepath.Dir(c.File)
	err := p.run(lines)
	if err == nil && p.openJSON > 0 {
		return c.Errorf(lines[len(lines)-1].number, "a variable's JSON value lacks a closing bracket")
	}
	return err
}

func (p *preprocessor) run(lines []line) (err error) {
	p.depth++
	defer func() { p.depth-- }()
	for len(lines) > 0 && err == nil {
		first := lines[0]
		if err := p.spend(first); err != nil {
			return err
		}
		first.text = p.withoutComments(first.text)
		name, rest := directive(first.text)
		used := 1
		if umlClosers[name] == "" || (name == "function" && strings.Contains(rest, "return ")) {
			err = p.single(first, name, rest)
		} else {
			used, err = p.block(lines, name, rest)
		}
		lines = lines[used:]
	}
	return err
}

func (p *preprocessor) count(lines []line) {
	p.lines += len(lines)
	for _, l := range lines {
		p.bytes += len(l.text)
	}
}

func (p *preprocessor) spend(l line) error {
	p.count([]line{l})
	switch {
	case p.depth > maxExpansionDepth:
		return p.Errorf(l.number, "conditions, macros and includes are nested more than %d deep", maxExpansionDepth)
	case p.lines > maxExpandedLines || p.bytes > maxExpandedBytes:
		return p.Errorf(l.number, "the diagram expands to more than %d lines or %d MiB", maxExpandedLines, maxExpandedBytes>>20)
	}
	return nil
}

func (p *preprocessor) withoutComments(text string) string {
	if p.inComment {
		var closed bool
		_, text, closed = strings.Cut(text, "'/")
		p.inComment = !closed
	}
	if strings.Contains(text, "/'") {
		text = umlComment().ReplaceAllString(text, "")
	}
	text = strings.TrimSpace(text)
	p.inComment = p.inComment || strings.HasPrefix(text, "/'")
	if p.inComment || strings.HasPrefix(text, "'") {
		return ""
	}
	return text
}

// single handles a line that opens no block.
func (p *preprocessor) single(l line, name, rest string) error {
	switch {
	case p.openJSON > 0:
		p.openJSON += openBrackets(l.text)
	case l.text == "", name == "function", slices.Contains(umlIgnored, name):
	case name == "define":
		p.define(rest, nil)
	case name == "undef":
		delete(p.variables, rest)
		delete(p.macros, rest)
	case strings.HasPrefix(name, "include") && name != "includesub" && name != "includedef":
		return p.include(l, name, p.substitute(rest))
	case slices.Contains(words("foreach includesub includedef"), name):
		return p.Errorf(l.number, "the preprocessor's !%s may hide messages, and is not supported; expand it first with plantuml -preproc", name)
	case strings.HasPrefix(l.text, "!") && umlAssignment().MatchString(l.text):
		p.assign(umlAssignment().FindStringSubmatch(l.text))
	default:
		return p.expand(l)
	}
	return nil
}

func numbered(lines []line, number int) []line {
	lines = slices.Clone(lines)
	for i := range lines {
		lines[i].number = number
	}
	return lines
}

// include reads a file beside the diagram. Nothing is ever fetched.
func (p *preprocessor) include(l line, directive, name string) error {
	name = strings.Trim(name, `"`)
	switch {
	case strings.HasPrefix(name, "<") || strings.Contains(name, "://"):
		p.lacksLibrary = true
		p.WarnOncef("include", l.number, "%s is not fetched, and is taken to hold only styles", name)
		return nil
	case p.File == "":
		return p.Errorf(l.number, "!include needs the chart to be in a file of its own")
	case !filepath.IsAbs(name):
		name = filepath.Join(p.folder, name)
	}
	if p.included[name] && directive != "include_many" {
		return nil
	}
	p.included[name] = true
	text, err := sdk.ReadText(name)
	if err != nil {
		return p.Errorf(l.number, "!include: %v", err)
	}
	p.lines += strings.Count(text, "\n")
	p.bytes += len(text)
	outer := p.folder
	p.folder = filepath.Dir(name)
	defer func() { p.folder = outer }()
	diagrams := umlDiagrams(text)
	if len(diagrams) == 0 {
		return nil
	}
	return p.run(numbered(diagrams[0].lines, l.number))
}

// block handles the block that lines start with, and returns how many it takes.
func (p *preprocessor) block(lines []line, name, rest string) (used int, err error) {
	parts := blockParts(lines, umlClosers[name])
	end := parts[len(parts)-1]
	p.count(lines[1:end]) // also what is skipped, or a loop could search it without limit
	if end == len(lines) {
		if umlClosers[name] != "endif" {
			return 0, p.Errorf(lines[0].number, "this !%s has no !%s", name, umlClosers[name])
		}
		p.WarnOncef("endif", lines[0].number, "this !%s has no !endif, so it runs to the end of the diagram", name)
	}
	switch name {
	case "procedure", "definelong":
		p.define(rest, lines[1:end])
	case "function": // it gives a value, and no messages
	case "while":
		err = p.repeat(lines[0], lines[1:end])
	default:
		err = p.choose(lines, parts)
	}
	return min(end+1, len(lines)), err
}

// blockParts lists the places of a block's first line, its elses and its end, which is
// len(lines) if it has none.
func blockParts(lines []line, closer string) []int {
	parts, depth := []int{0}, 1
	for i := 1; i < len(lines); i++ {
		name, _ := directive(lines[i].text)
		switch {
		case name == closer && depth == 1:
			return append(parts, i)
		case name == closer:
			depth--
		case umlClosers[name] == closer:
			depth++
		case depth == 1 && closer == "endif" && (name == "else" || name == "elseif"):
			parts = append(parts, i)
		}
	}
	return append(parts, len(lines))
}

func (p *preprocessor) choose(lines []line, parts []int) error {
	for i, start := range parts[:len(parts)-1] {
		holds, err := p.holds(lines[start])
		if err != nil {
			return err
		}
		if holds {
			return p.run(lines[start+1 : parts[i+1]])
		}
	}
	return nil
}

func (p *preprocessor) repeat(head line, body []line) error {
	for range chart.MaxSize / 10 {
		holds, err := p.holds(head)
		if err != nil || !holds {
			return err
		}
		if err := p.run(body); err != nil {
			return err
		}
	}
	return p.Errorf(head.number, "this !while runs more than %d times", chart.MaxSize/10)
}

// holds decides the condition of a line that starts a part of a block.
func (p *preprocessor) holds(l line) (bool, error) {
	name, condition := directive(strings.TrimSpace(umlComment().ReplaceAllString(l.text, "")))
	switch name {
	case "else":
		return true, nil
	case "ifdef", "ifndef":
		condition = umlWord().ReplaceAllString(condition, `%variable_exists("$0")`)
	}
	value, ok := p.evaluate(condition)
	if !ok {
		return false, p.Errorf(l.number, "cannot work out the condition %q; expand the diagram first with plantuml -preproc", condition)
	}
	return isTrue(value) != (name == "ifndef"), nil
}
