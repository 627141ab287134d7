package pdevs

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The ways to place the models.
var (
	basic        = []string{"model.balancer=basic"}
	enhanced     = []string{"model.balancer=enhanced"}
	adaptive     = []string{"model.balancer=adaptive"}
	fixed        = []string{"model.balancer=none"}
	modulo       = []string{"model.balancer=none", "model.partition=modulo"}
	lessParallel = []string{"model.balancer=enhanced", innerValues(5)}
)

func innerValues(count int) string { return fmt.Sprint("model.phases.0.interval.2=", count) }

// cell is a point of the granularity grid of 6.2.1.
type cell struct{ cost, startup float64 }

var (
	gridCosts    = []float64{1, 25, 50, 75, 100}
	gridStartups = []float64{0, 7.5, 15, 22.5, 30}
)

func (l *lab) timeAt(c cell, way []string) float64 {
	return l.time("ewald", append(slices.Clone(way), fmt.Sprint("model.transition_cost=", c.cost), fmt.Sprint("hardware.network.startup=", c.startup))...)
}

// sequentialAt scales one run, since one LP takes the sum of the costs.
func (l *lab) sequentialAt(c cell, way []string) float64 {
	return c.cost * l.sequential("ewald", append(slices.Clone(way[1:]), "model.transition_cost=1")...)
}

func (l *lab) speedUpAt(c cell, way []string) float64 {
	return l.sequentialAt(c, way) / l.timeAt(c, way)
}

// share is the percentage of the grid in which a condition holds.
func share(holds func(cell) bool) (percent float64) {
	for _, cost := range gridCosts {
		for _, startup := range gridStartups {
			if holds(cell{cost, startup}) {
				percent += 100 / float64(len(gridCosts)*len(gridStartups))
			}
		}
	}
	return percent
}

func (l *lab) gainRegion(way []string) float64 {
	return share(func(c cell) bool { return l.speedUpAt(c, way) > 1 })
}

// overStartups is the mean of a figure along one cost of the grid.
func overStartups(cost float64, figure func(cell) float64) (mean float64) {
	for _, startup := range gridStartups {
		mean += figure(cell{cost, startup}) / float64(len(gridStartups))
	}
	return mean
}

// migrationCell is a point of the grid of 6.2.2.
type migrationCell struct{ cost, values int }

var migrationGrid = []migrationCell{{0, 1}, {0, 10}, {0, 100}, {20, 1}, {20, 10}, {20, 100}, {40, 1}, {40, 10}, {40, 100}}

func (c migrationCell) with(way []string) []string {
	return append(slices.Clone(way), innerValues(c.values), fmt.Sprint("model.migration_cost=", c.cost))
}

func (l *lab) slowdown(c migrationCell, way []string) float64 {
	return l.time("ewald", c.with(way)...) / l.sequential("ewald", innerValues(c.values))
}

func (l *lab) migrations(c migrationCell, way []string) float64 {
	return l.run("ewald", c.with(way)...).Metrics["migrations"]
}

func overMigrationGrid(figure func(migrationCell) float64) (values []float64) {
	for _, c := range migrationGrid {
		values = append(values, figure(c))
	}
	return values
}

func (l *lab) worstSlowdown(way []string) float64 {
	return slices.Max(overMigrationGrid(func(c migrationCell) float64 { return l.slowdown(c, way) }))
}

func (l *lab) allMigrations(way []string) float64 {
	return floats.Sum(overMigrationGrid(func(c migrationCell) float64 { return l.migrations(c, way) }))
}

// sixToTwelve is the speed-up from six LPs to twelve, on the largest tree of 6.2.3.
func (l *lab) sixToTwelve(branch int) float64 {
	on := func(lps int) float64 {
		return l.time("scalability", "model.nodes=500", fmt.Sprint("model.branch=", branch), fmt.Sprint("model.lps=", lps))
	}
	return on(6) / on(12)
}

func (l *lab) speedUpOnTwelve(values int) float64 {
	return l.sequential("scalability-parallelism", innerValues(values)) / l.time("scalability-parallelism", innerValues(values), "model.lps=12")
}

// dynamism gives the run times at the corners of figure 6.8.
func (l *lab) dynamism(way []string) (times []float64) {
	for corner := range 4 {
		settings := append(slices.Clone(way), fmt.Sprint("model.phases.0.change=", corner/2), fmt.Sprint("model.phases.0.preference=", corner%2))
		times = append(times, l.time("dynamism", settings...))
	}
	return times
}

// moves lists the migrations of each call of the balancer.
func (l *lab) moves(config string, settings ...string) []float64 {
	return l.run(config, settings...).Series[0].Y
}

// outbursts counts the calls that move models after one that moved none.
func outbursts(moves []float64) (count float64) {
	for i := 1; i < len(moves); i++ {
		if moves[i] > 0 && moves[i-1] == 0 {
			count++
		}
	}
	return count
}

func change(c float64) string { return fmt.Sprint("model.balancing.change=", c) }

// treeCurve is a curve of figure 6.1.
func (l *lab) treeCurve(settings ...string) (times []float64) {
	for _, values := range []int{1, 2, 5, 10, 20, 50, 100} {
		times = append(times, l.time("trees", append(slices.Clone(settings), innerValues(values))...))
	}
	return times
}

var (
	noSpeedUpByDefault = finding{"6.2.3", "The default settings allow no speed-up.", "speed-up of `enhanced`", -unbounded, 1.1,
		func(l *lab) float64 { return l.speedUpAt(cell{10, 1}, enhanced) }}
	oscillates = finding{"6.2.5", "With *c* = 1, models move out and back again and again.", "times that moves start after a quiet call", 2, unbounded,
		func(l *lab) float64 { return outbursts(l.moves("oscillation")) }}
	oscillatesOnTwoMachines = finding{"6.3", "`adaptive` oscillates on his two machines too.", "times that moves start after a quiet call, with *c* = 1", 2, unbounded,
		func(l *lab) float64 {
			return outbursts(l.moves("two-machines", "model.balancer=adaptive", change(1), "model.phases.0.span=100"))
		}}
)

var findings = []finding{
	{"6.1", "Another random tree gives a curve of the same shape.", "correlation of the curve with that of tree 100", 0.8, 1.1,
		func(l *lab) float64 {
			return stat.Correlation(l.treeCurve(), l.treeCurve("model.tree_seed=100"), nil)
		}},
	{"6.2.1", "On one LP the time grows with the cost alone.", "time at cost 100 and startup 30, over that at cost 10 and startup 1", 9.99, 10.01,
		func(l *lab) float64 {
			return l.sequential("ewald", "model.transition_cost=100", "hardware.network.startup=30") / l.sequential("ewald")
		}},
	{"6.2.1", "At very low granularity `basic` gathers all on one LP.", "edges between LPs at the end, at cost 1 and startup 30", -unbounded, 1,
		func(l *lab) float64 {
			return l.run("ewald", "model.balancer=basic", "model.transition_cost=1", "hardware.network.startup=30").Metrics["cut_edges"]
		}},
	{"6.2.1", "`basic` does well with costly transitions and a fast network.", "its speed-up at cost 100 and startup 0", 1, unbounded,
		func(l *lab) float64 { return l.speedUpAt(cell{100, 0}, basic) }},
	{"6.2.1", "`enhanced` always beats `basic`.", "% of the grid in which it is at least as fast", 90, unbounded,
		func(l *lab) float64 {
			return share(func(c cell) bool { return l.timeAt(c, enhanced) <= l.timeAt(c, basic) })
		}},
	{"6.2.1", "It gains little over `basic` where transitions are costly.", "time of `basic` over `enhanced`'s, at cost 100", -unbounded, 1.25,
		func(l *lab) float64 {
			return overStartups(100, func(c cell) float64 { return l.timeAt(c, basic) / l.timeAt(c, enhanced) })
		}},
	{"6.2.1", "Less parallelism shrinks the gain region.", "% of the grid lost with 5 inner values", 1, unbounded,
		func(l *lab) float64 { return l.gainRegion(enhanced) - l.gainRegion(lessParallel) }},
	{"6.2.1", "The algorithm is too optimistic, and loses steeply at low granularity.", "`enhanced` over one LP, at cost 25 and startup 30", 1.25, unbounded,
		func(l *lab) float64 { return 1 / l.speedUpAt(cell{25, 30}, enhanced) }},
	{"6.2.1", "`adaptive` is very bad, and the more so as transitions cost more.", "its loss against one LP at cost 100, over that at cost 1", 1, unbounded,
		func(l *lab) float64 {
			loss := func(c cell) float64 { return l.timeAt(c, adaptive) - l.sequentialAt(c, adaptive) }
			return overStartups(100, loss) / overStartups(1, loss)
		}},
	{"6.2.1", "Modulo placement gains only at high cost and low startup.", "% of the grid in which it gains", 1, 50,
		func(l *lab) float64 { return l.gainRegion(modulo) }},
	{"6.2.1", "The fixed partition has a larger gain region than the balancer.", "% of the grid that it adds to `enhanced`'s", 1, unbounded,
		func(l *lab) float64 { return l.gainRegion(fixed) - l.gainRegion(enhanced) }},
	{"6.2.2", "On one LP, parallelism changes the time only slightly.", "time with 100 inner values, over that with 1", 0.8, 1.25,
		func(l *lab) float64 {
			return l.sequential("ewald", innerValues(100)) / l.sequential("ewald", innerValues(1))
		}},
	{"6.2.2", "`basic` is particularly bad when migrations are costly.", "its worst time over one LP's", 2, unbounded,
		func(l *lab) float64 { return l.worstSlowdown(basic) }},
	{"6.2.2", "`enhanced` adapts to parallelism and migration cost.", "its worst time over one LP's", -unbounded, 1.25,
		func(l *lab) float64 { return l.worstSlowdown(enhanced) }},
	{"6.2.2", "Voting and the migration cost reduce migrations.", "migrations of `enhanced` over `basic`'s", -unbounded, 1,
		func(l *lab) float64 { return l.allMigrations(enhanced) / l.allMigrations(basic) }},
	{"6.2.2", "`adaptive` sometimes migrates an order of magnitude more.", "its most migrations over `enhanced`'s most", 3.2, 32,
		func(l *lab) float64 {
			most := func(way []string) float64 {
				return slices.Max(overMigrationGrid(func(c migrationCell) float64 { return l.migrations(c, way) }))
			}
			return most(adaptive) / most(enhanced)
		}},
	{"6.2.2", "`adaptive` loses least, by nearly an order of magnitude.", "worst loss of `enhanced` over its worst loss", 3.2, unbounded,
		func(l *lab) float64 { return (l.worstSlowdown(enhanced) - 1) / (l.worstSlowdown(adaptive) - 1) }},
	noSpeedUpByDefault,
	{"6.2.3", "With branch factor 4, more than six LPs bring almost nothing.", "speed-up from 6 to 12 LPs, with 500 models", -unbounded, 1.1,
		func(l *lab) float64 { return l.sixToTwelve(4) }},
	{"6.2.3", "Branch factor 8 scales better.", "that speed-up with branch 8, over branch 4's", 1, unbounded,
		func(l *lab) float64 { return l.sixToTwelve(8) / l.sixToTwelve(4) }},
	{"6.2.3", "Scaling needs parallelism.", "speed-up on 12 LPs with 1 inner value, over that with 6", 1, unbounded,
		func(l *lab) float64 { return l.speedUpOnTwelve(1) / l.speedUpOnTwelve(6) }},
	{"6.2.3", "Without parallelism the run time stays constant.", "time on 12 LPs over one LP's, with 100 inner values", 0.9, 1.1,
		func(l *lab) float64 { return 1 / l.speedUpOnTwelve(100) }},
	{"6.2.4", "Group changes and preference do not affect the run time.", "longest over shortest time of `enhanced`", -unbounded, 1.1,
		func(l *lab) float64 { return slices.Max(l.dynamism(enhanced)) / slices.Min(l.dynamism(enhanced)) }},
	{"6.2.4", "`adaptive` takes more than twice as long as `enhanced`.", "ratio of their times", 2, unbounded,
		func(l *lab) float64 { return floats.Sum(l.dynamism(adaptive)) / floats.Sum(l.dynamism(enhanced)) }},
	{"6.2.5", "The first call gathers all on the root's LP, with 15 migrations.", "migrations of the first call", 12, 18,
		func(l *lab) float64 { return l.moves("oscillation")[0] }},
	oscillates,
	{"6.2.5", "*c* = 0.5 oscillates less often.", "that count with *c* = 1, less that with *c* = 0.5", 1, unbounded,
		func(l *lab) float64 {
			return outbursts(l.moves("oscillation")) - outbursts(l.moves("oscillation", change(0.5)))
		}},
	{"6.2.5", "*c* = 0.5 takes much longer than *c* = 1.", "ratio of their times", 1.25, unbounded,
		func(l *lab) float64 { return l.time("oscillation", change(0.5)) / l.time("oscillation") }},
	{"6.2.5", "*c* = 0.1 traps the interval, and the oscillation vanishes.", "times that moves start after a quiet call", -unbounded, 1,
		func(l *lab) float64 { return outbursts(l.moves("oscillation", change(0.1))) }},
	oscillatesOnTwoMachines,
	{"6.4", "300 rounds of the default experiment are 14.3 million events.", "million events with `enhanced`, as ten times those of 30 rounds", 10, 20,
		func(l *lab) float64 {
			return float64(l.run("ewald", "model.balancer=enhanced", "model.rounds=30").Events) * 10 / 1e6
		}},
}
