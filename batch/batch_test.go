package batch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

func TestTheCheapestSetIsThatOfBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 500 {
		costs := make([]float64, 1+random.IntN(8))
		for i := range costs {
			costs[i] = float64(1 + random.IntN(9))
		}
		remedies := make([]set, random.IntN(4))
		for i := range remedies {
			remedies[i] = set(random.IntN(1 << len(costs)))
		}
		suffices := func(s set) (bool, error) {
			return slices.ContainsFunc(remedies, func(r set) bool { return r&s == r }), nil
		}
		price := func(s set) (sum float64) {
			for _, i := range s.members() {
				sum += costs[i]
			}
			return sum
		}
		want := math.Inf(1)
		for s := range set(1) << len(costs) {
			if does, _ := suffices(s); does {
				want = min(want, price(s))
			}
		}
		best, found, err := cheapestSet(costs, suffices)
		if does, _ := suffices(best); err != nil || found != (len(remedies) > 0) || (found && (!does || price(best) != want)) {
			t.Fatalf("trial %d: %b, %t, %v; want the cost %g", trial, best, found, err, want)
		}
	}
}

// Each bottleneck costs about two bisections of the upgrades.
func TestTwoBottlenecksAmongSixteenTakeFewTrials(t *testing.T) {
	const needed = 1<<3 | 1<<12
	trials := 0
	best, _, _ := cheapestSet(slices.Repeat([]float64{1}, 16), func(s set) (bool, error) {
		trials++
		return s&needed == needed, nil
	})
	if best != needed || trials > 2*(2*4+2)+1 {
		t.Errorf("%b in %d trials", best, trials)
	}
}

func TestGoalsOfOneRun(t *testing.T) {
	result := host.Result{Makespan: 40, Metrics: map[string]float64{
		"rtt.mean": 7, "rtt.ci_low": 6, "rtt.ci_high": 8, "rtt.p80": 4, "rtt.p80.ci_low": 3, "rtt.p80.ci_high": 5, "rtt.max": 7.5, "busy share": 0.5,
	}}
	for text, want := range map[string]Verdict{
		"rtt.mean <= 8": Met, "rtt.mean < 8": Undecided, "rtt.mean<6": Missed, "rtt.mean ≥ 6": Met, "rtt.mean > 8": Missed, "rtt.mean < 7500ms": Undecided,
		"rtt.p80 < 5.5": Met, "rtt.p80 < 4.5": Undecided, "rtt.max < 7.6": Met, "makespan > 40": Missed, "busy share < 51%": Met, "absent < 1": Undecided,
	} {
		goal, err := parseGoal(text)
		if got := (Goals{goal}).Judge(&result).Verdict(); err != nil || got != want {
			t.Errorf("%s is %s, %v; want %s", text, got, err, want)
		}
		overloaded, partial := result, result
		overloaded.StopReason, partial.Partial = unstable, true
		if (Goals{goal}).Judge(&overloaded).Verdict() != Missed || (Goals{goal}).Judge(&partial).Verdict() != Undecided {
			t.Errorf("%s is judged as if the run had ended well", text)
		}
	}
	for _, text := range []string{"", "rtt.mean", "rtt.mean = 8", "1 < x < 2", "x < y", "x <= 8,5", "x < nan"} {
		if _, err := parseGoal(text); err == nil {
			t.Errorf("%q is taken for a goal", text)
		}
	}
}

func FuzzGoal(f *testing.F) {
	f.Add("rtt.mean <= 8ms")
	f.Fuzz(func(t *testing.T, text string) {
		if goal, err := parseGoal(text); err == nil && goal.holds(math.Inf(1)) == goal.holds(math.Inf(-1)) {
			t.Errorf("%+v bounds nothing", goal)
		}
	})
}

func TestSeriesAreAveragedWhereTheirTimesAgree(t *testing.T) {
	windows := average([]wire.Series{{X: []float64{1, 2, 3}, Y: []float64{10, 20, 30}}, {X: []float64{1, 3}, Y: []float64{12, 30}}}, 0.95)
	const t1 = 12.7062047 // Student's t for one degree of freedom
	if y := windows.Y; windows.Single || len(y) != 3 || y[0].Mean != 11 || math.Abs(y[0].High-11-t1) > 1e-6 || y[1].N != 1 || y[2].Low != 30 {
		t.Errorf("%+v", windows)
	}
	events := average([]wire.Series{{X: []float64{0, 1.1, 2.3}, Y: []float64{1, 2, 3}}, {X: []float64{0, 1.7, 2.1}, Y: []float64{4, 5, 6}}}, 0.95)
	if !events.Single || !slices.Equal(events.X, []float64{0, 1.1, 2.3}) || events.Y[0].Mean != 1 {
		t.Errorf("%+v", events)
	}
}

func TestNoCellIsAFormula(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "\t+x": "'\t+x", "-2+3": "'-2+3", "-Inf": "'-Inf", "-1.5e-7": "-1.5e-7", "a=b": "a=b", "": "",
	} {
		if got := outdir.Inert(cell); got != want {
			t.Errorf("%q gives %q", cell, got)
		}
	}
}

func TestWarningsThatDifferInAFigureShareALine(t *testing.T) {
	var point Point
	for _, warning := range []string{"the error is 0.16", "c.puml:3: odd", "the error is 0.2", "c.puml:7: odd", "c.puml:7: odd"} {
		point.Runs = append(point.Runs, &Run{Outcome: journal.Outcome{Warnings: []string{warning}}})
	}
	got := (&Results{Points: []Point{point}}).runWarnings()
	want := []string{"the error is 0.16 (2 runs, with various figures)", "c.puml:3: odd (1 run)", "c.puml:7: odd (2 runs)"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
