package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

type plan = map[uint32][]action

func TestOneJobHasTheSameAccountsUnderEveryDiscipline(t *testing.T) {
	for _, c := range []struct {
		work                          float64
		then                          action
		stop, reason                  string
		handled, makespan, busy, sent float64
	}{
		{100, compute(0), "{}", "drained", 1, 101, 100, 0},
		{100, compute(0), "{time: 50}", "time", 50, 50, 49, 0},
		{100, send(1, 8, 2), "{time: 50}", "time", 50, 50, 49, 0},
		{1e7, timer(20, 2), "{events: 2}", "events", 21, 21, 20, 0},
		{10, timer(1000, 2), "{time: 100}", "time", 100, 100, 10, 0},
		{10, send(1, 8, 2), "{time: 11.5}", "time", 11.5, 11.5, 10, 1},
		{100, compute(0), "{events: 1}", "events", 1, 1, 0, 0},
		{100, action{Op: kernel.Stop, Kind: spelledTime}, "{}", "time", 1, 1, 0, 0},
		{100, action{Op: kernel.Stop, Kind: nameless}, "{time: 50}", "stopped", 1, 1, 0, 0},
	} {
		for _, discipline := range disciplines {
			r := open(table(plan{0: {timer(1, 1)}, 1: {compute(c.work), c.then}}), fmt.Sprintf("{stop: %s, hardware: {processor: {discipline: %s, quantum: 3}}}", c.stop, discipline))
			got := r.finish(t)
			use := got.Processors[0]
			if got.StopReason != c.reason || !near(got.Makespan, c.makespan) || !near(r.moment.Now, c.handled) || !near(use.Utilisation, c.busy/c.makespan) ||
				!near(got.Metrics["speedup"], c.busy/c.makespan) || use.MeanWait != 0 || use.Jobs != 1 || use.LPs != 1 || float64(use.Sent) != c.sent {
				t.Errorf("%s, %+v: got %+v at %+v", discipline, c, got, r.moment)
			}
		}
	}
}

// Work of 2 comes at each whole time, so about t/2 jobs wait at time t.
func TestAnOverloadedQueueIsCountedUpToTheStop(t *testing.T) {
	s := script{lps: 1, react: func(handle uint32, _ int) []action { return []action{timer(1, handle+1), compute(2), compute(0)} }}
	for _, discipline := range []string{"fifo", "priority"} {
		use := open(s, "{stop: {time: 20000}, hardware: {processor: {discipline: "+discipline+"}}}").finish(t).Processors[0]
		// Job n, from 0, comes at n and starts at 2n.
		var waited float64
		for n := range 20001 {
			waited += float64(min(2*n, 20000) - n)
		}
		if use.Utilisation != 1 || !near(use.MeanQueue, waited/20000) {
			t.Errorf("%s: %+v, want a queue of %g", discipline, use, waited/20000)
		}
	}
}

func TestEventsComeWhenTheyShould(t *testing.T) {
	ticks := []action{timer(1, 1), timer(2, 2), timer(3, 3)}
	for _, c := range []struct {
		name, config string
		plan         plan
		want         []seen // from handle 10 on
		// changed is the config from event 2 on.
		changed string
	}{
		{name: "several cores", config: "hardware: {processor: {cores: 2}, network: {per_byte: 1}}",
			plan: plan{0: ticks, 1: {compute(10), send(1, 0, 11)}, 2: {compute(1), send(1, 100, 12)}, 3: {compute(1), send(1, 0, 13)}},
			want: []seen{{12, 104}, {13, 104}, {11, 104}}},
		{name: "a move", config: "hardware: {network: {startup: 30}}",
			plan: plan{0: {timer(1, 1), timer(2, 2), timer(40, 3)}, 1: {send(1, 0, 11)}, 2: {move(1, 0), send(1, 0, 12)}, 3: {send(1, 0, 13)}},
			want: []seen{{11, 31}, {12, 31}, {13, 40}}},
		{name: "a move on a shared network", config: "hardware: {network: {model: shared, per_byte: 1}}",
			plan: plan{0: ticks, 1: {send(1, 20, 11)}, 2: {move(1, 0), send(1, 0, 12)}}, want: []seen{{11, 22}, {12, 22}}},
		{name: "a post between two booked sends", config: "hardware: {network: {per_byte: 1}}",
			plan: plan{0: ticks, 1: {compute(0.5), send(1, 20, 11), compute(50), send(1, 0, 12)}, 2: {{Op: kernel.Post, LP: 1, Handle: 13}}},
			want: []seen{{11, 22.5}, {13, 22.5}, {12, 52.5}}},
		{name: "a lower latency", config: "hardware: {network: {startup: 30}}", changed: "hardware: {network: {startup: 1}}",
			plan: plan{0: ticks, 1: {send(1, 0, 11)}, 3: {send(1, 0, 13)}}, want: []seen{{11, 31}, {13, 31}}},
		{name: "new costs of a shared network", config: "hardware: {network: {model: shared, startup: 30, per_byte: 1}}", changed: "hardware: {network: {model: shared, per_byte: 5}}",
			plan: plan{0: ticks, 1: {compute(5), send(1, 10, 11)}}, want: []seen{{11, 46}}},
		{name: "overheads to a new LP", config: "hardware: {network: {send_overhead: 5, receive_overhead: 3}}",
			plan: plan{0: ticks, 1: {{Op: kernel.Spawn, LP: 2}, send(2, 0, 11)}, 11: {send(2, 0, 12)}}, want: []seen{{11, 7}, {12, 10}}},
		{name: "unequal weights", config: "hardware: {placement: [p], weights: [1e-8, 1e9], processor: {discipline: sharing}}",
			plan: plan{0: {compute(10), send(0, 0, 11), timer(5, 1)}, 1: {send(1, 0, 2)}, 2: {compute(10), send(0, 0, 12)}}, want: []seen{{12, 15}, {11, 20}}},
		{name: "a stop time that rounding passes", config: "stop: {time: 0.3}", plan: plan{0: {timer(0.1, 1)}, 1: {timer(0.2, 11), timer(0.2001, 12)}}, want: []seen{{11, 0.3}}},
	} {
		for _, batched := range []bool{false, true} {
			s := table(c.plan)
			s.batched = batched
			r := open(s, c.config)
			if c.changed != "" {
				r.advance(kernel.UpTo(2))
				r.retune(c.changed)
			}
			r.finish(t)
			var got []seen
			for _, e := range r.seen {
				if e.handle > 10 {
					got = append(got, e)
				}
			}
			if !sameEvents(got, c.want) {
				t.Errorf("%s: got %v, want %v", c.name, got, c.want)
			}
		}
	}
}

func TestATrueLookaheadSurvivesRounding(t *testing.T) {
	for _, batched := range []bool{false, true} {
		s := script{lps: 2, lookahead: 0.6, batched: batched, react: func(handle uint32, _ int) []action {
			return []action{compute(0.5), send(int32(handle+1)%2, 0, handle+1)}
		}}
		if got := open(s, "{stop: {events: 1000}, hardware: {network: {startup: 0.1}}}").finish(t); !near(got.Makespan, 600) {
			t.Errorf("makespan %g", got.Makespan)
		}
	}
}

func TestWrongActionsAndRunawaysAreRefused(t *testing.T) {
	weigh := func(weight float64) action { return action{Op: kernel.SetWeight, Value: weight} }
	const turns = "hardware: {processor: {discipline: round_robin}}"
	for _, c := range []struct {
		config, want string
		plan         plan
	}{
		{"hardware: {processor: {factor: 10}}", "beyond the largest time", plan{1: {compute(1e308)}}},
		{"hardware: {processor: {factor: 10, discipline: sharing}}", "beyond the largest time", plan{1: {compute(1), compute(1e308)}}},
		{"hardware: {processor: {discipline: sharing}}", "beyond the largest time", plan{0: {timer(1, 1), compute(1e308)}, 1: {compute(1e308)}}},
		{turns, "larger quantum", plan{0: {timer(1, 1), compute(10)}, 1: {weigh(1e-12)}}},
		{turns, "larger quantum", plan{1: {compute(1), compute(1e12)}}},
		{"limits: {pending: 4}", `event 3 ("plain" at time 1): more than 4 events`, plan{0: {timer(1, 1), timer(1, 2), timer(1, 3), timer(1, 4)}, 3: {timer(1, 5), timer(1, 6), timer(1, 7), timer(1, 8)}}},
		{"limits: {instant: 9}", "event 11 (\"plain\" at time 1): an endless loop", plan{1: {send(0, 0, 1)}}},
		{"limits: {lps: 2}", "limits.lps", plan{1: {{Op: kernel.Spawn, LP: 2}}}},
		{"{}", "the next number is 2", plan{1: {{Op: kernel.Spawn, LP: 5}}}},
		{"{}", "work must be", plan{1: {compute(-1)}}},
		{"{}", "a size must be", plan{1: {send(1, -1, 2)}}},
		{"{}", "a delay must be", plan{1: {timer(-1, 2)}}},
		{"{}", "a delay must be", plan{1: {{Op: kernel.Send, Value: -1}}}},
		{"{}", "which a pending timer has", plan{1: {timer(1, 2), timer(1, 2)}}},
		{"{}", "sends to LP 2", plan{1: {send(2, 0, 2)}}},
		{"{}", "posts from LP 2", plan{1: {{Op: kernel.Post, Value: 2}}}},
		{"{}", "moves LP 2", plan{1: {move(2, 0)}}},
		{"{}", "beside LP 2", plan{1: {move(0, 2)}}},
		{"{}", "LP 0 (lp[0]), at its start, before event 1: it moves", plan{0: {move(0, 1)}}},
		{"{}", "a weight must be", plan{1: {weigh(0)}}},
		{"{}", "unknown action", plan{1: {{Op: 99}}}},
	} {
		if c.plan[0] == nil {
			c.plan[0] = []action{timer(1, 1)}
		}
		for _, batched := range []bool{false, true} {
			s := table(c.plan)
			s.batched = batched
			if failure := open(s, c.config).advance(kernel.UpTo(100)).Failure; failure == nil || !strings.Contains(failure.Error(), c.want) {
				t.Errorf("got %v, want %q", failure, c.want)
			}
		}
	}
}

func TestWorkThatCannotMoveTheClockIsWarnedOf(t *testing.T) {
	for _, discipline := range disciplines {
		for at, warnings := range map[float64]int{1: 0, 1e18: 1} {
			got := open(table(plan{0: {timer(at, 1)}, 1: {compute(1)}}), "hardware: {processor: {discipline: "+discipline+"}}").finish(t)
			if len(got.Warnings) != warnings {
				t.Errorf("%s, at %g: %q", discipline, at, got.Warnings)
			}
		}
	}
}

func TestTheFingerprintCoversTimeSourceTargetAndKind(t *testing.T) {
	post := action{Op: kernel.Post, Handle: 1}
	distinct := map[string]bool{}
	variants := []action{post, {Op: kernel.Post, Handle: 1, LP: 1}, {Op: kernel.Post, Handle: 1, Value: 1}, {Op: kernel.Post, Handle: 1, Kind: spelledTime}, timer(1, 1)}
	for _, a := range variants {
		distinct[open(table(plan{0: {a}}), "hardware: {network: {startup: 0}}").finish(t).Fingerprint] = true
	}
	if len(distinct) != len(variants) {
		t.Errorf("only %d of %d fingerprints differ", len(distinct), len(variants))
	}
}

func TestAPluginMayAskOnlyAboutTheLPsOfItsBuild(t *testing.T) {
	r := open(table(plan{0: {{Op: kernel.Spawn, LP: 2}}}), "hardware: {processor: {factor: 3}, network: {per_byte: 2, send_overhead: 4, jitter: 1}}")
	r.advance(kernel.UpTo(0))
	if _, err := wire.AskProcessor.Call(r.oracle, 2); err == nil {
		t.Error("it tells of a spawned LP, which a kernel in the host has not seen yet")
	}
	processor, time := must(wire.AskProcessor.Call(r.oracle, 1)), must(wire.AskTransfer.Call(r.oracle, wire.Transfer{To: 1, Size: 5}))
	if caveats := must(wire.AskCaveats.Call(r.oracle, wire.None{})); processor.Factor != 3 || time != 4+1+5*2 || len(caveats) != 2 {
		t.Errorf("%+v, a transfer of %g and the caveats %q", processor, time, caveats)
	}
}

func TestTheAuditSeesWorkThatNoHandlerGave(t *testing.T) {
	r := open(table(plan{0: {compute(1)}}), "{}")
	r.recorded = true
	r.finish(t)
	r.Kernel.Machine().Run(0, 0, 1)
	r.Kernel.Machine().Account(0).Receive()
	if broken := must(engine.Audit.Call(r.Engine, wire.None{})); len(broken) != 4 {
		t.Errorf("want a utilisation, a speed, the work and the messages, and got %q", broken)
	}
}

func TestOnlyWorkThatGoesOnIsUnfinished(t *testing.T) {
	r := open(table(plan{0: {compute(1), timer(0.5, 1)}, 1: {compute(100)}}), "{stop: {time: 10}, hardware: {processor: {discipline: sharing}}}")
	r.finish(t)
	if got := slices.Collect(r.Kernel.Unfinished); len(got) != 1 || got[0].Start != 0.5 || got[0].End != 10 || got[0].Service != 100 {
		t.Errorf("%+v", got)
	}
}

func TestAModelWithNoLPIsWarnedOf(t *testing.T) {
	if got := open(script{}, "{}").finish(t).Warnings; len(got) != 1 || !strings.Contains(got[0], "no LP") {
		t.Errorf("%q", got)
	}
}
