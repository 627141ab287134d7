package pdevs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const defaultExperiment = "../../configs/pdevs.yaml"

// busyExperiment uses all that the benchmark model can do.
const busyExperiment = `
model:
  nodes: 40
  branch: 3
  groups: 3
  rounds: 2
  phases:
    - {span: 3, interval: rounded(0.1, 1, 3), reaction: rounded(0, 1, 1), change: 0.4, preference: 0.5, internal_cost: exp(3)}
    - {span: 2.5, interval: 0.1, size: uniform(10, 500), change: 0.2, external_cost: uniform(0, 16)}
  profiles: [{models: [2], phases: [{span: 4, interval: exp(1)}]}]
hardware: {network: {startup: 2, per_byte: 0.01}}
`

func transitions(r *sdktest.Result) [3]float64 {
	return [3]float64{r.Metrics["transitions.internal"], r.Metrics["transitions.external"], r.Metrics["transitions.confluent"]}
}

func TestOneLPTakesTheSumOfTheTransitionCosts(t *testing.T) {
	r := sdktest.Run(t, Plugin, defaultExperiment, "model.lps=1", "model.transition_cost=7", "hardware.processor.factor=0.5")
	made := transitions(r)
	if want := 0.5 * 7 * (made[0] + made[1] + 2*made[2]); r.Makespan != want || slices.Contains(made[:], 0) {
		t.Errorf("makespan %g for the transitions %v, want %g", r.Makespan, made, want)
	}
}

// recorder notes each transition of the model that it wraps.
type recorder struct {
	Atomic[letter]
	log *[]string
}

func (r recorder) Internal() float64 {
	cost := r.Atomic.Internal()
	*r.log = append(*r.log, fmt.Sprint("internal ", cost))
	return cost
}

func (r recorder) External(elapsed Time, in []Event[letter]) float64 {
	line := fmt.Sprint("external ", elapsed)
	for _, e := range in {
		line += fmt.Sprint(" ", e.From, e.Size, e.Value.purpose)
	}
	cost := r.Atomic.External(elapsed, in)
	*r.log = append(*r.log, fmt.Sprint(line, " ", cost))
	return cost
}

// runFlat is PDEVS by its definition, with no tree and no messages.
func runFlat(m *Model[letter]) (made [3]float64) {
	last, next := make([]Time, len(m.atomics)), make([]Time, len(m.atomics))
	for i, atomic := range m.atomics {
		if next[i] = Never; atomic != nil {
			next[i] = atomic.TimeAdvance()
		}
	}
	for now := slices.Min(next); now != Never; now = slices.Min(next) {
		bags := map[ID][]Event[letter]{}
		for i, atomic := range m.atomics {
			if next[i] == now {
				for _, e := range atomic.Output(nil) {
					e.From = ID(i + 1)
					bags[e.To] = append(bags[e.To], e)
				}
			}
		}
		for i, atomic := range m.atomics {
			switch bag := bags[ID(i+1)]; {
			case next[i] == now && bag == nil:
				atomic.Internal()
				made[0]++
			case next[i] == now:
				atomic.Internal()
				atomic.External(0, bag)
				made[2]++
			case bag != nil:
				atomic.External(now-last[i], bag)
				made[1]++
			default:
				continue
			}
			if last[i], next[i] = now, atomic.TimeAdvance(); next[i] != Never {
				next[i] += now
			}
		}
	}
	return made
}

// recorded runs the benchmark model, flat or simulated, and returns each model's transitions.
func recorded(t *testing.T, flat bool, config string, settings ...string) (logs [][]string, made [3]float64) {
	t.Helper()
	plugin := sdk.Define("recorded", "", func(w *sdk.World[Packet], p params) error {
		m, err := newBenchmark(w, p.benchmarkParams, p.TransitionCost, p.start())
		if err != nil {
			return err
		}
		logs = make([][]string, len(m.atomics))
		for i, atomic := range m.atomics {
			if atomic != nil {
				m.atomics[i] = recorder{atomic, &logs[i]}
			}
		}
		if flat {
			made = runFlat(m)
			return nil
		}
		return Simulate(w, p.Options, m)
	})
	if r := sdktest.Run(t, plugin, config, settings...); !flat {
		made = transitions(r)
	}
	return logs, made
}

func TestTransitionsAreThoseOfAFlatLoopOnAnyPlacement(t *testing.T) {
	testkit.Slow(t)
	for seed, config := range []string{defaultExperiment, busyExperiment, busyExperiment, busyExperiment} {
		wantLogs, want := recorded(t, true, config, fmt.Sprint("seed=", seed))
		for _, placement := range [][]string{{"model.lps=1"}, {"model.lps=2"}, {"model.lps=8"}, {"model.lps=5", "model.partition=modulo"}} {
			logs, made := recorded(t, false, config, append(placement, fmt.Sprint("seed=", seed))...)
			if made != want || want[2] == 0 || !slices.EqualFunc(logs, wantLogs, slices.Equal) {
				t.Errorf("seed %d, %v: the transitions %v differ from the flat loop's %v", seed, placement, made, want)
			}
		}
	}
}

// job makes one internal transition, at model time 1.
type job struct {
	cost float64
	done bool
}

func (j *job) TimeAdvance() Time {
	if j.done {
		return Never
	}
	return Unit
}

func (j *job) Output(out []Event[int]) []Event[int] { return out }
func (j *job) External(Time, []Event[int]) float64  { return 0 }

func (j *job) Internal() float64 {
	j.done = true
	return j.cost
}

func custom(add func(m *Model[int])) *sdk.Plugin {
	return sdk.Define("custom", "", func(w *sdk.World[Packet], options Options) error {
		m := new(Model[int])
		add(m)
		return Simulate(w, options, m)
	})
}

func TestTwoImminentModelsOnTwoLPs(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		remote, local, d := float64(r.IntN(40)), float64(r.IntN(40)), float64(r.IntN(10))
		// Modulo keeps even IDs beside the root.
		for name, add := range map[string]func(*Model[int]){
			"siblings": func(m *Model[int]) {
				m.AddAtomic(Top, &job{cost: remote})
				m.AddAtomic(Top, &job{cost: local})
			},
			"the remote one two levels deeper": func(m *Model[int]) {
				m.AddAtomic(Top, &job{done: true})
				m.AddAtomic(Top, &job{cost: local})
				m.AddAtomic(Top, &job{done: true})
				outer := m.AddCoupled(Top)
				m.AddAtomic(Top, &job{done: true})
				m.AddAtomic(m.AddCoupled(outer), &job{cost: remote})
			},
		} {
			result := sdktest.Run(t, custom(add), "model: {lps: 2, partition: modulo}", fmt.Sprint("hardware.network.startup=", d))
			// The i-messages take 2d before the step.
			if want := 2*d + max(remote+4*d, local+2*d); result.Makespan != want {
				t.Fatalf("%s, c1=%g c2=%g d=%g: makespan %g, want %g", name, remote, local, d, result.Makespan, want)
			}
		}
	}
}

func TestDEVStoneMakesItsTransitions(t *testing.T) {
	for _, kind := range []string{"LI", "HI", "HO"} {
		for _, size := range [][2]int{{1, 1}, {1, 4}, {2, 2}, {5, 1}, {4, 3}, {13, 7}} {
			w, d := size[0], size[1]
			want := float64(w*(w-1)/2*(d-1) + 1)
			if kind == "LI" {
				want = float64((w-1)*(d-1) + 1)
			}
			for _, lps := range []int{1, 3} {
				made := transitions(sdktest.Run(t, Plugin, "../../configs/devstone.yaml",
					fmt.Sprintf("model.devstone={type: %s, width: %d, depth: %d}", kind, w, d), fmt.Sprint("model.lps=", lps)))
				if made[0]+made[2] != want || made[1]+made[2] != want {
					t.Errorf("%s %d×%d on %d LPs: %v, want %g of each kind", kind, w, d, lps, made, want)
				}
			}
		}
	}
}

func TestEachEdgeCarriesOneMessageOfEachKindInAStep(t *testing.T) {
	// All 6 atomic models send at times 1 to 5, and return messages at 2 to 6.
	// The 9 edges include the root's. In the last step some may be idle.
	r := sdktest.Run(t, Plugin, "model: {tree: [0, 0, 1, 1, 1, 2, 2, 2], groups: 1, phases: [{span: 5, interval: 1}]}")
	const edges, steps = 9, 6
	if most := uint64(edges * (2 + 4*steps)); r.Metrics["steps"] != steps || r.Events > most || r.Events < most-4*edges {
		t.Errorf("%d events in %g steps, want nearly %d in %d", r.Events, r.Metrics["steps"], most, steps)
	}
}

func TestTenStepsOfATenthMeetOneStepOfOne(t *testing.T) {
	r := sdktest.Run(t, Plugin, `model: {tree: [0, 0], phases: [{span: 1, interval: 0.1, reaction: 0.3}],
  profiles: [{models: [2], phases: [{span: 1, interval: 1, reaction: 0.2}]}]}`)
	if r.Metrics["steps"] != 13 { // 0.1, 0.2, ... 1.3
		t.Errorf("%g steps, want 13", r.Metrics["steps"])
	}
}

func TestRecipientsFollowEquation51(t *testing.T) {
	const models, draws, preference = 12, 60000, 0.4
	all := newPopulation(1, 0)
	all.ids = make([]ID, 5)
	a := newAgent(all, []phase{{Span: 1, Preference: preference}}, *rand.NewPCG(1, 2), *rand.NewPCG(3, 4))
	a.all.ids, a.members = make([]ID, models), &[]int32{0, 3, 5, 6}
	var counts [models]float64
	for range draws {
		counts[a.recipient()]++
	}
	inGroup := (3 + preference*(11-3)) / 11
	for index, count := range counts {
		p := (1 - inGroup) / 8
		if index == 5 {
			p = 0
		} else if slices.Contains(*a.members, int32(index)) {
			p = inGroup / 3
		}
		if math.Abs(count-draws*p) > 4*math.Sqrt(draws*p*(1-p)) {
			t.Errorf("model %d was picked %g times, want %.0f", index, count, draws*p)
		}
	}
}

func TestEveryModelLearnsItsNewGroup(t *testing.T) {
	var m *Model[letter]
	var first []int
	plugin := sdk.Define("groups", "", func(w *sdk.World[Packet], p params) (err error) {
		if m, err = newBenchmark(w, p.benchmarkParams, nil, 0); err != nil {
			return err
		}
		first = slices.Clone(m.atomics[0].(*agent).manager.groupOf)
		return Simulate(w, p.Options, m)
	})
	sdktest.Run(t, plugin, "model: {tree: [0, 0, 0, 0, 0, 0, 0, 0, 0], groups: 3, phases: [{span: 2, change: 1}]}")
	for i, atomic := range m.atomics {
		a := atomic.(*agent)
		var want []int32
		for j, other := range m.atomics {
			if other.(*agent).group == a.group {
				want = append(want, int32(j))
			}
		}
		if a.group == first[i] || !slices.Equal(*a.members, want) {
			t.Errorf("model %d went from group %d to %d, and knows the members %v of %v", i, first[i], a.group, *a.members, want)
		}
	}
}

// Ewald 6.4 counts 14,340,950 events in 300 rounds, on a tree of his own.
func TestTheDefaultExperimentHasEwaldsOrderOfEvents(t *testing.T) {
	r := sdktest.Run(t, Plugin, defaultExperiment, "model.rounds=3")
	if ratio := 100 * float64(r.Events) / 14_340_950; ratio < 1/math.Sqrt(10) || ratio > math.Sqrt(10) {
		t.Errorf("%g times his events", ratio)
	}
}

type restless struct{ job }

func (*restless) TimeAdvance() Time { return 0 }

func TestAModelThatNeverLetsTimePassFails(t *testing.T) {
	_, err := sdktest.Try(custom(func(m *Model[int]) { m.AddAtomic(Top, &restless{job{cost: 1}}) }), "model: {lps: 1}")
	if err == nil || !strings.Contains(err.Error(), "endless loop") {
		t.Errorf("got %v", err)
	}
}

func TestWrongParametersAreNamed(t *testing.T) {
	for setting, want := range map[string]string{
		"model.tree=[0, 2]":                              "model.tree[1]: the parent of model 2",
		"model.phases=[]":                                "model.phases: give at least one",
		"model.phases[0].interval=0":                     "model.phases[0].interval: must be",
		"model.transition_cost=uniform(-1, 1)":           "model.transition_cost: must be",
		"model.profiles=[{models: [100], phases: [{}]}]": "model.profiles[0].models[0]: the models are 0 to 99",
		"model.devstone={width: 1e6, depth: 1e6}":        "limit",
	} {
		if _, err := sdktest.Try(Plugin, defaultExperiment, setting); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", setting, err, want)
		}
	}
}

func BenchmarkEvent(b *testing.B) {
	for b.Loop() {
		r := sdktest.Run(b, Plugin, defaultExperiment, "model.rounds=30")
		b.ReportMetric(r.HostSeconds*1e9/float64(r.Events), "ns/event")
	}
}

// Ten times 0.1 is 0.9999999999999999 in doubles, one step short of the other model's 1.
func TestTenStepsOfATenthMissOneStepOfOneInDoubles(t *testing.T) {
	for clock, want := range map[string]float64{"ticks": 10, "double": 11} {
		plugin := custom(func(m *Model[int]) {
			m.AddAtomic(Top, &metronome{period: Ticks(0.1), beats: 10})
			m.AddAtomic(Top, &metronome{period: Unit, beats: 1})
		})
		r := sdktest.Run(t, plugin, "model: {model_time: "+clock+"}")
		if r.Metrics["steps"] != want || r.Metrics["transitions.internal"] != 11 {
			t.Errorf("%s: %v, want %g steps", clock, r.Metrics, want)
		}
	}
}

type metronome struct {
	job
	period Time
	beats  int
}

func (m *metronome) TimeAdvance() Time {
	if m.beats == 0 {
		return Never
	}
	return m.period
}

func (m *metronome) Internal() float64 {
	m.beats--
	return 1
}

func TestDoublesGiveTheSameTransitionsOnAnyPlacement(t *testing.T) {
	alone := sdktest.Run(t, Plugin, busyExperiment, "model.model_time=double", "model.lps=1")
	for _, balancer := range []string{"none", "adaptive", "predictive"} {
		spread := sdktest.Run(t, Plugin, busyExperiment, "model.model_time=double", "model.balancer="+balancer)
		if transitions(spread) != transitions(alone) {
			t.Errorf("%s: %v, want %v", balancer, transitions(spread), transitions(alone))
		}
	}
	stone := "model: {devstone: {type: HI, width: 4, depth: 3}}"
	if got, want := transitions(sdktest.Run(t, Plugin, stone, "model.model_time=double")), transitions(sdktest.Run(t, Plugin, stone)); got != want {
		t.Errorf("DEVStone: %v, want %v", got, want)
	}
}
