//go:build unix

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
)

const threeInputRuns = `
model: {input: index.txt}
sweep:
  axes: [{path: model.x, values: [1, 2, 3]}]`

func (l *lab) makespans(out string, want ...float64) {
	l.Helper()
	if got := column(l.table(out+"/runs.csv"), "makespan"); !slices.Equal(got, want) {
		l.Errorf("the makespans are %v, want %v", got, want)
	}
}

// repeatsRow runs the command that report gives for a row, from another folder.
func (l *lab) repeatsRow(out, row, makespan string) {
	l.Helper()
	command, _, _ := strings.Cut(l.exits(0, "simsim", "report", out, "--row", row), "\n")
	l.mentions(l.exits(0, "sh", "-c", "cd /; "+command+" --json"), `"makespan": `+makespan+",")
}

func (l *lab) builds(out string) []batch.BuildRecord {
	var manifest batch.Manifest
	if err := json.Unmarshal([]byte(l.read(out+"/manifest.json")), &manifest); err != nil {
		l.Fatal(err)
	}
	return manifest.Builds
}

func TestSweepKeepsToItsInputsAndTheFilesThatTheyName(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, threeInputRuns)
	_ = os.Mkdir(l.path("data"), 0o755)
	l.write("index.txt", "data/the cost.txt\n")
	l.write("data/the cost.txt", "100")
	resume := l.pausedSweep("2", "--out=out")
	l.write("data/the cost.txt", "900")
	l.mentions(resume(0), "copy of an input", "the cost.txt, which index.txt names")
	l.makespans("out", 101, 102, 103)
	l.mentions(l.sweep(2, "out"), "the cost.txt, which index.txt names", "--redo")

	// The folder alone is enough, under another name too.
	l.exits(0, "sh", "-c", "rm -r data index.txt c.yaml out/journal; mv out moved")
	l.exits(0, "simsim", "sweep", "moved")
	l.makespans("moved", 101, 102, 103)
	l.repeatsRow("moved", "3", "103")
	l.exits(0, "sh", "-c", "rm -r moved/journal moved/inputs/*/data")
	l.mentions(l.exits(2, "simsim", "sweep", "moved"), "index.txt can no longer be read", "and its copy")
}

func TestARunIsDoneAgainIfItsInputWasChangedAndRestored(t *testing.T) {
	l := newLab(t, threeInputRuns)
	l.write("index.txt", "100")
	resume := l.pausedSweep("2", "--out=out")
	l.write("index.txt", "900")
	l.write("index.txt", "100")
	resume(0)
	l.started(3 + 1)
	l.makespans("out", 101, 102, 103)
}

func TestSweepKeepsTheFilesOfAnAxis(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "sweep: {axes: [{path: model.input, values: [a.txt, b.txt]}]}")
	l.write("a.txt", "10")
	l.write("b.txt", "20")
	l.sweep(0, "out")
	l.write("b.txt", "30")
	l.repeatsRow("out", "2", "21")
	l.mentions(l.sweep(0, "out", "--redo"), "set aside")
	l.makespans("out", 11, 31)
	l.repeatsRow("out/earlier/1", "2", "21")
}

func TestSweepStopsIfAnInputWithNoCopyChanges(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, threeInputRuns)
	l.write("index.txt", "100"+strings.Repeat(" ", 64<<20))
	resume := l.pausedSweep("2", "--out=out")
	l.write("index.txt", "900")
	l.mentions(resume(2), "stopped", "the content of "+l.path("index.txt"))
	l.mentions(l.exits(1, "simsim", "report", "out"), "2 runs missing")
	if _, err := os.Stat(l.path("out/inputs")); err == nil {
		t.Error("a file above the limit was copied")
	}
}

const (
	labWrapper    = "#!/bin/sh\nexec simsim-plugin-lab\n"
	biasedWrapper = "#!/bin/sh\nLAB_BIAS=1000 exec simsim-plugin-lab\n"
)

func TestSweepStopsAtAPluginThatIsRebuiltMidway(t *testing.T) {
	l := newLab(t, twelveRuns)
	l.script("plugin", labWrapper)
	l.write("crash", "2") // so that a second process is needed
	resume := l.pausedSweep("2", "--out=out", "--set=plugin=./plugin")
	l.script("plugin", biasedWrapper)
	l.mentions(resume(2), "stopped", "the content of "+l.path("plugin"))
	l.started(3 + 1)
}

func TestAShardRefusesABuildThatItCannotCompare(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "sweep: {axes: [{path: model.x, values: [1, 2]}]}")
	l.script("plugin", labWrapper)
	resume := l.pausedSweep("2", "--out=out", "--set=plugin=./plugin", "--shard=1/2")
	l.script("plugin", biasedWrapper)
	l.mentions(l.exits(2, "simsim", "sweep", "out", "--shard=0/2"), "began with another build", l.path("plugin"))

	// A whole sweep takes the folder over, and the old shard's run is none of its own.
	l.sweep(0, "out", "--set=plugin=./plugin", "--set=sweep.axes.0.values=[1]")
	resume(0)
	l.sweep(0, "out", "--set=plugin=./plugin")
	l.makespans("out", 1001, 1002)
}

func TestOneSweepFillsTwoFolders(t *testing.T) {
	l := newLab(t, threeInputRuns)
	l.write("index.txt", "100")
	cfg, err := config.Load(l.path("c.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	sweep, err := batch.NewSweep(t.Context(), mustSet(t, cfg, "plugin=pingpong", "model={}", "sweep={replications: 1}",
		"hardware.network.jitter=trace("+l.path("index.txt")+")"), builtIn)
	if err != nil {
		t.Fatal(err)
	}
	defer sweep.Close()
	for _, out := range []string{"first", "second"} {
		if _, err := sweep.Run(t.Context(), l.path(out)); err != nil {
			t.Fatal(err)
		}
	}
	l.exits(0, "rm", "-r", "first", "index.txt")
	l.repeatsRow("second", "1", "2040") // 20 messages, each with a startup of 1, the jitter, and work of 1
}

func TestSweepGoesOnWithANewBuildOnlyIfItsResultsAgree(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "sweep: {axes: [{path: model.x, from: 1, to: 20, step: 1}]}")
	sweep := func(status int, args ...string) string {
		return l.sweep(status, "out", append(args, "--set=plugin=./plugin")...)
	}
	l.script("plugin", labWrapper)
	sweep(0)
	sweep(0, "--set=sweep.axes.0.to=18") // the journal alone now knows the last two
	l.started(20)

	l.script("plugin", labWrapper+"# rebuilt\n")
	l.mentions(sweep(0, "--set=sweep.axes.0.to=21"), "the results agree")
	l.started(16 + 1)
	sweep(0)
	l.started(0)
	if builds := l.builds("out"); len(builds) != 2 || builds[1].Repeated != 16 || builds[0].Plugin.SHA256 == builds[1].Plugin.SHA256 {
		t.Errorf("%+v", builds)
	}

	l.script("plugin", biasedWrapper)
	l.mentions(sweep(2), "16 changed", "model.x=1, replication 0: makespan was 1, and is 1001", "--redo")
	l.repeatsRow("out", "20", "20")
	l.started(16 + 1)
	sweep(0, "--redo")
	sweep(0, "--redo")
	l.started(20)
	l.exits(0, "simsim", "report", "out/earlier/1")
	if now, before := l.table("out/runs.csv")[0], l.table("out/earlier/1/runs.csv")[0]; now["makespan"] != "1001" || before["makespan"] != "1" {
		t.Error(now, before)
	}
}

func TestANetworkPluginIsPartOfTheBuildAndItsFilesAreInputs(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "")
	l.write("c.yaml", `
plugin: pingpong
model: {compute: 0}
hardware: {network: {plugin: ./network, parameters: {text: network, input: latency.txt}}}
sweep: {axes: [{path: model.rounds, values: [1, 2]}]}`)
	l.script("network", labWrapper)
	l.write("latency.txt", "5")
	l.sweep(0, "out")
	l.script("network", labWrapper+"# rebuilt\n")
	l.mentions(l.sweep(0, "out"), "runs=2", "the results agree")
	l.write("latency.txt", "7")
	l.mentions(l.sweep(2, "out"), "the content of "+l.path("latency.txt"))
	l.repeatsRow("out", "2", "20")
	l.exits(0, "sh", "-c", "rm -r out/journal; simsim sweep out")
	l.makespans("out", 10, 20)
	l.script("network", biasedWrapper)
	l.mentions(l.exits(2, "simsim", "sweep", "out"), "the content of "+l.path("network"), "makespan was 10, and is 2010")
}

func TestAFolderOfTheFirstReleaseReportsResumesAndGrows(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "")
	if err := os.CopyFS(l.dir, os.DirFS("testdata/first-release")); err != nil {
		t.Fatal(err)
	}
	l.mentions(l.exits(1, "simsim", "report", "out"), "12 runs simulated, 12 missing")
	type row struct {
		Release string `parquet:"release,optional"`
	}
	if rows, err := parquet.ReadFile[row](l.path("out/runs.parquet")); err != nil || rows[1].Release != "1.10" {
		t.Error(rows, err)
	}
	l.mentions(l.exits(0, "simsim", "sweep", "config.yaml", "--out=out"), "the results agree", "24 runs simulated", "Resumed: 12 runs from the journal, 12 new")
	got := l.table("out/runs.csv")
	for i, want := range l.table("runs.csv") {
		for name, cell := range want {
			if got[i][name] != cell {
				t.Errorf("row %d: %s is %s, and was %s", i+1, name, got[i][name], cell)
			}
		}
	}
	l.mentions(l.exits(0, "simsim", "sweep", "config.yaml", "--out=out", "--set=sweep.replications=3"), "36 runs simulated")
	var lines int
	journals, _ := filepath.Glob(l.path("out/journal/*"))
	for _, journal := range journals {
		lines += strings.Count(l.read("out/journal/"+filepath.Base(journal)), "\n")
	}
	if lines != 36 || len(l.builds("out")) != 2 {
		t.Errorf("the journal has %d runs of %d builds", lines, len(l.builds("out")))
	}
	l.repeatsRow("out", "1", got[0]["makespan"])
	l.mentions(l.exits(0, "simsim", "search", "config.yaml", "--out=searched"), "in 8 runs, 8 of them from the journal")
}

func TestStoppedRunsOfTheFirstReleaseAreKeptUnlessTheirAccountsDecide(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "")
	if err := os.CopyFS(l.dir, os.DirFS("testdata/first-release")); err != nil {
		t.Fatal(err)
	}
	grow := func(status int, args ...string) string {
		return l.exits(status, "simsim", append([]string{"sweep", "stopped.yaml", "--out=stopped", "--set=sweep.replications=3"}, args...)...)
	}
	l.mentions(grow(2, "--set=goals=[utilisation.max < 0.9]"), "utilisation.max was", "--redo")
	l.mentions(grow(2, "--set=sweep.winner=model.load_factor"), "makespan was", "--redo")
	const warning = "in 4 runs of the first release, work beyond the stop counts in makespan"
	l.mentions(grow(0, "--set=goals=[response.mean < 100]"), "6 runs simulated", warning)
	l.mentions(l.exits(0, "simsim", "report", "stopped"), warning)
	l.mentions(l.read("stopped/report.html"), warning)
	l.mentions(grow(2, "--set=sweep.winner=model.load_factor"), "whose makespan counts work beyond", "--redo")
	if output := grow(0, "--redo"); strings.Contains(output, "first release") {
		t.Error(output)
	}
}

func TestALaterSearchDoesNotDecideOnTheFirstReleasesAccounts(t *testing.T) {
	l := newLab(t, "")
	if err := os.CopyFS(l.dir, os.DirFS("testdata/first-release")); err != nil {
		t.Fatal(err)
	}
	search := []string{"search", "stopped-search.yaml", "--out=stopped-search", "--set=search.replications=3"}
	l.mentions(l.exits(0, "simsim", search...), "of the first release, work beyond the stop counts in makespan")
	l.mentions(l.exits(2, "simsim", append(search, "--set=goals=[makespan < 1e9]")...), "whose makespan counts work beyond", "--redo")
}

const importingPlugin = `#!/usr/bin/python3 -B
import importlib
from dataclasses import dataclass
from simsim import LP, Plugin, param, serve
early = importlib.import_module("ear" + "ly")

@dataclass
class Params:
    x: float = param(1)

class Only(LP):
    def __init__(self, x):
        self.x = x
    def start(self, c):
        from parts import late
        c.compute(self.x + early.COST + late.COST)
    def handle(self, c, m):
        pass

def build(w, p):
    w.add("only", Only(p.x))

serve(Plugin("importing", "its cost is in other files", Params, build))
`

func TestAPythonPluginsImportsArePartOfItsBuild(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "sweep: {axes: [{path: model.x, values: [1, 2]}]}")
	l.env = []string{"PYTHONPATH=" + needPython(t)}
	const plugin = "--set=plugin=./model.py"
	_ = os.Mkdir(l.path("parts"), 0o755)
	l.script("model.py", importingPlugin)
	l.write("early.py", "COST = 10")
	l.write("parts/late.py", "COST = 100")
	l.sweep(0, "out", plugin)
	l.write("parts/late.py", "COST = 200")
	l.mentions(l.sweep(2, "out", plugin), "the content of "+l.path("parts/late.py"), "makespan was 111, and is 211")
	l.write("parts/late.py", "COST = 100")
	l.write("early.py", "COST = 20")
	l.mentions(l.sweep(2, "out", plugin), "the content of "+l.path("early.py"))
	l.repeatsRow("out", "2", "112")
}
