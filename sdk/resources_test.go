package sdk_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// callCentre has a mean service of 1, and callers whose patience is exponential.
func callCentre(servers int, load, patience float64) *sdk.Plugin {
	return sdk.Define("centre", "", func(w *sdk.World[struct{}], _ struct{}) error {
		agents := w.Pool("agents", servers)
		caller := func(p *sdk.Process[struct{}]) {
			if p.AwaitWithin(patience*p.Rand().ExpFloat64(), agents.Acquire(0)) == nil {
				p.Sleep(p.Rand().ExpFloat64())
				agents.Release()
			}
		}
		w.Add("source", sdk.Sequential(func(p *sdk.Process[struct{}]) {
			for {
				p.Sleep(p.Rand().ExpFloat64() / load)
				p.Fork(caller)
			}
		}))
		return nil
	})
}

// birthAndDeath gives the mean queue, and the share who leave unserved, from the
// chain behind Erlang's B (no patience), A, and C (endless patience) formulas.
func birthAndDeath(servers int, load, patience float64) (queue, lost float64) {
	weight, total, served := 1.0, 1.0, 0.0
	for n := 1; n < 1000 && (n <= servers || patience > 0); n++ {
		busy, waiting := float64(min(n, servers)), float64(max(n-servers, 0))
		departures := busy
		if waiting > 0 {
			departures += waiting / patience
		}
		weight *= load / departures
		total, queue, served = total+weight, queue+waiting*weight, served+busy*weight
	}
	return queue / total, 1 - served/total/load
}

func TestPoolMeetsErlangsFormulas(t *testing.T) {
	testkit.Slow(t)
	const servers, load, runs = 4, 3.0, 10
	if _, b := birthAndDeath(servers, load, 0); math.Abs(b-27/131.0) > 1e-12 {
		t.Fatalf("the chain gives B = %g", b)
	}
	if queue, _ := birthAndDeath(servers, load, 1e12); math.Abs(queue-3*27/53.0) > 1e-9 {
		t.Fatalf("the chain gives C = %g", queue/3)
	}
	for formula, patience := range map[string]float64{"B": 0, "A": 0.5, "C": 1e12} {
		queue, lost := birthAndDeath(servers, load, patience)
		want := map[string]float64{"agents.queue.mean": queue, "lost": lost, "agents.utilisation": load * (1 - lost) / servers}
		if formula == "C" {
			want["agents.wait.mean"] = queue / load
		}
		sums, squares := map[string]float64{}, map[string]float64{}
		for seed := range runs {
			metrics := sdktest.Run(t, callCentre(servers, load, patience), "stop: {time: 4000}", fmt.Sprint("seed=", seed)).Metrics
			metrics["lost"] = metrics["agents.gave_up"] / metrics["agents.requests"]
			for name := range want {
				sums[name] += metrics[name]
				squares[name] += metrics[name] * metrics[name]
			}
		}
		for name, value := range want {
			mean := sums[name] / runs
			standardError := math.Sqrt(max(squares[name]/runs-mean*mean, 0) / (runs - 1))
			if math.Abs(mean-value) > 4*standardError+1e-9 || standardError > 0.05*value+1e-9 {
				t.Errorf("Erlang %s: %s is %g ± %g, want %g", formula, name, mean, standardError, value)
			}
		}
	}
}

// story runs a model, and compares what it has noted, each entry with its time.
func story(t *testing.T, config string, build func(w *sdk.World[int], note func(p intProcess, what ...any)), want ...string) *sdktest.Result {
	t.Helper()
	var seen []string
	result := sdktest.Run(t, sdk.Define("story", "", func(w *sdk.World[int], _ struct{}) error {
		build(w, func(p intProcess, what ...any) {
			seen = append(seen, strings.TrimSpace(fmt.Sprintln(append([]any{p.Now()}, what...)...)))
		})
		return nil
	}), config)
	if !slices.Equal(seen, want) {
		t.Errorf("got  %q\nwant %q", seen, want)
	}
	return result
}

func TestLockServesByPriorityAcrossLPs(t *testing.T) {
	r := story(t, "", func(w *sdk.World[int], note func(intProcess, ...any)) {
		lock := w.Pool("lock", 1)
		for i, patience := range []float64{99, 99, 99, 2, 99} {
			w.Add("user", sdk.Sequential(func(p intProcess) {
				p.Sleep(float64(i))
				err := p.AwaitWithin(patience, lock.Acquire([]float64{0, 0, 1, 2, 1}[i]))
				note(p, i, err == nil)
				if err == nil {
					p.Compute(10)
					lock.Release()
				}
			}))
		}
	}, "0 0 true", "5 3 false", "10 2 true", "20 4 true", "30 1 true")
	for name, want := range map[string]float64{
		"utilisation": 1, "gave_up": 1, "requests": 5, "queue.max": 4, "queue.mean": (29 + 8 + 2 + 16) / 40.0, "wait.mean": (29 + 8 + 16) / 4.0,
	} {
		if got := r.Metrics["lock."+name]; math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
}

func TestAGrantDoesNotWaitForTheLPsOwnWork(t *testing.T) {
	story(t, "hardware: {network: {per_byte: 1}}", func(w *sdk.World[int], note func(intProcess, ...any)) {
		tank := w.Tank("tank", 1, 0)
		w.Add("busy", sdk.Sequential(func(p intProcess) {
			p.Fork(func(p intProcess) { p.Compute(50) })
			note(p, p.Await(tank.Get(1, 0)))
		}))
		w.Add("giver", sdk.Sequential(func(p intProcess) { p.Sleep(3); tank.Put(1, 0) }))
	}, "3 <nil>")
}

func TestStoreHoldsBackItsProducer(t *testing.T) {
	story(t, "", func(w *sdk.World[int], note func(intProcess, ...any)) {
		buffer := sdk.NewStore[string](w, "buffer", 2)
		w.Add("producer", sdk.Sequential(func(p intProcess) {
			for _, item := range []string{"a", "b", "c", "d"} {
				_ = p.Await(buffer.Put(item, 0))
			}
			note(p, "all in")
		}))
		w.Add("consumer", sdk.Sequential(func(p intProcess) {
			for {
				p.Sleep(5)
				item := buffer.Get(0)
				if err := p.AwaitWithin(1, item); err != nil {
					note(p, errors.Is(err, sdk.ErrTimeout))
					return
				}
				note(p, item.Value)
			}
		}))
	}, "5 a", "10 b", "10 all in", "15 c", "20 d", "26 true")
}

func TestTankLetsNobodyPassUntilTheHeadGivesUp(t *testing.T) {
	story(t, "", func(w *sdk.World[int], note func(intProcess, ...any)) {
		tank := w.Tank("tank", 1, 0.3)
		for _, amount := range []float64{0.9, 0.1, 0.1, 0.1, 0.1} {
			w.Add("user", sdk.Sequential(func(p intProcess) { note(p, amount, p.AwaitWithin(2-amount, tank.Get(amount, 0)) == nil) }))
		}
	}, "1.1 0.9 false", "1.1 0.1 true", "1.1 0.1 true", "1.1 0.1 true", "1.9 0.1 false")
}

func TestForksWaitForAnyAndAllAndAreInterrupted(t *testing.T) {
	broken := errors.New("broken")
	story(t, "hardware: {processor: {cores: 2}}", func(w *sdk.World[int], note func(intProcess, ...any)) {
		var victim intProcess
		w.Add("parent", sdk.Sequential(func(p intProcess) {
			long, short := p.Fork(func(p intProcess) { p.Compute(4) }), p.Fork(func(p intProcess) { p.Compute(3); note(p, "short") })
			_ = p.Await(p.All(long.Ended(), short.Ended()))
			note(p, "both")
			reply, alarm := p.Receiving("late"), p.Sleeping(1)
			_ = p.Await(p.Any(reply, alarm))
			note(p, reply.Done(), alarm.Done())
			victim = p
			err := p.Await(p.Sleeping(100))
			note(p, errors.Is(err, sdk.ErrInterrupted), errors.Is(err, broken), p.Receive().Payload)
		}))
		w.Add("other", sdk.Sequential(func(p intProcess) {
			p.Sleep(6)
			p.Send(0, "late", 0, 42)
			p.Sleep(2)
			victim.Interrupt(broken)
		}))
	}, "3 short", "4 both", "5 false true", "8 true true 42")
}

func TestAnInterruptWakesAProcessOnceThoughItsWaitIsCancelled(t *testing.T) {
	story(t, "", func(w *sdk.World[int], note func(intProcess, ...any)) {
		w.Add("parent", sdk.Sequential(func(p intProcess) {
			alarm := p.Sleeping(100)
			child := p.Fork(func(p intProcess) {
				note(p, p.Await(alarm) != nil, p.Await(p.Sleeping(1)) != nil, p.Await(p.Sleeping(1)) != nil)
			})
			p.Sleep(1)
			alarm.Cancel()
			child.Interrupt(nil)
			child.Interrupt(nil)
		}))
	}, "2 true true false")
}

type poolUser struct{ pool *sdk.Pool }

func (u poolUser) Start(c *sdk.Context[int]) { c.When(u.pool.Acquire(0), "granted", 0) }

func (u poolUser) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	if m.Kind == "granted" {
		c.After(2, "done", 0)
	} else {
		u.pool.Release()
	}
}

func TestHandlersUseAPoolThatTheDebuggerShows(t *testing.T) {
	plugin := sdk.Define("users", "", func(w *sdk.World[int], _ struct{}) error {
		pool := w.Pool("desks", 2)
		w.AddMany("user", 5, func(int) sdk.Handler[int] { return poolUser{pool} })
		return nil
	})
	if r := sdktest.Run(t, plugin, ""); r.Makespan != 6 {
		t.Errorf("makespan %g", r.Makespan)
	}
	view, err := sdktest.View(plugin, 1, "")
	if err != nil || fmt.Sprint(view.Tables[0].Rows) != "[[desks 2 2 3]]" {
		t.Errorf("%v, %v", view, err)
	}
}

func TestKindsCarryTheirOwnTypes(t *testing.T) {
	type ballot struct{ term int }
	const vote, result = sdk.Kind[ballot]("vote"), sdk.Kind[string]("result")
	var got string
	sdktest.Run(t, sdk.Define("kinds", "", func(w *sdk.World[any], _ struct{}) error {
		w.Add("voter", sdk.Sequential(func(p *sdk.Process[any]) {
			vote.Send(p, 1, 0, ballot{7})
			got, _ = result.Receive(p)
		}))
		w.Add("teller", sdk.Sequential(func(p *sdk.Process[any]) {
			m := p.Receive()
			_, isResult := result.Of(&m)
			b, isVote := vote.Of(&m)
			result.Send(p, m.From, 0, fmt.Sprint(isResult, isVote, b.term))
		}))
		return nil
	}), "")
	if got != "false true 7" {
		t.Error(got)
	}
}

func TestAnyPercentile(t *testing.T) {
	r := story(t, "", func(w *sdk.World[int], _ func(intProcess, ...any)) {
		q := w.Percentiles("x", "", 99.9, 99, 0.5)
		for i := range 100_000 {
			q.Add(float64(i + 1))
		}
	})
	for name, want := range map[string]float64{"x.p99.9": 99_900, "x.p0.5": 500, "x.p50": 50_000} {
		if got := r.Metrics[name]; math.Abs(got-want) > 0.002*want {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
}
