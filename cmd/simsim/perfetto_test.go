package main

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

type traceEntry struct {
	Ph, Cat string
	Tid, ID int
	Ts, Dur float64
	Args    struct{ Unfinished bool }
}

// imported is what Perfetto makes of a trace.
type imported struct {
	depth, arrows, unfinished int
	// end and computing are in units of simulated time.
	end, computing float64
}

// importTrace follows the rules of Perfetto's importer, in json_trace_tokenizer.cc,
// slice_tracker.cc and flow_tracker.cc, and fails where that would drop an entry.
func importTrace(t *testing.T, config string, args ...string) (got imported) {
	path := filepath.Join(t.TempDir(), "trace.json")
	simsim(t, append([]string{"run", filepath.Join(repository, "configs", config), "--trace", path}, args...)...)
	var file struct {
		OtherData   map[string]string
		TraceEvents []traceEntry
	}
	data, _ := os.ReadFile(path)
	if err := json.Unmarshal(data, &file); err != nil {
		t.Fatal(err)
	}
	scale, _ := strconv.ParseFloat(file.OtherData["units_per_second"], 64)
	nanoseconds := func(microseconds float64) int64 {
		if microseconds*1000 >= math.MaxInt64 {
			t.Fatalf("%g µs overflow", microseconds)
		}
		if microseconds == math.Trunc(microseconds) {
			return int64(microseconds) * 1000
		}
		return int64(math.Round(microseconds * 1000))
	}
	slices.SortStableFunc(file.TraceEvents, func(a, b traceEntry) int { return cmp.Compare(a.Ts, b.Ts) })
	type span struct{ start, end int64 }
	stacks, open := map[int][]span{}, map[int]bool{}
	for _, e := range file.TraceEvents {
		stack, start := stacks[e.Tid], nanoseconds(e.Ts)
		end := start + nanoseconds(e.Dur)
		switch e.Ph {
		case "X":
			stack = slices.DeleteFunc(stack, func(s span) bool { return s.end < start || (s.end == start && (s.end > s.start || end > start)) })
			if slices.ContainsFunc(stack, func(s span) bool { return start < s.end && end > s.end }) {
				t.Fatalf("%+v overlaps %v", e, stack)
			}
			stacks[e.Tid] = append(stack, span{start, end})
			got.depth = max(got.depth, len(stack)+1)
			got.end = max(got.end, float64(end)/1e9*scale)
			got.computing += e.Dur / 1e6 * scale
			if e.Args.Unfinished {
				got.unfinished++
			}
		case "s", "f":
			if len(stack) == 0 || stack[len(stack)-1].end < start || open[e.ID] != (e.Ph == "f") {
				t.Fatalf("%+v is loose", e)
			}
			open[e.ID] = true
			if e.Ph == "f" {
				got.arrows++
			}
		}
	}
	return got
}

func TestATraceStaysShallowAndKeepsEveryArrow(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	// All messages of a round arrive at one instant on one processor.
	got := importTrace(t, "phold.yaml", "--set=model={lps: 1000, population: 1, lookahead: 1, delay: 0}", "--set=hardware={placement: [one]}", "--set=stop={events: 3000}")
	if got.depth > 5 || got.arrows != 3000 {
		t.Errorf("%+v", got)
	}
	if got := importTrace(t, "pdevs.yaml", "--set=model.rounds=2"); got.depth > 5 {
		t.Errorf("%+v", got)
	}
}

func TestATraceOfALongRunFitsTheViewersClock(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, compute := range []float64{1234567.891, 1e9 / 3, 1e12 / 7, 1e200} {
		got := importTrace(t, "pingpong.yaml", "--set=model.rounds=100", "--set=hardware={placement: [one]}", "--set=model.compute="+strconv.FormatFloat(compute, 'g', -1, 64))
		if math.Abs(got.end/(200*compute)-1) > 1e-9 || math.Abs(got.computing/(200*compute)-1) > 1e-9 || got.arrows != 200 {
			t.Errorf("%g: %+v", compute, got)
		}
	}
}

func TestATraceHasTheJobThatRunsAtTheStop(t *testing.T) {
	t.Parallel()
	// The first message arrives at 1, and its work of 100 has had 9 at the stop.
	got := importTrace(t, "pingpong.yaml", "--set=model.compute=100", "--set=hardware.processor.discipline=sharing", "--set=stop.time=10")
	if got.unfinished != 1 || got.computing != 9 {
		t.Errorf("%+v", got)
	}
}
