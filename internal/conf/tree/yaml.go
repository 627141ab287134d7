package tree

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

// ParseYAML reads one YAML document, and refuses a second that is not empty.
func ParseYAML(text string, origin Pos) (*Node, error) {
	if isWord(text) {
		return &Node{Kind: Plain, Text: text, Pos: origin.atLine(1)}, nil
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root := &Node{Pos: origin.atLine(1)}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, yamlError(err, text, origin)
		}
		converter := yamlConverter{origin: origin}
		node, err := converter.value(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case root.Kind == Null:
			root = node
		case node.Kind != Null:
			return nil, node.Pos.Errorf("", "a second YAML document starts here; a config is one document")
		}
	}
}

// isWord spots a lone number or word, as most defaults are. Each run of a sweep
// reads them all, and starting the parser would cost more than a small run.
func isWord(text string) bool {
	for i, c := range []byte(text) {
		if (c < '0' || c > '9') && (c|0x20 < 'a' || c|0x20 > 'z') && (i == 0 || !strings.ContainsRune("._-/", rune(c))) {
			return false
		}
	}
	return text != "" && !strings.EqualFold(text, "null")
}

var (
	yamlLine  = lazy.Regexp(`^yaml: (?:line (\d+): )?`)
	tabIndent = lazy.Regexp(`(?m)^ *\t\s*[^\s#]`)
)

func yamlError(err error, text string, origin Pos) error {
	message, line := err.Error(), 1
	if match := yamlLine().FindStringSubmatch(message); match != nil {
		message = message[len(match[0]):]
		if number, err := strconv.Atoi(match[1]); err == nil {
			line = number
		}
	}
	if strings.Contains(message, "max depth") {
		return tooDeep(origin.atLine(line))
	}
	if at := tabIndent().FindStringIndex(text); at != nil {
		line, message = 1+strings.Count(text[:at[0]], "\n"), "the line is indented with a tab; use spaces"
	}
	return origin.atLine(line).Errorf("", "this is not YAML: %s", message)
}

type yamlConverter struct {
	origin Pos
	nodes  int
}

// value expands aliases; the limits end both a cycle and an explosion of them.
func (c *yamlConverter) value(source *yaml.Node, depth int) (*Node, error) {
	if source.Kind == yaml.AliasNode {
		source = source.Alias
	}
	at := c.origin.atLine(source.Line)
	if depth > MaxDepth {
		return nil, tooDeep(at)
	}
	c.nodes++
	if c.nodes > MaxNodes {
		return nil, tooMany(at)
	}
	node := &Node{Pos: at}
	var err error
	switch {
	case source.Tag != "" && !strings.HasPrefix(source.Tag, "!!"):
		err = at.Errorf("", "the YAML tag %s is not supported", source.Tag)
	case source.Kind == yaml.SequenceNode:
		node.Kind = List
		node.Items, err = c.items(source, depth+1)
	case source.Kind == yaml.MappingNode:
		node.Kind = Map
		node.Fields, err = c.fields(source, depth+1)
	case source.Tag == "!!null":
	case source.Style != 0:
		node.Kind, node.Text = String, source.Value
	default:
		node.Kind, node.Text = Plain, source.Value
	}
	return node, err
}

// isOpenCall spots the start of uniform(0, 16), which YAML cuts at the comma
// inside [...] and {...}.
func isOpenCall(n *Node, within *yaml.Node) bool {
	return within.Style&yaml.FlowStyle != 0 && n.Kind == Plain && len(n.Text) < 256 &&
		strings.Count(n.Text, "(") > strings.Count(n.Text, ")")
}

func (c *yamlConverter) items(source *yaml.Node, depth int) ([]*Node, error) {
	items := make([]*Node, 0, len(source.Content))
	for _, child := range source.Content {
		item, err := c.value(child, depth)
		if err != nil {
			return nil, err
		}
		if last := len(items) - 1; last >= 0 && item.Kind == Plain && isOpenCall(items[last], source) {
			items[last].Text += ", " + item.Text
		} else {
			items = append(items, item)
		}
	}
	return items, nil
}

func (c *yamlConverter) fields(source *yaml.Node, depth int) ([]Field, error) {
	var fields, merged []Field
	seen := keySet{}
	for i := 0; i+1 < len(source.Content); i += 2 {
		key := source.Content[i]
		field := Field{Key: key.Value, Pos: c.origin.atLine(key.Line)}
		if key.Kind != yaml.ScalarNode {
			return nil, field.Pos.Errorf("", "a key must be a plain word")
		}
		var err error
		field.Value, err = c.value(source.Content[i+1], depth)
		if err != nil {
			return nil, err
		}
		switch last := len(fields) - 1; {
		case key.Tag == "!!merge":
			merged, err = appendMerged(merged, field.Value)
		case last >= 0 && field.Value.Kind == Null && isOpenCall(fields[last].Value, source):
			fields[last].Value.Text += ", " + field.Key
		default:
			fields, err = append(fields, field), seen.add(field)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, field := range merged {
		if seen.add(field) == nil {
			fields = append(fields, field)
		}
	}
	return fields, nil
}

func appendMerged(fields []Field, source *Node) ([]Field, error) {
	maps := source.Items
	if source.Kind != List {
		maps = []*Node{source}
	}
	for _, m := range maps {
		if m.Kind != Map {
			return nil, m.Pos.Errorf("", "<< merges maps, not %s", m.Describe())
		}
		fields = append(fields, m.Fields...)
	}
	return fields, nil
}
