package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
)

// The lab plugin has results that are known by formula, notes each run in
// LAB/started, and goes wrong at the x that the file LAB/fail, crash or hang holds.
func init() {
	programs["simsim-plugin-lab"] = func() { sdk.Serve(sdk.Define("lab", "makespan = x + 2y + noise × uniform(0, 1)", buildLab)) }
}

type labParams struct {
	X     float64 `default:"1" min:"0"`
	Y     float64 `default:"0" min:"0"`
	Noise float64 `default:"0"`
	// Text names a metric and a series.
	Text string `default:"draw"`
	// Input holds a number to add to the makespan, or the name of a file that does.
	Input string `type:"file"`
	// Rare is the chance that the metric rare is finite.
	Rare    float64 `default:"1"`
	Metrics int     `default:"0"`
	Flag    bool    `default:"false"`
}

type labRun struct {
	labParams
	draw, extra float64
}

func buildLab(w *sdk.World[int], p labParams) error {
	if p.X == 99 {
		return sdk.Invalid("x", "x cannot be 99")
	}
	run := &labRun{labParams: p, draw: w.Stream("draw").Float64()}
	for run.troubled("pause") {
		_ = os.WriteFile(filepath.Join(os.Getenv("LAB"), "paused"), nil, 0o644)
		time.Sleep(10 * time.Millisecond)
	}
	var err error
	if run.extra, err = readExtra(p.Input); err != nil {
		return err
	}
	if p.Text == "network" {
		w.Network(func(sdk.Crossing) float64 { return run.extra })
		return nil
	}
	w.Metric("rare", "", func() float64 {
		if run.draw < p.Rare {
			return p.X + run.draw/1000
		}
		return math.Inf(1)
	})
	for i := range p.Metrics {
		w.Metric(fmt.Sprint("m", i), "", func() float64 { return p.X + float64(i) })
	}
	w.Add("only", run)
	w.Metric(p.Text, "the random number", func() float64 { return run.draw })
	series := w.Series(p.Text, "time", "level")
	series.Add(1, p.X)
	series.Add(2, run.draw)
	w.OnReport(func(r *sdk.Report) { r.Views = append(r.Views, sdk.View{Title: "view of " + p.Text}) })
	w.Solver(func(sdk.Hardware) (sdk.Solution, error) {
		if p.X >= 50 {
			return sdk.Solution{}, errors.New("overloaded")
		}
		return sdk.Solution{Method: "formula", Exact: true, Metrics: map[string]float64{"wait.mean": p.X / (50 - p.X)}}, nil
	})
	return nil
}

// readExtra adds LAB_BIAS too, by which a wrapper is a build with other results.
func readExtra(path string) (float64, error) {
	bias, _ := strconv.ParseFloat(os.Getenv("LAB_BIAS"), 64)
	if path == "" {
		return bias, nil
	}
	text, err := sdk.ReadText(path)
	if err != nil {
		return 0, err
	}
	if number, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		return bias + number, nil
	}
	return readExtra(filepath.Join(filepath.Dir(path), strings.TrimSpace(text)))
}

func (r *labRun) troubled(how string) bool {
	x, _ := os.ReadFile(filepath.Join(os.Getenv("LAB"), how))
	return strings.TrimSpace(string(x)) == fmt.Sprint(r.X)
}

func (r *labRun) Start(c *sdk.Context[int]) {
	if log, err := os.OpenFile(filepath.Join(os.Getenv("LAB"), "started"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666); err == nil {
		fmt.Fprintf(log, "x=%g pid=%d\n", r.X, os.Getpid())
		log.Close()
	}
	switch {
	case r.troubled("fail"):
		c.Failf("told to fail, <b>%s</b>", r.Text)
	case r.troubled("crash"):
		os.Exit(3)
	case r.troubled("hang"):
		c.After(1, "spin", 0)
	case r.X >= 50:
		c.Stop("unstable")
	}
	c.Compute(r.X + 2*r.Y + r.Noise*r.draw + r.extra)
}

func (r *labRun) Handle(c *sdk.Context[int], _ *sdk.Message[int]) {
	time.Sleep(time.Millisecond)
	c.After(1, "spin", 0)
}

// lab is a folder with a config of the lab plugin, c.yaml.
type lab struct {
	*testing.T
	dir string
	env []string
}

func newLab(t *testing.T, config string) *lab {
	t.Parallel()
	l := &lab{T: t, dir: t.TempDir()}
	l.write("c.yaml", "plugin: lab\n"+config)
	return l
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l *lab) write(name, content string) {
	if err := os.WriteFile(l.path(name), []byte(content), 0o644); err != nil {
		l.Fatal(err)
	}
}

func (l *lab) read(name string) string {
	l.Helper()
	data, err := os.ReadFile(l.path(name))
	if err != nil {
		l.Fatal(err)
	}
	return string(data)
}

// transcript is a command's output, which may be read while it grows.
type transcript struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (t *transcript) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.Write(data)
}

func (t *transcript) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.String()
}

func (l *lab) command(program string, args ...string) (*exec.Cmd, *transcript) {
	command, output := exec.Command(program, args...), new(transcript)
	command.Dir, command.Stdout, command.Stderr = l.dir, output, output
	command.Env = append(append(command.Environ(), "LAB="+l.dir), l.env...)
	return command, output
}

// exits runs a program that must end with a status, and returns all that it printed.
func (l *lab) exits(status int, program string, args ...string) string {
	l.Helper()
	command, output := l.command(program, args...)
	if err := command.Run(); command.ProcessState.ExitCode() != status {
		l.Fatalf("%s: %v, want the status %d\n%s", command, err, status, output)
	}
	return output.String()
}

func (l *lab) sweep(status int, out string, args ...string) string {
	l.Helper()
	return l.exits(status, "simsim", append([]string{"sweep", "c.yaml", "--out", out}, args...)...)
}

// background starts simsim, which ends with the test at the latest.
func (l *lab) background(args ...string) (*exec.Cmd, *transcript) {
	command, output := l.command("simsim", args...)
	if err := command.Start(); err != nil {
		l.Fatal(err)
	}
	l.Cleanup(func() { _ = command.Process.Kill() })
	return command, output
}

func (l *lab) await(what string, holds func() bool) {
	l.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			l.Fatalf("still waiting for %s", what)
		}
	}
}

// pausedSweep starts a sweep of one job, and returns once its run at x waits to read its input.
func (l *lab) pausedSweep(x string, args ...string) (resume func(status int) string) {
	l.write("pause", x)
	command, output := l.background(append([]string{"sweep", "c.yaml", "--jobs=1"}, args...)...)
	l.await("the pause", func() bool { return os.Remove(l.path("paused")) == nil })
	return func(status int) string {
		l.Helper()
		l.write("pause", "")
		if err := command.Wait(); command.ProcessState.ExitCode() != status {
			l.Fatalf("%v, want the status %d\n%s", err, status, output)
		}
		_ = os.Remove(l.path("paused"))
		return output.String()
	}
}

// script writes an executable. A shell does, since a file that this process has open while it forks cannot be run.
func (l *lab) script(name, content string) {
	l.exits(0, testkit.Program(l, "sh"), "-c", `printf %s "$1" > "$0.new" && chmod +x "$0.new" && mv "$0.new" "$0"`, name, content)
}

func (l *lab) awaitStart(x string) {
	l.await("the run at x="+x, func() bool {
		log, _ := os.ReadFile(l.path("started"))
		return bytes.Contains(log, []byte("x="+x+" "))
	})
}

// started checks how many runs began since it was last asked.
func (l *lab) started(want int) {
	l.Helper()
	log, _ := os.ReadFile(l.path("started"))
	if got := bytes.Count(log, []byte("\n")); got != want {
		l.Errorf("%d runs started, want %d:\n%s", got, want, log)
	}
	_ = os.Remove(l.path("started"))
}

func (l *lab) mentions(text string, parts ...string) {
	l.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			l.Errorf("%q is not in:\n%.3000s", part, text)
		}
	}
}

// sameTables compares the tables of two sweeps byte for byte.
func (l *lab) sameTables(want, got string) {
	l.Helper()
	names := strings.Fields(l.read(want + "/.tables"))
	if len(names) < 4 || l.read(want+"/.tables") != l.read(got+"/.tables") {
		l.Fatalf("%s has other tables than %v", got, names)
	}
	for _, name := range names {
		if l.read(want+"/"+name) != l.read(got+"/"+name) {
			l.Errorf("%s differs between %s and %s", name, want, got)
		}
	}
}

type csvRow map[string]string

func (r csvRow) number(column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		panic(fmt.Sprintf("%s of %v: %v", column, r, err))
	}
	return x
}

// table reads the rows of a CSV file that have some values: column, value, and so on.
func (l *lab) table(name string, having ...string) (records []csvRow) {
	l.Helper()
	rows, err := csv.NewReader(strings.NewReader(l.read(name))).ReadAll()
	if err != nil {
		l.Fatal(err)
	}
	for _, row := range rows[1:] {
		r, wanted := csvRow{}, true
		for i, cell := range row {
			r[rows[0][i]] = cell
		}
		for i := 0; i < len(having); i += 2 {
			wanted = wanted && r[having[i]] == having[i+1]
		}
		if wanted {
			records = append(records, r)
		}
	}
	return records
}
