package accuracy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/live"
	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/sdk"
)

func TestMain(m *testing.M) {
	if !sdk.ServeBuiltin(pingpong.Plugin) {
		m.Run()
	}
}

func TestANetworkIsRecoveredFromNoisyTimes(t *testing.T) {
	const fixed, perByte, noise = 20e-6, 1e-9, 0.03
	r := rand.New(rand.NewPCG(1, 1))
	var costs []live.Cost
	for i := range 100 {
		size := math.Ldexp(1, i%25)
		costs = append(costs, live.Cost{Size: size, Time: (fixed + perByte*size) * (1 + noise*r.NormFloat64()), Sending: 4e-6, Receiving: 1e-6})
	}
	n, err := FitNetwork("test", costs)
	if err != nil {
		t.Fatal(err)
	}
	// Over 30 points bear on each coefficient.
	tolerance := 4 * noise / math.Sqrt(30)
	if math.Abs((n.Startup+5e-6)/fixed-1) > tolerance || math.Abs(n.PerByte/perByte-1) > tolerance || math.Abs(n.SendOverhead-4e-6) > 1e-12 {
		t.Errorf("%+v", n)
	}
}

var timingFiles = []string{
	"# OSU MPI Latency Test v7.1\n# Datatype: MPI_CHAR.\n# Size       Avg Latency(us)\n0    1.5\n[node2] a warning\n\n2000   3.5\n",
	"size,time\n0,1.5e-6\n2000,3.5e-6\n",
	"Our cluster\n\nLatency (µs);Note;Message size [kB]\n1,5;cold;0\n;;\n3,5;;2\n",
	"BYTES\ttime_ms\n0\t0.0015\n2000\t0.0035\n",
	"0,1.5us\n2kB,3500 ns\n",
}

func TestTimingsReadTheSameHoweverWritten(t *testing.T) {
	for _, text := range timingFiles {
		costs, _, err := parseTimings("file", text)
		if err != nil || len(costs) != 2 || costs[1].Size != 2000 || math.Abs(costs[0].Time-1.5e-6) > 1e-18 || math.Abs(costs[1].Time-3.5e-6) > 1e-18 {
			t.Errorf("%q: %v, %v", text, costs, err)
		}
	}
	for text, want := range map[string]string{
		"# OSU\n# Size  Bandwidth (MB/s)\n1 2\n": "file:2: this OSU test gives no latency",
		"size,time\n1,fast\n":                    "file:2: column 2",
		"size,time\n1,0\n":                       "file:2: a size must not be negative, and a time must be above 0",
		"size,time (ticks)\n1,1\n":               "file:2: column 2",
		"a,b\n1,1\n":                             "file:1: no header names",
		"size,time,latency\n1,1,1\n":             "file:1: more than one column",
	} {
		if _, _, err := parseTimings("file", text); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzTimings(f *testing.F) {
	for _, text := range timingFiles {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var n *Network
		costs, _, err := parseTimings("file", text)
		if err == nil {
			n, err = FitNetwork("file", costs)
		}
		if (err != nil && !input.Is(err)) || (err == nil && !(n.Startup >= 0 && n.PerByte >= 0)) {
			t.Errorf("%+v, %v", n, err)
		}
	})
}

func fit(t *testing.T, start, table string, paths ...string) (*Fit, error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "measured.csv")
	cfg, err := config.Parse("config", []byte("plugin: pingpong\n"+start))
	if err == nil {
		err = os.WriteFile(file, []byte(table), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	plugin, err := host.Start(t.Context(), cfg, host.Options{Builtins: []string{"pingpong"}})
	if err != nil {
		t.Fatal(err)
	}
	defer plugin.Close()
	return FitConfig(t.Context(), plugin, cfg, file, paths)
}

func TestACellsFileLiesBesideTheConfigOrElseTheTable(t *testing.T) {
	ofConfig, ofTable := t.TempDir(), t.TempDir()
	for _, file := range []string{ofConfig + "/a.yaml", ofConfig + "/both", ofTable + "/both", ofTable + "/runs"} {
		if err := os.WriteFile(file, []byte("plugin: pingpong"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Load(ofConfig + "/a.yaml")
	if err != nil {
		t.Fatal(err)
	}
	r := observationReader{Table: &textfile.Table{File: ofTable + "/runs"}, base: cfg}
	for cell, want := range map[string]bool{"both": false, "trace(both)": false, "{file: a.yaml}": false, "runs": true, "trace(runs)": true} {
		if got := r.folderOf(cell); (got == ofTable) != want {
			t.Errorf("%s is looked for in %s", cell, got)
		}
	}
}

func TestAFitRecoversKnownValuesFromNoisyData(t *testing.T) {
	testkit.Slow(t)
	const startup, perByte, factor, noise = 50e-6, 8e-9, 1.7, 0.02
	r := rand.New(rand.NewPCG(1, 1))
	table := "model.size;model.compute;Makespan (ms)\n"
	for _, size := range []float64{0, 500, 5000, 100_000, 1e6} {
		for _, compute := range []float64{0, 1e-5, 1e-3, 1e-2} {
			for range 2 {
				table += fmt.Sprintf("%.0f;%g;%.7f\n", size, compute, 1000*20*(startup+size*perByte+factor*compute)*(1+noise*r.NormFloat64()))
			}
		}
	}
	// The config starts orders of magnitude away, and with per_byte at 0.
	f, err := fit(t, "fit: {parameters: [{path: hardware.processor.factor, max: 10}]}", table, "hardware.network.startup", "hardware.network.per_byte")
	if err != nil {
		t.Fatal(err)
	}
	// At least four rows hinge on each.
	for i, want := range []float64{factor, startup, perByte} {
		if got := f.Parameters[i]; math.Abs(got.Value/want-1) > 4*noise/math.Sqrt(4) {
			t.Errorf("%s is %g, want %g", got.Path, got.Value, want)
		}
	}
	left := slices.DeleteFunc(f.Points, func(p FitPoint) bool { return !p.HeldOut })
	if len(left) != 5 || f.HoldoutError != rootMeanSquare(left) || f.HoldoutError > 2*noise || f.Warnings != nil {
		t.Errorf("%+v", f)
	}
}

func TestAPointThatIsLeftOutDoesNotMoveTheFit(t *testing.T) {
	// The second of four is left out; the others say that startup is 2.
	f, err := fit(t, "", "model.rounds,makespan\n1,6\n2,120\n3,18\n4,24\n", "hardware.network.startup")
	if err != nil || math.Abs(f.Parameters[0].Value-2) > 1e-4 || math.Abs(f.HoldoutError-0.9) > 1e-4 {
		t.Errorf("%+v, %v", f, err)
	}
}

func TestAFitSaysWhatTheDataDoNotSettle(t *testing.T) {
	testkit.Slow(t)
	f, err := fit(t, "", "model.rounds,makespan\n1,6\n2,12\n3,18\n4,24\n", "hardware.network.startup", "model.compute")
	if err != nil || len(f.Warnings) != 1 || !strings.Contains(f.Warnings[0], "act alike") {
		t.Errorf("%+v, %v", f, err)
	}
	for table, want := range map[string]string{
		"model.rounds,makespan\n1,6\n":          "too few",
		"model.rounds,speed\n1,6\n2,6\n":        `no metric "speed"; did you mean "speedup"`,
		"model.round,makespan\n1,6\n2,6\n":      `measured.csv:2: model: unknown key "round"`,
		"model.rounds,makespan\n1,6\n2,quick\n": "measured.csv:3: column 2",
		"rounds,makespan\n1,6\n":                "no header names a config path",
	} {
		if _, err := fit(t, "", table, "model.compute"); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", table, err, want)
		}
	}
}

func TestVerdictsFollowTable5_1(t *testing.T) {
	// The differences are 6 and 8: their mean is 7, its standard error 1, and t is 12.706.
	c := compare("makespan", []float64{96, 118}, []float64{90, 110}, throughputTolerance)
	if math.Abs(c.Bias-0.07) > 1e-12 || math.Abs(c.High-0.19706) > 1e-5 || math.Abs(c.Low+0.05706) > 1e-5 || c.Verdict != "tolerable" {
		t.Errorf("%+v", c)
	}
	for predicted, want := range map[float64]string{91: "good", 75: "tolerable", 131: "poor"} {
		if c := compare("response.mean", []float64{predicted}, []float64{100}, responseTolerance); c.Verdict != want {
			t.Errorf("%+v, want %s", c, want)
		}
	}
}
