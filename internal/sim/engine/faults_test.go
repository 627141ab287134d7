package engine_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/sim/calls"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

func (s *script) story() (lines []string) {
	for _, e := range s.faults {
		lines = append(lines, fmt.Sprintf("%g: class %d, fate %d, handle %d", e.Time, e.Class, e.Fate, e.Handle))
	}
	return lines
}

func TestACrashTakesWorkMessagesAndTimersUnderEveryDiscipline(t *testing.T) {
	for _, discipline := range disciplines {
		s := table(plan{
			0: {timer(1, 1), timer(50, 2), send(1, 0, 3)},
			1: {compute(1), send(1, 0, 4), compute(10), send(1, 0, 5), compute(2)},
			3: {timer(4, 6), timer(7, 7)}, 6: {send(0, 0, 8)}, 7: {send(0, 0, 9)},
		})
		s.restart = func(int32, int) []action { return []action{compute(1)} }
		r := open(s, "hardware: {processor: {discipline: "+discipline+"}, faults: {crashes: [{nodes: [p0], at: 5, time_to_repair: 4}]}}")
		got := r.finish(t)
		want := script{faults: []kernel.Event{
			{Time: 5, Fate: kernel.Wiped, Handle: 5}, {Time: 5, Class: kernel.Timer, Fate: kernel.Wiped, Handle: 2}, {Time: 5, Class: kernel.Crash, Handle: 1},
			{Time: 6, Fate: kernel.Down, Handle: 8}, {Time: 9, Class: kernel.Restart},
		}}
		if !slices.Equal(r.story(), want.story()) || !sameEvents(r.seen, []seen{{1, 1}, {3, 1}, {4, 3}, {6, 5}, {7, 8}, {9, 9}}) {
			t.Errorf("%s: %q and %v", discipline, r.story(), r.seen)
		}
		for name, value := range map[string]float64{
			"availability": 0.6, "downtime.nodes": 4, "crashes.count": 1, "crashes.lost_work": 9, "network.lost": 1, "network.messages": 4, "utilisation.max": 0.5,
		} {
			if !near(got.Metrics[name], value) {
				t.Errorf("%s: %s is %g, want %g", discipline, name, got.Metrics[name], value)
			}
		}
	}
}

func TestFaultsAloneKeepNoRunGoing(t *testing.T) {
	const crashes = "hardware: {faults: {crashes: [{time_to_failure: exp(1), time_to_repair: 20}]}}"
	s := script{lps: 50, react: func(uint32, int) []action { return []action{timer(1000, 1)} }}
	hookless := open(s, crashes)
	if got := hookless.finish(t); got.StopReason != "drained" || got.Makespan != hookless.faults[len(hookless.faults)-1].Time || got.Makespan > 10 {
		t.Errorf("the run must end with the loss of its only timer: %+v", got)
	}
	s.restart = func(int32, int) []action { return nil }
	hooked := open(s, crashes)
	got, last := hooked.finish(t), hooked.faults[len(hooked.faults)-1]
	if wiped := hookless.Kernel.Makespan(); got.StopReason != "drained" || last.Class != kernel.Restart || last.To != 0 || got.Makespan != wiped+20 {
		t.Errorf("the run must end with the restart of that timer's LP, at %g: %+v", wiped+20, got)
	}
}

func TestRoutesAvoidLinksThatAreDown(t *testing.T) {
	const (
		square = "links: [{from: n0, to: n1}, {from: n1, to: n2}, {from: n2, to: n3}, {from: n3, to: n0}]"
		ring   = "topology: {type: ring, nodes: 4}"
		down   = "links: [{from: n1, to: n0, at: 10, time_to_repair: 10}"
	)
	// They leave at 5, at 9.5 to be cut on the way, at 12, at 19.5, and at 20 to wait for the one before.
	s := table(plan{0: {compute(5), send(1, 0, 1), compute(4.5), send(1, 0, 2), compute(2.5), send(1, 0, 3), compute(7.5), send(1, 0, 4), compute(0.5), send(1, 0, 5)}})
	detoured, cut := []seen{{1, 6}, {3, 15}, {4, 22.5}, {5, 22.5}}, []seen{{1, 6}, {5, 21}}
	for hardware, want := range map[string][]seen{
		square + ", network: {routing: hops}, faults: {" + down + "]}":                                 detoured,
		ring + ", faults: {" + down + "]}":                                                             detoured,
		ring + ", network: {model: shared}, faults: {" + down + "]}":                                   detoured,
		square + ", faults: {" + down + "]}":                                                           cut,
		"placement: [n0, n1], faults: {" + down + "]}":                                                 cut,
		ring + ", faults: {" + down + ", {from: n2, to: n3, at: 0}]}":                                  cut,
		ring + ", faults: {partitions: [{groups: [[n0], [n1, n2]], at: 10, time_to_repair: 10}]}":      cut,
		ring + ", faults: {partitions: [{groups: [[n2]], at: 0}], links: [{from: n2, to: n3, at: 0}]}": {{1, 6}, {2, 10.5}, {3, 13}, {4, 20.5}, {5, 21}},
	} {
		r := open(s, "hardware: {"+hardware+"}")
		if got := r.finish(t).Metrics; !sameEvents(r.seen, want) || got["network.lost"] != float64(5-len(want)) || got["downtime.links"]+got["downtime.partitions"] < 10 {
			t.Errorf("%s: %v, want %v; %v", hardware, r.seen, want, got)
		}
	}
}

// In n cycles of exponential times, the estimate of A has a deviation of A(1-A)√(2/n).
func TestAvailabilityIsMTTFOverMTTFPlusMTTR(t *testing.T) {
	s := script{lps: 10, react: func(uint32, int) []action { return []action{timer(1e9, 1)} }}
	for _, mttr := range []float64{1, 9} {
		got := open(s, fmt.Sprintf("{stop: {time: 2e4}, hardware: {faults: {crashes: [{nodes: [p1, p2, p3, p4, p5], time_to_failure: exp(9), time_to_repair: exp(%g)}]}}}", mttr)).finish(t).Metrics
		want, cycles := 9/(9+mttr), 5*2e4/(9+mttr)
		if math.Abs(got["availability"]-want) > 4*want*(1-want)*math.Sqrt(2/cycles) || math.Abs(got["crashes.count"]-cycles) > 4*math.Sqrt(cycles) {
			t.Errorf("want %g in %g cycles, and got %v", want, cycles, got)
		}
	}
}

func TestLossAndDuplicationMeetTheirProbabilitiesAndShiftNoOtherDraw(t *testing.T) {
	const n = 10000
	s := script{lps: 2, react: func(handle uint32, _ int) (actions []action) {
		for i := uint32(1); handle == 0 && i <= n; i++ {
			actions = append(actions, send(1, 0, i))
		}
		return actions
	}}
	healthy, faulty := open(s, "hardware: {network: {jitter: exp(1), reorder: true}}"), open(s, "hardware: {network: {jitter: exp(1), reorder: true}, faults: {loss: 0.2, duplication: 0.1}}")
	healthy.finish(t)
	got := faulty.finish(t).Metrics
	for name, p := range map[string]float64{"network.lost": 0.2, "network.duplicated": 0.8 * 0.1} {
		if math.Abs(got[name]-n*p) > 4*math.Sqrt(n*p*(1-p)) {
			t.Errorf("%s is %g, want %g", name, got[name], n*p)
		}
	}
	for _, e := range faulty.seen[:100] {
		if !slices.Contains(healthy.seen, e) {
			t.Fatalf("%v has another jitter than with no faults", e)
		}
	}
}

func TestAModelThatCannotRecoverSaysWhatItWaitedFor(t *testing.T) {
	for _, batched := range []bool{false, true} {
		s := table(plan{0: {send(1, 0, 1)}, 1: {compute(1), timer(5, 2)}})
		s.batched, s.layout.FailOnLoss = batched, true
		for faults, want := range map[string]string{
			"loss: 1":                             `LP 1 (lp[1]), event 1 ("plain" at time 1): it was waiting for this message from LP 0 (lp[0]), which was lost on the network`,
			"duplication: 1":                      "only once",
			"crashes: [{nodes: [p1], at: 0.5}]":   "which was lost at a node that was down",
			"crashes: [{nodes: [p1], at: 3}]":     "waiting for this timer",
			"links: [{from: p0, to: p1, at: 0}]":  "a link that was down",
			"crashes: [{nodes: [p0], at: 0.001}]": "<nil>",
		} {
			failure := open(s, "hardware: {faults: {"+faults+"}}").advance(kernel.Unbounded).Failure
			if got := fmt.Sprint(failure); !strings.Contains(got, want) {
				t.Errorf("%s: got %q, want %q", faults, got, want)
			}
		}
		s.layout.FailOnLoss, s.old = false, true
		r := open(s, "hardware: {faults: {loss: 1, crashes: [{at: 0.5}]}}")
		if got := r.finish(t); r.faults != nil || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], `LP 1 (lp[1]) never got "plain" from LP 0`) {
			t.Errorf("an old SDK was told of %v, and the warnings are %q", r.faults, got.Warnings)
		}
		if failure := open(s, "hardware: {faults: {duplication: 1}}").advance(kernel.Unbounded).Failure; !strings.Contains(fmt.Sprint(failure), "too old") {
			t.Error(failure)
		}
	}
}

func TestWrongFaultsAreRefused(t *testing.T) {
	for hardware, want := range map[string]string{
		"faults: {crashes: [{nodes: [p7], at: 1}]}":                            `hardware.faults.crashes[0].nodes[0]: "p7" is no node`,
		"faults: {crashes: [{time_to_repair: 1}]}":                             "crashes[0]: say when",
		"faults: {crashes: [{time_to_failure: 0, time_to_repair: 0}]}":         "time_to_failure: must be above 0",
		"faults: {links: [{from: p0, to: p0, at: 1}]}":                         "on one node",
		"faults: {partitions: [{groups: [[p0], [p0]], at: 1}]}":                "groups[1][0]: the node",
		"faults: {partitions: [{groups: [[]], at: 1}]}":                        "at least one node",
		"topology: {type: star}, faults: {links: [{from: n0, to: n1, at: 1}]}": "no single link",
	} {
		s := table(nil)
		_, err := engine.Open.Call(calls.NewEngine(&s, nil), engine.Opening{Setup: setupOf("hardware: {" + hardware + "}")})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Allowing withdrawal makes fifo and delay hold their jobs, which must change no result.
func TestHoldingJobsEqualsBookingThem(t *testing.T) {
	for seed := range uint64(rounds(100)) {
		processor := []string{"cores: 2, rates: [1, 0.5, 2]", "cpus: 2", "discipline: delay, rates: [1, 0.5]", "speed: [{at: 2, speed: 0}, {at: 3, speed: 0.5}], speed_period: 5"}[seed%4]
		config := "{stop: {time: 30}, hardware: {placement: [a, b], processor: {" + processor + "}}}"
		s := withoutTies(randomScript(seed, features{}), seed)
		booked := open(s, config)
		s.layout.Withdraws = true
		held := open(s, config)
		want, got := booked.finish(t), held.finish(t)
		if !sameEvents(held.seen, booked.seen) || !near(got.Metrics["utilisation.mean"], want.Metrics["utilisation.mean"]) || !near(got.Processors[0].MeanWait, want.Processors[0].MeanWait) {
			t.Fatalf("seed %d, %s:\n%v %+v\n%v %+v", seed, processor, held.seen, got, booked.seen, want)
		}
	}
}

func TestACrashStrikesTheLPsThatAreOnItsNodeByThen(t *testing.T) {
	s := table(plan{0: {timer(1, 1), timer(9, 2)}, 1: {move(0, 1)}})
	s.restart = func(int32, int) []action { return nil }
	left := open(s, "hardware: {faults: {crashes: [{nodes: [p0], at: 5}]}}")
	left.finish(t)
	if left.faults != nil || len(left.seen) != 2 {
		t.Errorf("an LP that has moved away met %q", left.story())
	}
	joined := open(s, "hardware: {faults: {crashes: [{nodes: [p1], at: 5, time_to_repair: 1}]}}")
	var causes []uint64
	for joined.Kernel.Stopped() == kernel.NotStopped {
		for _, e := range must(engine.Record.Call(joined.Engine, kernel.Unbounded)).Events {
			causes = append(causes, e.Cause)
		}
	}
	// The move, the crash of LP 1, LP 0's lost timer and crash, and a restart that each crash causes.
	if !slices.Equal(causes, []uint64{0, 0, 0, 0, 2, 4}) {
		t.Errorf("%q have the causes %v", joined.story(), causes)
	}
}
