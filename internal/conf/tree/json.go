package tree

import (
	"encoding/json"
	"errors"
	"strings"
)

// ParseJSON reads one JSON value. The library checks the syntax; the walk that
// follows keeps what it would lose: order, lines, repeated keys and digits.
func ParseJSON(text string, origin Pos) (*Node, error) {
	p := jsonParser{lines: lineCounter{text: text}, origin: origin}
	if json.Valid([]byte(text)) {
		return p.value(0)
	}
	err := json.Unmarshal([]byte(text), new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		p.at = max(0, int(syntax.Offset)-1)
	}
	switch message := err.Error(); {
	case strings.Contains(message, "max depth"):
		return nil, tooDeep(p.here())
	case strings.Contains(message, "after top-level value"):
		return nil, p.here().Errorf("", "text follows the end of the JSON value")
	}
	return nil, p.here().Errorf("", "this is not JSON: %v", err)
}

// jsonParser walks text that is known to be valid.
type jsonParser struct {
	lines  lineCounter
	origin Pos
	at     int
	nodes  int
}

func (p *jsonParser) here() Pos { return p.origin.atLine(p.lines.at(p.at)) }

// next skips what only separates, and returns the first byte after it.
func (p *jsonParser) next() byte {
	for ; ; p.at++ {
		if c := p.lines.text[p.at]; c > ' ' && c != ',' && c != ':' {
			return c
		}
	}
}

func (p *jsonParser) value(depth int) (node *Node, err error) {
	first := p.next()
	node = (&Node{Pos: p.here()})
	if depth > MaxDepth {
		return nil, tooDeep(node.Pos)
	}
	p.nodes++
	if p.nodes > MaxNodes {
		return nil, tooMany(node.Pos)
	}
	switch first {
	case '"':
		node.Kind, node.Text = String, p.quoted()
	case '[':
		err = p.items(node, depth+1)
	case '{':
		err = p.fields(node, depth+1)
	default:
		word := p.lines.text[p.at:]
		if end := strings.IndexAny(word, ",]} \t\r\n"); end >= 0 {
			word = word[:end]
		}
		p.at += len(word)
		if word != "null" {
			node.Kind, node.Text = Plain, word
		}
	}
	return node, err
}

func (p *jsonParser) quoted() (text string) {
	source, start, escaped := p.lines.text, p.at, false
	for p.at++; source[p.at] != '"'; p.at++ {
		if source[p.at] == '\\' {
			escaped = true
			p.at++
		}
	}
	p.at++
	if !escaped {
		return source[start+1 : p.at-1]
	}
	_ = json.Unmarshal([]byte(source[start:p.at]), &text) // it is valid
	return text
}

func (p *jsonParser) items(node *Node, depth int) error {
	node.Kind = List
	for p.at++; p.next() != ']'; {
		item, err := p.value(depth)
		if err != nil {
			return err
		}
		node.Items = append(node.Items, item)
	}
	p.at++
	return nil
}

func (p *jsonParser) fields(node *Node, depth int) (err error) {
	node.Kind = Map
	seen := keySet{}
	for p.at++; p.next() != '}'; {
		field := Field{Pos: p.here(), Key: p.quoted()}
		if err := seen.add(field); err != nil {
			return err
		}
		field.Value, err = p.value(depth)
		if err != nil {
			return err
		}
		node.Fields = append(node.Fields, field)
	}
	p.at++
	return nil
}
