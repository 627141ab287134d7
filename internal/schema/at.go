package schema

import "github.com/simsim-go/simsim/internal/tree"

// At describes the value at a path, or is nil if there is none. An argument of a
// distribution is a Number.
func (s *Schema) At(path string) *Schema {
	steps, err := tree.SplitPath(path)
	if err != nil {
		return nil
	}
	for _, step := range steps {
		switch {
		case s == nil:
			return nil
		case s.Type == List:
			s = s.Item
		case s.Type == Distribution:
			s = &Schema{Type: Number, Unit: s.Unit}
		default:
			s = s.Field(step)
		}
	}
	return s
}
