package sync_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// tangle is hard on a protocol: times tie all the time, an event has up to two
// effects, and each depends on everything that its entity has seen.
type tangle struct {
	lookahead, end float64
	// noted folds each entity's committed notes, in order.
	noted *[tangleEntities]float64
}

const tangleEntities = 11

func (t tangle) Shape() pdes.Shape {
	return pdes.Shape{Entities: tangleEntities, StateSize: 2, Lookahead: t.lookahead, End: t.end}
}

func (tangle) Start(e *pdes.Entity) { e.Schedule(e.Index, float64(e.Index%2), 0) }

// Handle keeps one lineage alive in each event of even data; the others die out.
func (t tangle) Handle(e *pdes.Entity, data int64) {
	e.State[0], e.State[1] = math.Mod(31*e.State[0]+float64(data)+e.State[1], 1009), e.State[1]+1
	seen := int(e.State[0])
	e.Note(e.State[:seen%3]...)
	if data%2 == 0 {
		e.Schedule((seen+e.Rand.IntN(2))%tangleEntities, e.Now+t.lookahead+float64(e.Rand.IntN(3)/2), int64(seen%3*2))
	}
	if e.Rand.IntN(3) == 0 {
		e.Schedule(e.Rand.IntN(tangleEntities), e.Now+t.lookahead, 1)
	} else if e.Rand.IntN(4) == 0 {
		e.Schedule(e.Index, e.Now, 1)
	}
}

func (t tangle) Declare(r *sdk.Results) {
	r.Metric("noted", "", func() (sum float64) {
		for _, folded := range t.noted {
			sum += folded
		}
		return sum
	})
}

func (t tangle) Commit(e pdes.Event, notes []float64) {
	for _, note := range notes {
		t.noted[e.Entity] = math.Mod(7*t.noted[e.Entity]+note+1, 1000003)
	}
}

var withTangle = sync.Extend("tangled", "", sync.Extension[struct{}]{
	Applications: map[string]func(struct{}, float64, float64) (pdes.Application, error){
		"tangle": func(_ struct{}, lookahead, end float64) (pdes.Application, error) {
			return tangle{lookahead, end, new([tangleEntities]float64)}, nil
		},
	},
})

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func randomApplication(r *rand.Rand, lookahead float64) string {
	return fmt.Sprintf("lookahead: %g, ", lookahead) + pick(r,
		fmt.Sprintf("end_time: 10, phold: {entities: %d, population: %d, remote: %g, hot_share: %g, delay: '%s'}",
			1+r.IntN(24), 1+r.IntN(3), pick(r, 0, 0.2, 1), pick(r, 0, 0.6), pick(r, "exp(1)", "1", "rounded(0, 2, 1)")),
		fmt.Sprintf("end_time: 15, application: torus, torus: {width: %d, height: %d, population: 2, service: '%s'}",
			1+r.IntN(5), 1+r.IntN(5), pick(r, "exp(1)", "0.5")),
		"end_time: 7, application: tangle",
		"end_time: 7, application: tangle",
		"end_time: 12, application: trace, trace: {file: ../../configs/sync-trace.csv}",
	)
}

func randomSimulator(r *rand.Rand) string {
	risk := pick(r, 0, 0, 1, 5, 1000)
	return fmt.Sprintf("lps: %d, mapping: %s, fan_out: %d, event_cost: '%s', send_cost: %g, receive_cost: %g, save_cost: %g, rollback_cost: %g, "+
		"batch: %d, control_size: %d, save_interval: %d, memory_limit: %d, null_message: {eager: %t}, "+
		"time_warp: {cancellation: %s, window: %g, gvt_interval: %d}, time_buckets: {variant: %s, coalesce: %d}, breathing_time_warp: {n_risk: %d, n_opt: %d}",
		pick(r, 1, 2, 2, 3, 4, 5, 7, 13), pick(r, "block", "cyclic"), pick(r, 1, 2, 8), pick(r, "0", "1", "1", "exp(1)"),
		pick(r, 0, 0.1), pick(r, 0, 0.1), pick(r, 0, 0.3), pick(r, 0, 2.0),
		pick(r, 1, 1, 5), pick(r, 0, 32, 500), pick(r, 1, 1, 3, 10), pick(r, 0, 0, 1, 4), pick(r, false, true),
		pick(r, "aggressive", "lazy"), pick(r, 0, 0, 0.01, 2), pick(r, 1, 8, 1000), pick(r, "apostle", "ides"), pick(r, 1, 4), risk, risk+pick(r, 1, 20))
}

func randomEngine(r *rand.Rand) string {
	return fmt.Sprintf("partition: '%s', pack_cost: %g, poll_cost: %g, round_cost: %g, undo_cost: %g, fossil_cost: %g, event_overhead: %g, contention: %g, "+
		"stall_time: %g, stall_interval: 5, ross: {batch: %d, gvt_interval: %d, groups: %d}",
		pick(r, "", "auto"), pick(r, 0, 0.2), pick(r, 0, 0.05), pick(r, 0, 0.3), pick(r, 0, 0.1), pick(r, 0, 0.1), pick(r, 0, 0.1), pick(r, 0, 0.1),
		pick(r, 0, 0, 2.0), pick(r, 1, 3, 16), pick(r, 1, 2, 16), pick(r, 1, 3, 16))
}

func randomHardware(r *rand.Rand) string {
	network := fmt.Sprintf("startup: %g, per_byte: %g", pick(r, 0, 0.1, 1, 20), pick(r, 0, 0.02)) +
		pick(r, "", ", reorder: true", ", jitter: exp(3)", ", jitter: exp(3), reorder: true")
	return "network: {" + network + "}, " + pick(r,
		"processor: {factor: 0.3}",
		// The links of the root are free, so a round can take no time while an event is in flight.
		"processors: [{name: a}, {name: b}, {name: c}], placement: [a, b, c], "+
			"links: [{from: a, to: b, startup: 0, per_byte: 0}, {from: a, to: c, startup: 0, per_byte: 0}, {from: b, to: c, startup: 9}]",
		"processor: {cores: 3, rates: [2, 1]}",
		"processor: {discipline: delay, speed: [{at: 5, speed: 3}, {at: 20, speed: 0.5}]}",
		"processors: [{name: a, factor: 5}, {name: b, factor: 0.5}, {name: c}], placement: [a, b, c]",
		"processors: [{name: a, discipline: sharing}, {name: b, discipline: round_robin, cores: 2}], placement: [a, a, b]",
	)
}

// Every run also audits GVT against each message as it arrives, which
// TestAuditCatchesBrokenProtocols shows to work. A deadlock would leave events
// uncommitted, and a livelock would meet stop.events.
func TestEveryProtocolCommitsTheSequentialRun(t *testing.T) {
	testkit.Slow(t)
	cases := uint64(150)
	if more, err := strconv.ParseUint(os.Getenv("SIMSIM_SYNC_CASES"), 10, 64); err == nil {
		cases = more
	}
	exercised := map[string]float64{}
	for seed := range cases {
		r := rand.New(rand.NewPCG(seed, 1))
		lookahead := pick(r, 0, 0.1, 1)
		application, simulator, hardware := randomApplication(r, lookahead), randomSimulator(r), randomHardware(r)
		want := sdktest.Run(t, withTangle, fmt.Sprintf("{seed: %d, model: {protocol: sequential, lps: 1, %s}}", seed, application)).Metrics
		simulator += ", " + randomEngine(r)
		for _, protocol := range slices.Concat(allProtocols, engines) {
			conservative := !strings.Contains(protocol, "time_") && protocol != "ross_optimistic"
			if conservative && lookahead == 0 && protocol != "sequential" {
				continue
			}
			config := fmt.Sprintf("{seed: %d, stop: {events: 5e6}, model: {protocol: %s, %s, %s}, hardware: {%s}}", seed, protocol, application, simulator, hardware)
			result, err := sdktest.Try(withTangle, config)
			if err != nil {
				t.Fatalf("%s\n%v", config, err)
			}
			m := result.Metrics
			switch {
			case result.StopReason != "drained":
				t.Fatalf("%s\ndoes not end", config)
			case m["committed"] != want["committed"] || m["committed.checksum"] != want["committed.checksum"] || m["noted"] != want["noted"]:
				t.Fatalf("%s\ncommits %v, want %v", config, m, want)
			case conservative && !(m["speedup"] <= m["speedup.bound"]*(1+1e-12)):
				t.Fatalf("%s\nspeed-up %g beats the bound %g", config, m["speedup"], m["speedup.bound"])
			case result.Makespan > 0 && math.Abs(m["share.work"]+m["share.overhead"]+m["share.imbalance"]+m["share.waiting"]+m["share.messages"]+m["share.rollbacks"]-1) > 1e-9:
				t.Fatalf("%s\nthe shares do not sum to 1: %v", config, m)
			case m["messages.anti"] > 0 && protocol != "time_warp" && protocol != "ross_optimistic" && (protocol != "breathing_time_warp" || strings.Contains(simulator, "n_risk: 0")):
				t.Fatalf("%s\nsends %g anti-messages", config, m["messages.anti"])
			}
			for _, name := range []string{"rolled_back", "coasted", "messages.anti", "messages.null", "noted"} {
				exercised[protocol+" "+name] += m[name]
			}
		}
	}
	for _, name := range []string{"time_warp coasted", "time_warp messages.anti", "time_buckets rolled_back", "breathing_time_warp messages.anti", "null_message messages.null",
		"ross_optimistic messages.anti", "ross_optimistic noted", "ns3_null messages.null", "omnet_null messages.null"} {
		if exercised[name] == 0 {
			t.Errorf("no case has any %s", name)
		}
	}
}

// With no delays and slow anti-messages, a wrong chain of events can circle among
// LPs whose states are restored behind it. These seeds must end all the same.
func TestAntiMessagesCatchAChainWithoutDelay(t *testing.T) {
	const config = `{stop: {events: 1e6}, hardware: {network: {startup: 1}},
		model: {lookahead: 0, end_time: 7, application: tangle, lps: 7, event_cost: 0, send_cost: 0.1}}`
	for seed := range 40 {
		if r := sdktest.Run(t, withTangle, config, fmt.Sprint("seed=", seed)); r.StopReason != "drained" || len(r.Warnings) > 0 {
			t.Errorf("seed %d: %s, %q", seed, r.StopReason, r.Warnings)
		}
	}
}
