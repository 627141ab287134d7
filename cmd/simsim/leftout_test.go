package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestNothingIsDecidedOnTheRunsThatRemain(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, `
goals: rare < 10
sweep:
  axes: [{name: design, cases: [{name: steady, set: {model.x: 5}}, {name: flaky, set: {model.rare: 0.5}}]}]
  metric: rare
  winner: design
  replications: 20`)
	output := l.sweep(0, "out")
	var lacking int
	for _, draw := range column(l.table("out/runs.csv", "design", "flaky"), "draw") {
		if draw >= 0.5 {
			lacking++
		}
	}
	why := fmt.Sprintf("%d gave no finite value", lacking)
	l.mentions(output, fmt.Sprintf("(from %d of 20: %s)", 20-lacking, why), "No winner at 1 place")
	for _, file := range []string{"report.html", "rare.lines.svg", "winner.csv", "goals.csv", "summary.csv"} {
		l.mentions(l.read("out/"+file), why)
	}
	goals, win := l.table("out/goals.matrix.csv")[0], l.table("out/winner.csv")[0]
	if goals["steady"] != "met" || goals["flaky"] != "undecided" || win["winner"] != "" || win["decided"] != "false" {
		t.Error(goals, win)
	}

	l.mentions(l.sweep(0, "out", "--set=sweep.replications={precision: 0.5, min: 10, max: 30}"), "at 1 point the precision of 0.5 cannot be judged")
	if steady, flaky := l.table("out/runs.csv", "design", "steady"), l.table("out/runs.csv", "design", "flaky"); len(steady) != 10 || len(flaky) != 30 {
		t.Errorf("%d and %d runs", len(steady), len(flaky))
	}

	l.mentions(l.exits(0, "simsim", "search", "c.yaml", "--set=search={find: lowest, path: model.rare, values: [0.3, 0.5, 1], replications: 20}"),
		"that meets the goals is 1.", why, "counts as not met")
	l.mentions(l.exits(1, "simsim", "search", "c.yaml", "--set=search={find: crossing, path: model.y, values: [0, 1], metric: rare, replications: 20, "+
		"between: [{name: steady}, {name: flaky, set: {model.rare: 0.5}}]}"), "cannot be compared", why)

	l.write("fail", "5")
	l.mentions(l.sweep(1, "failed", "--set=model.rare=1", "--set=sweep.axes.0.cases.1.set={}"), "20 failed)", "No winner at 1 place")
}

func TestParquetTakesItsTypesFromTheSchema(t *testing.T) {
	l := newLab(t, `
sweep:
  axes:
    - {name: release, cases: [{name: "1.1"}, {name: "1.10"}]}
    - {path: seed, values: [18446744073709551615]}
    - {paths: [model.text, model.metrics, model.flag, model.x], values: [["007", 2, yes, 3]]}`)
	l.sweep(0, "out")
	type row struct {
		Release string  `parquet:"release,optional"`
		Seed    uint64  `parquet:"seed,optional"`
		Text    string  `parquet:"model.text,optional"`
		Metrics int64   `parquet:"model.metrics,optional"`
		Flag    bool    `parquet:"model.flag,optional"`
		X       float64 `parquet:"model.x,optional"`
	}
	data := l.read("out/runs.parquet")
	file, err := parquet.OpenFile(strings.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []parquet.Kind{parquet.ByteArray, parquet.Int64, parquet.ByteArray, parquet.Int64, parquet.Boolean, parquet.Double} {
		if field := file.Schema().Fields()[i]; field.Type().Kind() != want {
			t.Errorf("%s is %s, want %s", field.Name(), field.Type(), want)
		}
	}
	rows, err := parquet.ReadFile[row](l.path("out/runs.parquet"))
	if err != nil || len(rows) != 2 || rows[1] != (row{"1.10", 1<<64 - 1, "007", 2, true, 3}) {
		t.Errorf("%v, %v", rows, err)
	}
}

func TestOnlyTheMetricsAskedForGetMatricesAmongMany(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "model: {metrics: 300}\nsweep: {axes: [{path: model.x, values: [1, 2]}], plot: [m7]}")
	l.mentions(l.sweep(0, "out"), "more than 200, so only the 2 asked for have matrices")
	matrices, _ := filepath.Glob(l.path("out/*.matrix.csv"))
	if _, err := os.Stat(l.path("out/m7.matrix.csv")); err != nil || len(matrices) != 2 || len(l.table("out/summary.csv", "metric", "m299")) != 2 {
		t.Error(matrices, err)
	}
}
