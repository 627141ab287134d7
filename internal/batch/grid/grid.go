// Package grid turns the axes of a sweep into points, and points into configs.
package grid

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// MaxPoints is the most that a grid may have, before where drops any.
const MaxPoints = 1_000_000

// Spec is the keys of the sweep section that decide its points.
type Spec struct {
	Axes   []AxisSpec `help:"what to vary; the first axis runs across, the second up"`
	Where  string     `help:"a condition on config paths; points where it is false are dropped"`
	Sample *Sample    `help:"run a sample of the space instead of all of it"`
}

// Point has the index of a value for each axis.
type Point []int

// Axes are the dimensions of a grid.
type Axes []Axis

// Grid is the points of a sweep. The last axis changes fastest.
type Grid struct {
	Space
	Axes   Axes
	Points []Point
}

// Grid lists the points of the sweep section.
func (s Space) Grid(spec Spec) (*Grid, error) {
	var readers []*axisReader
	for i, axis := range spec.Axes {
		key := fmt.Sprintf("sweep.axes[%d]", i)
		node, _ := s.Config.Root().Find(key)
		r, err := s.reader(axis, key, node.Pos)
		if err != nil {
			return nil, err
		}
		readers = append(readers, r)
	}
	g := &Grid{Space: s}
	var err error
	if spec.Sample != nil && len(readers) > 0 {
		g.Axes, g.Points, err = spec.Sample.draw(readers, s.seed())
	} else {
		err = g.cross(readers)
	}
	if err == nil {
		err = g.checkOverlap(readers)
	}
	if err == nil && spec.Where != "" {
		err = g.keep(spec.Where)
		if err != nil {
			err = input.AtPath("sweep.where", "%v", err)
		}
	}
	if err != nil {
		return nil, s.Config.Locate(err)
	}
	return g, nil
}

// seed is the config's. One that is no number is blamed when the points are checked.
func (s Space) seed() uint64 {
	root := s.Config.Root()
	node, err := s.Schema.Field("seed").Resolve(root.Field("seed"), "seed", root.Pos)
	if err != nil || node == nil {
		return 0
	}
	seed, _ := strconv.ParseUint(node.Text, 10, 64)
	return seed
}

func (g *Grid) cross(readers []*axisReader) error {
	total := 1
	for _, r := range readers {
		axis, err := r.read()
		if err != nil {
			return err
		}
		g.Axes = append(g.Axes, axis)
		total *= len(axis.Values)
		if total > MaxPoints {
			return input.AtPath("sweep.axes", "the grid has at least %s points, above the limit of %s; take fewer values, or a sample",
				terminal.Number(float64(total)), terminal.Number(MaxPoints))
		}
	}
	g.Points = make([]Point, total)
	for i := range g.Points {
		point := make(Point, len(g.Axes))
		for a, rest := len(point)-1, i; a >= 0; a-- {
			point[a], rest = rest%len(g.Axes[a].Values), rest/len(g.Axes[a].Values)
		}
		g.Points[i] = point
	}
	return nil
}

// checkOverlap refuses an axis that would undo an earlier one.
func (g *Grid) checkOverlap(readers []*axisReader) error {
	setBy := map[string]int{} // paths, and all that lie above them
	for a, axis := range g.Axes {
		paths := slices.Clone(axis.Columns)
		for _, value := range axis.Values[:len(readers[a].Cases)] {
			for _, setting := range value.Settings {
				paths = append(paths, setting.path)
			}
		}
		for _, path := range paths {
			if earlier, taken := setBy[canonical(path)]; taken && earlier != a {
				return readers[a].errorf("%s would overwrite the axis %s", input.Quote(path), input.Quote(g.Axes[earlier].Name))
			}
		}
		for _, path := range paths {
			steps := strings.Split(canonical(path), ".")
			for i := range steps {
				setBy[strings.Join(steps[:i+1], ".")] = a
			}
		}
	}
	return nil
}

// At is the config of a point.
func (g *Grid) At(p Point) (*config.Config, error) { return g.Apply(g.Axes.Settings(p)) }

// Settings are the overrides that make a point.
func (axes Axes) Settings(p Point) []Setting {
	var settings []Setting
	for a, axis := range axes {
		settings = append(settings, axis.Values[p[a]].Settings...)
	}
	return settings
}

// Columns heads a table of points.
func (axes Axes) Columns() []string {
	var columns []string
	for _, axis := range axes {
		columns = append(columns, axis.Columns...)
	}
	return columns
}

// Cells is a point's row under Columns.
func (axes Axes) Cells(p Point) []string {
	var cells []string
	for a, axis := range axes {
		cells = append(cells, axis.Values[p[a]].Cells...)
	}
	return cells
}

// Label words a point, as in "model.lps=4, model.rounds=2".
func (axes Axes) Label(p Point) string {
	if len(axes) == 0 {
		return "the config"
	}
	parts := make([]string, len(axes))
	for a, axis := range axes {
		parts[a] = axis.Name + "=" + axis.Values[p[a]].Label
	}
	return strings.Join(parts, ", ")
}

// Index finds an axis by its name or one of its paths; -1 if there is none.
func (axes Axes) Index(name string) int {
	return slices.IndexFunc(axes, func(axis Axis) bool {
		return axis.Name == name || slices.ContainsFunc(axis.Columns, func(column string) bool { return canonical(column) == canonical(name) })
	})
}
