package notation

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// uncertain starts the value of a variable that could not be worked out. No condition may use it.
const uncertain = "\x00"

var (
	umlTokens = lexicon{quotes: `"'`, signs: words("== != <= >= && ||")}
	// umlOperators go from the loosest to the tightest.
	umlOperators = [][]string{words("||"), words("&&"), words("== !="), words("< > <= >="), words("+ -"), words("* /")}
)

// expression works out a value of PlantUML's preprocessor: a text, or a whole number as text.
type expression struct {
	*preprocessor
	stream
	nesting int
	failed  bool
}

func (p *preprocessor) evaluate(text string) (value string, ok bool) {
	tokens, err := umlTokens.split(p.Source, text)
	p.bytes += len(text)
	e := expression{preprocessor: p, stream: tokens}
	value = e.binary(0)
	return value, err == nil && !e.failed && len(e.stream) == 0
}

func isTrue(value string) bool { return value != "" && value != "0" }

func truth(holds bool) string {
	if holds {
		return "1"
	}
	return "0"
}

func (e *expression) binary(level int) string {
	if level == len(umlOperators) {
		return e.operand()
	}
	value := e.binary(level + 1)
	for !e.failed && e.at(0).is(umlOperators[level]...) {
		operator := e.next().text
		value = e.apply(operator, value, e.binary(level+1))
	}
	return value
}

func (e *expression) apply(operator, left, right string) string {
	a, leftErr := strconv.Atoi(left)
	b, rightErr := strconv.Atoi(right)
	numbers := leftErr == nil && rightErr == nil
	order := strings.Compare(left, right)
	if numbers {
		order = cmp.Compare(a, b)
	}
	switch {
	case operator == "||":
		return truth(isTrue(left) || isTrue(right))
	case operator == "&&":
		return truth(isTrue(left) && isTrue(right))
	case operator == "!=":
		return truth(order != 0)
	case strings.ContainsAny(operator, "<=>"):
		return truth(strings.Contains(operator, []string{"<", "=", ">"}[order+1]))
	case operator == "+" && !numbers && e.bytes < maxExpandedBytes:
		e.bytes += len(left) + len(right)
		return left + right
	case !numbers:
	case operator == "+":
		return strconv.Itoa(a + b)
	case operator == "-":
		return strconv.Itoa(a - b)
	case operator == "*":
		return strconv.Itoa(a * b)
	case b != 0:
		return strconv.Itoa(a / b)
	}
	e.failed = true
	return ""
}

func (e *expression) operand() string {
	e.nesting++
	defer func() { e.nesting-- }()
	first := e.next()
	switch {
	case e.nesting > chart.MaxDepth:
	case first.quoted:
		return first.text
	case first.is("("):
		return e.enclosed()
	case first.is("!"):
		return truth(!isTrue(e.operand()))
	case first.is("-"):
		return e.apply("-", "0", e.operand())
	case first.is("%"):
		return e.builtin(e.next().text)
	case first.is("$"):
		return e.variable("$" + e.next().text)
	case umlWord().MatchString(first.text):
		return e.variable(first.text)
	}
	e.failed = true
	return ""
}

// enclosed reads what follows an opening bracket.
func (e *expression) enclosed() (value string) {
	if !e.at(0).is(")") {
		value = e.binary(0)
	}
	closed := e.accept(")")
	e.failed = e.failed || !closed
	return value
}

// variable gives a word that is none as itself, as PlantUML does with true and false.
func (e *expression) variable(name string) string {
	value, known := e.variables[name]
	if !known {
		return name
	}
	e.failed = e.failed || strings.HasPrefix(value, uncertain)
	return value
}

func (e *expression) builtin(name string) string {
	opened := e.accept("(")
	argument := e.enclosed()
	_, isVariable := e.variables[argument]
	switch {
	case !opened:
	case slices.Contains(words("true false"), name):
		return truth(name == "true")
	case name == "not":
		return truth(!isTrue(argument))
	case name == "variable_exists", name == "function_exists":
		return truth(isVariable || e.macros[argument] != nil)
	case name == "string", name == "intval":
		return argument
	}
	e.failed = true
	return ""
}
