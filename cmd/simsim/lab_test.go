package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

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
	Text  string `default:"draw"`
	Input string `type:"file"`
}

type labRun struct {
	labParams
	draw float64
}

func buildLab(w *sdk.World[int], p labParams) error {
	if p.X == 99 {
		return sdk.Invalid("x", "x cannot be 99")
	}
	run := &labRun{p, w.Stream("draw").Float64()}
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
	c.Compute(r.X + 2*r.Y + r.Noise*r.draw)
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

func (l *lab) command(program string, args ...string) (*exec.Cmd, *bytes.Buffer) {
	command, output := exec.Command(program, args...), new(bytes.Buffer)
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
func (l *lab) background(args ...string) (*exec.Cmd, *bytes.Buffer) {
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

type record map[string]string

func (r record) number(column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		panic(fmt.Sprintf("%s of %v: %v", column, r, err))
	}
	return x
}

// table reads the rows of a CSV file that have some values: column, value, and so on.
func (l *lab) table(name string, having ...string) (records []record) {
	l.Helper()
	rows, err := csv.NewReader(strings.NewReader(l.read(name))).ReadAll()
	if err != nil {
		l.Fatal(err)
	}
	for _, row := range rows[1:] {
		r, wanted := record{}, true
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
