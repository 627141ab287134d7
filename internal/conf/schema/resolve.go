package schema

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Resolve checks n, which may be absent, and returns it in canonical form:
// defaults filled in, keys in the schema's order and case, units converted and
// files absolute. Errors name path, and blame parent for what is absent.
func (s *Schema) Resolve(n *tree.Node, path string, parent tree.Pos) (*tree.Node, error) {
	if n == nil || (n.Kind == tree.Null && (s.Type == Object || s.Type == List || s.Optional)) {
		var err error
		n, err = s.absent(path, parent)
		if n == nil {
			return nil, err
		}
	}
	switch {
	case s.Type == Raw:
		return n, nil
	case s.Type == Object && n.Kind == tree.Map:
		return s.resolveObject(n, path)
	case s.Type == List && n.Kind == tree.List && s.Item != nil:
		return s.resolveList(n, path)
	case s.Type == Object || s.Type == List || !n.IsScalar():
		return nil, n.Pos.Errorf(path, "must be %s, not %s", s.Allowed(), n.Describe())
	}
	kind, text, err := s.resolveScalar(n)
	if err != nil {
		return nil, n.Pos.Errorf(path, "%v", err)
	}
	return &tree.Node{Kind: kind, Text: text, Pos: n.Pos}, nil
}

func (s *Schema) staysAbsent() bool {
	return !s.Required && s.Default == "" && (s.Type != Object || s.Optional)
}

func (s *Schema) absent(path string, parent tree.Pos) (*tree.Node, error) {
	switch {
	case s.Required:
		return nil, parent.Errorf(path, "is missing; give %s", s.Allowed())
	case s.Default != "" && s.Type == String:
		return &tree.Node{Kind: tree.String, Text: s.Default, Pos: parent}, nil
	case s.Default != "":
		return tree.ParseYAML(s.Default, tree.Pos{File: parent.File, Line: tree.NoLines, Dir: parent.Dir})
	case s.Type == Object && !s.Optional:
		return &tree.Node{Kind: tree.Map, Pos: parent}, nil
	}
	return nil, nil
}

func (s *Schema) resolveObject(n *tree.Node, path string) (*tree.Node, error) {
	for _, given := range n.Fields {
		if s.Field(given.Key) == nil {
			return nil, s.unknownKey(given, path)
		}
	}
	resolved := &tree.Node{Kind: tree.Map, Pos: n.Pos}
	fields := make([]tree.Field, 0, len(s.Fields))
	for _, field := range s.Fields {
		given := n.Field(field.Key)
		if given == nil && field.staysAbsent() { // as most keys of a config do
			continue
		}
		value, err := field.Resolve(given, input.Join(path, field.Key), n.Pos)
		if err != nil {
			return nil, err
		}
		if value != nil {
			fields = append(fields, tree.Field{Key: field.Key, Value: value, Pos: value.Pos})
		}
	}
	if len(fields) > 0 {
		resolved.Fields = fields
	}
	return resolved, nil
}

func (s *Schema) unknownKey(given tree.Field, path string) error {
	advice := input.Choices(given.Key, s.keys())
	if outer, inner, dotted := strings.Cut(given.Key, "."); dotted && s.Field(outer) != nil {
		advice = fmt.Sprintf("in a file, nest it: %s: {%s: ...}", outer, inner)
	} else if _, err := strconv.Atoi(given.Key); err == nil && given.Value.Kind == tree.Null {
		advice = "if this is the end of a number, write decimals with a point"
	}
	return given.Pos.Errorf(path, "unknown key %s; %s", input.Quote(given.Key), advice)
}

func (s *Schema) resolveList(n *tree.Node, path string) (*tree.Node, error) {
	resolved := &tree.Node{Kind: tree.List, Items: make([]*tree.Node, len(n.Items)), Pos: n.Pos}
	for i, item := range n.Items {
		itemPath := path + "[" + strconv.Itoa(i) + "]"
		if item.Kind == tree.Null {
			return nil, item.Pos.Errorf(itemPath, "must be %s, not nothing", s.Item.Allowed())
		}
		var err error
		resolved.Items[i], err = s.Item.Resolve(item, itemPath, n.Pos)
		if err != nil {
			return nil, err
		}
	}
	return resolved, nil
}

var truths = map[string]string{"true": "true", "yes": "true", "on": "true", "false": "false", "no": "false", "off": "false"}

func (s *Schema) resolveScalar(n *tree.Node) (tree.Kind, string, error) {
	text := strings.TrimSpace(n.Text)
	switch s.Type {
	case Integer, Number:
		text, err := s.resolveNumber(text)
		return tree.Plain, text, err
	case Boolean:
		if truth, ok := truths[strings.ToLower(text)]; ok {
			return tree.Plain, truth, nil
		}
		return 0, "", s.refuse(text)
	case File:
		if s.Keyword != "" && strings.EqualFold(text, s.Keyword) {
			return tree.String, s.Keyword, nil
		}
		return tree.String, absolute(text, n.Pos), nil
	case Distribution:
		if file := traceFile(text); file != "" {
			text = "trace(" + absolute(file, n.Pos) + ")"
		}
		return tree.String, text, nil
	}
	if s.Choices == nil {
		return tree.String, n.Text, nil
	}
	if i := slices.IndexFunc(s.Choices, func(choice string) bool { return strings.EqualFold(choice, text) }); i >= 0 {
		return tree.String, s.Choices[i], nil
	}
	return 0, "", fmt.Errorf("unknown value %s; %s", input.Quote(text), input.Choices(text, s.Choices))
}

func (s *Schema) resolveNumber(text string) (string, error) {
	value, err := units.Parse(text, s.Unit)
	if err != nil {
		return "", fmt.Errorf("%w; it must be %s", err, s.Allowed())
	}
	if !s.Admits(value) {
		return "", s.refuse(text)
	}
	if isRate := s.Unit == units.Rate || s.Unit == units.Bandwidth; isRate && value != 0 && math.IsInf(1/value, 0) {
		return "", fmt.Errorf("%s is too small: one over it is not a finite number", input.Quote(text))
	}
	if s.Type == Number {
		return units.Format(value + 0), nil // + 0 turns -0 into 0
	}
	// Whole numbers above 2^53 keep every digit.
	if whole, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 64); err == nil {
		return strconv.FormatUint(whole, 10), nil
	}
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return strconv.FormatInt(whole, 10), nil
	}
	if math.Abs(value) >= 1<<63 {
		return "", fmt.Errorf("%s is too large for a whole number", input.Quote(text))
	}
	if value != math.Trunc(value) {
		return "", s.refuse(text)
	}
	return strconv.FormatInt(int64(value), 10), nil
}

// Admits reports whether value lies within the bounds.
func (s *Schema) Admits(value float64) bool {
	return (s.Min == nil || value >= *s.Min) && (s.Max == nil || value <= *s.Max) &&
		(s.Above == nil || value > *s.Above) && (s.Below == nil || value < *s.Below)
}

func (s *Schema) refuse(text string) error {
	return fmt.Errorf("must be %s, not %s", s.Allowed(), input.Quote(text))
}

var nouns = map[Type]string{
	Integer: "a whole number", Number: "a number", Boolean: "true or false", String: "text", File: "a file's path",
	Distribution: "a number or distribution", List: "a list", Object: "a map of keys", Raw: "a value",
}

// Allowed says in words what the value may be.
func (s *Schema) Allowed() string {
	if s.Choices != nil {
		return "one of " + strings.Join(s.Choices, ", ")
	}
	if s.Keyword != "" {
		return nouns[s.Type] + ", or " + s.Keyword
	}
	var bounds []string
	for _, bound := range []struct {
		sign  string
		value *float64
	}{{"≥", s.Min}, {">", s.Above}, {"≤", s.Max}, {"<", s.Below}} {
		if bound.value != nil {
			bounds = append(bounds, bound.sign+" "+units.Format(*bound.value))
		}
	}
	return strings.TrimSpace(nouns[s.Type] + " " + strings.Join(bounds, " and "))
}

// Files lists the files that a resolved value names.
func (s *Schema) Files(resolved *tree.Node) []string {
	if resolved == nil {
		return nil
	}
	var files []string
	switch {
	case s.Type == File && resolved.Text != "" && resolved.Text != s.Keyword:
		files = append(files, resolved.Text)
	case s.Type == Distribution && traceFile(resolved.Text) != "":
		files = append(files, traceFile(resolved.Text))
	}
	for _, item := range resolved.Items {
		if s.Item != nil {
			files = append(files, s.Item.Files(item)...)
		}
	}
	for _, field := range s.Fields {
		files = append(files, field.Files(resolved.Field(field.Key))...)
	}
	return files
}

func traceFile(text string) string {
	if name, args, ok := tree.SplitCall(text); ok && name == "trace" {
		return args[0]
	}
	return ""
}

func absolute(path string, written tree.Pos) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(written.Dir, path)
}
