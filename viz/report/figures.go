package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/viz/chart"
)

// Limits that keep a report quick to make and to open. The tables have everything.
const (
	maxPlanes       = 12
	maxLines        = 7
	maxMinorFigures = 48
	maxScatterDots  = 3000
)

// figure is a chart, and the start of its files' names.
type figure struct {
	stem  string
	chart chart.Chart
	svg   []byte
}

// section is figures under a heading. Those of a minor one are folded away, and get no files.
type section struct {
	Heading, Note string
	Figures       []*figure
	minor         bool
}

// plotter makes a sweep's figures.
type plotter struct {
	*batch.Results
	// linePlanes are the planes, or with a winner axis those that set its values side by side.
	planes, linePlanes []*grid.Plane
	profiles           map[string]profile
}

func newPlotter(results *batch.Results) plotter {
	p := plotter{Results: results, planes: results.Planes(), profiles: map[string]profile{}}
	if rivals := p.Axes.Index(p.Winner); rivals > 1 {
		axes, places := slices.Clone(p.Axes), make([]grid.Point, len(p.Points))
		axes[1], axes[rivals] = axes[rivals], axes[1]
		for i, point := range p.Points {
			places[i] = slices.Clone(point.At)
			places[i][1], places[i][rivals] = point.At[rivals], point.At[1]
		}
		p.linePlanes = axes.Planes(places)
	} else if len(p.Axes) > 0 {
		p.linePlanes = p.planes
	}
	return p
}

func (p plotter) sections() ([]section, error) {
	sections := []section{p.winners(), p.verdicts()}
	leading := p.Featured()
	for _, metric := range leading {
		sections = append(sections, p.metricSection(metric))
	}
	curves, err := p.curves()
	sections = append(sections, curves...)
	budget := maxMinorFigures
	for _, metric := range p.Metrics {
		if span := p.profile(metric).span; budget > 0 && !slices.Contains(leading, metric) && span != nil && span[0] < span[1] {
			if figures := p.overview(metric); len(figures) <= budget {
				sections, budget = append(sections, section{Heading: metric, Figures: figures, minor: true}), budget-len(figures)
			}
		}
	}
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.Figures) == 0 }), err
}

// spread picks at most so many of n indexes evenly, the first and the last among them.
func spread(n, most int) []int {
	picked := make([]int, min(n, most))
	for i := 1; i < len(picked); i++ {
		picked[i] = (i*(n-1) + (len(picked)-1)/2) / (len(picked) - 1)
	}
	return picked
}

// somePlanes picks the planes to draw, and says so if those are not all.
func somePlanes(planes []*grid.Plane) (picked []*grid.Plane, note string) {
	for _, i := range spread(len(planes), maxPlanes) {
		picked = append(picked, planes[i])
	}
	if len(picked) < len(planes) {
		note = fmt.Sprintf("%d of %d slices are drawn; the tables have them all.", len(picked), len(planes))
	}
	return picked, note
}

func (p plotter) metricSection(metric string) section {
	s := section{Heading: metric}
	if p.Sampled {
		s.Figures = p.scatters(metric)
	}
	planes, note := somePlanes(p.planes)
	for _, plane := range planes {
		if isMap(plane) {
			s.Figures = append(s.Figures, p.heat(metric, plane))
		}
		if isMap(plane) && p.Surface {
			s.Figures = append(s.Figures, p.surface(metric, plane))
		}
	}
	planes, linesNote := somePlanes(p.linePlanes)
	for _, plane := range planes {
		s.Figures = append(s.Figures, p.lines(metric, plane))
	}
	s.Note = cmp.Or(note, linesNote)
	return s
}

func isMap(plane *grid.Plane) bool { return len(plane.X.Values) > 1 && len(plane.Y.Values) > 1 }

// overview is the one kind of figure that shows a metric best.
func (p plotter) overview(metric string) (figures []*figure) {
	if p.Sampled {
		return p.scatters(metric)
	}
	planes, _ := somePlanes(p.linePlanes)
	for _, plane := range planes {
		if isMap(plane) && len(plane.Y.Values) > maxLines {
			figures = append(figures, p.heat(metric, plane))
		} else {
			figures = append(figures, p.lines(metric, plane))
		}
	}
	return figures
}

func labels(axis batch.Axis) []string {
	names := make([]string, len(axis.Values))
	for i, value := range axis.Values {
		names[i] = value.Label
	}
	return names
}

func gridOf(plane *grid.Plane) chart.Grid {
	x, y := grid.Scaled(plane.X), grid.Scaled(plane.Y)
	return chart.Grid{XLabel: sweptLabel(x, false), YLabel: sweptLabel(y, false), X: labels(x), Y: labels(y)}
}

func joined(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// neutral is the value at which a metric says that a point equals its baseline.
func (p plotter) neutral(metric string) *float64 {
	if value, compares := map[string]float64{batch.Gain: 0, batch.Speedup: 1}[metric]; compares && len(p.Baseline) > 0 {
		return &value
	}
	return nil
}

// values is a plane's means, with no marks yet, and the runs that they leave out.
func (p plotter) values(metric string, plane *grid.Plane) (heat chart.Heat, left batch.LeftOut) {
	profile := p.profile(metric)
	heat = chart.Heat{Caption: chart.Caption{Title: profile.in.Label(p.title(metric))}, Grid: gridOf(plane), Span: profile.in.Convert(profile.span), Log: profile.log, Centre: p.neutral(metric)}
	heat.Note = joined(". ", plane.Label(), p.scaleNote(profile.log))
	heat.Cell = func(x, y int) (float64, bool) {
		e := p.estimateAt(metric, plane, x, y)
		return e.Mean / profile.in.Size, heat.Centre != nil && e.Low < e.High && !e.Differs(*heat.Centre)
	}
	for y := range plane.Y.Values {
		for x := range plane.X.Values {
			if i, present := plane.Cell(x, y); present {
				left = left.Plus(p.Points[i].LeftOut(metric))
			}
		}
	}
	return heat, left
}

func (p plotter) estimateAt(metric string, plane *grid.Plane, x, y int) batch.Estimate {
	if i, present := plane.Cell(x, y); present {
		return p.Points[i].Estimate(metric)
	}
	return batch.Estimate{Mean: math.NaN()}
}

func (p plotter) heat(metric string, plane *grid.Plane) *figure {
	heat, left := p.values(metric, plane)
	if heat.Log {
		heat.Note = joined(". ", heat.Note, "Colours on a log scale")
	}
	if len(p.Baseline) > 0 && (heat.Centre != nil || metric == p.Metric) {
		heat.Boundary = func(x, y int) float64 { return p.estimateAt(batch.Gain, plane, x, y).Mean }
		if changesSign(plane, heat.Boundary) {
			heat.Note = joined(". ", heat.Note, "Line: cross-over, where the gain is zero")
		}
	}
	if heat.Centre != nil && p.replicated() {
		heat.Note = joined(". ", heat.Note, fmt.Sprintf("Brackets: the %s interval includes %g", p.level(), *heat.Centre))
	}
	if left.Count() > 0 {
		heat.Note = joined("\n", heat.Note, leftOutNote("Starred or blank", left))
		heat.Starred = func(x, y int) bool {
			i, present := plane.Cell(x, y)
			return present && p.Points[i].LeftOut(metric).Count() > 0
		}
	}
	return &figure{stem: plane.Stem(metric) + ".heat", chart: heat}
}

func changesSign(plane *grid.Plane, value func(x, y int) float64) bool {
	var above, below bool
	for y := range plane.Y.Values {
		for x := range plane.X.Values {
			v := value(x, y)
			above, below = above || v > 0, below || v <= 0
		}
	}
	return above && below
}

func (p plotter) surface(metric string, plane *grid.Plane) *figure {
	heat, left := p.values(metric, plane)
	heat.Note = joined("\n", heat.Note, left.String())
	return &figure{stem: plane.Stem(metric) + ".surface", chart: chart.Surface{Heat: heat, ZLabel: p.metricLabel(metric, heat.Log)}}
}

func (p plotter) replicated() bool { return len(p.Points[0].Runs) > 1 }

func (p plotter) level() string { return fmt.Sprintf("%.4g%%", 100*p.Confidence) }

// frame is a plot of a metric against an axis, with no lines yet.
func (p plotter) frame(metric string, along batch.Axis) chart.Lines {
	frame := chart.Lines{Caption: chart.Caption{Title: p.title(metric)}, LogX: along.Log || growsByFactors(along), LogY: p.profile(metric).log}
	if !along.Numeric {
		frame.XNames = labels(along)
	}
	if p.replicated() {
		frame.Note = "Means with " + p.level() + " intervals"
	}
	if neutral := p.neutral(metric); neutral != nil {
		frame.Levels = append(frame.Levels, chart.Level{Y: *neutral, Label: "cross-over"})
	}
	for _, goal := range p.Goals {
		if goal.Metric == metric {
			frame.Levels = append(frame.Levels, chart.Level{Y: goal.Bound / p.profile(metric).in.Size, Label: goal.Text})
		}
	}
	frame.LogY = frame.LogY && !slices.ContainsFunc(frame.Levels, func(level chart.Level) bool { return level.Y <= 0 })
	frame.XLabel, frame.YLabel = sweptLabel(along, frame.LogX), p.metricLabel(metric, frame.LogY)
	frame.Note = joined(". ", frame.Note, p.scaleNote(frame.LogY))
	return frame
}

// addMean extends a line by a point's mean, and returns the runs that this leaves out.
func (p plotter) addMean(line *chart.Line, x float64, point *batch.Point, metric string) batch.LeftOut {
	left := point.LeftOut(metric)
	extend(line, x, p.profile(metric).bounded(point.Estimate(metric)))
	line.Ringed = append(line.Ringed, left.Count() > 0)
	return left
}

// growsByFactors spots values such as 0.1, 1, 3, 10, of which a linear scale would crowd the lower half.
func growsByFactors(axis batch.Axis) bool {
	v := axis.Values
	return axis.Numeric && len(v) > 2 && v[0].Number > 0 && v[(len(v)-1)/2].Number-v[0].Number < (v[len(v)-1].Number-v[0].Number)/8
}

func extend(line *chart.Line, x float64, e batch.Estimate) {
	line.X, line.Y, line.Low, line.High = append(line.X, x), append(line.Y, e.Mean), append(line.Low, e.Low), append(line.High, e.High)
}

func position(axis batch.Axis, i int) float64 {
	if axis.Numeric {
		return axis.Values[i].Number
	}
	return float64(i)
}

// lines runs along the first axis, unless only the second has a range of numbers to run along.
func (p plotter) lines(metric string, plane *grid.Plane) *figure {
	along, across, cell := grid.Scaled(plane.X), grid.Scaled(plane.Y), plane.Cell
	if len(across.Values) > 1 && (len(along.Values) == 1 || (across.Numeric && !along.Numeric)) {
		along, across, cell = across, along, func(x, y int) (int, bool) { return plane.Cell(y, x) }
	}
	frame := p.frame(metric, along)
	frame.Legend, frame.Note = sweptLabel(across, false), joined(". ", plane.Label(), frame.Note)
	frame.Scatter = !along.Numeric && len(across.Values) == 1 // nothing lies between two names
	most := maxLines
	if !across.Numeric {
		most *= 2
	}
	if n := len(across.Values); n > most && (n-1)%(most-1) != 0 && (n-1)%(most-2) == 0 {
		most-- // for even steps
	}
	var left batch.LeftOut
	for _, y := range spread(len(across.Values), most) {
		line := chart.Line{Label: across.Values[y].Label}
		for x := range along.Values {
			if i, present := cell(x, y); present {
				left = left.Plus(p.addMean(&line, position(along, x), &p.Points[i], metric))
			}
		}
		frame.Lines = append(frame.Lines, line)
	}
	frame.Note = joined("\n", frame.Note, leftOutNote("Ringed or absent", left))
	return &figure{stem: plane.Stem(metric) + ".lines", chart: frame}
}

func (p plotter) scatters(metric string) (figures []*figure) {
	for a, axis := range p.Axes {
		axis = grid.Scaled(axis)
		var dots chart.Line
		var left batch.LeftOut
		for _, i := range spread(len(p.Points), maxScatterDots) {
			left = left.Plus(p.addMean(&dots, position(axis, p.Points[i].At[a]), &p.Points[i], metric))
		}
		frame := p.frame(metric, axis)
		frame.Lines, frame.Scatter = []chart.Line{dots}, true
		frame.Note = joined("\n", frame.Note, leftOutNote("Ringed or absent", left))
		figures = append(figures, &figure{stem: metric + "." + axis.Columns[0] + ".scatter", chart: frame})
	}
	return figures
}
