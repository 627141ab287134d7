package batch

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/batch/interval"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// bisect narrows yes < no to neighbours, given that holds is true at yes and false at no.
func bisect(yes, no int, holds func(int) (bool, error)) (lastYes int, err error) {
	for no-yes > 1 {
		middle := yes + (no-yes)/2
		if is, err := holds(middle); err != nil {
			return 0, err
		} else if is {
			yes = middle
		} else {
			no = middle
		}
	}
	return yes, nil
}

// limit finds the highest or the lowest value that meets the goals. It tries an
// end of the range, where runs are often dearest, only if the answer lies there.
func (s *searcher) limit() (strategy, error) {
	axis, err := s.axis()
	values := axis.Values
	if s.section.Find == "lowest" {
		slices.Reverse(values)
	}
	shown := func(i int) string { return grid.Show(axis, values[i].Number, values[i].Label) }
	return func(ctx context.Context) error {
		verdicts := map[int]Verdict{}
		best, err := bisect(-1, len(values), func(i int) (bool, error) {
			trial, err := s.judge(ctx, axis.Name+"="+values[i].Label, values[i].Settings)
			verdicts[i] = trial.Verdict
			return trial.Verdict == Met, err
		})
		if err != nil {
			return err
		}
		a := &s.answer
		a.Found = best >= 0
		if !a.Found {
			a.Summary = fmt.Sprintf("No %s in the range meets the goals: even at %s they are %s.", axis.Name, shown(0), verdicts[0])
			return nil
		}
		a.Set = values[best].Settings
		if axis.Numeric {
			a.Value = &values[best].Number
		}
		a.Summary = fmt.Sprintf("The %s %s that meets the goals is %s", a.Find, axis.Name, shown(best))
		if best == len(values)-1 {
			a.Summary += ", the end of the range; the limit may lie beyond."
			return nil
		}
		a.Summary += fmt.Sprintf(". At %s they are %s", shown(best+1), verdicts[best+1])
		for i := best + 2; i < len(values) && verdicts[best+1] == Undecided; i++ {
			if verdicts[i] == Missed {
				a.Summary += fmt.Sprintf(", and at %s missed", shown(i))
				break
			}
		}
		a.Summary += "."
		return nil
	}, err
}

// crosser finds where the difference between two settings changes its sign.
type crosser struct {
	*searcher
	along    Axis
	settings [2][]grid.Setting
	// gaps has the first setting's metric less the second's, at the values tried.
	gaps map[int]Estimate
}

func (s *searcher) crossing() (strategy, error) {
	c := &crosser{searcher: s, gaps: map[int]Estimate{}}
	var err error
	if len(s.section.Between) != 2 {
		return nil, input.AtPath("search.between", "needs two settings, each with a name and the overrides to set")
	}
	for i, side := range s.section.Between {
		c.settings[i], err = s.Settings(side, fmt.Sprintf("search.between[%d]", i))
		if err != nil {
			return nil, err
		}
		_, _ = s.identify(c.settings[i]) // only to hash its files in time; it may be valid with the axis's value alone
	}
	c.along, err = s.axis()
	if err == nil && (!c.along.Numeric || len(c.along.Values) < 2) {
		err = input.AtPath("search", "a crossing needs two or more numbers to search along")
	}
	return c.find, err
}

// gap compares the settings at a value. One that is unstable or has no solution is infinitely high.
func (c *crosser) gap(ctx context.Context, i int) (float64, error) {
	value, sides, metric := c.along.Values[i], c.section.Between, c.section.Metric
	goal := Goals{{Text: fmt.Sprintf("%s: %s − %s < 0", metric, sides[0].Name, sides[1].Name), Metric: metric, Comparison: "<"}}
	trial, err := c.try(ctx, c.along.Name+"="+value.Label, func(p *Point) Judgements {
		first, second := &Point{Runs: p.Runs, design: p.design}, &Point{Runs: p.Baselines, design: p.design}
		gap := first.lead(second, metric)
		if !first.overloaded() && !second.overloaded() {
			c.gaps[i] = gap
			return goal.judge(func(string) Estimate { return gap }, func(string) LeftOut { return p.LeftOut(Gain) }, false)
		}
		j := Judgement{Goal: goal[0], Verdict: Missed, Estimate: interval.None(), Note: sides[0].Name + " is overloaded", Overloaded: true}
		c.gaps[i] = Estimate{Mean: math.Inf(1), Low: math.NaN()}
		if !first.overloaded() {
			j.Verdict, j.Note, c.gaps[i] = Met, sides[1].Name+" is overloaded", Estimate{Mean: math.Inf(-1), Low: math.NaN()}
		} else if second.overloaded() {
			j.Note, c.gaps[i] = "both are overloaded", j.Estimate
		}
		return Judgements{j}
	}, slices.Concat(value.Settings, c.settings[0]), slices.Concat(value.Settings, c.settings[1]))
	if err == nil && trial.leavesRunsOut() {
		return 0, fmt.Errorf("the settings cannot be compared in %s at %s, with %s", metric, terminal.Clean(trial.Label), trial.Goals[0].LeftOut)
	}
	if err == nil && math.IsNaN(c.gaps[i].Mean) {
		err = input.AtPath("search", "both settings are overloaded at %s; narrow the range", input.Quote(trial.Label))
	}
	return c.gaps[i].Mean, err
}

func (c *crosser) find(ctx context.Context) error {
	a, values, last := &c.answer, c.along.Values, len(c.along.Values)-1
	start, err := c.gap(ctx, 0)
	if err != nil {
		return err
	}
	end, err := c.gap(ctx, last)
	if err != nil {
		return err
	}
	lower := c.section.Between[0].Name
	if start > 0 || (start == 0 && end < 0) {
		lower = c.section.Between[1].Name
	}
	switch {
	case start == 0 && end == 0:
		a.Summary = fmt.Sprintf("No crossing: %s is the same in both settings at both ends of the range.", c.section.Metric)
		return nil
	case (start < 0 && end < 0) || (start > 0 && end > 0):
		a.Summary = fmt.Sprintf("No crossing: %s is lower with %s at both ends of the range.", c.section.Metric, lower)
		return nil
	}
	before, err := bisect(0, last, func(i int) (bool, error) {
		gap, err := c.gap(ctx, i)
		return (start < 0 && gap < 0) || (start > 0 && gap > 0), err
	})
	if err != nil {
		return err
	}
	left, right := c.gaps[before].Mean, c.gaps[before+1].Mean
	share := left / (left - right)
	if left == 0 {
		share = 0
	} else if math.IsInf(left-right, 0) {
		share = 0.5
	}
	a.Found, a.Value = true, new(values[before].Number+float64(share*(values[before+1].Number-values[before].Number)))
	for _, i := range slices.Sorted(maps.Keys(c.gaps)) {
		if gap := c.gaps[i]; gap.Differs(0) && i <= before {
			a.Low = &values[i].Number
		} else if gap.Differs(0) && a.High == nil {
			a.High = &values[i].Number
		}
	}
	shown := func(number float64) string { return grid.Show(c.along, number, units.Round(number)) }
	a.Summary = fmt.Sprintf("The settings cross at %s = %s", c.along.Name, shown(*a.Value))
	if a.Low != nil && a.High != nil {
		a.Summary += fmt.Sprintf(", between %s and %s", shown(*a.Low), shown(*a.High))
	} else {
		a.Summary += ", but on one side no difference is beyond doubt"
	}
	a.Summary += fmt.Sprintf(". Below that, %s is lower with %s.", c.section.Metric, lower)
	return nil
}
