package grid

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// AxisSpec is an axis as a config gives it.
type AxisSpec struct {
	Path  string   `help:"the config path to vary, as for --set"`
	Paths []string `help:"several paths that move together"`
	Range
	Cases []Case `help:"named sets of overrides, instead of a path"`
	Name  string `help:"the axis's name in plots, and the column of cases; by default the path"`
}

// Range is the values of an axis, as a config gives them.
type Range struct {
	Values []*tree.Node `help:"listed values"`
	From   *tree.Node   `help:"the first number of a range"`
	To     *tree.Node   `help:"the number that a range does not pass"`
	Step   *tree.Node   `help:"what each number adds to the one before"`
	Factor *float64     `above:"0" help:"what each number multiplies the one before by"`
	Points *int         `min:"2" help:"how many numbers to spread over the range"`
	Scale  string       `choices:"linear,log" help:"how points are spread and plotted; linear unless there is a factor"`
}

// Case is overrides under a name.
type Case struct {
	Name string     `required:"true" help:"its name in tables and plots"`
	Set  *tree.Node `help:"a map from paths to values"`
}

// Axis is one dimension of a grid.
type Axis struct {
	Name string `json:"name"`
	// Columns are the paths, or the name for an axis of cases.
	Columns []string `json:"columns"`
	// Types has one for each column; see [Axis.Type]. Unit is that of the first one's numbers, if known.
	Types []ColumnType `json:"types,omitempty"`
	Unit  string       `json:"unit,omitempty"`
	// Numeric says that every value has a Number, and that they rise.
	Numeric bool    `json:"numeric"`
	Log     bool    `json:"log,omitempty"`
	Values  []Value `json:"values"`
}

// Value is one place on an axis.
type Value struct {
	Label  string  `json:"label"`
	Number float64 `json:"number,omitempty"`
	// Cells has a text for each column, in which units are converted.
	Cells    []string  `json:"cells"`
	Settings []Setting `json:"set"`
}

// axisReader turns an AxisSpec, written at pos under key, into an Axis.
type axisReader struct {
	AxisSpec
	space   Space
	key     string
	pos     tree.Pos
	targets []*schema.Schema
}

func (r *axisReader) errorf(format string, args ...any) error {
	return r.pos.Errorf(r.key, format, args...)
}

// Axis reads an axis that was written at pos under key.
func (s Space) Axis(spec AxisSpec, key string, pos tree.Pos) (Axis, error) {
	r, err := s.reader(spec, key, pos)
	if err != nil {
		return Axis{}, err
	}
	return r.read()
}

func (s Space) reader(spec AxisSpec, key string, pos tree.Pos) (*axisReader, error) {
	r := &axisReader{AxisSpec: spec, space: s, key: key, pos: pos}
	if count(r.Path != "", len(r.Paths) > 0, len(r.Cases) > 0) != 1 {
		return nil, r.errorf("give one of path, paths and cases")
	}
	ranged := count(r.From != nil, r.To != nil, r.Step != nil, r.Factor != nil, r.Points != nil) > 0
	if count(len(r.Values) > 0, ranged, len(r.Cases) > 0) != 1 {
		return nil, r.errorf("give one of: values, with at least one; a range, with from and to; cases")
	}
	if r.Path != "" {
		r.Paths = []string{r.Path}
	}
	for _, path := range r.Paths {
		target, err := s.target(path, key, pos)
		if err != nil {
			return nil, err
		}
		r.targets = append(r.targets, target)
	}
	return r, nil
}

func count(conditions ...bool) (holding int) {
	for _, holds := range conditions {
		if holds {
			holding++
		}
	}
	return holding
}

func (r *axisReader) read() (Axis, error) {
	if len(r.Cases) > 0 {
		return r.fromCases()
	} else if len(r.Values) > 0 {
		return r.fromNodes(r.Values)
	}
	numbers, err := r.numbers()
	if err != nil {
		return Axis{}, err
	}
	return r.fromNumbers(numbers)
}

func (r *axisReader) fromCases() (Axis, error) {
	name := cmp.Or(r.Name, "case")
	axis := Axis{Name: name, Columns: []string{name}, Types: []ColumnType{Text}}
	for i, c := range r.Cases {
		settings, err := r.space.Settings(c, fmt.Sprintf("%s.cases[%d]", r.key, i))
		if err != nil {
			return axis, err
		}
		axis.Values = append(axis.Values, Value{Label: c.Name, Cells: []string{c.Name}, Settings: settings})
	}
	return axis, r.checkDistinct(axis)
}

// Settings reads the overrides of a case that was written under key.
func (s Space) Settings(c Case, key string) ([]Setting, error) {
	if c.Set == nil {
		return nil, nil
	}
	return s.Overrides(c.Set, key+".set")
}

func (r *axisReader) fromNumbers(numbers []float64) (Axis, error) {
	nodes := make([]*tree.Node, len(numbers))
	for i, number := range numbers {
		nodes[i] = &tree.Node{Kind: tree.Plain, Text: units.Format(number), Pos: r.pos}
	}
	return r.fromNodes(nodes)
}

func (r *axisReader) fromNodes(nodes []*tree.Node) (Axis, error) {
	axis := Axis{Name: cmp.Or(r.Name, strings.Join(r.Paths, ", ")), Columns: r.Paths, Numeric: true, Log: r.logarithmic()}
	for _, node := range nodes {
		parts := slices.Repeat([]*tree.Node{node}, len(r.Paths))
		if len(r.Paths) > 1 && node.Kind == tree.List {
			parts = node.Items
			if len(parts) != len(r.Paths) {
				return axis, node.Pos.Errorf(r.key+".values", "an entry has %d values for %d paths", len(parts), len(r.Paths))
			}
		}
		var value Value
		for i, part := range parts {
			cell, number, numeric := describe(r.targets[i], part)
			value.Cells = append(value.Cells, cell)
			value.Settings = append(value.Settings, newSetting(r.Paths[i], r.targets[i], part))
			if i == 0 {
				value.Label = cell
				value.Number = number
				axis.Numeric = axis.Numeric && numeric
			}
		}
		axis.Values = append(axis.Values, value)
	}
	for i, path := range r.Paths {
		axis.Types = append(axis.Types, columnType(path, r.targets[i], axis, i))
	}
	if axis.Numeric {
		axis.Unit = r.unit()
	}
	labelByAllCells(&axis)
	if axis.Numeric {
		slices.SortStableFunc(axis.Values, func(a, b Value) int { return cmp.Compare(a.Number, b.Number) })
	}
	if axis.Log && (!axis.Numeric || axis.Values[0].Number <= 0) {
		return axis, r.errorf("a log scale needs numbers above 0")
	}
	return axis, r.checkDistinct(axis)
}

// unit is the first path's. Its time is in seconds if a value is written with a unit, and else has none.
func (r *axisReader) unit() string {
	unit := r.targets[0].Unit
	if !strings.Contains(unit, "time") {
		return unit
	}
	for _, node := range append([]*tree.Node{r.From, r.To}, r.Values...) {
		if !node.IsScalar() {
			continue
		}
		if _, err := units.Parse(node.Text); err != nil {
			return strings.Replace(unit, "time", "s", 1)
		}
	}
	return ""
}

// labelByAllCells is for paths that move together, where the first cannot tell values apart.
func labelByAllCells(axis *Axis) {
	if _, repeats := repeated(*axis); repeats && len(axis.Columns) > 1 {
		axis.Numeric = false
		for i, value := range axis.Values {
			axis.Values[i].Label = strings.Join(value.Cells, ", ")
		}
	}
}

func repeated(axis Axis) (label string, found bool) {
	seen := map[string]bool{}
	for _, value := range axis.Values {
		if seen[value.Label] {
			return value.Label, true
		}
		seen[value.Label] = true
	}
	return "", false
}

func (r *axisReader) checkDistinct(axis Axis) error {
	if label, repeats := repeated(axis); repeats {
		return r.errorf("%s is given twice", input.Quote(label))
	}
	return nil
}

// describe words a value for a table, and reads it as a number if it is one.
func describe(target *schema.Schema, n *tree.Node) (cell string, number float64, numeric bool) {
	if !n.IsScalar() {
		return asYAML(n), 0, false
	}
	number, err := units.Parse(n.Text, target.Unit)
	if err != nil || target.Type == schema.String || target.Type == schema.File {
		return n.Text, 0, false
	}
	if whole, err := strconv.ParseUint(strings.ReplaceAll(n.Text, "_", ""), 10, 64); err == nil { // keeps the digits of a long seed
		return strconv.FormatUint(whole, 10), number, true
	}
	return units.Format(number), number, true
}
