package batch

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/batch/interval"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Planes slices the points into matrices, whose cells index Points. A sample has none.
func (r *Results) Planes() []*grid.Plane {
	if r.Sampled {
		return nil
	}
	places := make([]grid.Point, len(r.Points))
	for i, point := range r.Points {
		places[i] = point.At
	}
	return r.Axes.Planes(places)
}

// Contest is the best value along the winner axis, at each place on the other axes.
type Contest struct {
	Along  Axis
	Others grid.Axes
	Wins   []Win
}

// Win is the outcome at one place.
type Win struct {
	At grid.Point
	// Best and Second index the values of Along. Second is -1 if there is no other.
	Best, Second int
	// Estimate is the best one's metric, and Lead by how much it beats the second, with a paired-t interval.
	Estimate, Lead Estimate
	// LeftOut counts the runs that the rivals' means leave out. With any there is no
	// winner, and Best only leads among the runs that remain.
	LeftOut LeftOut
}

// Decided reports whether the lead rests on all runs, and is more than a tie or chance.
func (w Win) Decided() bool { return w.LeftOut.Count() == 0 && (w.Second < 0 || w.Lead.Differs(0)) }

// Contest finds the winners, or returns nil if the sweep asks for none. Unstable points cannot win.
func (r *Results) Contest() *Contest {
	if r.Winner == "" {
		return nil
	}
	along := r.Axes.Index(r.Winner)
	c := &Contest{Along: r.Axes[along], Others: slices.Delete(slices.Clone(r.Axes), along, along+1)}
	others := func(p *Point) grid.Point { return slices.Delete(slices.Clone(p.At), along, along+1) }
	rivals, leftOut := map[string][]*Point{}, map[string]LeftOut{}
	for i := range r.Points {
		point := &r.Points[i]
		if point.overloaded() {
			continue
		}
		place := fmt.Sprint(others(point))
		leftOut[place] = leftOut[place].Plus(point.LeftOut(r.Metric))
		rivals[place] = append(rivals[place], point)
	}
	sign := -1.0
	if r.Highest {
		sign = 1
	}
	for place, field := range rivals {
		slices.SortStableFunc(field, func(a, b *Point) int { // from the best, with NaN last
			return cmp.Compare(sign*b.Estimate(r.Metric).Mean, sign*a.Estimate(r.Metric).Mean)
		})
		win := Win{others(field[0]), field[0].At[along], -1, field[0].Estimate(r.Metric), interval.None(), leftOut[place]}
		if len(field) > 1 {
			win.Second, win.Lead = field[1].At[along], field[1].lead(field[0], r.Metric)
			if r.Highest {
				win.Lead = field[0].lead(field[1], r.Metric)
			}
		}
		c.Wins = append(c.Wins, win)
	}
	slices.SortFunc(c.Wins, func(a, b Win) int { return slices.Compare(a.At, b.At) })
	return c
}

// winner is the label of the best value, or empty where runs are left out.
func (c *Contest) winner(w Win) string {
	if w.LeftOut.Count() > 0 {
		return ""
	}
	return c.Along.Values[w.Best].Label
}

// Planes slices the wins into matrices, whose cells index Wins.
func (c *Contest) Planes() []*grid.Plane {
	places := make([]grid.Point, len(c.Wins))
	for i, win := range c.Wins {
		places[i] = win.At
	}
	return c.Others.Planes(places)
}

// Curve is a series of a point.
type Curve struct {
	Name, XLabel, YLabel string
	X                    []float64
	Y                    []Estimate
	// Single says that the replications have different X, so that this is the first alone.
	Single bool
	// Low and High, where each point is the mean of several, are their least and greatest
	// values in any replication.
	Low, High []float64
}

// Curves reads the point's series from the journal. Where most X recur between
// replications, as in windows of time, it averages each X over those that have it.
func (p *Point) Curves() ([]Curve, error) {
	var names []string
	byName := map[string][]wire.Series{}
	for _, run := range p.Runs {
		details, err := run.Details()
		if err != nil {
			return nil, err
		}
		for _, series := range details.Series {
			if byName[series.Name] == nil {
				names = append(names, series.Name)
			}
			series.X = series.X[:min(len(series.X), len(series.Y))]
			byName[series.Name] = append(byName[series.Name], series)
		}
	}
	curves := make([]Curve, len(names))
	for i, name := range names {
		curves[i] = average(byName[name], p.design.Confidence)
		curves[i].addRange(byName[name])
	}
	return curves, nil
}

func average(replications []wire.Series, confidence float64) Curve {
	first := replications[0]
	curve := Curve{Name: first.Name, XLabel: first.XLabel, YLabel: first.YLabel}
	samples := map[float64]*interval.Sample{}
	rising := true
	for _, series := range replications {
		for i, x := range series.X {
			if samples[x] == nil {
				samples[x] = new(interval.Sample)
			}
			samples[x].Add(series.Y[i])
			rising = rising && (i == 0 || x > series.X[i-1])
		}
	}
	curve.X = slices.Sorted(maps.Keys(samples))
	var recurring, all int
	for _, x := range curve.X {
		e := samples[x].Estimate(confidence)
		curve.Y, all = append(curve.Y, e), all+e.N
		if e.N > 1 {
			recurring += e.N
		}
	}
	if rising && 2*recurring > all {
		return curve
	}
	curve.X = first.X
	curve.Y = nil
	curve.Single = len(replications) > 1
	for _, y := range first.Y[:len(first.X)] {
		var alone interval.Sample
		alone.Add(y)
		curve.Y = append(curve.Y, alone.Estimate(confidence))
	}
	return curve
}
