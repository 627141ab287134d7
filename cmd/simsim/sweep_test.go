package main

import (
	"encoding/json"
	"fmt"
	"html"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins"
)

func column(records []csvRow, name string) (values []float64) {
	for _, r := range records {
		values = append(values, r.number(name))
	}
	return values
}

// interval is the mean and its half-width at 95%.
func interval(values []float64) (mean, half float64) {
	mean, deviation := stat.MeanStdDev(values, nil)
	n := float64(len(values))
	return mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestSweepGivesIntervalsGainsAndCurves(t *testing.T) {
	l := newLab(t, `
model: {noise: 3}
sweep:
  axes: [{path: model.x, values: [1, 6]}]
  baseline: {model.x: 4, model: {noise: 1}}
  replications: 5`)
	l.mentions(l.sweep(0, "out", "--jobs", "1"), "2 points, 15 runs")
	if log := strings.Fields(l.read("started")); log[1] != log[len(log)-1] {
		t.Errorf("one job took several processes: %v", log)
	}
	l.started(15) // the points share one baseline
	runs := l.table("out/runs.csv", "model.x", "1")
	draws := column(runs, "draw")
	if !slices.Equal(draws, column(l.table("out/runs.csv", "model.x", "6"), "draw")) || draws[0] == draws[1] || runs[0]["seed"] != "1" {
		t.Errorf("points must share their seeds, and replications must not: %v", runs)
	}
	u, half := interval(draws)
	for metric, want := range map[string][2]float64{"makespan": {1 + 3*u, 3 * half}, "baseline.makespan": {4 + u, half}, "gain": {3 - 2*u, 2 * half}} {
		got := l.table("out/summary.csv", "model.x", "1", "metric", metric)[0]
		if !near(got.number("mean"), want[0]) || !near(got.number("ci_low"), want[0]-want[1]) || !near(got.number("ci_high"), want[0]+want[1]) || got["n"] != "5" {
			t.Errorf("%v, want %g ± %g", got, want[0], want[1])
		}
	}
	if got := l.table("out/gain.speedup.matrix.csv")[0].number("6"); !near(got, (4+u)/(6+3*u)) {
		t.Errorf("the speed-up is %g", got)
	}
	if got := l.table("out/series.csv", "model.x", "6", "x", "2")[0]; !near(got.number("mean"), u) || !near(got.number("ci_high"), u+half) {
		t.Errorf("the series has %v", got)
	}
	type row struct {
		X      float64 `parquet:"model.x,optional"`
		Status string  `parquet:"status,optional"`
		Draw   float64 `parquet:"draw,optional"`
	}
	if rows, err := parquet.ReadFile[row](l.path("out/runs.parquet")); err != nil || len(rows) != 10 || rows[6] != (row{6, "ok", draws[1]}) {
		t.Errorf("runs.parquet has %v, %v", rows, err)
	}
	l.mentions(l.read("out/report.html"), "view of draw", "cross-over", "Means of the replications")
	l.mentions(l.read("out/gain.lines.png"), "\x89PNG")
}

func TestSweepReplicatesUntilPrecise(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, `
model: {noise: 4}
sweep:
  axes: [{path: model.x, values: [0, 8, 45]}]
  replications: {precision: 0.06, max: 40}`)
	l.mentions(l.sweep(0, "one", "--jobs", "1"), "at 1 point, 40 replications did not reach")
	draws := column(l.table("one/runs.csv", "model.x", "0"), "draw")
	for _, x := range []float64{8, 45} {
		want := 3
		for u, half := interval(draws[:want]); 4*half > 0.06*(x+4*u); u, half = interval(draws[:want]) {
			want++
		}
		if got := len(l.table("one/runs.csv", "model.x", fmt.Sprint(x))); got != want || len(draws) != 40 {
			t.Errorf("x=%g has %d runs, want %d", x, got, want)
		}
	}
	l.sweep(0, "parts", "--jobs", "3", "--shard", "1/2")
	l.sweep(0, "parts", "--shard", "0/2")
	l.exits(0, "simsim", "report", "parts")
	l.sameTables("one", "parts")
}

func TestSweepKeepsUsersTextAsTextAndShowsCommandsThatWork(t *testing.T) {
	testkit.Slow(t)
	shell := testkit.Program(t, "sh")
	const hostile = `=<script>"'$(touch owned)/../x`
	quoted, _ := json.Marshal(hostile)
	l := newLab(t, strings.ReplaceAll(`
model: {noise: 1}
sweep:
  axes:
    - {path: model.x, name: TEXT, values: [1, 2]}
    - {path: model.input, values: [data.txt]}
    - {path: model.text, values: [TEXT]}
  replications: 2
  plot: [TEXT]`, "TEXT", string(quoted)))
	l.write("data.txt", "1")
	l.write("fail", "2")
	const out = "it's $out"
	l.sweep(1, out)
	entries, _ := os.ReadDir(l.path(out))
	for _, entry := range entries {
		if !regexp.MustCompile(`^[\w.=+-]+$`).MatchString(entry.Name()) {
			t.Errorf("a file is named %q", entry.Name())
		}
		risk := map[string]string{".html": `<script>"|<b>=`, ".svg": `<script`, ".csv": `(?m)(^|,)"?=`}[filepath.Ext(entry.Name())]
		if risk != "" && regexp.MustCompile(risk).MatchString(l.read(out+"/"+entry.Name())) {
			t.Errorf("%s holds live text", entry.Name())
		}
	}
	commands := regexp.MustCompile(`(?m)^<pre class="command">(simsim run .*)</pre>`).FindAllStringSubmatch(l.read(out+"/report.html"), -1)
	second := html.UnescapeString(commands[3][1]) // after the two that failed
	l.mentions(l.exits(0, "simsim", "report", out, "--row", "2"), second+"\nsimsim debug ")
	l.write("c.yaml", "changed since")
	l.mentions(l.exits(0, shell, "-c", "cd /; "+second+" --json"), `"makespan": `+l.table(out + "/runs.csv")[1]["makespan"]+",")
}

func TestSweepFindsWinnersAndJudgesGoals(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, `
goals: makespan < 3.5
model: {noise: 1}
sweep:
  axes:
    - {name: design, cases: [{name: growing}, {name: flat, set: {model: {y: 0, x: 4}}}, {name: overloaded, set: {model.x: 60}}]}
    - {path: hardware.processor.factor, values: [1]}
  replications: 4
  winner: design`)
	for _, c := range []struct{ y, best, winner, decided, verdict string }{
		{"0", "lowest", "growing", "true", "met"}, {"1", "highest", "flat", "true", "undecided"},
		{"1.5", "lowest", "growing", "false", "missed"}, {"2", "lowest", "flat", "true", "missed"},
	} {
		l.sweep(0, "out", "--set", "sweep.axes.0.cases.0.set={model.y: "+c.y+"}", "--set", "sweep.best="+c.best)
		win, goals := l.table("out/winner.csv")[0], l.table("out/goals.matrix.csv")[0]
		if win["winner"] != c.winner || win["decided"] != c.decided || goals["growing"] != c.verdict || goals["overloaded"] != "missed" {
			t.Errorf("%+v: got %v and %v", c, win, goals)
		}
	}
	l.mentions(l.read("out/report.html"), "Best design, by lowest makespan", "the system is unstable")
}

// cutDown keeps the first and last value of each axis, and stops each run early.
func cutDown(t *testing.T, cfg *config.Config) *config.Config {
	settings := []string{"stop.events=2000", "sweep.replications=1"}
	axes, found := cfg.Root().Find("sweep.axes")
	if _, filtered := cfg.Root().Find("sweep.where"); filtered || !found { // where might drop all corners
		return mustSet(t, cfg, settings...)
	}
	for i, axis := range axes.Items {
		prefix := fmt.Sprintf("sweep.axes.%d.", i)
		if values := axis.Field("values"); values != nil && len(values.Items) > 2 {
			ends := *values
			ends.Items = slices.Delete(slices.Clone(values.Items), 1, len(values.Items)-1)
			cfg, _ = cfg.WithNode(prefix+"values", &ends)
		} else if axis.Field("from") != nil {
			settings = append(settings, prefix+"step=null", prefix+"factor=null", prefix+"points=2")
		}
	}
	return mustSet(t, cfg, settings...)
}

func mustSet(t *testing.T, cfg *config.Config, settings ...string) *config.Config {
	cfg, err := cfg.WithAll(settings...)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

var builtIn = batch.Options{Host: host.Options{Builtins: plugins.Names()}, Jobs: 1}

// eachShipped tests the shipped configs that have a section.
func eachShipped(t *testing.T, section string, test func(*testing.T, *config.Config)) {
	for _, path := range shippedConfigs(t) {
		if cfg, _ := config.Load(path); cfg.Root().Field(section) != nil && len(cfg.Root().Field(section).Fields) > 0 {
			t.Run(filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				test(t, cfg)
			})
		}
	}
}

func TestShippedSweepsAreValidAndRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	eachShipped(t, "sweep", func(t *testing.T, cfg *config.Config) {
		whole, err := batch.NewSweep(t.Context(), cfg, builtIn)
		if err != nil {
			t.Fatal(err)
		}
		defer whole.Close()
		if err := whole.Check(t.Context()); err != nil {
			t.Fatal(err)
		}
		results, err := batch.RunSweep(t.Context(), cutDown(t, cfg), t.TempDir(), builtIn)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range results.Rows(batch.Failed, batch.Missing) {
			t.Errorf("%s: %s", row, row.Reason)
		}
	})
}

func TestGranularityGainsWhereWorkOutweighsLatency(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "")
	l.exits(0, "simsim", "sweep", filepath.Join(repository, "configs/granularity.yaml"), "--out", "out",
		"--set", "sweep.axes.0.step=100", "--set", "sweep.axes.1.step=30", "--set", "sweep.replications=1")
	gains := l.table("out/gain.matrix.csv")
	if slow, fast := gains[0], gains[1]; slow.number("0") >= 0 || fast.number("0") != 0 || slow.number("100") <= 0 || fast.number("100") <= slow.number("100") {
		t.Error(gains)
	}
	l.mentions(l.read("out/gain.heat.svg"), "cross-over", "cost of a transition", "startup of a message")
}
