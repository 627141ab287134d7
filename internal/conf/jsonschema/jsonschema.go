// Package jsonschema words a schema as JSON Schema (draft 7), for editors. It
// describes configs as the manual writes them; SimSim itself also takes keys in
// another letter case, and numbers in quotes.
package jsonschema

import (
	"encoding/json"
	"slices"

	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Schema is the part of JSON Schema that configs need.
type Schema struct {
	Draft       string          `json:"$schema,omitempty"`
	Title       string          `json:"title,omitempty"`
	Description string          `json:"description,omitempty"`
	Type        Types           `json:"type,omitempty"`
	Default     json.RawMessage `json:"default,omitempty"`
	Enum        []string        `json:"enum,omitempty"`
	Pattern     string          `json:"pattern,omitempty"`

	Minimum          *float64 `json:"minimum,omitempty"`
	Maximum          *float64 `json:"maximum,omitempty"`
	ExclusiveMinimum *float64 `json:"exclusiveMinimum,omitempty"`
	ExclusiveMaximum *float64 `json:"exclusiveMaximum,omitempty"`

	Properties           map[string]*Schema `json:"properties,omitempty"`
	AdditionalProperties *bool              `json:"additionalProperties,omitempty"`
	Required             []string           `json:"required,omitempty"`
	Items                *Schema            `json:"items,omitempty"`

	AllOf []*Schema `json:"allOf,omitempty"`
	If    *Schema   `json:"if,omitempty"`
	Then  *Schema   `json:"then,omitempty"`
}

// Types are the JSON types that a value may have.
type Types []string

// MarshalJSON writes a lone type without brackets.
func (t Types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

const (
	// A quantity is a number, with a unit or none; which units, only SimSim checks.
	quantity = `^\s*[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?\s*[^\d\s.,]*\s*$`
	call     = `^\s*\w+\s*\(.*\)\s*$`
)

var withUnits = []string{units.Time, units.Bytes, units.Rate, units.Bandwidth, units.TimePerByte}

// Config describes a whole config. A file may leave its plugin to one that it
// includes or that includes it, so that key is not required.
func Config(title string, config *schema.Schema) *Schema {
	root := From(config)
	root.Draft = "http://json-schema.org/draft-07/schema#"
	root.Title = title
	root.Type = Types{"object"}
	root.Required = nil
	include := root.Properties["include"]
	include.Type = append(include.Type, "string")
	return root
}

// When adds the model's parameters for configs that name a plugin.
func (s *Schema) When(plugin string, model *schema.Schema) {
	s.AllOf = append(s.AllOf, &Schema{
		If:   &Schema{Required: []string{"plugin"}, Properties: map[string]*Schema{"plugin": {Enum: []string{plugin}}}},
		Then: &Schema{Properties: map[string]*Schema{"model": From(model)}},
	})
}

// From converts one value's schema.
func From(s *schema.Schema) *Schema {
	out := &Schema{
		Description: s.Help, Default: defaultOf(s), Enum: s.Choices,
		Minimum: s.Min, Maximum: s.Max, ExclusiveMinimum: s.Above, ExclusiveMaximum: s.Below,
	}
	if s.Unit != "" {
		out.Description += " (" + s.Unit + ")"
	}
	switch s.Type {
	case schema.Raw:
		return out
	case schema.Integer, schema.Number:
		out.Type = (Types{string(s.Type)})
		if slices.Contains(withUnits, s.Unit) {
			out.Type, out.Pattern = append(out.Type, "string"), quantity
		}
	case schema.Distribution:
		out.Type, out.Pattern = Types{"number", "string"}, quantity+"|"+call
	case schema.Boolean:
		out.Type = Types{"boolean"}
	case schema.String, schema.File:
		out.Type = (Types{"string"})
		if s.Choices == nil {
			out.Type = append(out.Type, "number") // a name such as 7 needs no quotes
		}
	case schema.List:
		out.Type, out.Items = Types{"array"}, From(s.Item)
	case schema.Object:
		out.Type, out.Properties, out.AdditionalProperties = Types{"object"}, map[string]*Schema{}, new(false)
		for _, field := range s.Fields {
			out.Properties[field.Key] = From(field)
			if field.Required {
				out.Required = append(out.Required, field.Key)
			}
		}
	}
	if s.Key != "" && !s.Required && (s.Optional || s.Type == schema.Object || s.Type == schema.List) {
		out.Type = append(out.Type, "null") // a key with nothing after it counts as absent
	}
	return out
}

func defaultOf(s *schema.Schema) json.RawMessage {
	if s.Default == "" {
		return nil
	}
	resolved, err := s.Resolve(nil, "", tree.Pos{})
	if err != nil {
		return nil
	}
	text, _ := json.Marshal(resolved) // none, if it has no form in JSON
	return text
}
