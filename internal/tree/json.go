package tree

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// ParseJSON reads one JSON value.
func ParseJSON(text string, origin Pos) (*Node, error) {
	p := jsonParser{decoder: json.NewDecoder(strings.NewReader(text)), lines: lineCounter{text: text}, origin: origin}
	p.decoder.UseNumber()
	root, err := p.value(0)
	if err != nil {
		return nil, err
	}
	if _, err := p.decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, p.here().Errorf("", "text follows the end of the JSON value")
	}
	return root, nil
}

type jsonParser struct {
	decoder *json.Decoder
	lines   lineCounter
	origin  Pos
	nodes   int
}

func (p *jsonParser) here() Pos { return p.origin.atLine(p.lines.at(int(p.decoder.InputOffset()))) }

func (p *jsonParser) token() (json.Token, error) {
	token, err := p.decoder.Token()
	if errors.Is(err, io.EOF) {
		return nil, p.here().Errorf("", "the JSON ends too early")
	} else if err != nil {
		return nil, p.here().Errorf("", "this is not JSON: %v", err)
	}
	return token, nil
}

func (p *jsonParser) value(depth int) (*Node, error) {
	token, err := p.token()
	if err != nil {
		return nil, err
	}
	node := &Node{Pos: p.here()}
	if depth > MaxDepth {
		return nil, tooDeep(node.Pos)
	}
	if p.nodes++; p.nodes > MaxNodes {
		return nil, tooMany(node.Pos)
	}
	switch token := token.(type) {
	case nil:
	case string:
		node.Kind, node.Text = String, token
	case json.Delim:
		fill := p.items
		if token == '{' {
			fill = p.fields
		}
		if err = fill(node, depth+1); err == nil {
			_, err = p.token()
		}
	default:
		node.Kind, node.Text = Plain, fmt.Sprint(token)
	}
	return node, err
}

func (p *jsonParser) items(node *Node, depth int) error {
	node.Kind = List
	for p.decoder.More() {
		item, err := p.value(depth)
		if err != nil {
			return err
		}
		node.Items = append(node.Items, item)
	}
	return nil
}

func (p *jsonParser) fields(node *Node, depth int) error {
	node.Kind = Map
	seen := keySet{}
	for p.decoder.More() {
		key, err := p.token()
		if err != nil {
			return err
		}
		field := Field{Key: fmt.Sprint(key), Pos: p.here()}
		if err := seen.add(field); err != nil {
			return err
		}
		if field.Value, err = p.value(depth); err != nil {
			return err
		}
		node.Fields = append(node.Fields, field)
	}
	return nil
}
