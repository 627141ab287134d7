// Package tree holds a config as its user wrote it: keys in order, scalars as
// text, and every value with its file and line. Nodes are shared, never changed.
package tree

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// Limits on one document, with its aliases expanded.
const (
	MaxDepth = 64
	MaxNodes = 2_000_000
)

// Kind is the shape of a Node.
type Kind uint8

// The shapes. Plain scalars are numbers, truth values or unquoted words.
const (
	Null Kind = iota
	Plain
	String
	List
	Map
)

// Pos is where a value was written.
type Pos struct {
	File string
	Line int
	// Dir is the folder that paths written here are relative to.
	Dir string
}

// Errorf blames the value at path, written at p.
func (p Pos) Errorf(path, format string, args ...any) error {
	return &input.Error{File: p.File, Line: p.Line, Path: path, Message: fmt.Sprintf(format, args...)}
}

func (p Pos) atLine(line int) Pos {
	if p.Line >= 0 {
		p.Line = line
	}
	return p
}

// Node is one value. A nil Node is an absent one.
type Node struct {
	Kind   Kind
	Text   string
	Items  []*Node
	Fields []Field
	Pos    Pos
}

// Field is one entry of a map.
type Field struct {
	Key   string
	Value *Node
	Pos   Pos
}

// IsScalar reports whether n has Text.
func (n *Node) IsScalar() bool { return n != nil && (n.Kind == Plain || n.Kind == String) }

// Field returns the value under key, in any letter case, or nil.
func (n *Node) Field(key string) *Node {
	if i := n.fieldIndex(key); i >= 0 {
		return n.Fields[i].Value
	}
	return nil
}

func (n *Node) fieldIndex(key string) int {
	if n != nil {
		for i, field := range n.Fields {
			if strings.EqualFold(field.Key, key) {
				return i
			}
		}
	}
	return -1
}

// Describe names n for a message.
func (n *Node) Describe() string {
	switch n.Kind {
	case Null:
		return "nothing"
	case List:
		return "a list"
	case Map:
		return "a map"
	}
	return input.Quote(n.Text)
}

// MarshalJSON keeps the order of keys and every digit of a number.
func (n *Node) MarshalJSON() ([]byte, error) { return n.appendJSON(nil), nil }

// UnmarshalJSON reads n with no positions.
func (n *Node) UnmarshalJSON(data []byte) error {
	parsed, err := ParseJSON(string(data), Pos{Line: NoLines})
	if err == nil {
		*n = *parsed
	}
	return err
}

func (n *Node) appendJSON(out []byte) []byte {
	switch {
	case n == nil || n.Kind == Null:
		return append(out, "null"...)
	case n.Kind == List:
		out = append(out, '[')
		for i, item := range n.Items {
			out = item.appendJSON(appendComma(out, i))
		}
		return append(out, ']')
	case n.Kind == Map:
		out = append(out, '{')
		for i, field := range n.Fields {
			out = field.Value.appendJSON(append(appendString(appendComma(out, i), field.Key), ':'))
		}
		return append(out, '}')
	case n.Kind == Plain && json.Valid([]byte(n.Text)):
		return append(out, n.Text...)
	}
	return appendString(out, n.Text)
}

func appendComma(out []byte, index int) []byte {
	if index > 0 {
		return append(out, ',')
	}
	return out
}

func appendString(out []byte, text string) []byte {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(out, '"'), text...), '"')
	}
	quoted, _ := json.Marshal(text) // a string always encodes
	return append(out, quoted...)
}

// NoLines is the Line of the Pos to give a parser for text that has no
// lines worth naming, such as a flag's value.
const NoLines = -1

// keySet refuses a key that one map holds twice, in any letter case.
type keySet map[string]*Field

func (s keySet) add(field Field) error {
	folded := strings.ToLower(field.Key)
	first, seen := s[folded]
	switch {
	case !seen:
		s[folded] = &field
		return nil
	case first.Pos.Line > 0:
		return field.Pos.Errorf("", "the key %s is given twice: line %d has %s", input.Quote(field.Key), first.Pos.Line, input.Quote(first.Key))
	}
	return field.Pos.Errorf("", "the key %s is given twice", input.Quote(field.Key))
}

func tooDeep(at Pos) error {
	return at.Errorf("", "values are nested deeper than the limit of %d", MaxDepth)
}

func tooMany(at Pos) error {
	return at.Errorf("", "more than the limit of %d values, with aliases expanded", MaxNodes)
}

// lineCounter turns offsets into lines, in linear time while they rise.
type lineCounter struct {
	text           string
	offset, breaks int
}

func (c *lineCounter) at(offset int) int {
	offset = min(offset, len(c.text))
	if offset < c.offset {
		c.breaks -= strings.Count(c.text[offset:c.offset], "\n")
	} else {
		c.breaks += strings.Count(c.text[c.offset:offset], "\n")
	}
	c.offset = offset
	return c.breaks + 1
}
