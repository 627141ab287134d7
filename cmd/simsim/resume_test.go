package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// twelveRuns has three at each x.
const twelveRuns = `
model: {noise: 1}
sweep:
  axes: [{path: model.x, from: 1, to: 4, step: 1}]
  replications: 3`

func newLabWithCleanSweep(t *testing.T) *lab {
	l := newLab(t, twelveRuns)
	l.sweep(0, "clean", "--jobs", "2")
	l.started(12)
	return l
}

func TestSweepResumesAfterASignalAndATornLine(t *testing.T) {
	testkit.Slow(t)
	if runtime.GOOS == "windows" {
		t.Skip("skipped: Windows cannot send Ctrl-C to one process")
	}
	l := newLabWithCleanSweep(t)
	for _, stop := range []struct {
		x      string
		signal os.Signal
	}{{"2", os.Interrupt}, {"4", os.Kill}} {
		l.write("hang", stop.x)
		command, output := l.background("sweep", "c.yaml", "--out", "out", "--jobs", "1")
		l.awaitStart(stop.x)
		if err := command.Process.Signal(stop.signal); err != nil || command.Wait() == nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	l.started(3 + 1 + 6 + 1)
	l.mentions(l.exits(1, "simsim", "report", "out"), "3 runs missing", "model.x=4, replication 2")
	journals, _ := filepath.Glob(l.path("out/journal/*"))
	info, _ := os.Stat(journals[1])
	if err := os.Truncate(journals[1], info.Size()-20); err != nil {
		t.Fatal(err)
	}
	l.write("hang", "")
	l.sweep(0, "out")
	l.started(3 + 1)
	l.sameTables("clean", "out")
}

func TestSweepResumesAfterAFullDiskAndWithFewOpenFiles(t *testing.T) {
	testkit.Slow(t)
	shell := testkit.Program(t, "sh")
	l := newLabWithCleanSweep(t)
	blocks := strconv.Itoa(len(l.read("clean/manifest.json"))/512 + 1) // room for the manifest, but not for the journal
	l.mentions(l.exits(1, shell, "-c", "ulimit -f "+blocks+"; simsim sweep c.yaml --out out --jobs 1"), "cannot keep a finished run", "resumes")
	journals, _ := filepath.Glob(l.path("out/journal/*"))
	if len(journals) == 0 {
		t.Fatal("there is no journal")
	}
	kept := strings.Count(l.read("out/journal/"+filepath.Base(journals[0])), "\n")
	l.started(kept + 1)
	l.exits(0, shell, "-c", "ulimit -n 64; simsim sweep c.yaml --out out --jobs 64")
	l.started(12 - kept)
	l.sameTables("clean", "out")
}

func TestSweepRecordsFailuresAndRetriesThem(t *testing.T) {
	testkit.Slow(t)
	l := newLabWithCleanSweep(t)
	l.write("fail", "1")
	l.write("crash", "3")
	l.mentions(l.sweep(1, "out"), "6 runs simulated, 6 failed", "told to fail")
	l.started(12)
	l.mentions(l.read("out/report.html"), "6 failed", "told to fail")
	if means := l.table("out/makespan.matrix.csv")[0]; means["1"] != "" || means["4"] == "" || len(l.table("out/runs.csv", "status", "failed", "makespan", "")) != 6 {
		t.Error(l.read("out/runs.csv"))
	}
	l.write("fail", "")
	l.write("crash", "")
	l.sweep(0, "out")
	l.started(6)
	l.sameTables("clean", "out")

	l.write("hang", "5")
	l.sweep(1, "out", "--set", "sweep.axes.0.to=5", "--timeout", "50ms")
	if slow := l.table("out/runs.csv", "status", "timeout", "model.x", "5"); len(slow) != 3 || !strings.Contains(slow[0]["reason"], "50ms") {
		t.Error(l.read("out/runs.csv"))
	}
}

func TestSweepsShareAFolderAsShardsOrInTurn(t *testing.T) {
	testkit.Slow(t)
	l := newLabWithCleanSweep(t)
	together := func(first, second []string) {
		command, output := l.background(append([]string{"sweep", "c.yaml"}, first...)...)
		l.exits(0, "simsim", append([]string{"sweep", "c.yaml"}, second...)...)
		if err := command.Wait(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		l.started(12)
	}
	together([]string{"--out=parts", "--shard=0/2"}, []string{"--out=parts", "--shard=1/2"})
	l.exits(0, "simsim", "report", "parts")
	l.sameTables("clean", "parts")
	together([]string{"--out=twice"}, []string{"--out=twice"})
	l.sameTables("clean", "twice")
}

func TestSweepAcceptsAGrownGridAndRefusesAnotherExperiment(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, strings.Replace(twelveRuns, "noise: 1", "noise: 1, input: data.txt", 1))
	l.write("data.txt", "1")
	l.sweep(0, "out")
	l.started(12)
	before := l.read("out/runs.csv")
	l.sweep(0, "out", "--set", "sweep.axes.0.from=0", "--set", "sweep.replications=4", "--set", "limits.hang=500")
	l.started(20 - 12)
	l.mentions(l.read("out/runs.csv"), strings.Split(before, "\n")...)

	l.mentions(l.sweep(2, "out", "--set", "model.y=2", "--seed", "7"), "model.y was 0, and is 2", "seed was 1, and is 7")
	l.mentions(l.sweep(2, "out", "--set", "sweep.axes.0.path=model.y"), `"model.x" was an axis`)
	l.write("data.txt", "2")
	l.mentions(l.sweep(2, "out"), "the content of", "data.txt")
	l.started(0)
}

// PHOLD with 99 LPs has 99 events pending.
func TestEachValueOfALimitHasItsOwnRun(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, "")
	l.write("c.yaml", "{plugin: phold, model: {lps: 99}, stop: {events: 9}, sweep: {axes: [{path: limits.pending, values: [9, 999, 9999]}]}}")
	if output := l.sweep(1, "out"); strings.Contains(output, "Resumed") {
		t.Error(output)
	}
	l.mentions(l.exits(1, "simsim", "sweep", "out"), "2 runs simulated, 1 failed", "Resumed: 2 runs from the journal, 0 new")
	if rows := l.table("out/runs.csv"); rows[0]["status"] != "failed" || rows[1]["status"] != "ok" {
		t.Error(rows)
	}
}
