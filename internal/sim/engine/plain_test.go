package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// crowdedScript keeps a crowd of events pending. Twenty stay in the queue's sorted run, and
// hundreds fill its rungs. The handler of the event with handle last does the ending instead.
func crowdedScript(seed uint64, crowd uint32, lookahead float64, last uint32, ending []action) script {
	const lps = 5
	react := func(handle uint32, _ int) (actions []action) {
		r := rand.New(rand.NewPCG(seed, uint64(handle)))
		message := func(handle uint32) action {
			return action{Op: kernel.Send, LP: int32(r.IntN(lps)), Size: 8, Handle: handle, Value: lookahead + pick(r, 0, 1, r.Float64())}
		}
		next, timeout := handle+crowd, timer(lookahead+2*r.Float64(), 0)
		switch {
		case handle == 0:
			for first := range crowd {
				actions = append(actions, message(first+1))
			}
			return actions
		case handle == last:
			return ending
		case handle > 10*crowd:
			return nil
		case handle < 10: // a timer's handle must be small
			return []action{timer(lookahead+r.Float64(), next)}
		}
		return pick(r,
			[]action{message(next)},
			[]action{compute(r.Float64() / 4), message(next)},
			[]action{message(next), compute(r.Float64() / 4)},
			[]action{timeout, {Op: kernel.CancelTimer, Handle: timeout.Handle}, message(next)},
		)
	}
	return script{lps: lps, lookahead: lookahead, react: react}
}

// An observer keeps a run off the fast path.
func TestTheFastPathPausesAndFailsWhereTheGeneralOneDoes(t *testing.T) {
	compareWithGeneralPath(t, 20)
	compareWithGeneralPath(t, 200)
}

func compareWithGeneralPath(t *testing.T, crowd uint32) {
	last, tight := 9*crowd/2, fmt.Sprintf("limits: {pending: %d}", crowd+1)
	delayed := func(delay float64) action { return action{Op: kernel.Send, LP: 1, Handle: 9999, Value: delay} }
	for _, c := range []struct {
		config    string
		lookahead float64
		ending    []action
		fails     bool
	}{
		{config: "{}"},
		{config: "hardware: {network: {startup: 0}}"},
		{config: "hardware: {network: {per_byte: 0.1, jitter: exp(1)}}"},
		{config: "stop: {time: 4}"},
		{config: "stop: {events: 77}"},
		{config: tight}, // cancelled timers do not count
		{config: "{}", lookahead: 0.3},
		{config: "{}", ending: []action{{Op: kernel.Stop}}},
		{config: "{}", ending: []action{move(0, 1), move(2, 1), send(0, 0, 9999)}},
		{config: "{}", ending: []action{{Op: kernel.Spawn, LP: 5}, send(5, 0, 9999)}},
		{config: "{}", ending: []action{compute(0), delayed(math.Copysign(0, -1))}},
		{config: "{}", fails: true, ending: []action{send(5, 0, 9999)}},
		{config: "{}", fails: true, ending: []action{send(1, -1, 9999)}},
		{config: "{}", fails: true, ending: []action{send(1, math.Inf(1), 9999)}},
		{config: "{}", fails: true, ending: []action{delayed(math.NaN())}},
		{config: "{}", fails: true, ending: []action{compute(-1), delayed(0)}},
		{config: "{}", fails: true, ending: []action{compute(1e308), delayed(1e308)}},
		{config: "{}", fails: true, ending: []action{timer(-1, 9999)}},
		{config: "hardware: {processor: {factor: 2}}", fails: true, ending: []action{compute(1e308), delayed(0)}},
		// With its headers the size is infinite, and a byte takes no time, so the arrival is NaN.
		{config: "hardware: {network: {model: tcp, rtt: 0}}", fails: true, ending: []action{send(1, 1.79e308, 9998), send(2, 1.79e308, 9999)}},
		{config: "hardware: {network: {model: tcp, rtt: 0, reorder: true}}", fails: true, ending: []action{send(1, 1.79e308, 9998), send(2, 1.79e308, 9999)}},
		{config: "{}", lookahead: 50, fails: true, ending: []action{delayed(1)}},
		{config: "{}", lookahead: 50, fails: true, ending: []action{delayed(48)}}, // late enough for a rung
		{config: tight, fails: true, ending: []action{delayed(1), delayed(1), delayed(1)}},
		{config: "limits: {instant: 9}", fails: true, ending: []action{timer(0, last)}},
	} {
		for seed := range uint64(4) {
			fast, general := open(crowdedScript(seed, crowd, c.lookahead, last, c.ending), c.config), open(crowdedScript(seed, crowd, c.lookahead, last, c.ending), c.config)
			general.recorded = true
			name := fmt.Sprintf("%d events, seed %d, %+v", crowd, seed, c)
			var failure *kernel.Failure
			for _, h := range []kernel.Horizon{kernel.UpTo(13), {Events: 60, Time: 2.5}, kernel.UpTo(50 * uint64(crowd))} {
				got, want := fast.advance(h), general.advance(h)
				if got.Events != want.Events || got.Fingerprint != want.Fingerprint || !reflect.DeepEqual(got.Failure, want.Failure) {
					t.Fatalf("%s:\n got %+v, %v\nwant %+v, %v", name, got, got.Failure, want, want.Failure)
				}
				failure = got.Failure
			}
			if (failure != nil) != c.fails {
				t.Fatalf("%s: the failure is %v", name, failure)
			}
			if failure == nil {
				got, want := must(fast.Result()), must(general.Result())
				got.HostSeconds, want.HostSeconds = 0, 0
				if !reflect.DeepEqual(got, want) {
					t.Fatalf("%s:\n got %+v\nwant %+v", name, got, want)
				}
			}
		}
	}
}

func TestTheFastPathHeedsAnInterruptAndBlamesAPanic(t *testing.T) {
	for event := 30; event < 35; event++ {
		var r *run
		s := crowdedScript(1, 20, 0, 0, nil)
		react := s.react
		s.react = func(handle uint32, lps int) []action {
			switch len(r.seen) {
			case event:
				r.Kernel.Interrupt(true)
			case 2 * event:
				panic("broken")
			}
			return react(handle, lps)
		}
		r = open(s, "{}")
		if err := r.Kernel.Run(kernel.Unbounded); err != nil || len(r.seen) != event {
			t.Fatalf("an interrupt at event %d took effect after %d: %v", event, len(r.seen), err)
		}
		r.Kernel.Interrupt(false)
		got, last := r.advance(kernel.Unbounded).Failure, r.Kernel.Last()
		if got.Event != uint64(2*event) || got.Time != last.Time || got.LP != r.Kernel.Names().Label(last.To) {
			t.Errorf("the panic at event %d, %+v, is blamed on %+v", 2*event, last, got)
		}
	}
}
