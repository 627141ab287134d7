package main

import (
	"encoding/json"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestCompareGivesPairedIntervalsThatHoldTogether(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "model: {noise: 10}\nsweep: {axes: [{path: model.x, values: [1, 2, 3]}], replications: 6}")
	l.sweep(0, "a")
	l.sweep(0, "b", "--set=model={y: 1, noise: 11}", "--set=sweep.axes.0.values=[2, 3, 4]", "--set=sweep.replications=8")
	var got struct {
		Settings    []map[string]string
		Differences []struct {
			Point, Change string
			Difference    float64
			High          float64 `json:"ci_high"`
			N             int
		}
	}
	if err := json.Unmarshal([]byte(l.exits(0, "simsim", "compare", "a", "b", "--metric=makespan", "--fail-on=lower", "--json")), &got); err != nil {
		t.Fatal(err)
	}
	// B − A is 2 + draw, and the two shared points divide the 5% between them.
	mean, deviation := stat.MeanStdDev(column(l.table("a/runs.csv", "model.x", "1"), "draw"), nil)
	half := distuv.StudentsT{Sigma: 1, Nu: 5}.Quantile(1-0.025/2) * deviation / math.Sqrt(6)
	if len(got.Settings) != 2 || len(got.Differences) != 2 {
		t.Fatalf("%+v", got)
	}
	if d := got.Differences[0]; d.Point != "model.x=2" || d.Change != "higher" || d.N != 6 || !near(d.Difference, 2+mean) || !near(d.High, 2+mean+half) {
		t.Errorf("%+v, want %g ± %g", d, 2+mean, half)
	}
	l.mentions(l.exits(1, "simsim", "compare", "a", "b"), "model.noise", "Points only in A, not compared: model.x=1", "Points only in B, not compared: model.x=4")
	l.mentions(l.exits(0, "simsim", "compare", "a", "a"), "The settings are the same", "0 higher in B, 0 lower")
	l.mentions(l.exits(2, "simsim", "compare", "a", "c.yaml"), "no point in common")
	l.mentions(l.exits(2, "simsim", "compare", "a", "b", "--metric=makspan"), `did you mean "makespan"`)
	l.exits(2, "simsim", "compare", "a", "b", "--seed=2")
}

func TestCompareOfConfigsHasAStatusForCI(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "model: {x: 20}")
	l.write("slower.yaml", "include: c.yaml\nmodel: {x: 21}")
	l.write("flaky.yaml", "include: c.yaml\nmodel: {rare: 0.5}")
	l.write("wrong.yaml", "include: c.yaml\nmodel: {x: 99}")
	l.mentions(l.exits(1, "simsim", "compare", "c.yaml", "slower.yaml", "--metric=makespan", "--tolerance=4%"), "+5.0%", "higher")
	l.exits(0, "simsim", "compare", "c.yaml", "slower.yaml", "--metric=makespan", "--tolerance=6%")
	l.exits(0, "simsim", "compare", "slower.yaml", "c.yaml", "--fail-on=higher")
	l.mentions(l.exits(1, "simsim", "compare", "c.yaml", "flaky.yaml", "--fail-on=higher"), "unknown", "gave no finite value")
	l.mentions(l.exits(2, "simsim", "compare", "c.yaml", "wrong.yaml"), "x cannot be 99")
}

func TestCompareFailsOnAMetricWithNoValue(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "sweep: {replications: 1}")
	l.sweep(0, "always")
	l.sweep(0, "never", "--set=model.rare=0")
	l.mentions(l.exits(1, "simsim", "compare", "always", "never", "--fail-on=higher"), "no run of B gave a finite value of rare")
	l.exits(0, "simsim", "compare", "never", "always")
	l.sweep(0, "both", "--set=sweep.axes=[{path: model.rare, values: [0, 1]}]")
	l.exits(0, "simsim", "compare", "both", "both")
	l.mentions(l.exits(1, "simsim", "compare", "both", "both", "--metric=rare"), "1 unknown")
}
