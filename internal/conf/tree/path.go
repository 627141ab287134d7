package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// SplitPath cuts a.b[0].c, or a.b.0.c, into its steps. A step in brackets may
// hold dots: hardware.processors[node-1.example.org].factor.
func SplitPath(path string) ([]string, error) {
	var steps []string
	for rest := path; ; rest = strings.TrimPrefix(rest, ".") {
		var step string
		if inner, bracketed := strings.CutPrefix(rest, "["); bracketed {
			var closed bool
			step, rest, closed = strings.Cut(inner, "]")
			if !closed {
				step = ""
			}
		} else {
			end := strings.IndexAny(rest+".", ".[")
			step, rest = rest[:end], rest[end:]
		}
		step = strings.TrimSpace(step)
		if step == "" || len(steps) >= MaxDepth {
			return nil, fmt.Errorf("%s is not a path like model.phases[0].span", input.Quote(path))
		}
		steps = append(steps, step)
		if rest == "" {
			return steps, nil
		}
	}
}

// Find returns the value at path and true, or else the last value on the way.
func (n *Node) Find(path string) (*Node, bool) {
	steps, err := SplitPath(path)
	if err != nil || n == nil {
		return n, false
	}
	for _, step := range steps {
		next := n.Field(step)
		if i := n.itemIndex(step); i >= 0 && i < len(n.Items) {
			next = n.Items[i]
		}
		if next == nil {
			return n, false
		}
		n = next
	}
	return n, true
}

// itemIndex reads a step as a list index, or as the name of an entry; -1 if neither.
func (n *Node) itemIndex(step string) int {
	if index, err := strconv.Atoi(step); err == nil {
		return max(index, -1)
	}
	return slices.IndexFunc(n.Items, func(item *Node) bool {
		name := item.Field("name")
		return name.IsScalar() && name.Text == step
	})
}

// With returns a copy of n that has value at path. A step selects a key, a list
// entry by index or name, or an argument of a distribution by index. The index
// one past the end appends.
func (n *Node) With(path string, value *Node) (*Node, error) {
	steps, err := SplitPath(path)
	if err == nil {
		n, err = n.with(steps, value)
	}
	if err != nil {
		return nil, value.Pos.Errorf(path, "%v", err)
	}
	return n, nil
}

func (n *Node) with(steps []string, value *Node) (*Node, error) {
	if len(steps) == 0 {
		return value, nil
	}
	step := steps[0]
	if n == nil || n.Kind == Null {
		n = &Node{Kind: Map, Pos: value.Pos}
		if _, err := strconv.Atoi(step); err == nil {
			n.Kind = List
		}
	}
	changed := *n
	var err error
	switch n.Kind {
	case Map:
		i := n.fieldIndex(step)
		changed.Fields = slices.Clone(n.Fields)
		if i < 0 {
			i, changed.Fields = len(n.Fields), append(changed.Fields, Field{Key: step, Pos: value.Pos})
		}
		changed.Fields[i].Value, err = changed.Fields[i].Value.with(steps[1:], value)
	case List:
		i := n.itemIndex(step)
		if i < 0 || i > len(n.Items) {
			return nil, fmt.Errorf("the config has no entry %s there, but %d entries, counted from 0", input.Quote(step), len(n.Items))
		}
		changed.Items = slices.Clone(n.Items)
		if i == len(n.Items) {
			changed.Items = append(changed.Items, nil)
		}
		changed.Items[i], err = changed.Items[i].with(steps[1:], value)
	default:
		changed.Pos.File, changed.Pos.Line = value.Pos.File, value.Pos.Line
		changed.Text, err = withArgument(n.Text, steps, value)
	}
	return &changed, err
}

func withArgument(text string, steps []string, value *Node) (string, error) {
	name, args, isCall := SplitCall(text)
	index, err := strconv.Atoi(steps[0])
	switch {
	case !isCall || len(steps) > 1:
		return "", fmt.Errorf("the path goes on below the single value %s", input.Quote(text))
	case err != nil || index < 0 || index >= len(args):
		return "", fmt.Errorf("%s has the arguments 0 to %d", input.Quote(text), len(args)-1)
	case !value.IsScalar():
		return "", fmt.Errorf("an argument must be a number, not %s", value.Describe())
	}
	args[index] = value.Text
	return name + "(" + strings.Join(args, ", ") + ")", nil
}

// SplitCall cuts name(a, b) into its lower-case name and its arguments. The one
// argument of trace is a file name, which may hold commas.
func SplitCall(text string) (name string, args []string, ok bool) {
	name, rest, opened := strings.Cut(text, "(")
	rest, closed := strings.CutSuffix(strings.TrimSpace(rest), ")")
	if !opened || !closed {
		return "", nil, false
	}
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "trace" {
		return name, []string{strings.Trim(strings.TrimSpace(rest), `"'`)}, true
	}
	for arg := range strings.SplitSeq(rest, ",") {
		args = append(args, strings.TrimSpace(arg))
	}
	return name, args, true
}

// Merge lays over on top of under: maps key by key, anything else whole.
func Merge(under, over *Node) *Node {
	if under == nil || under.Kind != Map || over.Kind != Map {
		return over
	}
	merged := &Node{Kind: Map, Fields: slices.Clone(under.Fields), Pos: over.Pos}
	index := make(map[string]int, len(under.Fields))
	for i, field := range under.Fields {
		index[strings.ToLower(field.Key)] = i
	}
	for _, field := range over.Fields {
		if i, ok := index[strings.ToLower(field.Key)]; ok {
			field.Value = Merge(merged.Fields[i].Value, field.Value)
			merged.Fields[i] = field
		} else {
			merged.Fields = append(merged.Fields, field)
		}
	}
	return merged
}
