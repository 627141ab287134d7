package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/chart"
)

// regions maps each plane by the kind of its cells.
func regions(subject string, planes []*grid.Plane, template chart.Regions, kindOf func(int) (kind int, unsure bool)) section {
	s := section{Heading: template.Title}
	planes, s.Note = somePlanes(planes)
	for _, plane := range planes {
		drawn := template
		drawn.Grid, drawn.Note = gridOf(plane), joined(". ", plane.Label(), template.Note)
		drawn.Cell = func(x, y int) (int, bool) {
			if i, present := plane.Cell(x, y); present {
				return kindOf(i)
			}
			return -1, false
		}
		s.Figures = append(s.Figures, &figure{stem: plane.Stem(subject) + ".map", chart: drawn})
	}
	return s
}

func (p plotter) winners() section {
	c := p.Contest()
	if c == nil {
		return section{}
	}
	end := map[bool]string{false: "lowest", true: "highest"}[p.Highest]
	template := chart.Regions{Caption: chart.Caption{Title: fmt.Sprintf("Best %s, by %s %s", c.Along.Name, end, p.Metric)}, Legend: c.Along.Name, Kinds: labels(c.Along)}
	if slices.ContainsFunc(c.Wins, func(w batch.Win) bool { return !w.Decided() && w.LeftOut.Count() == 0 }) {
		template.Note = "Pale, with ?: level with the second best, or within the interval of it"
	}
	if left, _ := p.LeftOut(p.Metric); slices.ContainsFunc(c.Wins, func(w batch.Win) bool { return w.LeftOut.Count() > 0 }) {
		template.Grey = "no winner"
		template.Kinds = append(template.Kinds, template.Grey)
		template.Note = joined("\n", template.Note, leftOutNote("No winner", left))
	}
	return regions("winner", c.Planes(), template, func(i int) (int, bool) {
		if c.Wins[i].LeftOut.Count() > 0 {
			return len(template.Kinds) - 1, false
		}
		return c.Wins[i].Best, !c.Wins[i].Decided()
	})
}

func (p plotter) verdicts() section {
	if len(p.Goals) == 0 {
		return section{}
	}
	template := chart.Regions{Caption: chart.Caption{Title: "Goals"}, Grey: string(batch.Undecided)}
	template.Kinds = []string{string(batch.Met), string(batch.Missed), template.Grey}
	for _, goal := range p.Goals {
		template.Note = joined("; ", template.Note, goal.Text)
	}
	var lacking string
	for _, goal := range p.Goals {
		left, _ := p.LeftOut(goal.Metric)
		lacking = joined(". ", lacking, leftOutNote(goal.Metric, left))
	}
	template.Note = joined("\n", template.Note, lacking)
	return regions("goals", p.planes, template, func(i int) (int, bool) {
		return slices.Index(template.Kinds, string(p.Points[i].Judge().Verdict())), false
	})
}

// curves has a section for each series, with a line for each point.
func (p plotter) curves() ([]section, error) {
	const maxSeries, maxLeading, mostLines = 24, 6, 12
	var frames []chart.Lines
	scales := curveScales{}
	thin := map[int]int{} // by frame, how many means lack a replication
	picked := spread(len(p.Points), mostLines)
	for _, i := range picked {
		curves, err := p.Points[i].Curves()
		if err != nil {
			return nil, err
		}
		for _, curve := range curves {
			at := slices.IndexFunc(frames, func(frame chart.Lines) bool { return frame.Title == curve.Name })
			if at < 0 {
				at, frames = len(frames), append(frames, p.curveFrame(curve, scales))
			}
			if curve.Single {
				frames[at].Note = "The first replication alone, where the replications' times differ"
			}
			line := chart.Line{Label: p.shortLabel(p.Points[i].At)}
			across, bounds := scales.of(curve, p.Manifest.Legend)
			for k, x := range curve.X {
				extend(&line, x/across.Size, bounds.bounded(curve.Y[k]))
				if !curve.Single && curve.Y[k].N < len(p.Points[i].Runs) {
					thin[at]++
				}
			}
			if curve.Low != nil {
				line.Low, line.High = bounds.in.Convert(curve.Low), bounds.in.Convert(curve.High)
				frames[at].Note = "Each point is the mean of several; the band runs from their least to their greatest"
				if curve.Single {
					frames[at].Note += ", in the first replication"
				}
			}
			frames[at].Lines = append(frames[at].Lines, line)
		}
	}
	sections := []section{{Heading: "Series"}, {Heading: "More series", minor: true}}
	if len(picked) < len(p.Points) || len(frames) > maxSeries {
		sections[0].Note = fmt.Sprintf("%d of %d points and %d of %d series are drawn; series.csv has them all.", len(picked), len(p.Points), min(len(frames), maxSeries), len(frames))
	}
	for i, frame := range frames {
		var means []float64
		for _, line := range frame.Lines {
			means = append(means, line.Y...)
		}
		frame.LogY = p.logarithmic(means)
		frame.YLabel = axisLabel(frame.YLabel, "", frame.LogY)
		frame.Note = joined(". ", frame.Note, p.scaleNote(frame.LogY))
		if thin[i] > 0 {
			frame.Note = joined("\n", frame.Note, fmt.Sprintf("%d of the %d means leave out runs that have no value at that time; series.csv gives n", thin[i], len(means)))
		}
		wanted := i < maxLeading || slices.ContainsFunc(p.Plot, func(pattern string) bool { return len(grid.Matching([]string{frame.Title}, pattern)) > 0 })
		if drawn := (&figure{stem: frame.Title + ".series", chart: frame}); wanted {
			sections[0].Figures = append(sections[0].Figures, drawn)
		} else if i < maxSeries {
			sections[1].Figures = append(sections[1].Figures, drawn)
		}
	}
	return sections, nil
}

// curveScales has, by the name of a series, the multiples of its axes. Its first curve decides them for all.
type curveScales map[string][2]units.Multiple

// of takes a series whose means are never negative to be bounded by 0.
func (s curveScales) of(curve batch.Curve, legend *wire.Legend) (across units.Multiple, up profile) {
	var means []float64
	for _, e := range curve.Y {
		means = append(means, e.Mean)
	}
	if _, known := s[curve.Name]; !known {
		x, y := legend.AxesOf(wire.Series{Name: curve.Name, XLabel: curve.XLabel})
		s[curve.Name] = [2]units.Multiple{units.MultipleForAll(curve.X, x), units.MultipleForAll(means, y)}
	}
	up = profile{ceiling: math.Inf(1), in: s[curve.Name][1]}
	if slices.ContainsFunc(means, func(mean float64) bool { return mean < 0 }) {
		up.floor = math.Inf(-1)
	}
	return s[curve.Name][0], up
}

func (p plotter) curveFrame(curve batch.Curve, scales curveScales) chart.Lines {
	across, up := scales.of(curve, p.Manifest.Legend)
	frame := chart.Lines{Caption: chart.Caption{Title: curve.Name}, XLabel: across.Label(curve.XLabel), YLabel: up.in.Label(curve.YLabel)}
	for _, axis := range p.Axes {
		frame.Legend = joined(", ", frame.Legend, axis.Name)
	}
	if p.replicated() {
		frame.Note = "Means of the replications, with " + p.level() + " intervals"
	}
	return frame
}

// shortLabel is a point's values alone.
func (p plotter) shortLabel(at grid.Point) (label string) {
	for a, axis := range p.Axes {
		label = joined(", ", label, grid.Show(axis, axis.Values[at[a]].Number, axis.Values[at[a]].Label))
	}
	return label
}
