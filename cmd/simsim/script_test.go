package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/plugins"
)

// programs are on PATH during the tests, as copies of the test binary. Test files
// add plugins of their own, as simsim-plugin-NAME.
var programs = map[string]func(){"simsim": main}

// repository is the root of the clone.
var repository, _ = filepath.Abs("../..")

func TestMain(m *testing.M) {
	plugins.ServeIfAsked() // for tests that are the host themselves
	// Many tests mostly wait, for Slurm or for a time limit, and would leave cores idle. A flag overrides this.
	_ = flag.Set("test.parallel", strconv.Itoa(runtime.GOMAXPROCS(0)+4))
	testscript.Main(m, programs)
}

func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, scriptParams("testdata/script"))
}

func scriptParams(dir string) testscript.Params {
	return testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Setenv("CONFIGS", filepath.Join(repository, "configs"))
			env.Setenv("REPO", repository)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "field": field, "save": save},
	}
}

// exits STATUS PROGRAM ARGS... runs a program that must end with that status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// lookUp finds a/b/0/c in the JSON on standard output.
func lookUp(ts *testscript.TestScript, path string) string {
	value := json.RawMessage(ts.ReadFile("stdout"))
	for step := range strings.SplitSeq(path, "/") {
		var fields map[string]json.RawMessage
		var items []json.RawMessage
		if index, err := strconv.Atoi(step); err == nil && json.Unmarshal(value, &items) == nil && index < len(items) {
			value = items[index]
		} else if ts.Check(json.Unmarshal(value, &fields)); fields[step] != nil {
			value = fields[step]
		} else {
			ts.Fatalf("the output has no %s", path)
		}
	}
	return strings.Trim(string(value), `"`)
}

// field PATH OP VALUE [TOLERANCE] compares a field of the JSON on standard output.
// OP is == for text, or <, >, or ~ for numbers within a relative tolerance.
func field(ts *testscript.TestScript, negated bool, args []string) {
	text := lookUp(ts, args[0])
	holds := text == args[2]
	if args[1] != "==" {
		number := func(text string) float64 {
			value, err := strconv.ParseFloat(text, 64)
			ts.Check(err)
			return value
		}
		got, want, tolerance := number(text), number(args[2]), number(append(args, "1e-9")[3])
		var known bool
		if holds, known = map[string]bool{"<": got < want, ">": got > want, "~": math.Abs(got-want) <= tolerance*math.Abs(want)}[args[1]]; !known {
			ts.Fatalf("unknown comparison %s", args[1])
		}
	}
	if holds == negated {
		ts.Fatalf("%s is %s", args[0], text)
	}
}

// save PATH VARIABLE keeps a field of the JSON on standard output.
func save(ts *testscript.TestScript, _ bool, args []string) { ts.Setenv(args[1], lookUp(ts, args[0])) }

// simsim runs the command, which must succeed, and returns its standard output.
func simsim(t *testing.T, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.Command("simsim", args...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("simsim %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return stdout
}

func runJSON(t *testing.T, args ...string) host.Result {
	t.Helper()
	var result host.Result
	if err := json.Unmarshal(simsim(t, append([]string{"run", "--json"}, args...)...), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
