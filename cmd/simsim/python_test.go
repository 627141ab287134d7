//go:build unix

package main

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const systemPython = "/usr/bin/python3"

var hasPython = sync.OnceValue(func() bool { return exec.Command(systemPython, "-c", "import grpc, google.protobuf").Run() == nil })

func needPython(t *testing.T) (sdkFolder string) {
	t.Helper()
	if !hasPython() {
		testkit.Missing(t, systemPython+" with grpc and protobuf")
	}
	return filepath.Join(repository, "sdk", "python")
}

// pythonPlugin returns an executable that runs a script below sdk/python.
func pythonPlugin(t *testing.T, script string) string {
	t.Helper()
	folder := needPython(t)
	path := filepath.Join(t.TempDir(), "plugin")
	// A shell writes it, since a file that this process has open while it forks cannot be run.
	inFolder(t, ".", "sh", "-c", `printf %s "$1" > "$0" && chmod +x "$0"`, path,
		fmt.Sprintf("#!/bin/sh\nPYTHONPATH=%q exec %s -B %q \"$@\"\n", folder, systemPython, filepath.Join(folder, script)))
	return path
}

// startPython returns a plugin's process, and a function that makes configs for it.
func startPython(t *testing.T, script string) (*host.Plugin, func(settings ...string) *config.Config) {
	t.Helper()
	path := pythonPlugin(t, script)
	with := func(settings ...string) *config.Config {
		cfg, err := config.Parse("config.yaml", []byte("plugin: "+strconv.Quote(path)))
		if err == nil {
			cfg, err = cfg.WithAll(settings...)
		}
		if err != nil {
			t.Fatal(err)
		}
		return cfg
	}
	p, err := host.Start(t.Context(), with(), host.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { p.Close() })
	return p, with
}

func TestPythonUnitTests(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	inFolder(t, needPython(t), systemPython, "-m", "unittest", "tests/test_sdk.py", "tests/test_process.py", "tests/test_session.py")
}

func TestPythonPingPongEqualsGos(t *testing.T) {
	t.Parallel()
	args := []string{filepath.Join(repository, "configs/pingpong.yaml"), "--set=model={rounds: 7, size: 1KiB, compute: 3ms}", "--set=hardware.network.per_byte=2ns"}
	want := runJSON(t, args...)
	got := runJSON(t, append(args, "--set=plugin="+pythonPlugin(t, "examples/pingpong.py"))...)
	if got.Makespan != want.Makespan || got.Fingerprint != want.Fingerprint || got.Kernel != "host" {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestPythonStateAndPayloadsCanBeInspected(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "examples/pingpong.py")
	s, err := p.Open(t.Context(), with("stop.events=4"))
	if err == nil {
		_, err = s.Finish(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	state, err := wire.DumpLP.Call(s, 1)
	if want := `{"params": {"rounds": 10, "size": 64.0, "compute": 1.0}, "partner": 0, "serves": false}`; string(state) != want {
		t.Errorf("state %s, %v", state, err)
	}
	if round, err := wire.DumpPayload.Call(s, wire.Payload{}); string(round) != "3" {
		t.Errorf("payload %s, %v", round, err)
	}
}

func TestPythonServesAsANetworkModel(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := runJSON(t, filepath.Join(repository, "configs/pingpong.yaml"), "--set=hardware.network={plugin: "+pythonPlugin(t, "tests/twin.py")+"}")
	if want := 2 * 10 * (64/32 + 1.0); r.Makespan != want {
		t.Errorf("makespan %g, want %g", r.Makespan, want)
	}
}

// goTwin is sdk/python/tests/twin.py in Go.
var goTwin = sdk.Define("twin", "every action", func(w *sdk.World[int], p struct {
	LPs   int       `default:"7"`
	Pause dist.Dist `default:"uniform(1ms, 2)"`
	Work  dist.Dist `default:"rounded(0.1, 1, 3)"`
}) error {
	hops, load, curve := w.Quantiles("hops", "h"), w.Level("load", "l"), w.Series("curve", "t", "n")
	cancelled, asked := w.Counter("cancelled", "c"), w.Counter("asked", "a")
	asked.Add(w.Stream("own").Float64())
	var node twinNode
	node.start = func(c *sdk.Context[int]) {
		transfer, _ := c.Hardware().Transfer(c.Self(), 0, 100)
		processor, _ := c.Hardware().Processor(c.Self())
		asked.Add(transfer + processor.Factor)
		c.Every(p.Pause, "tick", 0)
	}
	timers := map[sdk.LP]sdk.Timer{}
	node.handle = func(c *sdk.Context[int], m *sdk.Message[int]) {
		other := sdk.LP(c.Rand().IntN(p.LPs))
		c.Compute(p.Work.Sample(c.Stream("work")))
		load.Set(c.Now(), float64(other))
		if m.Kind != "hop" {
			c.SendAfter(c.Rand().Float64(), other, "hop", 100, 1)
			return
		}
		hops.Add(float64(m.Payload) + c.Rand().Float64())
		curve.Add(c.Now(), float64(m.From))
		if c.Cancel(timers[c.Self()]) {
			cancelled.Inc()
		}
		timers[c.Self()] = c.After(1, "timeout", 0)
		switch c.Rand().IntN(16) {
		case 0:
			c.Send(c.Spawn("child", &node), "hop", 0, m.Payload+1)
		case 1:
			c.Move(c.Self(), other)
		case 2:
			c.SetWeight(other, 2)
		case 3:
			c.SetPriority(other, 1)
			c.Progress()
		case 4:
			c.Post(other, c.Self(), "note", 10, 0)
		}
		if hops.Count() == 150 {
			c.Stop("enough")
		}
	}
	w.Declare(sdk.Processor{Name: "fast", Settings: sdk.Settings{Factor: 0.5, Discipline: sdk.Sharing}})
	w.Declare(sdk.Processor{Name: "urgent", Settings: sdk.Settings{Discipline: sdk.Priority}})
	for i := range p.LPs {
		w.AddOn([]string{"fast", "urgent", ""}[i%3], "node", &node)
	}
	w.OnReport(func(r *sdk.Report) {
		r.Tables = append(r.Tables, sdk.Table{Title: "hops", Columns: []string{"count"}, Rows: [][]string{{strconv.Itoa(hops.Count())}}})
	})
	return nil
})

type twinNode struct {
	start  func(*sdk.Context[int])
	handle func(*sdk.Context[int], *sdk.Message[int])
}

func (n *twinNode) Start(c *sdk.Context[int])                       { n.start(c) }
func (n *twinNode) Handle(c *sdk.Context[int], m *sdk.Message[int]) { n.handle(c, m) }

func TestPythonEqualsGoInEveryActionAndStream(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "tests/twin.py")
	for _, settings := range [][]string{{"seed=1"}, {"seed=18446744073709551615", "model.lps=4", "hardware.network.per_byte=0.01"}} {
		want := sdktest.Run(t, goTwin, "", settings...)
		got, err := p.Run(t.Context(), with(settings...))
		if err != nil {
			t.Fatal(err)
		}
		if got.Kernel, got.HostSeconds = want.Kernel, want.HostSeconds; !reflect.DeepEqual(got, want) || got.StopReason != "enough" {
			t.Errorf("%v:\ngot  %+v\nwant %+v", settings, got, want)
		}
	}
	s, err := p.Open(t.Context(), with())
	if err != nil {
		t.Fatal(err)
	}
	if view, err := wire.Draw.Call(s, wire.Moment{}); err != nil || len(view.Nodes) != 2 || view.Edges[0] != (wire.ViewEdge{From: 1, Arrow: true}) {
		t.Errorf("view %+v, %v", view, err)
	}
	if solution, err := wire.Solve.Call(s, wire.None{}); err != nil || solution.Metrics["makespan"] != 1 {
		t.Errorf("solution %+v, %v", solution, err)
	}
}

func TestPythonDrawsMeetTheirMoments(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "tests/draws.py")
	const draws = 10_000
	for _, want := range []struct {
		text                     string
		mean, variance, kurtosis float64 // the last is an upper bound
	}{
		{"2ms", 0.002, 0, 1}, {"exp(3)", 3, 9, 9}, {"uniform(2, 8)", 5, 3, 1.8}, {"erlang(4, 2)", 8, 16, 4.5},
		{"normal(0, 1)", math.Sqrt(2 / math.Pi), 1 - 2/math.Pi, 3.9}, {"cv(2, 0.6)", 2, 1.44, 6}, {"cv(2, 2)", 2, 16, 50},
		{"lognormal(2, 1)", 2, 1, 8.1}, {"pareto(6, 5)", 6, 1.5, 39}, {"weibull(0.5, 1)", 2, 20, 88}, {"gamma(0.25, 4)", 1, 4, 27},
		{"zipf(3, 1)", 18 / 11.0, 72 / 121.0, 2.1}, {"zipf(5, 0)", 3, 2, 1.7}, {"choice(1=3, 5=1)", 2, 3, 2.4},
		{"rounded(0, 4, 1)", 2, 2, 2}, {"trace(" + writeFile(t, "trace.txt", "times\n1\n3\n") + ")", 2, 1, 1.01},
	} {
		r, err := p.Run(t.Context(), with("model.value="+want.text))
		if err != nil {
			t.Fatal(err)
		}
		mean, variance := r.Metrics["draws.mean"], r.Metrics["draws.variance"]
		if math.Abs(mean-want.mean) > 4*math.Sqrt(want.variance/draws) || math.Abs(variance-want.variance) > 4*want.variance*math.Sqrt((want.kurtosis-1)/draws) {
			t.Errorf("%s: mean %g and variance %g, want %g and %g", want.text, mean, variance, want.mean, want.variance)
		}
	}
}

func TestPythonFailuresNameTheirCause(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "tests/draws.py")
	for _, c := range []struct {
		setting, want string
		input         bool
	}{
		{"model.fault=invalid", `model.fault: is not wanted`, true},
		{"model.fault=nome", `did you mean "none"`, true},
		{"model.value=exq(1)", `model.value: unknown distribution`, true},
		{"model.value=uniform(-1, 1)", `model.value: must be ≥ 0`, true},
		{"model.value=trace(absent.txt)", `absent.txt`, true},
		{"model.fault=raise", `(?s)LP 0 \(drawer\), event 2 .*ZeroDivisionError.*draws.py", line \d+, in handle`, false},
		{"model.fault=fail", `event 2 .*: it gives up$`, false},
		{"model.fault=exit", `event 2 .*SystemExit: 3`, false},
		{"model.fault=type", `(?s)event 2 .*TypeError.*"big"`, false},
	} {
		if _, err := p.Run(t.Context(), with(c.setting)); err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) || host.IsInputError(err) != c.input {
			t.Errorf("%s: %v", c.setting, err)
		}
	}
}

func TestPythonOutputAndCrashesReachTheUser(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	draws := pythonPlugin(t, "tests/draws.py")
	for _, c := range []struct {
		args []string
		want string
	}{
		{[]string{"run", writeFile(t, "config.yaml", "plugin: "+draws)}, `drawn: lp=drawer time=0`},
		{[]string{"check", draws, "--set", "model.fault=set"}, `FAIL +repeat +event \d+ is the first that differs`},
		{[]string{"plugins", pythonPlugin(t, "simsim/world.py")}, `crashed as it started: ImportError`},
	} {
		if output, _ := exec.Command("simsim", c.args...).CombinedOutput(); !regexp.MustCompile(c.want).Match(output) {
			t.Errorf("no %q in:\n%s", c.want, output)
		}
	}
}

func TestPythonExitsWhenItsHostDies(t *testing.T) {
	t.Parallel()
	command := exec.CommandContext(t.Context(), pythonPlugin(t, "examples/pingpong.py"))
	command.Env = append(os.Environ(), "SIMSIM_PLUGIN=simsim", wire.LifelineVariable+"=1", "PLUGIN_UNIX_SOCKET_DIR="+t.TempDir())
	lifeline, _ := command.StdinPipe()
	stdout, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	if line, err := bufio.NewReader(stdout).ReadString('\n'); !strings.HasPrefix(line, "1|1|unix|") {
		t.Fatalf("the handshake is %q, %v", line, err)
	}
	lifeline.Close()
	if err := command.Wait(); command.ProcessState.ExitCode() != 1 {
		t.Error(err)
	}
}

func TestPythonPage(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	needPython(t)
	output := follow(t, "python.md", "python3() { "+systemPython+` "$@"; }`, "cat results/response.count.matrix.csv")
	expectAll(t, output, `Ran 2 tests`, `response .* 400\n`, `ok +reuse`, `served\W+[1-9]`, `,5,20,40,80\n`)
}
