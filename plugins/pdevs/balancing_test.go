package pdevs

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

var balancers = []string{"basic", "enhanced", "adaptive", "predictive"}

func TestNoBalancerChangesTheTransitions(t *testing.T) {
	for seed, balancer := range balancers {
		settings := []string{fmt.Sprint("seed=", seed), "model.balancer=" + balancer, "model.partition=modulo", "model.migration_cost=0.1"}
		wantLogs, want := recorded(t, true, busyExperiment, settings...)
		logs, made := recorded(t, false, busyExperiment, settings...)
		if made != want || !slices.EqualFunc(logs, wantLogs, slices.Equal) {
			t.Errorf("%s: the transitions %v differ from the flat loop's %v", balancer, made, want)
		}
		if r := sdktest.Run(t, Plugin, busyExperiment, settings...); r.Metrics["migrations"] == 0 {
			t.Errorf("%s moved nothing", balancer)
		}
		// Here the first step has no imminent model, and model time never passes.
		made = transitions(sdktest.Run(t, Plugin, "../../configs/devstone.yaml", append(settings, "model.balancing.interval=1")...))
		if want := float64(10*9/2*9 + 1); made[0]+made[2] != want || made[1]+made[2] != want {
			t.Errorf("%s: DEVStone makes %v, want %g of each kind", balancer, made, want)
		}
	}
}

// ticker makes three internal transitions of cost 10.
type ticker struct {
	job
	ticks int
}

func (k *ticker) Internal() float64 {
	k.ticks++
	k.done = k.ticks == 3
	return 10
}

// sendAll puts models from first on on one LP, after each step.
type sendAll struct{ first, lp int32 }

func (sendAll) Next() Request { return Request{Steps: 1, Traced: 1} }

func (b sendAll) Place(_ *Survey, placement []int32) {
	for model := b.first; int(model) < len(placement); model++ {
		placement[model] = b.lp
	}
}

func twoTickers(b Balancer) *sdk.Plugin {
	return custom(func(m *Model[int]) {
		m.AddAtomic(Top, new(ticker))
		m.AddAtomic(Top, new(ticker))
		m.SetBalancer(b)
	})
}

const tickersConfig = `
model: {lps: 2, partition: modulo, balancer: custom, migration_cost: 7, balancing: {cost: 2}}
hardware: {network: {startup: 3, per_byte: 0.25}}`

func TestSurveysAndMigrationsTakeTheirTime(t *testing.T) {
	r := sdktest.Run(t, twoTickers(sendAll{1, 1}), tickersConfig)
	// Model 1 starts on LP 1 and model 2 joins it. An lb-message comes back with one
	// record of 20 bytes. No survey follows the last step.
	const d, survey = 3, 2*3 + 20*0.25 + 2
	const waiting = 2*survey + 7
	// The answer to the i-message stays behind the 40 bytes in which LP 1 describes itself.
	const start = d + 40*0.25
	if want := start + (4*d + 10) + 2*(4*d+20) + waiting; r.Makespan != want {
		t.Errorf("makespan %g, want %g", r.Makespan, want)
	}
	if m := r.Metrics; m["migrations"] != 1 || m["balancing.calls"] != 2 || m["balancing.time"] != waiting {
		t.Errorf("metrics %v", m)
	}
	if s := r.Series[0]; s.Name != "migrations.per_call" || !slices.Equal(s.Y, []float64{1, 0}) || s.X[0] != start+4*d+10+survey-2 {
		t.Errorf("series %+v", s)
	}
}

func TestTheViewShowsAModelMoving(t *testing.T) {
	var seen []string
	for events := range uint64(40) {
		view, err := sdktest.View(twoTickers(sendAll{1, 1}), events, tickersConfig)
		if err != nil {
			t.Fatal(err)
		}
		seen = append(seen, fmt.Sprint(view.Nodes[2].Group, " ", strings.Contains(view.Title, "model 2 moves from LP 0 to LP 1")))
	}
	if got, want := slices.Compact(seen), []string{"LP 0 false", "LP 0 true", "LP 1 false"}; !slices.Equal(got, want) {
		t.Errorf("the views show %q, want %q", got, want)
	}
}

func TestAWrongBalancerIsNamed(t *testing.T) {
	for want, b := range map[string]Balancer{
		"puts model 0 on LP 1": sendAll{0, 1}, "puts model 1 on LP 2": sendAll{1, 2}, "model.balancer: this plugin has no balancer": nil,
	} {
		if _, err := sdktest.Try(twoTickers(b), tickersConfig); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := sdktest.Try(Plugin, "model: {balancer: basic, devstone: {width: 20001, depth: 2}}")
	if err == nil || !strings.Contains(err.Error(), "at most 20000 children") {
		t.Errorf("got %v", err)
	}
}

func TestBalancersRunOnOddHardware(t *testing.T) {
	for _, balancer := range balancers {
		for _, settings := range [][]string{
			{"model.lps=1"}, {"model.lps=70"}, {"model.transition_cost=0", "hardware.network.startup=0", "model.migration_cost=0"},
			{"hardware.placement=[a, b, a]"}, {"hardware.processor={cores: 2, discipline: sharing}"}, {"model.nodes=2", "model.profiles=[]"},
		} {
			want := transitions(sdktest.Run(t, Plugin, busyExperiment, settings...))
			if got := transitions(sdktest.Run(t, Plugin, busyExperiment, append(settings, "model.balancer="+balancer)...)); got != want {
				t.Errorf("%s, %v: transitions %v, want %v", balancer, settings, got, want)
			}
		}
	}
}

// callsThatMove counts the calls of the balancer that moved something, in the setting of 6.2.5.
func callsThatMove(t *testing.T, settings ...string) (calls int) {
	t.Helper()
	for _, moved := range sdktest.Run(t, Plugin, "../../configs/balancing/oscillation.yaml", settings...).Series[0].Y {
		if moved > 0 {
			calls++
		}
	}
	return calls
}

func TestAdaptiveOscillatesOnlyIfTheDelayIsChargedOnce(t *testing.T) {
	if calls := callsThatMove(t); calls < 3 { // gathered, spread and gathered again
		t.Errorf("%d calls moved models", calls)
	}
	// 4d = 200 exceeds the cost of all transitions of a step, so eq. 5.8 is negative.
	if calls := callsThatMove(t, "model.balancing.charge_delay=each"); calls != 1 {
		t.Errorf("%d calls moved models, with eq. 5.8 as printed", calls)
	}
}

func BenchmarkEnhanced(b *testing.B) {
	for b.Loop() {
		r := sdktest.Run(b, Plugin, defaultExperiment, "model.rounds=30", "model.balancer=enhanced")
		b.ReportMetric(r.HostSeconds*1e9/float64(r.Events), "ns/event")
	}
}

func BenchmarkLargeTree(b *testing.B) {
	for b.Loop() {
		r := sdktest.Run(b, Plugin, defaultExperiment, "model.nodes=10000", "model.phases[0].span=10")
		b.ReportMetric(r.HostSeconds*1e9/float64(r.Events), "ns/event")
	}
}
