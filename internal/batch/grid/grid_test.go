package grid

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/sdk/dist"
)

type model struct {
	X      float64 `default:"1"`
	N      int     `default:"6"`
	Wait   float64 `unit:"time"`
	Word   string
	Work   dist.Dist
	Table  string `type:"file"`
	Phases []struct{ Span float64 }
}

func lay(sweep string) (*Grid, error) {
	cfg, err := config.Parse("/project/c.yaml", []byte("plugin: p\nmodel: {work: 'uniform(0, 4)', phases: [{span: 1}]}\nsweep: "+sweep))
	if err != nil {
		return nil, err
	}
	spec, err := schema.Read[Spec](schema.MustFor[Spec](), cfg.Root().Field("sweep"), "sweep", cfg.Root().Pos)
	if err != nil {
		return nil, err
	}
	return NewSpace(cfg, schema.MustFor[model]()).Grid(spec)
}

func mustLay(t *testing.T, sweep string) *Grid {
	t.Helper()
	g, err := lay(sweep)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func cells(g *Grid) string {
	var rows []string
	for _, p := range g.Points {
		rows = append(rows, strings.Join(g.Axes.Cells(p), "/"))
	}
	return strings.Join(rows, " ")
}

var axisCases = map[string]string{
	"{path: model.x, from: 1, to: 4, step: 0.2}":                       "1 1.2 1.4 1.6 1.8 2 2.2 2.4 2.6 2.8 3 3.2 3.4 3.6 3.8 4",
	"{path: model.x, from: -0.3, to: 0.15, step: 0.1}":                 "-0.3 -0.2 -0.1 0 0.1",
	"{path: model.x, from: 3, to: 1, step: -1}":                        "1 2 3",
	"{path: model.x, from: -0.1, to: 0.2, points: 4}":                  "-0.1 0 0.1 0.2",
	"{path: model.x, from: 0.001, to: 1, points: 4, scale: log}":       "0.001 0.01 0.1 1",
	"{path: model.x, from: 1, to: 1000, factor: 10}":                   "1 10 100 1000",
	"{path: model.n, from: 1, to: 4, points: 9, scale: log}":           "1 2 3 4",
	"{path: model.wait, from: 1ms, to: 2ms, step: 500us}":              "0.001 0.0015 0.002",
	"{path: model.wait, values: [1s, 50us, 2.0]}":                      "0.00005 1 2",
	"{path: model.word, values: [b, 10, a]}":                           "b 10 a",
	"{path: seed, values: [9007199254740993]}":                         "9007199254740993",
	"{paths: [model.x, model.n], values: [2, 1]}":                      "1/1 2/2",
	"{paths: [model.x, model.word], values: [[1, b], [1, a]]}":         "1/b 1/a",
	"{name: m, cases: [{name: old}, {name: new, set: {model.x: 2}}]}":  "old new",
	"{path: model.x, values: [1, 2]}, {path: model.n, values: [3, 4]}": "1/3 1/4 2/3 2/4",
}

func TestAxes(t *testing.T) {
	for axes, want := range axisCases {
		if got := cells(mustLay(t, "{axes: ["+axes+"]}")); got != want {
			t.Errorf("%s gives %s, want %s", axes, got, want)
		}
	}
}

func TestSettingsReachTheirPlaceAndReadBackAsFlags(t *testing.T) {
	g := mustLay(t, `{axes: [{path: model.work.1, values: [9]}, {path: "model.phases[0].span", values: [7]}, {path: model.table, values: [data/t.csv]},
		{path: model.word, values: ["null"]}, {cases: [{name: c, set: {hardware: {network: {startup: 3}}}}]}]}`)
	direct, err := g.At(g.Points[0])
	if err != nil {
		t.Fatal(err)
	}
	flagged := g.Config
	for _, setting := range g.Axes.Settings(g.Points[0]) {
		if flagged, err = flagged.WithAll(setting.String()); err != nil {
			t.Fatal(err)
		}
	}
	table, _ := filepath.Abs("/project/data/t.csv")
	for _, cfg := range []*config.Config{direct, flagged} {
		setup, err := cfg.Setup(schema.MustFor[model]())
		if err != nil {
			t.Fatal(err)
		}
		for path, want := range map[string]string{
			"model.work": "uniform(0, 9)", "model.phases.0.span": "7", "model.table": table, "model.word": "null", "hardware.network.startup": "3",
		} {
			if got, _ := setup.Find(path); got.Text != want {
				t.Errorf("%s is %q, want %q", path, got.Text, want)
			}
		}
	}
}

func TestWhere(t *testing.T) {
	for condition, want := range map[string]string{
		`model.x < 2`:                              "1/a 1/b",
		`model.x % 2 == 1 && kind != "a"`:          "1/b 3/b",
		`model.x / 2 > 1.2 and model.word == "a"`:  "3/a",
		`model.x * 3 == model.n`:                   "2/a 2/b",
		`model.phases[0].span == max(model.x, -1)`: "1/a 1/b",
	} {
		g := mustLay(t, "{axes: [{path: model.x, values: [1, 2, 3]}, {path: model.word, name: kind, values: [a, b]}], where: '"+condition+"'}")
		if got := cells(g); got != want {
			t.Errorf("%s keeps %s, want %s", condition, got, want)
		}
	}
}

func TestALatinHypercubeHasOnePointInEachStratum(t *testing.T) {
	const sweep = `{sample: {points: 20}, axes: [{path: model.x, from: 10, to: 30}, {path: model.wait, from: 1, to: 1e20, scale: log},
		{path: model.n, from: 1, to: 20}, {path: model.word, values: [a, b]}]}`
	g := mustLay(t, sweep)
	strata := []func(float64) float64{func(x float64) float64 { return x - 10 }, math.Log10, func(n float64) float64 { return n - 1 }}
	for a, stratum := range strata {
		seen := map[int]bool{}
		for _, p := range g.Points {
			seen[int(stratum(g.Axes[a].Values[p[a]].Number))] = true
		}
		if len(seen) != 20 || !seen[0] || !seen[19] {
			t.Errorf("axis %d fills the strata %v", a, seen)
		}
	}
	if firsts := strings.Count(cells(g), "/a"); firsts != 10 || cells(g) != cells(mustLay(t, sweep)) {
		t.Errorf("%d of 20 are a, or a second sample differs", firsts)
	}
	if slices.IsSortedFunc(g.Points, func(p, q Point) int { return p[1] - q[1] }) {
		t.Error("the axes are not shuffled")
	}
}

func TestWrongGridsAreRefusedWithTheirLine(t *testing.T) {
	huge := strings.Repeat("{path: model.x, from: 1, to: 1000, step: 1}, ", 30)
	for sweep, want := range map[string]string{
		"axes: [{path: model.y, values: [1]}]":                                          `unknown key "y"`,
		"axes: [{path: plugin, values: [a]}]":                                           "cannot be varied",
		"axes: [{path: model.x}]":                                                       "give one of: values",
		"axes: [{values: [1]}]":                                                         "give one of path",
		"axes: [{path: model.x, values: [1, 1.0]}]":                                     "given twice",
		"axes: [{path: model.x, from: 0, to: 1}]":                                       "one of step, factor and points",
		"axes: [{path: model.x, from: 0, step: 1}]":                                     "needs to",
		"axes: [{path: model.x, from: 0, to: 1, step: 0}]":                              "never leads",
		"axes: [{path: model.x, from: 2, to: 1, step: 1}]":                              "never leads",
		"axes: [{path: model.x, from: 1, to: 9, factor: 0.5}]":                          "never leads",
		"axes: [{path: model.x, from: 0, to: 1, points: 3, scale: log}]":                "above 0",
		"axes: [{path: model.x, from: 0, to: 1e300, step: 1e-300}]":                     "above the limit",
		"axes: [{path: model.x, from: 1ms, to: 2, step: 1}]":                            "takes no unit",
		"axes: [{paths: [model.x, model.n], values: [[1]]}]":                            "1 values for 2 paths",
		"axes: [{path: model.x, values: [1]}, {path: MODEL.x, values: [2]}]":            "would overwrite",
		"axes: [{path: model.x, values: [1]}, {cases: [{name: a, set: {model.x: 2}}]}]": "would overwrite",
		"axes: [" + huge + "]":                                                          "above the limit",
		"axes: [{path: model.x, values: [1]}], where: y > 1":                            "no axis and no key",
		"axes: [{path: model.x, values: [1]}], where: model.x + 1":                      "true or false",
		"axes: [{path: model.x, values: [1]}], where: model.x > 1":                      "false at every point",
		"axes: [{path: model.x, values: [1]}], where: model.x >":                        "unexpected token",
	} {
		if _, err := lay("{" + sweep + "}"); !input.Is(err) || !strings.Contains(fmt.Sprint(err), want) || !strings.Contains(fmt.Sprint(err), "c.yaml:3") {
			t.Errorf("%.90s: got %v, want %s", sweep, err, want)
		}
	}
}

func FuzzGrid(f *testing.F) {
	for axes := range axisCases {
		f.Add("{axes: [" + axes + "], where: model.x > 0}")
		f.Add("{axes: [" + axes + "], sample: {points: 3}}")
	}
	f.Fuzz(func(t *testing.T, sweep string) {
		if g, err := lay(sweep); err != nil && !input.Is(err) {
			t.Errorf("no input error: %v", err)
		} else if err == nil {
			g.Axes.Label(g.Points[len(g.Points)-1])
		}
	})
}
