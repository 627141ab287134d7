package inspect

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/vm"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// MaxExpression bounds the length of an expression, in bytes.
const MaxExpression = 4096

// Variable is a name that expressions may use.
type Variable struct{ Name, Help string }

// Variables lists them all.
var Variables = []Variable{
	{"event", "the event's number, from 1"},
	{"time", "its simulated time; numbers take units: time > 100ms"},
	{"kind", "its kind"},
	{"timer", "whether it is a timer"},
	{"lost", "whether a fault has destroyed it, so that no handler runs"},
	{"lp", `the LP that handles it; compare with a number or a name: lp == 2, lp == "server[2]"`},
	{"to", "the same as lp"},
	{"from", "the LP that sent it, likewise"},
	{"name", `the name of lp, as text: name startsWith "server"`},
	{"sender", "the name of from"},
	{"payload", "its payload: payload.hops"},
	{"state", "the state of lp after the handler: state.queue[0]"},
	{"state_of", `that of any LP: state_of("server[2]").queue`},
	{"processor", "the name of the processor of lp"},
	{"backlog", "the time that this processor needs for the work it has"},
	{"metrics", "the metrics so far: metrics.rtt.mean"},
}

// VariableNames lists the names alone.
func VariableNames() []string {
	names := make([]string, len(Variables))
	for i, variable := range Variables {
		names[i] = variable.Name
	}
	return names
}

// condition is a compiled expression.
type condition struct {
	text    string
	program *vm.Program
	// needsHandler says that the value is known only after the event is handled.
	needsHandler, needsPayload bool
	mustBeTruth                bool
	// wholes numbers the calls of _whole. Number onlyShown, if not 0, may leave its value cut.
	wholes, onlyShown int

	// found tells, of each field and metric asked for, whether it has ever been there.
	found   map[string]bool
	worked  bool
	failure error
	// cutShort says that it has failed for want of the real value, and so may have missed hits.
	cutShort bool
}

// doubt says why a condition that has been tried may be wrong.
func (c *condition) doubt() string {
	if c.cutShort {
		return errCutShort.Error()
	}
	for _, name := range slices.Sorted(maps.Keys(c.found)) {
		if !c.found[name] {
			return "there has been no " + name
		}
	}
	if !c.worked && c.failure != nil {
		return "it has always failed: " + c.failure.Error()
	}
	return ""
}

// Visit turns what is costly to know into calls, so that `kind == "x" && state.n > 1`
// dumps a state only for that kind. Children are visited first.
func (c *condition) Visit(node *ast.Node) {
	call := func(name string, arguments ...ast.Node) {
		ast.Patch(node, &ast.CallNode{Callee: &ast.IdentifierNode{Value: "_" + name}, Arguments: arguments})
	}
	// A state is made whole as late as can be, so that only the part in use is fetched.
	makeWhole := func() {
		c.wholes++
		call("whole", *node, &ast.IntegerNode{Value: c.wholes})
	}
	switch n := (*node).(type) {
	case *ast.CallNode:
		if n.Callee.String() == "state_of" {
			makeWhole()
		}
	case *ast.BuiltinNode:
		if n.Name == "len" && len(n.Arguments) == 1 && beforeWhole(n.Arguments[0]) != nil {
			call("len", beforeWhole(n.Arguments[0]))
		}
	case *ast.IdentifierNode:
		c.needsHandler = c.needsHandler || slices.Contains([]string{"state", "state_of", "processor", "backlog", "metrics"}, n.Value)
		c.needsPayload = c.needsPayload || n.Value == "payload"
		switch n.Value {
		case "name", "sender", "processor", "backlog":
			call(n.Value)
		case "payload", "state":
			call(n.Value)
			makeWhole()
		case "metrics":
			call("metric", &ast.StringNode{})
		}
	case *ast.MemberNode:
		key, named := n.Property.(*ast.StringNode)
		if stem := metricStem(n.Node); named && stem != nil {
			call("metric", &ast.StringNode{Value: input.Join(stem.Value, key.Value)})
		} else if inner := beforeWhole(n.Node); inner != nil && !n.Method {
			call("part", inner, n.Property)
			makeWhole()
		} else if named && !n.Method {
			call("part", n.Node, key)
		}
	case *ast.BinaryNode:
		nameIfBeside(&n.Left, n.Right)
		nameIfBeside(&n.Right, n.Left)
	}
}

// beforeWhole returns what node makes whole, or nil if it is no call of _whole.
func beforeWhole(node ast.Node) ast.Node {
	if call, ok := node.(*ast.CallNode); ok && call.Callee.String() == "_whole" && len(call.Arguments) == 2 {
		return call.Arguments[0]
	}
	return nil
}

// metricStem returns the name so far, if node asks for a metric.
func metricStem(node ast.Node) *ast.StringNode {
	if call, ok := node.(*ast.CallNode); ok && call.Callee.String() == "_metric" && len(call.Arguments) == 1 {
		stem, _ := call.Arguments[0].(*ast.StringNode)
		return stem
	}
	return nil
}

// nameIfBeside takes an LP by its name where it is set against text.
func nameIfBeside(node *ast.Node, other ast.Node) {
	if list, ok := other.(*ast.ArrayNode); ok && len(list.Nodes) > 0 {
		other = list.Nodes[0]
	}
	variable, ok := (*node).(*ast.IdentifierNode)
	if _, text := other.(*ast.StringNode); !ok || !text {
		return
	}
	if name := map[string]string{"lp": "_name", "to": "_name", "from": "_sender"}[variable.Value]; name != "" {
		ast.Patch(node, &ast.CallNode{Callee: &ast.IdentifierNode{Value: name}})
	}
}

func (p *inspector) compile(text string, mustBeTruth bool) (*condition, error) {
	if len(text) > MaxExpression {
		return nil, input.Errorf("the expression is longer than the limit of %d bytes", MaxExpression)
	}
	c := &condition{text: text, mustBeTruth: mustBeTruth, found: map[string]bool{}}
	options := append(p.functions(c), expr.Env(facts{}), expr.Patch(c), expr.DisableBuiltin("now"))
	var err error
	c.program, err = expr.Compile(units.Expand(text), options...)
	if err != nil {
		return nil, input.Errorf("%v", plain(err))
	}
	if result := c.program.Node().Type(); mustBeTruth && result != nil && result.String() != "bool" && result.String() != "interface {}" {
		return nil, input.Errorf(`a breakpoint must be true or false, as kind == "x" && time > 500 is`)
	}
	return c, nil
}

// plain words an error of expr on one line, with a hint if one is known.
func plain(err error) error {
	located, ok := errors.AsType[*file.Error](err)
	if !ok {
		return err
	}
	if name, unknown := strings.CutPrefix(located.Message, "unknown name "); unknown {
		return fmt.Errorf("unknown name %s (text needs quotes); %s", input.Quote(name), input.Choices(name, VariableNames()))
	}
	if located.Message == `unexpected token Operator("=")` {
		return errors.New("compare with ==, not =")
	}
	return errors.New(located.Message)
}

// try evaluates a condition in the present scope. One that fails, as on an LP
// with other fields, has no value.
func (p *inspector) try(c *condition) (value any, valid bool) {
	value, err := p.machine.Run(c.program, &p.scope.facts)
	if _, truth := value.(bool); err == nil && c.mustBeTruth && !truth {
		err = errors.New("its value is neither true nor false")
	}
	if err != nil {
		c.failure = plain(err)
		c.cutShort = c.cutShort || errors.Is(err, errCutShort)
		return nil, false
	}
	c.worked = true
	if x, ok := value.(float64); ok && math.IsNaN(x) {
		return "NaN", true // equal to itself, for a watch
	}
	return value, true
}

// Value is what an expression gives at the present event.
type Value struct {
	Text    string `json:"text"`
	Problem string `json:"problem,omitempty"`
	// LacksPayload says that only a replay can tell.
	LacksPayload bool `json:"lacks_payload,omitempty"`
}

// Evaluate gives the value of an expression.
var Evaluate = define("evaluate", func(p *inspector, text string) (Value, error) {
	c, err := p.compile(text, false)
	if err != nil {
		return Value{}, err
	}
	if c.needsPayload && p.payloadOf != p.kernel.Events() {
		return Value{Problem: "the payload was not kept", LacksPayload: true}, nil
	}
	if beforeWhole(c.program.Node()) != nil {
		c.onlyShown = c.wholes // the last to be visited is the outermost
	}
	p.enter(p.kernel.Events(), p.kernel.Last())
	value, valid := p.try(c)
	if doubt := c.doubt(); value == nil && doubt != "" {
		return Value{Problem: strings.NewReplacer("there has been no", "there is no", "it has always failed: ", "").Replace(doubt)}, nil
	} else if !valid {
		return Value{Problem: c.failure.Error()}, nil
	}
	return Value{Text: show(value)}, nil
})
