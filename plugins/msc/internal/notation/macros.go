package notation

import (
	"maps"
	"slices"
	"strings"
)

var (
	umlSignature = lazyRegexp(`^(\$?\w+)(?:\(([^)]*)\))?\s*(.*)$`)
	umlCall      = lazyRegexp(`^(\$?\w+)(?:\s*\((.*\).*))?$`)
	jsonString   = lazyRegexp(`"(?:[^"\\]|\\.)*"`)
	umlArgument  = lazyRegexp(`(?:"[^"]*"|\([^()]*\)|[^,])+`)
)

// macro is a !define with parameters, a !definelong or a !procedure.
type macro struct {
	parameters, defaults []string
	body                 []line
}

// scope has a call's own variables, each with the value that it hides, or nil.
type scope map[string]*string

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
	text = jsonString().ReplaceAllString(text, "")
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
	match := umlSignature().FindStringSubmatch(heading)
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
	for _, parameter := range umlArgument().FindAllString(match[2], -1) {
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
	text = umlWord().ReplaceAllStringFunc(text, func(word string) string {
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
	call := umlCall().FindStringSubmatch(l.text)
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
	for i, argument := range umlArgument().FindAllString(list, len(m.parameters)) {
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
