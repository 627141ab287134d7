package web

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/debugger"
)

// maxUnfolded is the longest list of objects whose entries get fields of their own.
const maxUnfolded = 16

// field is one input of the parameter form.
type field struct {
	Path    string         `json:"path"`
	Schema  *schema.Schema `json:"schema"`
	Allowed string         `json:"allowed"`
	Value   string         `json:"value"`
	// Locked marks what could name a file or a program.
	Locked bool `json:"locked"`
}

func (s *server) resolve(cfg *config.Config) (*schema.Schema, *tree.Node, error) {
	whole := config.Schema(s.session.Description().Parameters)
	resolved, err := whole.Resolve(cfg.Root(), "", cfg.Root().Pos)
	return whole, withUnits(whole, resolved, cfg.Root()), err
}

// withUnits puts back the numbers that were written with a unit, in the config or as defaults: 50ms for 0.05.
func withUnits(s *schema.Schema, resolved, written *tree.Node) *tree.Node {
	if resolved == nil || s == nil {
		return resolved
	}
	if written == nil && s.Default != "" && s.Type != schema.String {
		written, _ = tree.ParseYAML(s.Default, tree.Pos{}) // Resolve has read it
	}
	n := *resolved
	n.Fields, n.Items = slices.Clone(n.Fields), slices.Clone(n.Items)
	for i, f := range n.Fields {
		n.Fields[i].Value = withUnits(s.Field(f.Key), f.Value, written.Field(f.Key))
	}
	for i, item := range n.Items {
		if written != nil && i < len(written.Items) {
			n.Items[i] = withUnits(s.Item, item, written.Items[i])
		}
	}
	if (s.Type == schema.Number || s.Type == schema.Integer) && written.IsScalar() {
		if _, err := units.Parse(written.Text); err != nil {
			n.Text = strings.TrimSpace(written.Text)
		}
	}
	return &n
}

func (s *server) form(none) (fields []field, err error) {
	whole, resolved, err := s.resolve(s.session.Config())
	if err != nil {
		return nil, err
	}
	for _, section := range []string{"model", "hardware", "seed", "stop"} {
		fields = unfold(fields, whole.Field(section), resolved.Field(section), section)
	}
	return fields, nil
}

func unfold(fields []field, s *schema.Schema, value *tree.Node, path string) []field {
	ofObjects := s.Type == schema.List && s.Item != nil && s.Item.Type == schema.Object
	switch {
	case s.Type == schema.Object:
		for _, inner := range s.Fields {
			fields = unfold(fields, inner, value.Field(inner.Key), input.Join(path, inner.Key))
		}
		return fields
	case ofObjects && value != nil && len(value.Items) > 0 && len(value.Items) <= maxUnfolded:
		for i, item := range value.Items {
			fields = unfold(fields, s.Item, item, fmt.Sprintf("%s[%d]", path, i))
		}
		return fields
	}
	own := field{Path: path, Schema: s, Allowed: s.Allowed(), Locked: s.Type != schema.List && debugger.IsConfined(s, path, value)}
	if value.IsScalar() {
		own.Value = value.Text
	} else if value != nil {
		text, _ := json.Marshal(value) // a node always encodes
		own.Value = string(text)
	}
	// What is absent is offered only where it is a plain choice of the model's, or an ending.
	offered := !own.Locked && !strings.HasPrefix(path, "hardware.") && !strings.Contains(path, "[")
	if value == nil && !offered {
		return fields
	}
	return append(fields, own)
}

func (s *server) apply(ctx context.Context, settings []debugger.Setting) (none, error) {
	return none{}, s.session.Reconfigure(ctx, settings)
}

// download writes the config that apply would use. Defaults are spelt out and paths
// absolute, so that it gives the same run wherever it is saved.
func (s *server) download(settings []debugger.Setting) (string, error) {
	cfg, err := s.session.Preview(settings)
	if err != nil {
		return "", err
	}
	_, resolved, err := s.resolve(cfg)
	for _, path := range []string{"plugin", "hardware.network.plugin"} {
		if name, ok := resolved.Find(path); ok && err == nil {
			resolved, err = resolved.With(path, &tree.Node{Kind: tree.String, Text: config.PluginAt(name).Name})
		}
	}
	if err != nil {
		return "", err
	}
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err = encoder.Encode(toYAML(resolved))
	return text.String(), err
}

func toYAML(n *tree.Node) *yaml.Node {
	out := &yaml.Node{Kind: yaml.ScalarNode, Value: n.Text}
	switch n.Kind {
	case tree.Null:
		out.Value = "null"
	case tree.String:
		out.Tag = "!!str"
	case tree.List:
		out.Kind = yaml.SequenceNode
		for _, item := range n.Items {
			out.Content = append(out.Content, toYAML(item))
		}
		if !slices.ContainsFunc(n.Items, func(item *tree.Node) bool { return !item.IsScalar() }) {
			out.Style = yaml.FlowStyle
		}
	case tree.Map:
		out.Kind = yaml.MappingNode
		for _, f := range n.Fields {
			out.Content = append(out.Content, toYAML(&tree.Node{Kind: tree.String, Text: f.Key}), toYAML(f.Value))
		}
	}
	return out
}
