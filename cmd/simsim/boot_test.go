package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/simsim-go/simsim/"

var initLine = regexp.MustCompile(`(?m)^init (\S+) @.* (\d+) bytes, `)

// traced runs simsim while Go reports each package's initialisation, and each collection.
func traced(t *testing.T, args ...string) string {
	t.Helper()
	command := exec.Command("simsim", args...)
	command.Env = append(os.Environ(), "GODEBUG=inittrace=1,gctrace=1", "GOGC=", "GOMEMLIMIT=")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestBootComesFirst(t *testing.T) {
	t.Parallel()
	trace := traced(t, "--help")
	var order []string
	for _, match := range initLine.FindAllStringSubmatch(trace, -1) {
		name := strings.TrimPrefix(match[1], module)
		order = append(order, name)
		// Bytes stand in for time, which a test cannot judge.
		bytes, _ := strconv.Atoi(match[2])
		limit := 100_000
		if name == "cmd/simsim" {
			limit = 300_000 // it has the variables of these tests too
		}
		onlyReserves := strings.HasPrefix(name, "cmd/simsim/internal/boot") // as much as the heap's random start asks for
		if name != match[1] && bytes > limit && !onlyReserves {
			t.Errorf("%s allocates %d bytes at every start; make its tables when they are first used", name, bytes)
		}
	}
	for first, later := range map[string][]string{
		"cmd/simsim/internal/boot/early": {"unicode", "encoding/gob", "google.golang.org/protobuf/reflect/protodesc"},
		"cmd/simsim/internal/boot":       {"gonum.org/v1/plot", "github.com/xuri/excelize/v2", "google.golang.org/grpc"},
	} {
		for _, name := range later {
			if at := slices.Index(order, first); at < 0 || at > slices.Index(order, name) {
				t.Errorf("%s is not initialised before %s; has it gained an import?", first, name)
			}
		}
	}
	if strings.Contains(trace, "\ngc 1 ") {
		t.Error("the collector ran during the start")
	}
}

func TestEarlyVersionIsTheCommandLines(t *testing.T) {
	t.Parallel()
	early, late := traced(t, "--version"), string(simsim(t, "-v"))
	if !strings.HasSuffix(early, "\n"+late) || strings.Contains(early, "init google.golang.org/grpc ") {
		t.Errorf("-v prints %q, and --version:\n%s", late, early)
	}
}

// A script as the plugin can see the host's other children.
func TestSpareIsEndedWhenAnotherPluginRuns(t *testing.T) {
	if _, err := os.Stat("/proc/thread-self/children"); err != nil || runtime.NumCPU() == 1 {
		t.Skip("there is no spare, or no list of children")
	}
	l := newLab(t, "")
	l.script("wrapper", "#!/bin/sh\necho children $(cat /proc/$PPID/task/*/children | wc -w)\nexec simsim --serve-builtin pingpong\n")
	expectAll(t, traced(t, "run", filepath.Join(repository, "configs/pingpong.yaml"), "--set=plugin="+l.path("wrapper")), `children 1\n`)
}

func TestARunLeavesNoSocketAndNoComplaint(t *testing.T) {
	t.Parallel()
	temporary, err := os.MkdirTemp("", "s") // t.TempDir is too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(temporary)
	command := exec.Command("simsim", "run", filepath.Join(repository, "configs/pingpong.yaml"))
	var complaints strings.Builder
	command.Env, command.Stderr = append(os.Environ(), "TMPDIR="+temporary), &complaints
	err = command.Run()
	left, _ := os.ReadDir(temporary)
	if err != nil || complaints.Len() > 0 || len(left) > 0 {
		t.Errorf("it ended with %v, said %q, and left %v", err, complaints.String(), left)
	}
}
