package grid

import (
	"slices"

	"github.com/simsim-go/simsim/internal/conf/tree"
)

// FileIn is the path in trace(path), and any other text as it is.
func FileIn(text string) string {
	if name, args, ok := tree.SplitCall(text); ok && name == "trace" {
		return args[0]
	}
	return text
}

func mapNodes(n *tree.Node, change func(*tree.Node)) *tree.Node {
	changed := *n
	change(&changed)
	changed.Items, changed.Fields = slices.Clone(n.Items), slices.Clone(n.Fields)
	for i, item := range n.Items {
		changed.Items[i] = mapNodes(item, change)
	}
	for i, field := range n.Fields {
		changed.Fields[i].Value = mapNodes(field.Value, change)
	}
	return &changed
}

// MapScalars returns n with the text of every scalar replaced.
func MapScalars(n *tree.Node, replace func(text string) string) *tree.Node {
	return mapNodes(n, func(n *tree.Node) {
		if n.IsScalar() {
			n.Text = replace(n.Text)
		}
	})
}

// WrittenIn returns n with its paths relative to dir.
func WrittenIn(n *tree.Node, dir string) *tree.Node {
	return mapNodes(n, func(n *tree.Node) { n.Pos.Dir = dir })
}

// Relocate returns an anchored value with other paths for some of its files.
func Relocate(n *tree.Node, places map[string]string) *tree.Node {
	return MapScalars(n, func(text string) string {
		file := FileIn(text)
		switch place := places[file]; {
		case place == "":
			return text
		case file != text:
			return "trace(" + place + ")"
		default:
			return place
		}
	})
}

// Relocated is the argument of --set with other paths for some of its files.
func (s Setting) Relocated(places map[string]string) string {
	if len(places) == 0 {
		return s.text
	}
	parsed, err := Parse([]Setting{s}, "")
	if err != nil {
		return s.text
	}
	return parsed[0].path + "=" + asYAML(Relocate(parsed[0].value, places))
}
