package debugger

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }

func sum(lists ...[]trace.Part) (time float64) {
	for _, part := range slices.Concat(lists...) {
		time += part.Time
	}
	return time
}

func TestTheCriticalPathSumsToTheMakespan(t *testing.T) {
	testkit.Slow(t)
	for _, discipline := range disciplines {
		var paths []*trace.Path
		for _, kernel := range []host.Placement{host.InPlugin, host.InHost} {
			s := open(t, kernel, tangleOn(discipline), "stop.time=60")
			must(s.Continue(t.Context(), Endless))
			paths = append(paths, must(s.Trace(t.Context(), trace.Request{CriticalPath: true})))
		}
		p, makespan := paths[0], must(host.Run(t.Context(), load(tangleOn(discipline), "stop.time=60"), options(host.Auto))).Makespan
		if !near(p.Total.Total(), makespan) || !near(sum(p.Kinds), makespan) || !near(sum(p.Processors, p.Links), makespan) || !reflect.DeepEqual(p, paths[1]) {
			t.Errorf("%s: the makespan is %g, but the paths are %+v and %+v", discipline, makespan, p, paths[1])
		}
	}
}

func TestTheCriticalPathOfALongPingpong(t *testing.T) {
	testkit.Slow(t)
	const rounds = 100_000 // more events than the journal holds in memory
	s := open(t, host.InPlugin, "{plugin: pingpong, model: {rounds: 1e5}, hardware: {processors: [{name: a, factor: 3}, {name: b, factor: 5}]}}")
	must(s.Continue(t.Context(), Endless))
	part := func(name string, computing, network float64) trace.Part {
		return trace.Part{Name: name, Time: (computing + network) * rounds, Split: trace.Split{Computing: computing * rounds, Network: network * rounds}}
	}
	want := &trace.Path{
		Makespan: 10 * rounds, Events: 2 * rounds, Total: part("", 8, 2).Split,
		Processors: []trace.Part{part("b", 5, 0), part("a", 3, 0)},
		Links:      []trace.Part{part("a → b", 0, 1), part("b → a", 0, 1)},
		Kinds:      []trace.Part{part("ping", 5, 1), part("pong", 3, 1)},
	}
	if got := must(s.Trace(t.Context(), trace.Request{CriticalPath: true})); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func traced(t *testing.T, s *Session, name string) string {
	file := filepath.Join(t.TempDir(), name)
	must(s.Trace(t.Context(), must(trace.NewRequest(file, false))))
	return string(must(os.ReadFile(file)))
}

func TestATraceAsCSVKeepsNamesAsText(t *testing.T) {
	s := open(t, host.InPlugin, `{plugin: pingpong, hardware: {placement: ['=1+1', 'a,"b']}}`)
	must(s.Step(t.Context(), 2))
	rows := must(csv.NewReader(strings.NewReader(traced(t, s, "t.CSV"))).ReadAll())
	if want := []string{"2", "1", "message", "pong", "1", "0", "pong", "ping", `a,"b`, "'=1+1", "64", "2", "3"}; len(rows) != 3 || !slices.Equal(rows[2], want) {
		t.Errorf("%q", rows)
	}
}

func TestAChromeTraceHasWholeArrowsAndNoOverlaps(t *testing.T) {
	testkit.Slow(t)
	type entry struct {
		Ph, Cat, Name string
		Tid, ID       int
		Ts, Dur       float64
		Args          struct {
			Name    string
			Service float64
		}
	}
	for _, discipline := range disciplines {
		s := open(t, host.InPlugin, tangleOn(discipline))
		must(s.Step(t.Context(), 300))
		var file struct{ TraceEvents []entry }
		must(0, json.Unmarshal([]byte(traced(t, s, "t.json")), &file))
		slices.SortStableFunc(file.TraceEvents, func(a, b entry) int { return cmp.Compare(a.Ts, b.Ts) })
		tracks, free, open := map[int]string{}, map[int]float64{}, map[int]bool{}
		var events int
		var busy float64
		result := must(s.Result())
		for _, e := range file.TraceEvents {
			switch {
			case e.Name == "thread_name":
				tracks[e.Tid] = e.Args.Name
			case e.Ph == "s":
				open[e.ID] = true
			case e.Ph == "f" && !open[e.ID], e.Ph != "M" && tracks[e.Tid] == "", e.Cat == "compute" && e.Ts < free[e.Tid]-1e-4:
				t.Fatalf("%s: %+v is out of place", discipline, e)
			case e.Ph == "f":
				delete(open, e.ID)
			case e.Cat == "compute":
				free[e.Tid], busy = e.Ts+e.Dur, busy+max(0, min(e.Dur/1e6, result.Makespan-e.Ts/1e6))
			case e.Cat == "receive", e.Cat == "timer":
				events++
			}
		}
		if events != 300 || len(open) > 0 || tracks[1] != "a" || tracks[2] != "b" || (len(tracks) == 2) != (discipline == "fifo") {
			t.Errorf("%s: %d events, %d loose arrows, tracks %v", discipline, events, len(open), tracks)
		}
		if uses := result.Processors; discipline == "fifo" && math.Abs(busy-uses[0].Busy-uses[1].Busy) > 1e-6 {
			t.Errorf("the slices last %g, but the processors report %+v", busy, uses)
		}
	}
}
