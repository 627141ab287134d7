package hardware_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/sdk"
)

// Flüs's figure 4-6: residence times 10 and 20, and later 75 for job 6 and 68 for job 7.
func TestFigure4_6(t *testing.T) {
	r := expect(t, "{}", jobs(0, 10, 15, 20, 20, 30, 25, 10, 30, 20, 35, 15, 55, 13), 10, 35, 65, 75, 95, 35+75, 55+68)
	use, waits := r.Processors[0], 0.0+15+40+45+60+55
	if r.Events != 14 || use.Jobs != 7 || !near(use.Utilisation, 118.0/123) || !near(use.MeanWait, waits/7) || !near(use.MeanQueue, waits/123) {
		t.Errorf("%d events, %+v", r.Events, use)
	}
}

// Flüs's figure 4-23, with the jobs in the order D, C, B, A.
func TestFigure4_23(t *testing.T) {
	steps := jobs(0, 2, 0, 1, 0, 1, 0, 3)
	expect(t, "{processor: {discipline: round_robin, quantum: 1}}", steps, 5, 2, 3, 7)
	expect(t, "{processor: {discipline: sharing}}", steps, 6, 4, 4, 7)
}

func TestFirstComeVariants(t *testing.T) {
	steps := jobs(0, 4, 0, 6, 1, 2, 1, 2)
	expect(t, "{processor: {cores: 2}}", steps, 4, 6, 6, 8)
	expect(t, "{processor: {discipline: delay, factor: 2}}", steps, 8, 12, 5, 5)
	// Each keeps the rate for the jobs present on its arrival: 1, 0.5, 0.25, 0.25.
	expect(t, "{processor: {rates: [1, 0.5, 0.25]}}", steps, 4, 16, 24, 32)
	// The dispatcher counts jobs, so the fourth joins the longer one.
	expect(t, "{processor: {cpus: 2}}", jobs(0, 1, 0, 9, 0, 1, 0, 1), 1, 9, 2, 10)
}

func TestRoundRobin(t *testing.T) {
	// Ten quanta of 0.1 finish work of 1.
	expect(t, "{processor: {discipline: round_robin, quantum: 0.1}}", jobs(0, 1, 0, 1), 1.9, 2)
	// A, switch, B, switch, A; and no switch to B once A has ended.
	expect(t, "{processor: {discipline: round_robin, quantum: 1, switch_cost: 0.25}}", jobs(0, 2, 0, 2), 3.5, 4.5)
	expect(t, "{processor: {discipline: round_robin, quantum: 1, switch_cost: 0.25}}", jobs(0, 3), 3)
	expect(t, "{processor: {discipline: round_robin, quantum: 1, cores: 2}}", jobs(0, 2, 0, 2, 0, 2), 2, 3, 3)
	expect(t, "{processor: {discipline: round_robin, quantum: 1, cpus: 2}}", jobs(0, 2, 0, 2, 0, 2), 3, 2, 4)
	// A second piece of work goes on within the same turn.
	expect(t, "{processor: {discipline: round_robin, quantum: 2}}", []step{{work: []float64{1, 1}}, {work: []float64{1}}}, 2, 3)
}

func TestWeights(t *testing.T) {
	// With weights 3, 1, 1 and 2, LPs that take turns are served AAABCDD, and then A and B again.
	var steps []step
	for _, lp := range "AAAABBCDD" {
		steps = append(steps, step{lp: sdk.LP(lp - 'A'), work: []float64{1}})
	}
	expect(t, "{placement: [p], weights: [3, 1, 1, 2], processor: {discipline: round_robin, quantum: 1, turns: lp}}", steps, 1, 2, 3, 8, 4, 9, 5, 6, 7)

	// At time 2.5 the first LP's weight becomes 3.
	steps = []step{{work: []float64{5}}, {lp: 1, work: []float64{5}}, {at: 2.5, weight: 3}}
	expect(t, "{placement: [p], processor: {discipline: round_robin, quantum: 1}}", steps, 7, 10, 2.5)
	expect(t, "{placement: [p], processor: {discipline: sharing}}", steps, 2.5+3.75/0.75, 10, 2.5)
}

func TestPriority(t *testing.T) {
	steps := []step{{work: []float64{4}, priority: 1}, {at: 1, work: []float64{2}, priority: 1}, {at: 2, work: []float64{1}, priority: 5}}
	expect(t, "{processor: {discipline: priority}}", steps, 4, 7, 5)
	expect(t, "{processor: {discipline: priority, preemptive: true}}", steps, 5, 7, 3)
	expect(t, "{processor: {discipline: priority, preemptive: true, cores: 2}}", steps, 4, 4, 3)
	expect(t, "{processor: {discipline: priority, preemptive: true, switch_cost: 0.5}}", steps, 5.5, 7.5, 3.5)
	expect(t, "{placement: [p], priorities: [0, 1], processor: {discipline: priority, preemptive: true}}",
		[]step{{work: []float64{4}}, {at: 1, lp: 1, work: []float64{2}}}, 6, 3)
}

func TestSpeedOverTime(t *testing.T) {
	// Full speed until 2, none until 3, half until 5, and then again: 3 units of work in each period.
	const speed = "speed: [{at: 2, speed: 0}, {at: 3, speed: 0.5}], speed_period: 5"
	for _, discipline := range []string{"fifo", "round_robin", "sharing", "priority", "delay"} {
		expect(t, "{processor: {quantum: 0.25, discipline: "+discipline+", "+speed+"}}", jobs(0, 2, 2.5, 0.5, 4, 7, 20, 3), 2, 4, 15.5, 25)
	}
}

// sharingByDefinition steps from one arrival or departure to the next.
func sharingByDefinition(steps []step, cores float64, rates []float64) []float64 {
	ends, left := make([]float64, len(steps)), map[int]float64{}
	for now, next := 0.0, 0; next < len(steps) || len(left) > 0; {
		n, span := float64(len(left)), math.Inf(1)
		rate := min(1, cores/n) * rates[min(max(len(left), 1), len(rates))-1]
		if next < len(steps) {
			span = steps[next].at - now
		}
		for _, work := range left {
			span = min(span, work/rate)
		}
		now += span
		for i := range left {
			if left[i] -= span * rate; left[i] < 1e-12 {
				ends[i] = now
				delete(left, i)
			}
		}
		if next < len(steps) && steps[next].at <= now+1e-12 {
			left[next] = steps[next].work[0]
			next++
		}
	}
	return ends
}

func TestSharingIsExactAndTheLimitOfASmallQuantum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var steps []step
	for at := 0.0; len(steps) < 100; at += r.ExpFloat64() {
		steps = append(steps, step{at: at, work: []float64{0.01 + 3*r.Float64()}})
	}
	expect(t, "{processor: {discipline: sharing, cores: 2, rates: [1, 1, 0.9, 0.8]}}", steps, sharingByDefinition(steps, 2, []float64{1, 1, 0.9, 0.8})...)
	want := sharingByDefinition(steps, 1, []float64{1})
	expect(t, "{processor: {discipline: sharing}}", steps, want...)

	// No job is more than a quantum for each other job from its fair share, on arriving and on leaving.
	const quantum = 0.001
	got, _, err := try("{processor: {discipline: round_robin, quantum: 0.001}}", steps...)
	if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 2*quantum*float64(len(steps)) }) {
		t.Errorf("%v\n got %v\nwant %v", err, got, want)
	}
}

func TestWrongHardwareIsNamed(t *testing.T) {
	for hardware, want := range map[string]string{
		"{processor: {factor: 0}}":                                                                   "hardware.processor.factor: must be a number > 0",
		"{processor: {discipline: sharng}}":                                                          `did you mean "sharing"`,
		"{processor: {speed: [{at: 1, speed: 0}]}}":                                                  "hardware.processor.speed: the speed ends at 0",
		"{processor: {speed: [{at: 2, speed: 1}, {at: 1, speed: 1}]}}":                               "speed[1].at: must be later",
		"{processor: {discipline: round_robin, quantum: 1e-12}}":                                     "use a larger quantum",
		"{processor: {discipline: sharing, cores: 2}, weights: [2]}":                                 "needs one core",
		"{processors: [{name: a}, {name: a}]}":                                                       "hardware.processors[1].name",
		"{processors: [{name: alpha}], placement: [alpah]}":                                          `placement[0]: unknown host or processor "alpah"; did you mean "alpha"`,
		"{processors: [{name: a}, {name: b}], links: [{from: a, to: c}]}":                            `hardware.links[0].to: "c" is no node`,
		"{network: {bandwidth: 0}}":                                                                  "hardware.network.bandwidth: must be a number > 0",
		"{network: {bandwidth: 1e-320}}":                                                             `hardware.network.bandwidth: "1e-320" is too small`,
		"{processors: [{name: a, disk: {bandwidth: 1e-320}}]}":                                       `disk.bandwidth: "1e-320" is too small`,
		"{network: {startup: -1}}":                                                                   "hardware.network.startup: must be a number ≥ 0",
		"{network: {per_byte: .nan}}":                                                                "not a finite number",
		"{network: {per_byte: 1, bandwidth: 1}}":                                                     "not both",
		"{network: {jitter: uniform(-1, 1)}}":                                                        "hardware.network.jitter: must be",
		"{topology: {type: ring}, links: [{from: a, to: b}]}":                                        "only one of",
		"{topology: {type: torus, dimensions: [2000, 2000]}}":                                        "at most 2000000",
		"{platform: nowhere.xml}":                                                                    "nowhere.xml: hardware.platform: cannot read it",
		"{links: [{from: a, to: c}, {from: b, to: d}], placement: [a, b], network: {routing: hops}}": `no route from "a" to "b"`,
	} {
		if _, _, err := try(hardware, step{to: 1, work: []float64{1}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", hardware, err, want)
		}
	}
}
