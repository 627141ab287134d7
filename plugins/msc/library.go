package msc

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/notation"
	"github.com/simsim-go/simsim/sdk"
)

// library is all the charts that a config names, by name.
type library struct {
	charts []*chart.Chart
	byName map[string]*chart.Chart
	// ofSpec holds the chart of each entry under charts.
	ofSpec []*chart.Chart
}

func specPath(i int) string { return fmt.Sprintf("charts[%d]", i) }

func newLibrary(specs []chartSpec, fromTables []*chart.Chart) (*library, error) {
	l := &library{byName: map[string]*chart.Chart{}, ofSpec: make([]*chart.Chart, len(specs))}
	for _, c := range fromTables {
		if err := l.add(c, c.Source); err != nil {
			return nil, err
		}
	}
	var companions []*chart.Chart
	for i, spec := range specs {
		path := specPath(i)
		charts, err := spec.define(path)
		if err != nil {
			return nil, err
		}
		if len(charts) > 0 {
			if err := l.add(charts[0], chart.Source{Path: path}); err != nil {
				return nil, err
			}
			l.ofSpec[i], companions = charts[0], append(companions, charts[1:]...)
		}
	}
	for _, c := range companions {
		if key := chart.Key(c.Name); l.byName[key] == nil {
			l.byName[key], l.charts = c, append(l.charts, c)
		}
	}
	for i, spec := range specs {
		if l.ofSpec[i] == nil {
			l.ofSpec[i] = l.byName[chart.Key(spec.Name)]
			if l.ofSpec[i] == nil {
				return nil, sdk.Unknown(specPath(i)+".name", "chart", spec.Name, l.names())
			}
		}
		l.ofSpec[i].Drawn = spec.Order == "drawn"
		l.ofSpec[i].Body.Walk(func(n *chart.Node) { n.Class = cmp.Or(n.Class, spec.Class) })
	}
	return l, nil
}

func (l *library) add(c *chart.Chart, blamed chart.Source) error {
	key := chart.Key(c.Name)
	if l.byName[key] != nil {
		return blamed.Errorf(0, "there are two charts called %q; give each a name of its own", c.Name)
	}
	l.byName[key], l.charts = c, append(l.charts, c)
	return nil
}

func (l *library) names() (names []string) {
	for _, c := range l.charts {
		names = append(names, c.Name)
	}
	return names
}

// define returns the entry's chart and then any others of its file, or none for
// an entry that only names one.
func (s chartSpec) define(path string) ([]*chart.Chart, error) {
	given := 0
	for _, is := range []bool{s.File != "", s.Text != "", s.Sequence != nil, s.Weak != nil, s.Parallel != nil, s.Choice != nil, s.Loop != ""} {
		if is {
			given++
		}
	}
	switch {
	case given > 1:
		return nil, sdk.Invalid(path, "give only one of file, text, sequence, weak, parallel, choice and loop")
	case s.Loop == "" && s.countSpec != countSpec{}:
		return nil, sdk.Invalid(path, "times and again need a loop; for a loop within a chart, use model.blocks")
	case s.File != "":
		return s.readFile()
	case s.Text != "":
		return s.read(chart.Source{Path: path + ".text"}, s.Text, "chart")
	case s.Name == "":
		return nil, sdk.Invalid(path, "needs a file, a text or a name")
	case given == 0:
		return nil, nil
	}
	body, err := s.compose(path)
	return []*chart.Chart{{Source: chart.Source{Path: path}, Name: s.Name, Body: body, Composed: true}}, err
}

func (s chartSpec) readFile() ([]*chart.Chart, error) {
	file, err := sdk.ReadTextFile(s.File)
	if err != nil {
		return nil, err
	}
	charts, err := s.read(chart.Source{File: s.File}, file.Text, strings.TrimSuffix(filepath.Base(s.File), filepath.Ext(s.File)))
	if err != nil {
		return nil, err
	}
	charts[0].Warnings = append(charts[0].Warnings, file.Warnings...)
	return charts, nil
}

func (s chartSpec) read(source chart.Source, text, stem string) ([]*chart.Chart, error) {
	charts, err := notation.Read(source, text)
	if err != nil {
		return nil, err
	}
	var names []string
	for i, c := range charts {
		if c.Name == "" && i > 0 {
			c.Name = fmt.Sprintf("%s %d", stem, i+1)
		}
		c.Name = cmp.Or(c.Name, stem)
		names = append(names, c.Name)
	}
	picked := slices.IndexFunc(names, func(name string) bool { return chart.Key(name) == chart.Key(s.Name) })
	if picked < 0 && s.Name == "" {
		picked = outermost(charts)
	}
	if picked < 0 && len(charts) > 1 {
		return nil, source.Errorf(0, "it holds %d charts; pick one by name: %s", len(charts), listed(names))
	}
	picked = max(picked, 0)
	charts[0], charts[picked] = charts[picked], charts[0]
	charts[0].Name = cmp.Or(s.Name, charts[0].Name)
	return charts, nil
}

// outermost finds the chart that stands for its file: the only one that no other refers to,
// or the first such of a Z.120 document. It returns -1 if there is none.
func outermost(charts []*chart.Chart) int {
	referred := map[string]bool{}
	for _, c := range charts {
		c.Body.Walk(func(n *chart.Node) {
			if n.Kind == chart.Reference {
				referred[chart.Key(n.Label)] = true
			}
		})
	}
	isOuter := func(c *chart.Chart) bool { return !referred[chart.Key(c.Name)] }
	first := slices.IndexFunc(charts, isOuter)
	first = max(first, 0) // if all are referred to, some chart contains itself
	var others []string
	for _, c := range charts[first+1:] {
		if isOuter(c) {
			others = append(others, c.Name)
		}
	}
	if others == nil && (isOuter(charts[first]) || charts[first].Primary) {
		return first
	}
	if !charts[first].Primary {
		return -1
	}
	charts[first].Warnf(0, "the chart %q is run, and not %s; to pick another, give its name", charts[first].Name, listed(others))
	return first
}

func (s chartSpec) compose(path string) (*chart.Node, error) {
	of := func(kind chart.Kind, names ...string) *chart.Node {
		block := &chart.Node{Kind: kind}
		for _, name := range names {
			block.Children = append(block.Children, &chart.Node{Kind: chart.Reference, Label: name})
		}
		return block
	}
	switch {
	case s.Sequence != nil:
		return of(chart.Strong, s.Sequence...), nil
	case s.Weak != nil:
		return of(chart.Weak, s.Weak...), nil
	case s.Parallel != nil:
		return of(chart.Parallel, s.Parallel...), nil
	case s.Loop != "":
		loop := of(chart.StrongLoop, s.Loop)
		if (s.Times == nil) == (s.Again == nil) {
			return nil, sdk.Invalid(path, "a loop needs one of times and again")
		}
		loop.Times = s.count()
		return loop, nil
	case len(s.Choice) < 2:
		return nil, sdk.Invalid(path+".choice", "needs at least two charts")
	}
	choice := &chart.Node{Kind: chart.Choice}
	for _, option := range s.Choice {
		choice.Children = append(choice.Children, &chart.Node{Kind: chart.Reference, Label: option.Chart, Weight: &option.Weight})
	}
	return choice, nil
}

func (s countSpec) count() *chart.Count {
	if s.Times != nil {
		return &chart.Count{Least: *s.Times, Most: *s.Times}
	}
	return &chart.Count{Least: 1, Most: 1, Again: *s.Again}
}

// link resolves the references of the roots, and returns them and the charts
// that they reach.
func (l *library) link(roots []*chart.Chart) (reached []*chart.Chart, err error) {
	seen := map[*chart.Chart]bool{}
	reach := func(c *chart.Chart) {
		if !seen[c] {
			seen[c], reached = true, append(reached, c)
		}
	}
	for _, c := range roots {
		reach(c)
	}
	for i := 0; i < len(reached) && err == nil; i++ {
		c := reached[i]
		err = c.Fault
		c.Body.Walk(func(n *chart.Node) {
			if n.Kind != chart.Reference || err != nil {
				return
			}
			n.Target = l.byName[chart.Key(n.Label)]
			if n.Target != nil {
				reach(n.Target)
				return
			}
			if c.Composed {
				err = c.Errorf(n.Line, "it refers to the chart %q, but there are only %s; add it to model.charts, with sequence: [] if it has no load",
					n.Label, listed(l.names()))
				return
			}
			n.Kind = chart.Weak // a drawing often refers to what is described elsewhere
			c.WarnOncef("reference "+chart.Key(n.Label), n.Line, "the reference to %q carries no load, since no chart has that name; add one to model.charts, or give it sequence: []", n.Label)
		})
	}
	return reached, err
}

// markLast finds the messages that an entry's last names.
func markLast(c *chart.Chart, name, path string) error {
	wanted := newPattern(name)
	var labels []string
	c.Last = map[*chart.Node]bool{}
	for _, message := range chart.NewPaths(c).Messages {
		labels = append(labels, message.Label)
		if wanted.fitsMessage(chart.Key(message.Label)) {
			c.Last[message.Node] = true
		}
	}
	if len(c.Last) == 0 {
		return sdk.Unknown(path, "message", name, labels)
	}
	return nil
}
