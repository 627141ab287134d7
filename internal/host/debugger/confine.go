package debugger

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// confine refuses a config in which any value that could name a file or a program
// is not one that the original has for that key. Settings come from a web page,
// which must not choose what is read or started.
func confine(whole *schema.Schema, original, changed *config.Config) error {
	type reference struct {
		key  *schema.Schema
		text string
	}
	allowed := map[reference]bool{}
	var refusal error
	for _, cfg := range []*config.Config{original, changed} {
		resolved, err := whole.Resolve(cfg.Root(), "", cfg.Root().Pos)
		if err != nil {
			return err
		}
		references(whole, resolved, "", func(key *schema.Schema, path string, value *tree.Node) {
			text, _ := json.Marshal(value) // a node always encodes
			own := reference{key, string(text)}
			if key.Key == "plugin" { // unlike a file's, its path is still relative
				own.text += value.Pos.Dir
			}
			if cfg == original {
				allowed[own] = true
			} else if !allowed[own] && refusal == nil {
				refusal = input.AtPath(path, "this could name a file or a program, so only the config or --set can change it")
			}
		})
	}
	return refusal
}

// references visits the values that could name a file or a program.
func references(s *schema.Schema, value *tree.Node, path string, visit func(*schema.Schema, string, *tree.Node)) {
	if value == nil {
		return
	}
	switch s.Type {
	case schema.Object:
		for _, field := range s.Fields {
			references(field, value.Field(field.Key), input.Join(path, field.Key), visit)
		}
	case schema.List:
		for i, item := range value.Items {
			references(s.Item, item, fmt.Sprintf("%s[%d]", path, i), visit)
		}
	default:
		if IsConfined(s, path, value) {
			visit(s, path, value)
		}
	}
}

// IsConfined reports whether a single value could name a file or a program, so
// that a session cannot change it.
func IsConfined(s *schema.Schema, path string, value *tree.Node) bool {
	var text string
	if value != nil {
		text = value.Text
	}
	switch s.Type {
	case schema.Integer, schema.Number, schema.Boolean:
		return false
	case schema.Distribution:
		return strings.Contains(strings.ToLower(text), "trace")
	case schema.String:
		switch {
		case s.Choices != nil, text != "" && text == s.Default, strings.HasPrefix(path, "hardware.processors["), strings.HasPrefix(path, "hardware.faults."):
			return false
		case strings.HasPrefix(path, "model."): // a model marks its files as such, but one may forget to
			return strings.ContainsAny(text, `/\.:`)
		}
	}
	return true
}
