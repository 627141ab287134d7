package sdk_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/internal/bridge"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type (
	turn   = sdk.Context[int]
	letter = sdk.Message[int]
)

// ensemble is LPs that share a start and a handler, and note what arrives.
type ensemble struct {
	lps       int
	lookahead float64
	start     func(c *turn)
	handle    func(c *turn, m *letter)
	log       *[]string
}

func (e *ensemble) Start(c *turn) {
	if c.Self() == 0 {
		e.start(c)
	}
}

func (e *ensemble) Handle(c *turn, m *letter) {
	if e.log != nil {
		*e.log = append(*e.log, fmt.Sprintf("%s:%d@%g", m.Kind, c.Self(), c.Now()))
	}
	if e.handle != nil {
		e.handle(c, m)
	}
}

func (e ensemble) plugin() *sdk.Plugin {
	return sdk.Define("ensemble", "", func(w *sdk.World[int], _ struct{}) error {
		w.AddMany("lp", max(e.lps, 2), func(int) sdk.Handler[int] { return &e })
		w.Lookahead(e.lookahead)
		return nil
	})
}

func (e ensemble) expect(t *testing.T, config, want string) *sdktest.Result {
	t.Helper()
	e.log = new([]string)
	r := sdktest.Run(t, e.plugin(), config)
	if got := strings.Join(*e.log, " "); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
	return r
}

// Ewald's figure 4.9: a receive time of 4, and then three messages with a send time of 2 each.
func TestFigure4_9(t *testing.T) {
	for _, c := range []struct {
		name        string
		earlierWork float64
		want        string
		makespan    float64
	}{
		{"idle", 0, "earlier:1@1 blue:1@3 out:0@7 out:0@8 out:0@9", 9},
		{"busy", 20, "earlier:1@1 blue:1@3 out:0@15 out:0@16 out:0@17", 17},
	} {
		r := ensemble{
			start: func(t *turn) {
				t.Send(1, "earlier", 0, 0)
				t.SendAfter(2, 1, "blue", 0, 0)
			},
			handle: func(t *turn, m *letter) {
				switch m.Kind {
				case "earlier":
					t.Compute(c.earlierWork)
				case "blue":
					t.Compute(4)
					for range 3 {
						t.Compute(2)
						t.Send(0, "out", 0, 0)
					}
				}
			},
		}.expect(t, "hardware: {processor: {factor: 0.5}}", c.want)
		if r.Makespan != c.makespan {
			t.Errorf("%s: makespan %g", c.name, r.Makespan)
		}
	}
}

func TestTimersBypassTheProcessorAndTiesKeepTheirOrder(t *testing.T) {
	for _, discipline := range []string{"fifo", "sharing"} {
		r := ensemble{start: func(c *turn) {
			c.Compute(10)
			c.Send(0, "done", 0, 0)
			c.After(2, "b", 0)
			c.After(2, "a", 0)
			c.Post(0, 1, "posted", 0, 0)
			c.Compute(5)
		}}.expect(t, "hardware: {processor: {discipline: "+discipline+"}}", "posted:1@1 b:0@2 a:0@2 done:0@10")
		if r.Makespan != 15 {
			t.Errorf("%s: the makespan is %g, but the processor works until 15", discipline, r.Makespan)
		}
	}
}

func TestCancel(t *testing.T) {
	var first, source sdk.Timer
	var pending []bool
	ensemble{
		start: func(c *turn) {
			first, source = c.After(1, "first", 0), c.Every(dist.Must("2"), "tick", 0)
			pending = append(pending, c.Cancel(c.After(50, "never", 0)), c.Cancel(sdk.Timer{}))
		},
		handle: func(c *turn, m *letter) {
			if m.Kind == "first" {
				c.After(4, "second", 0) // takes the first one's handle
				pending = append(pending, c.Cancel(first))
			} else if c.Now() == 6 {
				pending = append(pending, c.Cancel(source))
			}
		},
	}.expect(t, "", "first:0@1 tick:0@2 tick:0@4 second:0@5 tick:0@6")
	if !slices.Equal(pending, []bool{true, false, false, true}) {
		t.Errorf("Cancel returned %v", pending)
	}
}

func TestSpawnMoveAndStop(t *testing.T) {
	var log []string
	child := &ensemble{log: &log, handle: func(c *turn, m *letter) {
		if m.Kind == "hello" {
			c.Move(c.Self(), 0)
			c.Send(0, "moved", 0, 0)
		} else {
			c.Stop(c.Name(c.Self()))
			c.Send(0, "too late", 0, 0)
		}
	}}
	r := ensemble{
		start:  func(c *turn) { c.Send(c.Spawn("child", child), "hello", 0, 0) },
		handle: func(c *turn, m *letter) { c.Send(m.From, "free", 0, 0) },
	}.expect(t, "", "moved:0@2")
	if strings.Join(log, " ") != "hello:2@1 free:2@2" || r.StopReason != "child" || r.LPs != 3 {
		t.Errorf("%v, %+v", log, r)
	}
}

func TestWrongActionsNameTheLPAndTheEvent(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for want, acts := range map[string][]func(*turn){
		"work must be finite":    {func(c *turn) { c.Compute(-1) }, func(c *turn) { c.Compute(nan) }, func(c *turn) { c.Compute(inf) }},
		"a size must be finite":  {func(c *turn) { c.Send(0, "m", -1, 0) }, func(c *turn) { c.Send(0, "m", nan, 0) }},
		"a delay must be finite": {func(c *turn) { c.SendAfter(-1, 0, "m", 0, 0) }, func(c *turn) { c.SendAfter(inf, 0, "m", 0, 0) }, func(c *turn) { c.After(nan, "m", 0) }},
		"the LPs are 0 to 1":     {func(c *turn) { c.Send(2, "m", 0, 0) }, func(c *turn) { c.Send(-1, "m", 0, 0) }, func(c *turn) { c.Move(0, 9) }},
		"a weight must be":       {func(c *turn) { c.SetWeight(0, 0) }},
		"a lookahead of 0.5":     {func(c *turn) { c.After(0.25, "m", 0) }, func(c *turn) { c.Send(1, "m", 0, 0) }},
		"only Start may ask":     {func(c *turn) { c.Hardware() }},
		"out of luck":            {func(c *turn) { c.Failf("out of %s", "luck") }},
		"context_test.go":        {func(*turn) { panic("the stack shows where") }},
		"limits.lps":             {func(c *turn) { c.Spawn("one too many", &ensemble{}) }},
		"limits.pending": {func(c *turn) {
			for range 11 {
				c.After(1, "m", 0)
			}
		}},
	} {
		for _, act := range acts {
			for _, discipline := range []string{"fifo", "sharing"} {
				e := ensemble{lookahead: 0.5, start: func(c *turn) { c.Send(1, "go", 0, 0) }, handle: func(c *turn, _ *letter) { act(c) }}
				_, err := sdktest.Try(e.plugin(), "limits: {lps: 2, pending: 10}", "hardware.processor.discipline="+discipline)
				if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), `LP 1 (lp[1]), event 1 ("go" at time 1)`) {
					t.Errorf("%s: got %v, want %q", discipline, err, want)
				}
			}
		}
	}
}

func TestAnEndlessLoopAtOneInstantEnds(t *testing.T) {
	loop := ensemble{start: func(c *turn) { c.After(3, "spin", 0) }, handle: func(c *turn, _ *letter) { c.Send(0, "spin", 0, 0) }}
	if _, err := sdktest.Try(loop.plugin(), ""); err == nil || !strings.Contains(err.Error(), `LP 0 (lp[0]), event 200002 ("spin" at time 3): an endless loop`) {
		t.Errorf("got %v", err)
	}
	// Many events at once are no loop, and nor is a model that says it advances.
	wide := ensemble{start: func(c *turn) {
		for range 1000 {
			c.After(1, "many", 0)
		}
	}}
	advancing := ensemble{start: loop.start, handle: func(c *turn, m *letter) {
		c.Progress()
		loop.handle(c, m)
	}}
	for _, e := range []ensemble{wide, advancing} {
		if r := sdktest.Run(t, e.plugin(), "{limits: {instant: 10}, stop: {events: 1000}}"); r.Events != 1000 {
			t.Errorf("%d events", r.Events)
		}
	}
}

type drawer struct{ draws map[string][2]uint64 }

func (d drawer) Handle(*turn, *letter) {}

func (d drawer) Start(c *turn) {
	if c.Name(c.Self()) == "greedy" {
		c.Rand().Uint64()
		c.Stream("service").Uint64()
	}
	c.Stream(fmt.Sprint("extra ", len(d.draws))).Uint64()
	d.draws[c.Name(c.Self())] = [2]uint64{c.Rand().Uint64(), c.Stream("service").Uint64()}
}

func TestOneMoreLPOrDrawShiftsNothing(t *testing.T) {
	draw := func(seed string, names ...string) map[string][2]uint64 {
		d := drawer{map[string][2]uint64{}}
		sdktest.Run(t, sdk.Define("drawing", "", func(w *sdk.World[int], _ struct{}) error {
			for _, name := range names {
				w.Add(name, d)
			}
			return nil
		}), "seed: "+seed)
		return d.draws
	}
	few, more, reseeded := draw("1", "a", "a", "b"), draw("1", "greedy", "a", "b", "a", "a"), draw("2", "a", "a", "b")
	distinct := map[uint64]bool{}
	for name, draws := range few {
		if more[name] != draws {
			t.Errorf("%s drew %v, and then %v", name, draws, more[name])
		}
		distinct[draws[0]], distinct[draws[1]], distinct[reseeded[name][0]] = true, true, true
	}
	if len(distinct) != 9 {
		t.Errorf("only %d of 9 streams differ", len(distinct))
	}
}

func TestASteadyRunAllocatesNothingAndKeepsNothing(t *testing.T) {
	timeouts := make([]sdk.Timer, 64)
	e := ensemble{
		lps: len(timeouts),
		start: func(c *turn) {
			for lp := range timeouts {
				c.Send(sdk.LP(lp), "hop", 1, 0)
			}
		},
		handle: func(c *turn, m *letter) {
			c.Compute(c.Rand().Float64())
			c.SendAfter(c.Rand().ExpFloat64(), sdk.LP(c.Rand().IntN(len(timeouts))), "hop", 9*c.Rand().Float64(), m.Payload+1)
			c.Cancel(timeouts[c.Self()])
			timeouts[c.Self()] = c.After(20, "timeout", 0)
		},
	}
	handle := e.handle
	e.handle = func(c *turn, m *letter) {
		if m.Kind == "hop" {
			handle(c, m)
		}
	}
	for _, hardware := range []string{"{}", "{processor: {discipline: sharing}, network: {per_byte: 0.1}}"} {
		setup, err := tree.ParseYAML("hardware: "+hardware, tree.Pos{})
		run := &engine.Engine{Plugin: bridge.Backend(e.plugin())}
		if clear(timeouts); err == nil {
			_, err = engine.Open.Call(run, engine.Opening{Setup: setup})
		}
		var before, after runtime.MemStats
		for i, stats := range []*runtime.MemStats{&before, &after} {
			if err == nil {
				err = run.Kernel.Run(kernel.UpTo(uint64(i+1) * 200_000))
			}
			runtime.ReadMemStats(stats)
		}
		if allocations := after.Mallocs - before.Mallocs; err != nil || run.Kernel.Events() != 400_000 || allocations > 200 {
			t.Errorf("%s: %d allocations in 200,000 events; %v", hardware, allocations, err)
		}
	}
}

func TestCancelledTimersDoNotPileUp(t *testing.T) {
	testkit.Slow(t)
	var far sdk.Timer
	var heap [2]runtime.MemStats
	const events = 1_000_000
	sdktest.Run(t, ensemble{
		start: func(c *turn) { c.After(1, "tick", 1) },
		handle: func(c *turn, m *letter) {
			c.Cancel(far)
			if m.Payload < events {
				far = c.After(1e12, "far", 0)
				c.After(1, "tick", m.Payload+1)
			}
			if m.Payload == 1 || m.Payload == events {
				runtime.GC()
				runtime.ReadMemStats(&heap[m.Payload/events])
			}
		},
	}.plugin(), "")
	// Each would keep an entry of 32 bytes.
	if grown := int64(heap[1].HeapAlloc - heap[0].HeapAlloc); grown > 32*events/4 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
}
