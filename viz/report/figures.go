package report

import (
	"cmp"
	"fmt"
	"math"
	"path"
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
}

func newPlotter(results *batch.Results) plotter {
	p := plotter{Results: results, planes: results.Planes()}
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
	leading := p.leadingMetrics()
	for _, metric := range leading {
		sections = append(sections, p.metricSection(metric))
	}
	curves, err := p.curves()
	sections = append(sections, curves...)
	budget := maxMinorFigures
	for _, metric := range p.Metrics {
		if span := p.span(metric); !slices.Contains(leading, metric) && span != nil && span[0] < span[1] {
			if figures := p.overview(metric, span); len(figures) <= budget {
				sections, budget = append(sections, section{Heading: metric, Figures: figures, minor: true}), budget-len(figures)
			}
		}
	}
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.Figures) == 0 }), err
}

// leadingMetrics are those that the config asks about in any way.
func (p plotter) leadingMetrics() (leading []string) {
	wanted := []string{p.Metric}
	if len(p.Baseline) > 0 {
		wanted = []string{batch.Gain, batch.Speedup, p.Metric, "baseline." + p.Metric}
	}
	for _, goal := range p.Goals {
		wanted = append(wanted, goal.Metric)
	}
	for _, pattern := range p.Plot {
		wanted = append(wanted, matching(p.Metrics, pattern)...)
	}
	for _, metric := range wanted {
		if slices.Contains(p.Metrics, metric) && !slices.Contains(leading, metric) {
			leading = append(leading, metric)
		}
	}
	return leading
}

func matching(metrics []string, pattern string) []string {
	flat := strings.NewReplacer("/", "\x00") // so that * passes a slash too
	return slices.DeleteFunc(slices.Clone(metrics), func(metric string) bool {
		matches, _ := path.Match(flat.Replace(pattern), flat.Replace(metric)) // a malformed pattern matches nothing
		return !matches && metric != pattern
	})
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
	span := p.span(metric)
	for _, plane := range planes {
		if isMap(plane) {
			s.Figures = append(s.Figures, p.heat(metric, plane, span))
		}
	}
	planes, linesNote := somePlanes(p.linePlanes)
	for _, plane := range planes {
		s.Figures = append(s.Figures, p.lines(metric, plane))
	}
	s.Note = cmp.Or(note, linesNote)
	return s
}

// span is the least and the greatest mean of a metric, or nil.
func (p plotter) span(metric string) (ends []float64) {
	for i := range p.Points {
		if e := p.Points[i].Estimate(metric); e.N > 0 && ends == nil {
			ends = []float64{e.Mean, e.Mean}
		} else if e.N > 0 {
			ends[0], ends[1] = min(ends[0], e.Mean), max(ends[1], e.Mean)
		}
	}
	return ends
}

func isMap(plane *grid.Plane) bool { return len(plane.X.Values) > 1 && len(plane.Y.Values) > 1 }

// overview is the one kind of figure that shows a metric best.
func (p plotter) overview(metric string, span []float64) (figures []*figure) {
	if p.Sampled {
		return p.scatters(metric)
	}
	planes, _ := somePlanes(p.linePlanes)
	for _, plane := range planes {
		if isMap(plane) && len(plane.Y.Values) > maxLines {
			figures = append(figures, p.heat(metric, plane, span))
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
	return chart.Grid{XLabel: plane.X.Name, YLabel: plane.Y.Name, X: labels(plane.X), Y: labels(plane.Y)}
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

func (p plotter) title(metric string) string {
	if p.neutral(metric) == nil {
		return metric
	}
	var baseline []string
	for _, setting := range p.Baseline {
		baseline = append(baseline, setting.String())
	}
	word := map[string]string{batch.Gain: "Gain", batch.Speedup: "Speed-up"}[metric]
	return fmt.Sprintf("%s in %s over %s", word, p.Metric, strings.Join(baseline, ", "))
}

func (p plotter) heat(metric string, plane *grid.Plane, span []float64) *figure {
	estimateAt := func(metric string, x, y int) batch.Estimate {
		if i, present := plane.Cell(x, y); present {
			return p.Points[i].Estimate(metric)
		}
		return batch.Estimate{Mean: math.NaN()}
	}
	heat := chart.Heat{Caption: chart.Caption{Title: p.title(metric), Note: plane.Label()}, Grid: gridOf(plane), Span: span, Centre: p.neutral(metric)}
	heat.Cell = func(x, y int) (float64, bool) {
		e := estimateAt(metric, x, y)
		return e.Mean, heat.Centre != nil && e.Low < e.High && !e.Differs(*heat.Centre)
	}
	if len(p.Baseline) > 0 && (heat.Centre != nil || metric == p.Metric) {
		heat.Boundary = func(x, y int) float64 { return estimateAt(batch.Gain, x, y).Mean }
		heat.Note = joined(". ", heat.Note, "Line: cross-over, where the gain is zero")
	}
	if heat.Centre != nil && p.replicated() {
		heat.Note = joined(". ", heat.Note, fmt.Sprintf("Brackets: the %s interval includes %g", p.level(), *heat.Centre))
	}
	return &figure{stem: plane.Stem(metric) + ".heat", chart: heat}
}

func (p plotter) replicated() bool { return len(p.Points[0].Runs) > 1 }

func (p plotter) level() string { return fmt.Sprintf("%.4g%%", 100*p.Confidence) }

// frame is a plot of a metric against an axis, with no lines yet.
func (p plotter) frame(metric string, along batch.Axis) chart.Lines {
	frame := chart.Lines{Caption: chart.Caption{Title: p.title(metric)}, XLabel: along.Name, YLabel: metric, LogX: along.Log || growsByFactors(along)}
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
			frame.Levels = append(frame.Levels, chart.Level{Y: goal.Bound, Label: goal.Text})
		}
	}
	return frame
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
	along, across, cell := plane.X, plane.Y, plane.Cell
	if len(across.Values) > 1 && (len(along.Values) == 1 || (across.Numeric && !along.Numeric)) {
		along, across, cell = across, along, func(x, y int) (int, bool) { return plane.Cell(y, x) }
	}
	frame := p.frame(metric, along)
	frame.Legend, frame.Note = across.Name, joined(". ", plane.Label(), frame.Note)
	frame.Scatter = !along.Numeric && len(across.Values) == 1 // nothing lies between two names
	most := maxLines
	if !across.Numeric {
		most *= 2
	}
	if n := len(across.Values); n > most && (n-1)%(most-1) != 0 && (n-1)%(most-2) == 0 {
		most-- // for even steps
	}
	for _, y := range spread(len(across.Values), most) {
		line := chart.Line{Label: across.Values[y].Label}
		for x := range along.Values {
			if i, present := cell(x, y); present {
				extend(&line, position(along, x), p.Points[i].Estimate(metric))
			}
		}
		frame.Lines = append(frame.Lines, line)
	}
	return &figure{stem: plane.Stem(metric) + ".lines", chart: frame}
}

func (p plotter) scatters(metric string) (figures []*figure) {
	for a, axis := range p.Axes {
		var dots chart.Line
		for _, i := range spread(len(p.Points), maxScatterDots) {
			extend(&dots, position(axis, p.Points[i].At[a]), p.Points[i].Estimate(metric))
		}
		frame := p.frame(metric, axis)
		frame.Lines, frame.Scatter = []chart.Line{dots}, true
		figures = append(figures, &figure{stem: metric + "." + axis.Columns[0] + ".scatter", chart: frame})
	}
	return figures
}
