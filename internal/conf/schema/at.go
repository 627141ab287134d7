package schema

import (
	"fmt"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// At describes the value at a path. What lies within a distribution or a raw value is Raw.
func (s *Schema) At(path string) (*Schema, error) {
	steps, err := tree.SplitPath(path)
	if err != nil {
		return nil, err
	}
	for _, step := range steps {
		switch {
		case s.Type == List && s.Item != nil:
			s = s.Item
		case s.Type != Object:
			return &Schema{Type: Raw, Unit: s.Unit}, nil
		case s.Field(step) == nil:
			return nil, fmt.Errorf("unknown key %s in %s; %s", input.Quote(step), input.Quote(path), input.Choices(step, s.keys()))
		default:
			s = s.Field(step)
		}
	}
	return s, nil
}

func (s *Schema) keys() []string {
	keys := make([]string, len(s.Fields))
	for i, field := range s.Fields {
		keys[i] = field.Key
	}
	return keys
}
