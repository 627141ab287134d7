// Package schema derives a description of parameters from a struct's tags,
// checks a config tree against it, and fills the struct.
//
// A field's key is its name in snake case. The tags are key (another key, or -
// for none), default (as YAML), min, max, above, below, choices (separated by
// commas), unit, help, required:"true", and type:"file" for a path. A pointer
// field is nil where the config is silent.
package schema

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"unicode"

	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Type is what a value must be.
type Type string

// The types. Raw takes anything, for its reader to check.
const (
	Integer      Type = "integer"
	Number       Type = "number"
	Boolean      Type = "boolean"
	String       Type = "string"
	File         Type = "file"
	Distribution Type = "distribution"
	List         Type = "list"
	Object       Type = "object"
	Raw          Type = "raw"
)

// Schema describes one value. It is part of the plugin protocol.
type Schema struct {
	Key  string `json:"key,omitempty"`
	Type Type   `json:"type"`
	Help string `json:"help,omitempty"`
	Unit string `json:"unit,omitempty"`
	// Default is YAML. With none, an absent value stays absent, but an object
	// that is not Optional is made from its fields' defaults.
	Default  string    `json:"default,omitempty"`
	Required bool      `json:"required,omitempty"`
	Optional bool      `json:"optional,omitempty"`
	Min      *float64  `json:"min,omitempty"`
	Max      *float64  `json:"max,omitempty"`
	Above    *float64  `json:"above,omitempty"`
	Below    *float64  `json:"below,omitempty"`
	Choices  []string  `json:"choices,omitempty"`
	Keyword  string    `json:"keyword,omitempty"` // of a File: a word that may stand in place of a path
	Fields   []*Schema `json:"fields,omitempty"`
	Item     *Schema   `json:"item,omitempty"`
}

// Field returns the field with that key, in any letter case, or nil.
func (s *Schema) Field(key string) *Schema {
	for _, field := range s.Fields {
		if strings.EqualFold(field.Key, key) {
			return field
		}
	}
	return nil
}

// distribution is met by dist.Dist, which this package cannot import.
type distribution interface {
	encoding.TextUnmarshaler
	Mean() float64
}

var rawType = reflect.TypeFor[*tree.Node]()

// For describes T, which must be a struct.
func For[T any]() (*Schema, error) {
	t := reflect.TypeFor[T]()
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("parameters must be a struct, not %s", t)
	}
	s, err := describe(t, "", 0)
	if err != nil {
		return nil, err
	}
	return s, s.Check()
}

// MustFor is For, for SimSim's own structs.
func MustFor[T any]() *Schema {
	s, err := For[T]()
	if err != nil {
		panic(err)
	}
	return s
}

func describe(t reflect.Type, tag reflect.StructTag, depth int) (*Schema, error) {
	if depth > tree.MaxDepth {
		return nil, fmt.Errorf("%s contains itself", t)
	}
	s := &Schema{Unit: tag.Get("unit"), Optional: t.Kind() == reflect.Pointer}
	if s.Optional && t != rawType {
		t = t.Elem()
	}
	var err error
	switch zero := reflect.Zero(t); {
	case t == rawType:
		s.Type = Raw
	case reflect.PointerTo(t).Implements(reflect.TypeFor[distribution]()):
		s.Type = Distribution
	case tag.Get("type") == "file" && t.Kind() == reflect.String:
		s.Type, s.Keyword = File, tag.Get("keyword")
	case t.Kind() == reflect.String, reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		s.Type = String
	case zero.CanUint():
		s.Type, s.Min = Integer, new(0.0)
	case zero.CanInt():
		s.Type = Integer
	case zero.CanFloat():
		s.Type = Number
	case t.Kind() == reflect.Bool:
		s.Type = Boolean
	case t.Kind() == reflect.Slice:
		s.Type = List
		s.Item, err = describe(t.Elem(), tag, depth+1)
		return s, err
	case t.Kind() == reflect.Struct:
		s.Type = Object
		return s, s.addFields(t, depth)
	default:
		return nil, fmt.Errorf("a parameter cannot be a %s; use a number, bool, string, distribution, slice or struct", t)
	}
	return s, s.readBounds(tag)
}

func (s *Schema) addFields(t reflect.Type, depth int) error {
	for _, source := range keyedFields(t) {
		field, err := describe(source.Type, source.Tag, depth+1)
		if err != nil {
			return fmt.Errorf("field %s: %w", source.Name, err)
		}
		field.Key, field.Help, field.Default = keyOf(source), source.Tag.Get("help"), source.Tag.Get("default")
		if source.Tag.Get("defaults") == "none" {
			field.dropDefaults()
		}
		field.Required = source.Tag.Get("required") == "true"
		s.Fields = append(s.Fields, field)
	}
	return nil
}

// dropDefaults leaves absent fields zero, for entries that inherit them.
func (s *Schema) dropDefaults() {
	for _, field := range cmp.Or(s.Item, s).Fields {
		field.Default = ""
	}
}

func (s *Schema) readBounds(tag reflect.StructTag) error {
	for _, bound := range []struct {
		name   string
		target **float64
	}{{"min", &s.Min}, {"max", &s.Max}, {"above", &s.Above}, {"below", &s.Below}} {
		if text, ok := tag.Lookup(bound.name); ok {
			value, err := units.Parse(text, s.Unit)
			if err != nil {
				return fmt.Errorf("tag %s: %w", bound.name, err)
			}
			*bound.target = &value
		}
	}
	if choices := tag.Get("choices"); choices != "" {
		s.Choices = strings.Split(strings.ReplaceAll(choices, " ", ""), ",")
	}
	return nil
}

// keyedFields lists the fields that a config can set, with embedded structs flattened.
func keyedFields(t reflect.Type) []reflect.StructField {
	if known, ok := fieldsOf.Load(t); ok {
		return known.([]reflect.StructField)
	}
	var fields []reflect.StructField
	for _, field := range reflect.VisibleFields(t) {
		if field.IsExported() && !field.Anonymous && field.Tag.Get("key") != "-" {
			fields = append(fields, field)
		}
	}
	fieldsOf.Store(t, fields)
	return fields
}

// fieldsOf keeps the results of keyedFields, which is slow.
var fieldsOf sync.Map

func keyOf(field reflect.StructField) string {
	if key := field.Tag.Get("key"); key != "" {
		return key
	}
	return SnakeCase(field.Name)
}

// SnakeCase turns PerByte into per_byte, CPUTime into cpu_time and LPs into lps.
func SnakeCase(name string) string {
	runes := []rune(name)
	lowerAt := func(i int) bool { return i < len(runes) && unicode.IsLower(runes[i]) }
	var key []rune
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) {
			plural := lowerAt(i+1) && runes[i+1] == 's' && !lowerAt(i+2)
			if !unicode.IsUpper(runes[i-1]) || (lowerAt(i+1) && !plural) {
				key = append(key, '_')
			}
		}
		key = append(key, unicode.ToLower(r))
	}
	return string(key)
}
