package notation

import (
	"maps"
	"path/filepath"
	"regexp"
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

// macro is a !define with parameters, a !definelong or a !procedure.
type macro struct {
	parameters, defaults []string
	body                 []line
}

// scope has a call's own variables, each with the value that it hides, or nil.
type scope map[string]*string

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
	umlComment    = regexp.MustCompile(`/'.*?'/`)
	umlDirective  = regexp.MustCompile(`^!\s*(?:(?:unquoted|final)\s+)*(end\s+(?:procedure|function)|\w+)\s*(.*)$`)
	umlAssignment = regexp.MustCompile(`^!\s*(?:(global|local)\s+)?(\$?\w+)\s*(\??)=\s*(.*?);?$`)
	umlSignature  = regexp.MustCompile(`^(\$?\w+)(?:\(([^)]*)\))?\s*(.*)$`)
	umlCall       = regexp.MustCompile(`^(\$?\w+)(?:\s*\((.*\).*))?$`)
	jsonString    = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	umlWord       = regexp.MustCompile(`\$?\w+`)
	umlArgument   = regexp.MustCompile(`(?:"[^"]*"|\([^()]*\)|[^,])+`)

	umlIgnored = words("theme pragma log assert dump_memory startsub endsub import option")
	// umlClosers gives the directive that ends each block.
	umlClosers = map[string]string{
		"if": "endif", "ifdef": "endif", "ifndef": "endif", "while": "endwhile",
		"procedure": "endprocedure", "function": "endfunction", "definelong": "enddefinelong",
	}
)

func directive(text string) (name, rest string) {
	if !strings.HasPrefix(text, "!") || umlAssignment.MatchString(text) {
		return "", ""
	}
	match := umlDirective.FindStringSubmatch(text)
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
		text = umlComment.ReplaceAllString(text, "")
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
	case strings.HasPrefix(l.text, "!") && umlAssignment.MatchString(l.text):
		p.assign(umlAssignment.FindStringSubmatch(l.text))
	default:
		return p.expand(l)
	}
	return nil
}

// assign keeps a value that it cannot work out as its text, which does for a label.
func (p *preprocessor) assign(match []string) {
	reach, name := match[1], match[2]
	onlyIfNew, expression := match[3] != "", match[4]
	if _, known := p.variables[name]; !known || !onlyIfNew {
		value := p.valueOrText(expression)
		if len(p.calls) > 0 && (reach == "local" || reach == "" && !p.isGlobal(name)) {
			p.localise(name)
		}
		p.variables[name] = value
	}
	if strings.HasPrefix(expression, "{") || strings.HasPrefix(expression, "[") {
		p.openJSON = openBrackets(expression)
	}
}

// isGlobal reports whether a variable exists, and belongs to no call.
func (p *preprocessor) isGlobal(name string) bool {
	for _, call := range p.calls {
		if _, owns := call[name]; owns {
			return false
		}
	}
	_, known := p.variables[name]
	return known
}

// localise makes a variable the innermost call's own.
func (p *preprocessor) localise(name string) {
	call := p.calls[len(p.calls)-1]
	if _, owns := call[name]; owns {
		return
	}
	call[name] = nil
	if value, known := p.variables[name]; known {
		call[name] = &value
	}
}

// endCall gives back the values that the innermost call has hidden.
func (p *preprocessor) endCall() {
	for name, hidden := range p.calls[len(p.calls)-1] {
		delete(p.variables, name)
		if hidden != nil {
			p.variables[name] = *hidden
		}
	}
	p.calls = p.calls[:len(p.calls)-1]
}

// openBrackets is how many more a line of JSON opens than it closes.
func openBrackets(text string) int {
	text = jsonString.ReplaceAllString(text, "")
	return strings.Count(text, "{") + strings.Count(text, "[") - strings.Count(text, "}") - strings.Count(text, "]")
}

func (p *preprocessor) valueOrText(expression string) string {
	value, ok := p.evaluate(expression)
	if !ok {
		return uncertain + p.substitute(expression)
	}
	return value
}

// define takes NAME, NAME TEXT or NAME(PARAMETERS) TEXT, or else a heading and its body.
func (p *preprocessor) define(heading string, body []line) {
	match := umlSignature.FindStringSubmatch(heading)
	switch {
	case match == nil:
		return
	case body == nil && !strings.HasPrefix(heading, match[1]+"("):
		p.variables[match[1]] = p.substitute(match[3])
		return
	case body == nil:
		body = []line{{text: match[3]}}
	}
	m := &macro{body: body}
	for _, parameter := range umlArgument.FindAllString(match[2], -1) {
		name, preset, _ := strings.Cut(parameter, "=")
		m.parameters = append(m.parameters, strings.TrimSpace(name))
		m.defaults = append(m.defaults, strings.Trim(preset, ` "`))
	}
	p.macros[match[1]] = m
}

func (p *preprocessor) substitute(text string) string {
	if len(p.variables) == 0 {
		return text
	}
	text = umlWord.ReplaceAllStringFunc(text, func(word string) string {
		value, known := p.variables[word]
		if !known || p.bytes > maxExpandedBytes {
			return word
		}
		p.bytes += len(value)
		return strings.TrimPrefix(value, uncertain)
	})
	return strings.ReplaceAll(text, "##", "")
}

// expand calls the macro that a line names, or else passes the line on.
func (p *preprocessor) expand(l line) error {
	call := umlCall.FindStringSubmatch(l.text)
	switch {
	case call != nil && p.macros[call[1]] != nil:
		list, tail := cutArguments(call[2])
		return p.call(l.number, p.macros[call[1]], list, tail)
	case call != nil && p.lacksLibrary && strings.HasPrefix(l.text, call[1]+"("):
		p.WarnOncef("macro", l.number, "macros such as %s come from an include that was not read, and are passed over", call[1])
		return nil
	}
	return p.emit(line{l.number, strings.TrimSpace(p.substitute(l.text))})
}

// cutArguments splits what follows a call's opening bracket at the bracket that closes
// it, or else at the last one.
func cutArguments(text string) (list, tail string) {
	depth, quoted := 1, false
	for i, r := range text {
		switch {
		case r == '"':
			quoted = !quoted
		case r == '(' && !quoted:
			depth++
		case r == ')':
			list, tail = text[:i], text[i+1:]
			if !quoted {
				depth--
			}
		}
		if depth == 0 {
			break
		}
	}
	return list, tail
}

// call runs a macro's body, with the text that followed the call at its end.
func (p *preprocessor) call(number int, m *macro, list, tail string) error {
	own := map[string]string{}
	p.lines += len(m.parameters)
	for i, name := range m.parameters {
		own[name] = m.defaults[i]
	}
	for i, argument := range umlArgument.FindAllString(list, len(m.parameters)) {
		name, value, named := strings.Cut(argument, "=")
		name = strings.TrimSpace(name)
		if !named || !slices.Contains(m.parameters, name) {
			name, value = m.parameters[i], argument
		}
		own[name] = p.valueOrText(strings.TrimSpace(value))
	}
	p.calls = append(p.calls, scope{})
	defer p.endCall()
	for name := range own {
		p.localise(name)
	}
	maps.Copy(p.variables, own)
	body := numbered(m.body, number)
	if len(body) > 0 {
		body[len(body)-1].text += tail
	}
	return p.run(body)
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
	name, condition := directive(strings.TrimSpace(umlComment.ReplaceAllString(l.text, "")))
	switch name {
	case "else":
		return true, nil
	case "ifdef", "ifndef":
		condition = umlWord.ReplaceAllString(condition, `%variable_exists("$0")`)
	}
	value, ok := p.evaluate(condition)
	if !ok {
		return false, p.Errorf(l.number, "cannot work out the condition %q; expand the diagram first with plantuml -preproc", condition)
	}
	return isTrue(value) != (name == "ifndef"), nil
}
