package schema

import (
	"errors"
	"fmt"

	"github.com/simsim-go/simsim/internal/conf/tree"
)

// Check reports what is unsound in the parameters that a plugin describes.
func (s *Schema) Check() error {
	if s == nil || s.Type != Object {
		return errors.New("its parameters are not an object")
	}
	return s.check(0)
}

func (s *Schema) check(depth int) error {
	switch {
	case s == nil || nouns[s.Type] == "":
		return errors.New("its type is unknown")
	case depth > tree.MaxDepth:
		return errors.New("it is nested too deeply")
	case s.Min != nil && s.Max != nil && *s.Min > *s.Max:
		return errors.New("its min exceeds its max")
	case s.Type == List:
		return s.Item.check(depth + 1)
	}
	for _, field := range s.Fields {
		if field == nil || field.Key == "" {
			return errors.New("a parameter has no key")
		}
	}
	for _, field := range s.Fields {
		err := field.check(depth + 1)
		if err == nil && s.Field(field.Key) != field {
			err = errors.New("its key is taken")
		}
		if err == nil && field.Default != "" {
			if _, wrong := field.Resolve(nil, "", tree.Pos{}); wrong != nil {
				err = errors.New("its default is wrong: " + wrong.Error()) // the plugin's fault, not the input's
			}
		}
		if err != nil {
			return fmt.Errorf("parameter %s: %w", field.Key, err)
		}
	}
	return nil
}
