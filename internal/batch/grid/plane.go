package grid

import (
	"fmt"
	"slices"
)

// Plane is the points that agree on all but the first two axes.
type Plane struct {
	// X and Y are those two. Where there are fewer, the rest have one blank value.
	X, Y Axis
	// Further are the other axes, and At the plane's place on them.
	Further Axes
	At      Point
	cells   map[[2]int]int
}

// Planes slices points along all but the first two axes.
func (axes Axes) Planes(points []Point) []*Plane {
	blank := Axis{Values: []Value{{}}}
	padded := append(slices.Clone(axes), blank, blank)
	flat := min(len(axes), 2)
	var planes []*Plane
	byPlace := map[string]*Plane{}
	for i, point := range points {
		place := fmt.Sprint(point[flat:])
		if byPlace[place] == nil {
			byPlace[place] = &Plane{padded[0], padded[1], axes[flat:], point[flat:], map[[2]int]int{}}
			planes = append(planes, byPlace[place])
		}
		var cell [2]int
		copy(cell[:], point)
		byPlace[place].cells[cell] = i
	}
	slices.SortFunc(planes, func(a, b *Plane) int { return slices.Compare(a.At, b.At) })
	return planes
}

// Cell is the index of the point at two values' indexes, if it was not dropped.
func (p *Plane) Cell(x, y int) (index int, present bool) {
	index, present = p.cells[[2]int{x, y}]
	return index, present
}

// Label words the plane's place, and is empty if there is only one plane.
func (p *Plane) Label() string {
	if len(p.Further) == 0 {
		return ""
	}
	return p.Further.Label(p.At)
}

// Stem starts the name of a file about a subject in this plane.
func (p *Plane) Stem(subject string) string {
	for a, axis := range p.Further {
		subject += "." + axis.Columns[0] + "=" + axis.Values[p.At[a]].Label
	}
	return subject
}
