package grid

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/vm"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// pathJoiner turns model.phases[0].span into one variable, model.phases.0.span.
type pathJoiner struct{ variables map[*ast.IdentifierNode]bool }

func (j pathJoiner) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		j.variables[n] = true
	case *ast.MemberNode:
		head, ok := n.Node.(*ast.IdentifierNode)
		if !ok {
			return
		}
		switch step := n.Property.(type) {
		case *ast.StringNode:
			head.Value += "." + step.Value
		case *ast.IntegerNode:
			head.Value += "." + strconv.Itoa(step.Value)
		default:
			return
		}
		ast.Patch(node, head)
	}
}

// keep drops the points at which a condition is false.
func (g *Grid) keep(condition string) error {
	joiner := pathJoiner{map[*ast.IdentifierNode]bool{}}
	program, err := expr.Compile(condition, expr.Patch(joiner))
	if err != nil {
		return firstLine(err)
	}
	var names []string
	for variable := range maps.Keys(joiner.variables) {
		names = append(names, variable.Value)
	}
	slices.Sort(names)
	readers := make([]func(Point) any, len(names))
	for i, name := range names {
		readers[i], err = g.variable(name)
		if err != nil {
			return err
		}
	}
	var machine vm.VM
	var kept []Point
	values := map[string]any{}
	for _, point := range g.Points {
		for i, name := range names {
			values[name] = readers[i](point)
		}
		result, err := machine.Run(program, values)
		if err != nil {
			return fmt.Errorf("at %s: %w", g.Axes.Label(point), firstLine(err))
		}
		if holds, isTruth := result.(bool); !isTruth {
			return fmt.Errorf("must be true or false at each point, but gives %v", result)
		} else if holds {
			kept = append(kept, point)
		}
	}
	g.Points = kept
	if len(kept) == 0 {
		return fmt.Errorf("is false at every point")
	}
	return nil
}

func firstLine(err error) error {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return fmt.Errorf("%s", line)
}

// variable reads a column of the axes, or else a value of the config.
func (g *Grid) variable(name string) (func(Point) any, error) {
	for a, axis := range g.Axes {
		for c, column := range axis.Columns {
			if canonical(column) != canonical(name) && (c > 0 || axis.Name != name) {
				continue
			}
			values := make([]any, len(axis.Values))
			for i, value := range axis.Values {
				values[i] = typed(value.Cells[c])
			}
			return func(p Point) any { return values[p[a]] }, nil
		}
	}
	if _, err := g.target(name, "", tree.Pos{}); err != nil {
		return nil, fmt.Errorf("%s is no axis and no key of the config; %s", input.Quote(name), input.Choices(name, g.Axes.Columns()))
	}
	return func(p Point) any { return g.configValue(p, name) }, nil
}

// configValue is the value at path in a point's config, or its default; nil if it has neither.
func (g *Grid) configValue(p Point, path string) any {
	target, _ := g.target(path, "", tree.Pos{}) // variable has checked it
	cfg, err := g.At(p)
	if err != nil {
		return nil
	}
	node, found := cfg.Root().Find(path)
	if !found {
		node = nil
	}
	node, _ = target.Resolve(node, path, tree.Pos{})
	if !node.IsScalar() { // a wrong value is blamed when the point is checked
		return nil
	}
	return typed(node.Text)
}

// typed gives whole numbers as such, since the remainder operator takes no others.
func typed(text string) any {
	if number, err := units.Parse(text); err == nil && number == math.Trunc(number) && math.Abs(number) < 1<<31 {
		return int(number)
	} else if err == nil {
		return number
	}
	if text == "true" || text == "false" {
		return text == "true"
	}
	return text
}

// canonical is the same for all spellings of a path.
func canonical(path string) string {
	steps, err := tree.SplitPath(path)
	if err != nil {
		return path
	}
	return strings.ToLower(strings.Join(steps, "."))
}
