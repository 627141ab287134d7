//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/sdktest"
	"github.com/simsim-go/simsim/sdk/stats"
)

// The kernel checks each event that Python runs ahead to. With a trace it lets Python
// run ahead to none, so the two runs also show that the model saw the same.
func TestRunningAheadChangesNothing(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "tests/chaos.py")
	for i, hardware := range []string{
		"{}", "{network: {startup: 0}}", "{processor: {factor: 0.7}, network: {startup: 0.1, per_byte: 0.3}}",
		"{processors: [{name: a, factor: 0.1}, {name: b, factor: 0.3}], network: {per_byte: 0.3}}", "{network: {per_byte: 0.3, reorder: true}}",
		"{processor: {cores: 2}}", "{processor: {cores: 2}, network: {per_byte: 0.3}}", "{network: {send_overhead: 0.1}}", "{processor: {discipline: sharing}, network: {model: shared, per_byte: 0.25}}",
	} {
		for variant := range 4 {
			stop := []string{"{}", "{events: 3001}", "{time: 250}"}[(i+variant)%3]
			model := fmt.Sprintf("model={upsets: %t, lookahead: %d}", variant%2 == 1, variant/2)
			cfg := with(fmt.Sprint("seed=", i), "hardware="+hardware, model, "stop="+stop)
			got, err := p.Run(t.Context(), cfg)
			if err != nil || got.Metrics["handled"] != float64(got.Events) {
				t.Fatalf("%s, %s, stop %s: %+v, %v", hardware, model, stop, got, err)
			}
		}
	}
	// Each call of Advance sends the timing anew, with the cores that are at work then.
	for _, processor := range []string{"cores: 3", "discipline: delay"} {
		hardware := "hardware={processors: [{name: a, factor: 9, " + processor + "}, {name: b, factor: 5, cores: 2}, {name: c}]}"
		s, err := p.Open(t.Context(), with(hardware))
		for events := uint64(0); err == nil && events < 2000; events += 37 {
			var status engine.Status
			status, err = engine.Advance.Call(s, kernel.UpTo(events))
			if status.Failure != nil {
				err = status.Failure
			}
		}
		if err != nil {
			t.Errorf("%s: %v", processor, err)
		}
	}
	config := writeFile(t, "c.yaml", "{plugin: "+p.Executable()+", model: {upsets: true}, hardware: {network: {per_byte: 0.3}}}")
	want := runJSON(t, config, "--trace", filepath.Join(t.TempDir(), "trace.json"))
	for _, transport := range []string{"ring", "grpc"} {
		var got host.Result
		output := inFolder(t, ".", "env", "SIMSIM_TRANSPORT="+transport, "simsim", "run", "--json", config)
		if err := json.Unmarshal([]byte(output), &got); err != nil || got.Fingerprint != want.Fingerprint || got.Metrics["digest"] != want.Metrics["digest"] {
			t.Errorf("by %s: %v, %v\nwant %v", transport, got.Metrics, err, want.Metrics)
		}
	}
}

type officeProcess = *sdk.Process[struct{}]

// goOffice is sdk/python/tests/office.py in Go.
var goOffice = sdk.Define("office", "", func(w *sdk.World[struct{}], p struct {
	Analysis sdk.Analysis
	Interval float64 `default:"1"`
}) error {
	study, err := w.Study(p.Analysis)
	if err != nil {
		return err
	}
	response, hurried := study.Estimate("response", "r").Percentiles(99.9), study.Share("hurried", "h")
	desks, tray, ink := w.Pool("desks", 2), sdk.NewStore[float64](w, "tray", 3), w.Tank("ink", 10, 5)
	study.OnWarm(desks.Reset)
	stream := w.Streams("family")(3)
	w.Counter("weight", "").Add(float64(stream.Uint64()&(1<<53-1))/(1<<53) + dist.Must("pareto(3, 2)").Mean())
	visitor := func(me officeProcess) {
		born := me.Now()
		study.Enter(me)
		_ = me.Await(desks.Acquire(float64(me.Rand().IntN(2))))
		if me.Await(me.Sleeping(3*me.Rand().Float64())) == nil {
			_ = me.AwaitWithin(0.1, ink.Get(2*me.Rand().Float64(), 0))
			_ = me.AwaitWithin(0.05, tray.Put(born, 0))
			hurried.Observe(me, 0)
		} else {
			hurried.Observe(me, 1)
		}
		desks.Release()
		study.Leave()
		response.Observe(me, me.Now()-born)
	}
	w.Add("door", sdk.Sequential(func(me officeProcess) {
		for {
			me.Sleep(2 * p.Interval * me.Rand().Float64())
			child := me.Fork(visitor)
			me.Compute(0.01)
			if desks.Waiting() == 0 && me.Rand().IntN(8) == 0 {
				child.Interrupt(nil)
			}
		}
	}))
	w.Add("clerk", sdk.Sequential(func(me officeProcess) {
		for {
			_ = me.Await(tray.Get(0))
			_ = me.Await(me.Any(ink.Put(1.1, 0), me.Computing(me.Rand().Float64())))
		}
	}))
	return nil
})

func TestPythonEqualsGoInProcessesResourcesAndAnalysis(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "tests/office.py")
	for reason, model := range map[string]string{
		"converged":   "{analysis: {batch_size: 20, relative_error: 0.05}}",
		"max_batches": "{analysis: {batch_size: 3, max_batches: 200, relative_error: 0.001}, interval: 0.8}",
		"horizon":     "{analysis: {horizon: 200}}",
		"unstable":    "{interval: 0.02, analysis: {warmup_batches: 0}}",
	} {
		want := sdktest.Run(t, goOffice, "", "model="+model)
		got, err := p.Run(t.Context(), with("model="+model))
		if err != nil {
			t.Fatal(err)
		}
		if got.StopReason != reason || got.Fingerprint != want.Fingerprint || !slices.Equal(got.Warnings, want.Warnings) || !reflect.DeepEqual(got.Series, want.Series) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", model, got, want)
		}
		if !maps.EqualFunc(got.Metrics, want.Metrics, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }) {
			t.Errorf("%s:\ngot  %v\nwant %v", model, got.Metrics, want.Metrics)
		}
	}
	withSheet := func(text string) (*host.Result, error) {
		return p.Run(t.Context(), with("stop.events=1", "model.sheet="+writeFile(t, "sizes.csv", text)))
	}
	if r, err := withSheet("\ufeffSizes\r\n\r\nSIZE;Name\r\n10,5;ab\r\n100;c\r\n"); err != nil || math.Floor(r.Metrics["weight"]) != 21+100+3 {
		t.Errorf("%+v, %v", r, err)
	}
	if _, err := withSheet("name,size\na,1\nb,many\n"); !host.IsInputError(err) || !strings.Contains(err.Error(), `sizes.csv:3: model: column 2: "many"`) {
		t.Error(err)
	}
}

func TestPythonTicksKeepsSpikesAndShowsWholeValues(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	config := writeFile(t, "c.yaml", "{plugin: "+pythonPlugin(t, "tests/ticker.py")+", stop: {time: 2s}}")
	var curve stats.Series
	for n := range 20 * 300 {
		curve.Add(float64(n), map[bool]float64{true: 1000, false: float64(n % 7)}[n == 1234])
	}
	want := sdk.Series{Name: "curve", XLabel: "n", YLabel: "y"}
	want.X, want.Y = curve.Points()
	want.Low, want.High = curve.Range()
	if r := runJSON(t, config); r.Events != 20 || !reflect.DeepEqual(r.Series[0], want) || slices.Max(r.Series[0].High) != 1000 {
		t.Errorf("%d events, and a curve of %d points that is not Go's", r.Events, len(r.Series[0].X))
	}
	script := `break len(state.log) > 1000 && sum(payload) == 124750
		continue
		print len(state.log)
		print state.log[1100].n + state.seen["1000"]
		print count(state.log, .n % 2 == 0)`
	expectAll(t, inFolder(t, ".", "sh", "-c", `echo "$1" | simsim debug "$0"`, config, script), `Event 4 at`, `(?m)^1200$`, `(?m)^1001100$`, `(?m)^600$`)
}

// inPython gives the Python name of a Go one, where that is not the same in snake
// case. A reason in brackets stands for what Python has no use for.
var inPython = map[string]string{
	"Define": "Plugin", "Format": "format_number", "Unknown": "Invalid.unknown", "InvalidFile": "Invalid", "NewStore": "World.store",
	"ReadText": "World.read_text", "ReadSheet": "World.read_sheet", "Sheet": "World.read_sheet", "NewWindows": "Windows",
	"TextFile": "World.read_text", "ReadTextFile": "World.read_text",
	"Parse": "World.dist", "Must": "World.dist", "Dist.Range": "Dist.low", "Processor": "World.declare", "Settings": "World.declare",
	"Promise": "Wait", "ErrInterrupted": "Interrupted", "World.AddOn": "World.add", "World.Percentiles": "World.quantiles",
	"Context.Self": "Context.lp", "Context.Rand": "Context.random", "Context.Logf": "Context.log", "Context.Failf": "Failure",
	"Context.SendAfter": "Context.send", "Process.ReceiveWithin": "Process.receive", "Process.Receiving": "Process.receive",
	"Process.Computing": "Process.compute", "Process.Sleeping": "Process.sleep", "Batches.Len": "Batches.__len__",
	"Process.Await": "Wait.__await__", "Process.AwaitWithin": "Process.any",

	"Kind": "(payloads have any type)", "Sender": "(payloads have any type)", "Starter": "(an optional method)", "Inspector": "(an optional method)",
	"Crasher": "(an optional method)", "Restarter": "(an optional method)",
	"Waitable": "(a Wait)", "ErrTimeout": "(the value None)", "Unlimited": "(math.inf)", "Results": "(part of World)",
	"SpeedStep": "(a dict)", "Disk": "(a dict)", "Discipline": "(a str)", "FIFO": "(a str)", "RoundRobin": "(a str)", "Sharing": "(a str)", "Priority": "(a str)", "Delay": "(a str)",
	"Prefetch": "(no control of the cache)", "PrefetchSlice": "(no control of the cache)", "World.BeforeEvent": "(no control of the cache)",
	"World.BeforeMessages": "(no control of the cache)", "Coming": "(no control of the cache)", "Switch": "(a stream is an object of its own)",
	"ReadTextInParts": "(Python streams a large file itself)", "ReadSheetInParts": "(Python streams a large file itself)",
	"ServeBuiltin": "(built-in plugins are in Go)", "NewSheet": "(for a Go spreadsheet library)",
}

// goNames lists the exported names of the SDK, with methods as Type.Method.
func goNames(t *testing.T) (names []string) {
	owners := map[string][]string{"actor": {"Context"}, "Results": {"World"}, "stock": {"Pool", "Store", "Tank"}}
	for _, folder := range []string{"sdk", "sdk/stats", "sdk/dist"} {
		files, _ := filepath.Glob(filepath.Join(repository, folder, "*.go"))
		for _, path := range slices.DeleteFunc(files, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
			if err != nil {
				t.Fatal(err)
			}
			ast.FileExports(file)
			ast.Inspect(file, func(node ast.Node) bool {
				switch node := node.(type) {
				case *ast.TypeSpec:
					names = append(names, node.Name.Name)
				case *ast.ValueSpec:
					for _, name := range node.Names {
						names = append(names, name.Name)
					}
				case *ast.FuncDecl:
					names = append(names, functionNames(node, owners)...)
				default:
					return true
				}
				return false
			})
		}
	}
	return names
}

func functionNames(function *ast.FuncDecl, owners map[string][]string) (names []string) {
	name := function.Name.Name
	if function.Recv == nil {
		return []string{name}
	}
	var receiver string
	ast.Inspect(function.Recv.List[0].Type, func(node ast.Node) bool {
		if identifier, ok := node.(*ast.Ident); ok && receiver == "" {
			receiver = identifier.Name
		}
		return true
	})
	if slices.Contains([]string{"String", "MarshalText", "UnmarshalText"}, name) || strings.HasPrefix(inPython[receiver], "(") && owners[receiver] == nil {
		return nil
	}
	types := owners[receiver]
	if ast.IsExported(receiver) && types == nil {
		types = []string{receiver}
	}
	for _, owner := range types {
		names = append(names, owner+"."+name)
	}
	return names
}

// listPython prints the package's names, and the methods and attributes of its classes.
const listPython = `
import inspect, re, simsim
for name in simsim.__all__:
    print(name)
    for cls in getattr(getattr(simsim, name), "__mro__", ()):
        if cls.__module__.startswith("simsim"):
            assigned = re.findall(r"self\.(\w+)", inspect.getsource(cls))
            print(*(f"{name}.{member}" for member in [*vars(cls), *vars(cls).get("__annotations__", ()), *assigned]))
`

func TestPythonHasAllThatGoHas(t *testing.T) {
	t.Parallel()
	fold := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
	python := strings.Fields(fold(inFolder(t, needPython(t), systemPython, "-c", listPython)))
	names := goNames(t)
	for _, name := range names {
		twin, renamed := inPython[name]
		if !renamed {
			twin = name
		}
		if !strings.HasPrefix(twin, "(") && !slices.Contains(python, fold(twin)) {
			t.Errorf("Go has %s, and Python no %s", name, twin)
		}
	}
	for name := range inPython {
		if !slices.Contains(names, name) {
			t.Errorf("inPython lists %s, which Go lacks", name)
		}
	}
}

func TestPythonWheelServesANotebook(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	source := needPython(t)
	if exec.Command(systemPython, "-c", "import importlib.util as u; assert all(map(u.find_spec, ['pip', 'setuptools', 'wheel', 'pandas']))").Run() != nil {
		testkit.Missing(t, systemPython+" with pip, setuptools, wheel and pandas")
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "source"), os.DirFS(source)); err != nil {
		t.Fatal(err)
	}
	// The environment sees Debian's gRPC and pandas, so that the test needs no network.
	output := inFolder(t, dir, "sh", "-ec", `
		"$0" -m pip wheel --quiet --no-index --no-deps --no-build-isolation ./source
		"$0" -m venv --system-site-packages --without-pip fresh
		fresh/bin/python -m pip install --quiet --no-index simsim-*.whl
		mv source/tests/test_notebook.py source/examples/bank.py .; rm -r source; chmod +x bank.py
		echo '{plugin: ./bank.py, stop: {time: 100}}' > bank.yaml
		XDG_CACHE_HOME=$PWD/cache fresh/bin/python -m unittest test_notebook
		fresh/bin/python -c 'import simsim, sys; print(simsim.__file__, simsim.run("bank.yaml")["stop_reason"], "pandas" in sys.modules)'`, systemPython)
	expectAll(t, output, `Ran 3 tests`, `fresh/lib/.*/simsim/__init__.py time False`)
}
