package platform

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
)

const maxDepth = 64

// element is one XML element, with its name in lower case.
type element struct {
	name       string
	attributes []xml.Attr
	children   []*element
	text       []byte
	file       string
	line       int
}

// parseXML builds the tree. The decoder skips a DOCTYPE, fetches nothing, and
// refuses any entity but XML's own five.
func parseXML(file, text string) (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	document := new(element)
	open := []*element{document}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, xmlError(file, line, err)
		}
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			e := &element{name: strings.ToLower(token.Name.Local), attributes: token.Attr, file: file, line: line}
			if len(open) > maxDepth {
				return nil, e.errorf("is nested deeper than the limit of %d", maxDepth)
			}
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.children) == 0 {
				parent.text = append(parent.text, token...)
			}
		}
	}
	switch len(document.children) {
	case 0:
		return nil, input.AtLine(file, 1, "this XML has no element")
	case 1:
		return document.children[0], nil
	}
	return nil, document.children[1].errorf("follows the end of the document")
}

func xmlError(file string, line int, err error) error {
	message := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		line, message = syntax.Line, syntax.Msg
	}
	if strings.Contains(message, "character entity") {
		message += "; entities are never expanded, so write out their text"
	}
	return input.AtLine(file, line, "this is not well-formed XML: %s", message)
}

// get returns the first of the attributes that is present, or "".
func (e *element) get(names ...string) string {
	for _, name := range names {
		for _, attribute := range e.attributes {
			if strings.EqualFold(attribute.Name.Local, name) {
				return strings.TrimSpace(attribute.Value)
			}
		}
	}
	return ""
}

// only refuses an attribute that is not among the names, or comes twice.
func (e *element) only(names ...string) error {
	seen := map[string]bool{}
	for _, attribute := range e.attributes {
		name := strings.ToLower(attribute.Name.Local)
		switch {
		case seen[name]:
			return e.errorf("has the attribute %s twice", name)
		case attribute.Value != "" && !slices.Contains(names, name):
			return e.errorf("has the attribute %s, which may change timing and is not supported; %s", attribute.Name.Local, input.Choices(name, names))
		}
		seen[name] = true
	}
	return nil
}

func (e *element) errorf(format string, args ...any) error {
	tag := e.name
	if id := e.get("id"); id != "" {
		tag += " id=" + input.Quote(id)
	}
	return input.AtLine(e.file, e.line, "<%s> %s", tag, fmt.Sprintf(format, args...))
}
