package sync_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const shipped = "../../configs/sync.yaml"

// The first three are conservative.
var allProtocols = []string{"sequential", "barrier", "null_message", "time_warp", "time_buckets", "breathing_time_warp"}

var engines = []string{"ross_conservative", "ross_optimistic", "ns3_window", "ns3_null", "omnet_null"}

func metrics(t *testing.T, config string, settings ...string) map[string]float64 {
	t.Helper()
	return sdktest.Run(t, sync.Plugin, config, settings...).Metrics
}

// traced returns a config that replays the rows on two LPs, with a startup of 1.
func traced(t *testing.T, rows string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace.csv")
	if err := os.WriteFile(path, []byte("event,cause,entity,time,cost\n"+rows), 0o644); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("model: {lps: 2, application: trace, trace: {file: %q}}", path)
}

func expect(t *testing.T, r *sdktest.Result, want map[string]float64) {
	t.Helper()
	r.Metrics["makespan"] = r.Makespan
	for name, value := range want {
		if got, ok := r.Metrics[name]; !ok || math.Abs(got-value) > 1e-9 {
			t.Errorf("%s is %g, want %g", name, got, value)
		}
	}
}

// Entities a and b lie on LP 0, and c on LP 1. The work is 18. The longest chain
// of causes is 1, 3, 5: 2 + 6 + 1. LP 0 runs 1, 2, 4, 5 in turn: 2 + 4 + 5 + 1.
func TestBoundIsTheCriticalPath(t *testing.T) {
	config := traced(t, "1,,a,0,2\n2,1,a,1,4\n3,1,c,2,6\n4,,b,3,5\n5,3,b,4,1\n")
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=sequential"),
		map[string]float64{"makespan": 18, "speedup": 1, "speedup.bound": 18.0 / 12, "parallelism": 18.0 / 9, "committed": 5})

	// With LP 1 three times slower than LP 0, the chain 1, 3, 5 takes 1 + 9 + 0.5.
	unequal := "hardware={processors: [{name: fast, factor: 0.5}, {name: slow, factor: 1.5}], placement: [fast, slow]}"
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=barrier", unequal), map[string]float64{"speedup.bound": 9 / 10.5})
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=sequential", unequal, "hardware.placement=[slow, fast]"),
		map[string]float64{"makespan": 9, "speedup": 1})
}

// Each of two LPs has 3 events at each of the times 1 to 10, and sends none.
func TestLockstepMeetsItsFormulas(t *testing.T) {
	const config = `{model: {lps: 2, lookahead: 1, end_time: 10, event_cost: 2, phold: {entities: 2, population: 3, remote: 0, delay: 0}},
		hardware: {network: {startup: 5}}}`
	// A window is its work, a report and the answer. The root waits 5 in the first, 10 in the next
	// eight; the other LP 10 in each of nine.
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=barrier"),
		map[string]float64{"makespan": 10 * (6 + 5 + 5), "rounds": 10, "messages.protocol": 20, "blocked.time": 5 + 8*10 + 9*10})
	// Promises cross, so a step waits for one message. Those sent at 9 reach past the end.
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=null_message"),
		map[string]float64{"makespan": 10*6 + 9*5, "messages.null": 2 * 9, "blocked.time": 2 * 9 * 5, "speedup.bound": 2})
	// Time warp never waits. A round after 32 events would come too late, so there is one.
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=time_warp", "model.save_cost=1", "model.save_interval=4"),
		map[string]float64{"makespan": 60 + 8 + 5 + 5, "saved.count": 2 * 8, "saved.peak": 8, "rollbacks": 0, "blocked.time": 0})
}

func TestMessagesCostBothEnds(t *testing.T) {
	r := sdktest.Run(t, sync.Plugin, traced(t, "1,,a,0,2\n2,1,b,1,4\n"),
		"model.protocol=null_message", "model.send_cost=0.25", "model.receive_cost=0.125", "model.event_size=100", "hardware.network.per_byte=0.1")
	expect(t, r, map[string]float64{"makespan": 2 + 0.25 + 1 + 10 + 0.125 + 4, "messages.event": 1, "messages.protocol": 0})
}

// LP 1 has run its events at times 1, 2, 4 and 5 when, at 11, one for time 3
// comes. The one at 4 had sent an event to LP 0, and does so again.
func TestOneStraggler(t *testing.T) {
	config := traced(t, "slow,,a,0,10\nlate,slow,b,3,1\nb1,,b,1,1\nb2,,b,2,1\nb4,,b,4,1\nb5,,b,5,1\nreply,b4,a,6,1\n")
	expect(t, sdktest.Run(t, sync.Plugin, config),
		map[string]float64{"committed": 7, "messages.anti": 1, "messages.event": 3, "rollbacks": 2, "rolled_back": 2 + 1, "coasted": 0})
	lazy := "model.time_warp.cancellation=lazy"
	// LP 1 is done at 11 + 7 + 3, and its report and the answer follow.
	expect(t, sdktest.Run(t, sync.Plugin, config, lazy, "model.rollback_cost=7", "model.time_warp.gvt_interval=1000"),
		map[string]float64{"messages.anti": 0, "messages.event": 2, "rollbacks": 1, "rolled_back": 2, "makespan": 21 + 2})
	expect(t, sdktest.Run(t, sync.Plugin, config, lazy, "model.save_interval=10"),
		map[string]float64{"rolled_back": 2, "coasted": 2, "makespan": 11 + 2 + 3 + 2})
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.time_warp.window=0.5"), map[string]float64{"rollbacks": 0})
}

func TestLimitsHold(t *testing.T) {
	for _, protocol := range allProtocols[3:] {
		free, limited := metrics(t, shipped, "model.protocol="+protocol), metrics(t, shipped, "model.protocol="+protocol, "model.memory_limit=5")
		if free["saved.peak"] <= 5 || limited["saved.peak"] != 5 {
			t.Errorf("%s holds %g states, and %g under a limit of 5", protocol, free["saved.peak"], limited["saved.peak"])
		}
	}
	m := metrics(t, shipped, "model.protocol=breathing_time_warp", "model.breathing_time_warp={n_risk: 3, n_opt: 7}")
	if m["uncommitted.peak"] != 7 {
		t.Errorf("%g events beyond GVT with n_opt 7", m["uncommitted.peak"])
	}
	// Without fossil collection, the peak would be a quarter of all events.
	if m := metrics(t, shipped, "model.end_time=1000"); m["saved.peak"] > m["committed"]/100 {
		t.Errorf("%g states held in a run of %g events", m["saved.peak"], m["committed"])
	}
}

func TestBucketOptions(t *testing.T) {
	buckets := func(options string) map[string]float64 {
		return metrics(t, shipped, "model.protocol=time_buckets", "model.phold.remote=0.2", "model.time_buckets="+options)
	}
	apostle, coalesced, ides := buckets("{}"), buckets("{coalesce: 2}"), buckets("{variant: ides}")
	// A protocol without risk sends what a conservative one does.
	events := metrics(t, shipped, "model.protocol=barrier", "model.phold.remote=0.2")["messages.event"]
	if got := apostle["messages.event"]; got != events {
		t.Errorf("%g messages for %g events between LPs", got, events)
	}
	if got := coalesced["messages.event"]; got >= events || got < events/2 {
		t.Errorf("%g messages for %g events, in pairs at most", got, events)
	}
	if ides["rounds"] >= apostle["rounds"] {
		t.Errorf("IDES takes %g buckets and APOSTLE %g; those of IDES should be wider", ides["rounds"], apostle["rounds"])
	}
}

// Each of PHOLD's m lineages is a renewal process whose interval has mean 2 and
// variance 1, so by time T they make m·(T/2 - 3/8) events, with variance m·T/8.
func TestPHOLDMeetsTheory(t *testing.T) {
	const lineages, end = 256.0, 200.0
	m := metrics(t, "model: {protocol: barrier, end_time: 200, phold: {remote: 0.4}}")
	if want := lineages * (end/2 - 3.0/8); math.Abs(m["committed"]-want) > 4*math.Sqrt(lineages*end/8) {
		t.Errorf("%g events, want %g", m["committed"], want)
	}
	effects, leaving := m["committed"]-lineages, 0.4*3/4
	if got := m["messages.event"] / effects; math.Abs(got-leaving) > 4*math.Sqrt(leaving*(1-leaving)/effects) {
		t.Errorf("a share of %g left its LP, want %g", got, leaving)
	}
	// A hot spot that gets half of all events has to execute them one by one.
	if hot := metrics(t, "model: {protocol: sequential, phold: {remote: 1, hot_share: 0.5}}")["parallelism"]; hot > 2.05 || hot < 1.8 {
		t.Errorf("parallelism %g with a hot spot, want just under 2", hot)
	}
}

// Gordon and Newell: with N jobs among M equal exponential servers, each is busy
// for N/(N+M-1) of the time.
func TestTorusMeetsQueueingTheory(t *testing.T) {
	m := metrics(t, "model: {protocol: sequential, application: torus, lookahead: 0, end_time: 10000, torus: {width: 4, height: 3, population: 2}}")
	if want := 12 * 10000 * 24.0 / 35; math.Abs(m["committed"]/want-1) > 0.02 {
		t.Errorf("%g arrivals, want %g", m["committed"], want)
	}
}

func TestChecksumTellsRunsApart(t *testing.T) {
	var sums []float64
	for _, rows := range []string{"1,,a,1,1\n2,,b,2,1\n", "1,,b,1,1\n2,,a,2,1\n", "1,,a,1,1\n2,,b,3,1\n", "1,,a,1,1\n2,,a,2,1\n"} {
		sum := metrics(t, traced(t, rows))["committed.checksum"]
		if slices.Contains(sums, sum) || sum >= 1<<53 || sum != math.Trunc(sum) {
			t.Errorf("checksum %g after %g", sum, sums)
		}
		sums = append(sums, sum)
	}
}

func TestRefusals(t *testing.T) {
	for model, want := range map[string]string{
		"{protocol: barrier, lookahead: 0}":                                  "each window would be empty",
		"{protocol: null_message, lookahead: 0}":                             "would deadlock",
		"{protocol: barrier, lookahead: 1e-30}":                              "lost in rounding",
		"{protocol: null_message, lookahead: 1e-9}":                          "null messages on each channel",
		"{protocol: null_message, lps: 3000, phold: {entities: 3000}}":       "the limit is 4194304",
		"{lookahead: 0, phold: {delay: 0}}":                                  "model time would never pass",
		"{phold: {entities: 1e6, population: 1000}}":                         "the limit is 20000000",
		"{phold: {hot_spots: 65}}":                                           "more than the 64 entities",
		"{application: trace}":                                               "needs a file",
		"{trace: {file: ../../configs/sync-trace.csv}}":                      "set application: trace",
		"{protocol: breathing_time_warp, breathing_time_warp: {n_risk: 65}}": "above n_opt",
	} {
		if _, err := sdktest.Try(sync.Plugin, "model: "+model); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", model, err, want)
		}
	}
	draws := filepath.Join(t.TempDir(), "draws.txt")
	if err := os.WriteFile(draws, []byte("1\n2\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := sdktest.Try(sync.Plugin, shipped, "model.phold.delay=trace("+draws+")"); err == nil || !strings.Contains(err.Error(), "another order") {
		t.Errorf("a trace of delays: %v", err)
	}
}

func TestTraceLookahead(t *testing.T) {
	// 0.1 + 0.2 rounds above 0.3.
	config := traced(t, "1,,a,0.1,1\n2,1,b,0.3,1\n3,2,a,0.9,1\n")
	for lookahead, warnings := range map[string]int{"0.1": 0, "0.2": 0, "5": 1} {
		r := sdktest.Run(t, sync.Plugin, config, "model.protocol=null_message", "model.lookahead="+lookahead)
		if r.Metrics["committed"] != 3 || len(r.Warnings) != warnings {
			t.Errorf("lookahead %s: %g events, warnings %q", lookahead, r.Metrics["committed"], r.Warnings)
		}
	}
	_, err := sdktest.Try(sync.Plugin, traced(t, "1,,a,1,1\n2,1,b,1,1\n"), "model.protocol=barrier")
	if err == nil || !strings.Contains(err.Error(), "on line 3 of") {
		t.Errorf("a trace without lookahead: %v", err)
	}
}

func TestRunCutShortSaysSo(t *testing.T) {
	r := sdktest.Run(t, sync.Plugin, shipped, "stop.events=1000")
	if _, has := r.Metrics["speedup.bound"]; has || len(r.Warnings) != 1 || r.Metrics["committed"] == 0 {
		t.Errorf("metrics %v, warnings %q", r.Metrics, r.Warnings)
	}
}

func TestViewShowsTimesAndRollbacks(t *testing.T) {
	view, err := sdktest.View(sync.Plugin, 1000, traced(t, "1,,a,0,10\n2,1,b,3,1\n3,,b,4,1\n"))
	if err != nil {
		t.Fatal(err)
	}
	want := [][]string{{"lp[0]", "idle", "0", "∞", "∞", "1", "0", "0", "0"}, {"lp[1]", "idle", "4", "∞", "∞", "2", "0", "1", "1"}}
	if got := view.Tables[0].Rows; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// Nothing costs anything, so the whole run takes place at one instant.
func TestFreeRunIsNoEndlessLoop(t *testing.T) {
	for _, protocol := range allProtocols {
		sdktest.Run(t, sync.Plugin, "{model: {event_cost: 0, end_time: 30}, hardware: {network: {startup: 0}}, limits: {instant: 50}}", "model.protocol="+protocol)
	}
}

func BenchmarkTimeWarp(b *testing.B) {
	var seconds, committed float64
	for b.Loop() {
		r := sdktest.Run(b, sync.Plugin, "../../configs/sync-large.yaml", "model.end_time=50")
		seconds, committed = seconds+r.HostSeconds, committed+r.Metrics["committed"]
	}
	b.ReportMetric(seconds*1e9/committed, "ns/committed")
}
