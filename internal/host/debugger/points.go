package debugger

import (
	"slices"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/inspect"
)

// Display is an expression to show after every move.
type Display struct {
	ID         int    `json:"id"`
	Expression string `json:"expression"`
}

// AddPoint sets a breakpoint or a watch, and returns its ID.
func (s *Session) AddPoint(point inspect.Point) (int, error) {
	if _, err := inspect.Check.Call(s, point); err != nil {
		return 0, err
	}
	s.lastID++
	point.ID = s.lastID
	s.points = append(s.points, point)
	return point.ID, nil
}

// AddDisplay sets a display, and returns its ID.
func (s *Session) AddDisplay(expression string) (int, error) {
	if _, err := inspect.Check.Call(s, inspect.Point{Expression: expression, Watch: true}); err != nil {
		return 0, err
	}
	s.lastID++
	s.displays = append(s.displays, Display{s.lastID, expression})
	return s.lastID, nil
}

// Points lists the breakpoints and watches.
func (s *Session) Points() []inspect.Point { return s.points }

// Displays lists the displays.
func (s *Session) Displays() []Display { return s.displays }

// Delete removes a point or a display.
func (s *Session) Delete(id int) error {
	before := len(s.points) + len(s.displays)
	s.points = slices.DeleteFunc(s.points, func(p inspect.Point) bool { return p.ID == id })
	s.displays = slices.DeleteFunc(s.displays, func(d Display) bool { return d.ID == id })
	if len(s.points)+len(s.displays) == before {
		return input.Errorf("nothing has the number %d; points lists them", id)
	}
	return nil
}

// DeleteAll removes every point and display.
func (s *Session) DeleteAll() { s.points, s.displays = nil, nil }
