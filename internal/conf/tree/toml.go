package tree

import (
	"errors"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// ParseTOML reads a TOML document.
func ParseTOML(text string, origin Pos) (*Node, error) {
	p := tomlParser{lines: lineCounter{text: text}, origin: origin, keys: map[*Node]keySet{}}
	if err := p.checkNesting(text); err != nil {
		return nil, err
	}
	root := &Node{Kind: Map, Pos: origin.atLine(1)}
	table, depth := root, 0
	p.parser.Reset([]byte(text))
	for p.parser.NextExpression() {
		var err error
		if expression := p.parser.Expression(); expression.Kind == unstable.KeyValue {
			err = p.keyValue(table, expression, depth)
		} else {
			table, depth, err = p.header(root, expression)
		}
		if err != nil {
			return nil, err
		}
	}
	// The full decoder words syntax errors, and knows which tables may be reopened.
	if err := toml.Unmarshal([]byte(text), new(struct{})); err != nil {
		at := origin
		if broken, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := broken.Position()
			at = origin.atLine(line)
		}
		return nil, at.Errorf("", "this is not TOML: %s", strings.TrimPrefix(err.Error(), "toml: "))
	}
	return root, nil
}

type tomlParser struct {
	parser unstable.Parser
	lines  lineCounter
	origin Pos
	keys   map[*Node]keySet
	nodes  int
}

// checkNesting keeps the library's recursion shallow. It also counts brackets in
// strings, so it refuses only far above MaxDepth.
func (p *tomlParser) checkNesting(text string) error {
	open := 0
	for i := range len(text) {
		switch text[i] {
		case '[', '{':
			open++
			if open > 100*MaxDepth {
				return tooDeep(p.origin.atLine(p.lines.at(i)))
			}
		case ']', '}':
			open = max(open-1, 0)
		}
	}
	return nil
}

func (p *tomlParser) pos(source *unstable.Node) Pos {
	return p.origin.atLine(p.lines.at(int(source.Raw.Offset)))
}

func (p *tomlParser) add(table *Node, field Field) error {
	if p.keys[table] == nil {
		p.keys[table] = keySet{}
	}
	table.Fields = append(table.Fields, field)
	return p.keys[table].add(field)
}

// child returns the value under key, made with the given kind if it is new.
func (p *tomlParser) child(table *Node, key Field, kind Kind) (*Node, error) {
	if known, ok := p.keys[table][strings.ToLower(key.Key)]; ok && known.Key == key.Key {
		return known.Value, nil
	}
	key.Value = &Node{Kind: kind, Pos: key.Pos}
	return key.Value, p.add(table, key)
}

// descend follows a dotted key to the table that holds its last part.
func (p *tomlParser) descend(table *Node, expression *unstable.Node, depth int) (*Node, Field, int, error) {
	var key Field
	for parts := expression.Key(); parts.Next(); {
		key = Field{Key: string(parts.Node().Data), Pos: p.pos(parts.Node())}
		depth++
		if depth > MaxDepth {
			return nil, key, 0, tooDeep(key.Pos)
		}
		if parts.IsLast() {
			break
		}
		var err error
		table, err = p.child(table, key, Map)
		if err != nil {
			return nil, key, 0, err
		}
		if len(table.Items) > 0 {
			table = table.Items[len(table.Items)-1]
		}
	}
	return table, key, depth, nil
}

func (p *tomlParser) header(root *Node, expression *unstable.Node) (*Node, int, error) {
	parent, key, depth, err := p.descend(root, expression, 0)
	if err != nil {
		return nil, 0, err
	}
	if expression.Kind == unstable.Table {
		table, err := p.child(parent, key, Map)
		return table, depth, err
	}
	list, err := p.child(parent, key, List)
	table := &Node{Kind: Map, Pos: key.Pos}
	list.Items = append(list.Items, table)
	return table, depth, err
}

func (p *tomlParser) keyValue(table *Node, expression *unstable.Node, depth int) error {
	table, field, depth, err := p.descend(table, expression, depth)
	if err != nil {
		return err
	}
	field.Value, err = p.value(expression.Value(), field.Pos, depth)
	if err != nil {
		return err
	}
	return p.add(table, field)
}

func (p *tomlParser) value(source *unstable.Node, at Pos, depth int) (*Node, error) {
	if source.Raw.Length > 0 {
		at = p.pos(source)
	}
	if depth > MaxDepth {
		return nil, tooDeep(at)
	}
	p.nodes++
	if p.nodes > MaxNodes {
		return nil, tooMany(at)
	}
	node := &Node{Kind: Plain, Pos: at}
	switch source.Kind {
	case unstable.Array:
		node.Kind = List
		for children := source.Children(); children.Next(); {
			item, err := p.value(children.Node(), at, depth+1)
			if err != nil {
				return nil, err
			}
			node.Items = append(node.Items, item)
		}
	case unstable.InlineTable:
		node.Kind = Map
		for children := source.Children(); children.Next(); {
			if err := p.keyValue(node, children.Node(), depth); err != nil {
				return nil, err
			}
		}
	case unstable.String:
		node.Kind, node.Text = String, string(source.Data)
	default:
		node.Text = string(source.Data)
		if whole, err := strconv.ParseInt(node.Text, 0, 64); err == nil {
			node.Text = strconv.FormatInt(whole, 10)
		}
	}
	return node, nil
}
