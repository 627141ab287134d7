// Package configtext writes a config, with its includes and overrides, as one YAML file.
package configtext

import (
	"bytes"
	"path/filepath"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// YAML is the text of a config that will lie in dir, below a comment. Model is the
// plugin's parameters, which tell the values that name files.
func YAML(cfg *config.Config, model *schema.Schema, dir, comment string) ([]byte, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	w := writer{config.Schema(model), dir}
	root := w.node(cfg.Root(), "")
	var text bytes.Buffer
	text.WriteString("# " + strings.TrimPrefix(comment, "# ") + "\n")
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err = encoder.Encode(root)
	return text.Bytes(), err
}

type writer struct {
	schema *schema.Schema
	dir    string
}

func (w writer) node(n *tree.Node, path string) *yaml.Node {
	out := &yaml.Node{Kind: yaml.ScalarNode}
	switch n.Kind {
	case tree.Map:
		out.Kind = yaml.MappingNode
		for _, field := range n.Fields {
			if path != "" || !strings.EqualFold(field.Key, "include") {
				key := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: field.Key}
				out.Content = append(out.Content, key, w.field(n, field, path))
			}
		}
	case tree.List:
		out.Kind = yaml.SequenceNode
		for i, item := range n.Items {
			out.Content = append(out.Content, w.node(item, path+"["+strconv.Itoa(i)+"]"))
			if item.IsScalar() {
				out.Style = yaml.FlowStyle
			}
		}
	case tree.Null:
		out.Tag, out.Value = "!!null", "null"
	default:
		out.Value = w.text(n, path)
		if n.Kind == tree.String || out.Value != n.Text {
			out.Tag = "!!str"
		}
	}
	return out
}

// field writes a value of a map. One that a sweep or search puts elsewhere is written as it would be there.
func (w writer) field(parent *tree.Node, field tree.Field, path string) *yaml.Node {
	path = input.Join(path, field.Key)
	switch {
	case overrides().MatchString(path):
		return w.node(field.Value, "")
	case listedValues().MatchString(path) && field.Value.Kind == tree.List:
		return w.values(field.Value, parent)
	}
	return w.node(field.Value, path)
}

var (
	overrides    = lazy.Regexp(`(?i)^(sweep\.baseline|(sweep\.axes\[\d+\]\.cases|search\.upgrades|search\.between)\[\d+\]\.set)$`)
	listedValues = lazy.Regexp(`(?i)^(sweep\.axes\[\d+\]|search)\.values$`)
)

// values writes those of an axis. With several paths, a value may be a list with an entry for each.
func (w writer) values(list, axis *tree.Node) *yaml.Node {
	paths := []*tree.Node{axis.Field("path")}
	if several := axis.Field("paths"); several != nil && len(several.Items) > 0 {
		paths = several.Items
	}
	out := w.node(list, "sweep")
	if paths[0] == nil {
		return out
	}
	for i, value := range list.Items {
		if len(paths) == 1 || len(value.Items) != len(paths) {
			out.Content[i] = w.node(value, paths[0].Text)
			continue
		}
		for k, part := range value.Items {
			out.Content[i].Content[k] = w.node(part, paths[k].Text)
		}
	}
	return out
}

// text rewrites a file's name, so that it holds from the new folder.
func (w writer) text(n *tree.Node, path string) string {
	described, err := w.schema.At(path)
	isFile := err == nil && described.Type == schema.File && !strings.EqualFold(n.Text, described.Keyword)
	isProgram := (strings.EqualFold(path, "plugin") || strings.EqualFold(path, "hardware.network.plugin")) && strings.ContainsAny(n.Text, `/\`)
	name, args, isCall := tree.SplitCall(n.Text)
	switch {
	case isFile:
		return w.relative(n.Text, n.Pos)
	case isProgram && !filepath.IsAbs(n.Text):
		return "./" + w.relative(n.Text, n.Pos)
	case isCall && strings.EqualFold(name, "trace") && len(args) == 1:
		return "trace(" + w.relative(args[0], n.Pos) + ")"
	}
	return n.Text
}

func (w writer) relative(file string, written tree.Pos) string {
	if filepath.IsAbs(file) {
		return file
	}
	file = filepath.Join(written.Dir, file)
	if folder, err := filepath.EvalSymlinks(filepath.Dir(file)); err == nil {
		file = filepath.Join(folder, filepath.Base(file))
	}
	relative, err := filepath.Rel(w.dir, file)
	if err != nil {
		return file
	}
	return filepath.ToSlash(relative)
}
