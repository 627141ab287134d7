package engine_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

var disciplines = []string{"fifo", "round_robin", "sharing", "priority", "delay"}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// features are the actions that a random model may use beyond work, sends and timers.
type features struct {
	spawns, moves, posts, weights, stops bool
	withdraws                            bool
	lookahead                            float64
}

// randomScript gives the event with handle h the handles from 4h+1 to 4h+3 for what it causes.
func randomScript(seed uint64, f features) script {
	react := func(handle uint32, lps int) (actions []action) {
		r := rand.New(rand.NewPCG(seed, uint64(handle)))
		add := func(chance float64, a action) bool {
			taken := r.Float64() < chance
			if taken {
				actions = append(actions, a)
			}
			return taken
		}
		lp := func() int32 { return int32(r.IntN(lps)) }
		if f.spawns && lps < 7 && add(0.1, action{Op: kernel.Spawn, LP: int32(lps)}) {
			lps++
		}
		add(0.3, action{Op: kernel.SetPriority, LP: lp(), Value: float64(r.IntN(3))})
		if f.weights {
			add(0.2, action{Op: kernel.SetWeight, LP: lp(), Value: pick(r, 0.5, 1, 3)})
		}
		if f.withdraws {
			add(0.5, action{Op: kernel.Withdraw, Value: float64(int(handle) - pick(r, 1, 2, 4))})
			add(0.3, compute(r.ExpFloat64()))
			add(1, action{Op: kernel.BeginJob, Value: float64(handle)})
		}
		for child := 4*handle + 1; child <= 4*handle+3 && child < 1024; child++ {
			add(0.6, compute(r.ExpFloat64()))
			message := send(lp(), pick(r, 0.0, 1, 30)*r.Float64(), child)
			message.Value = f.lookahead + pick(r, 0, 0, r.Float64())
			switch choice := r.Float64(); {
			case choice < 0.2:
				add(1, timer(f.lookahead+3*r.Float64(), child))
			case choice < 0.35 && f.posts:
				message.Op, message.Value = kernel.Post, float64(lp())
				add(1, message)
			case choice < 0.85 || handle == 0:
				add(1, message)
			}
			if f.moves && handle > 0 {
				add(0.05, move(lp(), lp()))
			}
		}
		add(0.3, compute(r.ExpFloat64()))
		add(0.2, action{Op: kernel.CancelTimer, Handle: handle + 1})
		if f.stops && handle > 20 {
			add(0.03, action{Op: kernel.Stop})
		}
		return actions
	}
	return script{lps: 2 + int(seed%3), lookahead: f.lookahead, react: react, layout: kernel.Layout{Withdraws: f.withdraws}}
}

func randomMachine(r *rand.Rand) machine {
	some := func() float64 { return pick(r, 0, 0.1+r.Float64()) }
	return machine{
		discipline: pick(r, append(disciplines, "fifo", "fifo")...), processors: r.IntN(4), cores: pick(r, 1, 1, 2, 3),
		factor: pick(r, 1, 0.3+r.Float64()), quantum: 0.2 + r.Float64(), startup: 5 * some(), perByte: some() / 4,
		sending: pick(r, 0, some()), receiving: pick(r, 0, some()), preemptive: r.IntN(2) == 0, reordered: r.IntN(5) == 0,
	}
}

// addFaults crashes and cuts off those processors that every random script has.
func (m *machine) addFaults(r *rand.Rand) {
	draw := func(after float64) outage {
		start := after + 8*r.Float64()
		return outage{r.IntN(min(2, cmp.Or(m.processors, 2))), start, start + pick(r, 0.0, 3, 3)*r.Float64()}
	}
	m.partition = new(draw(5))
	for o := draw(1); len(m.crashes) < 4; o = draw(o.end) {
		m.crashes = append(m.crashes, o)
	}
}

func (o outage) yaml(brackets string) string {
	return fmt.Sprintf("%d%s, at: %v, time_to_repair: %v}", o.processor, brackets, o.start, o.end-o.start)
}

func (m machine) yaml(processor, network, rest string) string {
	if m.processors > 0 {
		rest += ", placement: " + []string{"[p0]", "[p0, p1]", "[p0, p1, p2]"}[m.processors-1]
	}
	if m.partition != nil {
		rest += ", faults: {partitions: [{groups: [[p" + m.partition.yaml("]]") + "], crashes: ["
		for _, o := range m.crashes {
			rest += "{nodes: [p" + o.yaml("]") + ", "
		}
		rest += "]}"
	}
	return fmt.Sprintf("hardware: {processor: {discipline: %s, cores: %d, factor: %v, quantum: %v, preemptive: %t%s}, "+
		"network: {startup: %v, per_byte: %v, send_overhead: %v, receive_overhead: %v, reorder: %t%s}%s}\n",
		m.discipline, m.cores, m.factor, m.quantum, m.preemptive, processor, m.startup, m.perByte, m.sending, m.receiving, m.reordered, network, rest)
}

// randomCase keeps to what the reference can simulate.
func randomCase(seed uint64) (m machine, f features, events int, until float64) {
	r := rand.New(rand.NewPCG(seed, 1))
	m = randomMachine(r)
	f = features{spawns: r.IntN(2) == 0, stops: r.IntN(4) == 0}
	// On a processor that books its sends, these can slip a message in front of one whose
	// arrival stands. The reference books nothing.
	if m.reordered || (m.discipline != "fifo" && m.discipline != "delay") {
		f.moves, f.posts = r.IntN(2) == 0, r.IntN(2) == 0
	}
	events, until = pick(r, 1000, 1000, 1+r.IntN(60)), pick(r, 1e9, 40*r.Float64())
	if seed%2 == 1 { // the reference counts no event for what is lost
		events, f.withdraws = 10000, r.IntN(2) == 0
		f.stops = f.stops && !f.withdraws // the reference would still let go the messages that waited for the freed core
		if !f.withdraws || r.IntN(2) == 0 {
			m.addFaults(r)
			f.moves = f.moves && m.reordered
		}
	}
	// Jobs that a post starts together end their turns together, in an order that rounding decides.
	f.posts = f.posts && (m.discipline != "round_robin" || m.cores == 1)
	return m, f, events, until
}

func TestAPlainSimulatorGivesTheSameTimesAndAccounts(t *testing.T) {
	testkit.Slow(t)
	for seed := range uint64(rounds(800)) {
		m, f, events, until := randomCase(seed)
		s := withoutTies(randomScript(seed, f), seed)
		config := m.yaml("", "", "") + fmt.Sprintf("stop: {events: %d, time: %v}", events, until)
		want, run := simulate(m, s, events, until), open(s, config)
		got := run.finish(t)
		if !sameEvents(run.seen, want.seen) || !near(got.Makespan, want.now) {
			t.Fatalf("seed %d, %s\nends at %g after %v\nwant %g after %v", seed, config, got.Makespan, run.seen, want.now, want.seen)
		}
		var messages, bytes, highest, sum float64
		for _, use := range got.Processors {
			a := want.account(int(use.Name[1] - '0'))
			utilisation := a.busy / float64(m.cores) / want.now
			if m.discipline == "delay" {
				utilisation = a.occupied / want.now
			}
			if want.now > 0 && (!near(use.Busy, a.busy) || !near(use.Utilisation, utilisation) || !near(use.MeanQueue, a.waited/want.now) ||
				!near(use.MeanWait*a.jobs, a.waited) || float64(use.Jobs) != a.jobs || float64(use.Sent) != a.sent ||
				!near(use.SentBytes, a.bytes) || float64(use.Received) != a.received) {
				t.Fatalf("seed %d, %s\ngot %+v\nwant %+v", seed, config, use, a)
			}
			messages, bytes = messages+a.sent, bytes+a.bytes
			highest, sum = max(highest, utilisation), sum+utilisation
		}
		for name, value := range map[string]float64{
			"speedup": want.served * m.factor / want.now, "network.messages": messages, "network.bytes": bytes, "network.lost": want.lost,
			"utilisation.max": highest, "utilisation.mean": sum / float64(len(got.Processors)),
		} {
			if want.now > 0 && !near(got.Metrics[name], value) {
				t.Fatalf("seed %d, %s\n%s is %g, want %g", seed, config, name, got.Metrics[name], value)
			}
		}
	}
}

// withoutTies gives each send a small delay of its own, and drops each post that is not a
// handler's first, since the order of unrelated events at one time is the kernel's choice.
func withoutTies(s script, seed uint64) script {
	react := s.react
	s.react = func(handle uint32, lps int) (actions []action) {
		r := rand.New(rand.NewPCG(seed, ^uint64(handle)))
		posted := false
		for _, a := range react(handle, lps) {
			if a.Op == kernel.Send {
				a.Value += 0.01 * r.Float64()
			}
			if a.Op != kernel.Post || !posted {
				actions = append(actions, a)
			}
			posted = posted || a.Op == kernel.Post
		}
		return actions
	}
	return s
}

func rounds(full int) int {
	if testing.Short() {
		return full / 4
	}
	return full
}

func randomFaults(r *rand.Rand, severalNodes bool) string {
	const often = "time_to_failure: exp(6), time_to_repair: exp(1)}]"
	faults := pick(r, "loss: 0", "loss: 0.1") + pick(r, "", ", duplication: 0.2") +
		pick(r, "", ", crashes: [{"+often, `, crashes: [{nodes: ["lp[1]"], at: 6}, {nodes: ["lp[0]"], at: 2, time_to_failure: 3, time_to_repair: 0}]`)
	if severalNodes {
		faults += pick(r, "", `, links: [{from: "lp[0]", to: "lp[1]", `+often, `, partitions: [{groups: [["lp[1]"]], `+often)
	}
	return ", faults: {" + faults + "}"
}

// The debugger crashes a node by replaying the run with that crash in its config.
func TestACrashChangesNothingBeforeIt(t *testing.T) {
	for seed := range uint64(rounds(200)) {
		r := rand.New(rand.NewPCG(seed, 3))
		m := randomMachine(r)
		processor, network := pick(r, "", ", cpus: 2, rates: [1, 0.7]"), pick(r, "", ", jitter: exp(1)", ", model: shared")
		s, chances := randomScript(seed, features{spawns: true, moves: true, posts: true}), pick(r, "", "loss: 0.1")
		healthy := open(s, m.yaml(processor, network, pick(r, "", ", faults: {}")))
		if chances != "" {
			healthy = open(s, m.yaml(processor, network, ", faults: {"+chances+"}"))
		}
		want := healthy.advance(kernel.UpTo(uint64(r.IntN(40))))
		faults := fmt.Sprintf(", faults: {crashes: [{at: %v}], %s}", math.Nextafter(want.Time+1e-300, math.Inf(1)), chances)
		if got := open(s, m.yaml(processor, network, faults)).advance(kernel.UpTo(want.Events)); got.Fingerprint != want.Fingerprint {
			t.Fatalf("seed %d, %s: %+v, want %+v", seed, m.yaml(processor, network, faults), got, want)
		}
	}
}

// Each run goes once at full speed, which on simple hardware is the kernel's fast path; once
// observed, paused and on the heap; and once in batches, as with the kernel in the host.
func TestEveryMixOfFeaturesKeepsTheInvariantsAndGivesOneResult(t *testing.T) {
	for seed := range uint64(rounds(800)) {
		r := rand.New(rand.NewPCG(seed, 2))
		m := randomMachine(r)
		processor := pick(r, "", "", ", cpus: 2", ", rates: [1, 1.5, 0.7]", ", switch_cost: 0.1, turns: lp", ", speed: [{at: 2, speed: 0}, {at: 3, speed: 0.5}], speed_period: 5")
		network, rest := pick(r, "", "", ", model: shared", ", model: tcp", ", jitter: exp(1)", ", model: simgrid_lv08"), ""
		network += pick(r, "", "", ", nic: 5") + pick(r, "", "", ", ranges: [{from: 0.5, startup: 0.3}, {from: 10, bandwidth: 20, mode: rendezvous}]")
		switch sort := r.IntN(4); {
		case sort == 0: // plain
			m = machine{discipline: "fifo", processors: m.processors, cores: 1, factor: m.factor, quantum: 1, startup: m.startup}
			processor, network = "", ""
		case sort == 1: // simple, unless the network holds messages
			m.discipline, m.cores, m.sending, m.receiving = "fifo", 1, 0, 0
			processor = ""
			switch m.processors {
			case 0:
				rest = pick(r, "", ", topology: {type: ring, nodes: 5}")
			case 3:
				rest = ", processors: [{name: p0}, {name: p1}, {name: p2, node: p0}]"
			}
		case m.processors == 0:
			rest = pick(r, "", ", topology: {type: ring, nodes: 5}")
		case m.processors == 3: // the third LP is on a disk of the first one's node
			rest = ", processors: [{name: p2, node: p0, discipline: " + pick(r, disciplines...) + ", disk: {latency: 0.2" + pick(r, "", ", bandwidth: 3") + "}}]"
		}
		f := features{spawns: r.IntN(2) == 0, moves: r.IntN(2) == 0, weights: m.cores == 1, stops: r.IntN(4) == 0, lookahead: pick(r, 0, 1.5)}
		f.posts, f.withdraws = f.lookahead == 0, r.IntN(4) == 0
		if r.IntN(2) == 0 {
			rest += randomFaults(r, m.processors != 1)
		}
		stop := pick(r, "", "stop: {events: 40}", "stop: {time: 17.3}")
		config := m.yaml(processor, network, rest) + stop
		changeAt := pick(r, math.MaxUint64, uint64(r.IntN(30)))
		m.factor, m.startup = pick(r, m.factor, 0.2, 3), pick(r, m.startup, 0.01)
		changed := m.yaml(processor, network, rest)

		var first *engine.Result
		for _, way := range []string{"fast", "observed", "batched"} {
			s, queue := randomScript(seed, f), ""
			if seed%3 > 0 {
				s.restart = func(_ int32, count int) []action {
					return []action{compute(0.3), timer(2, uint32(2000+count))}[:min(2, max(0, 200-count))]
				}
			}
			if s.batched = way == "batched"; way == "observed" {
				queue = "\nqueue: heap"
			}
			run := open(s, config+queue)
			run.recorded = way == "observed"
			for _, pause := range []uint64{min(changeAt, 7), changeAt, math.MaxUint64} {
				if failure := run.advance(kernel.UpTo(pause)).Failure; failure != nil {
					t.Fatalf("seed %d, %s: %v", seed, config, failure)
				}
				if run.recorded {
					if broken := must(engine.Audit.Call(run.Engine, wire.None{})); len(broken) > 0 {
						t.Fatalf("seed %d, %s\nat event %d: %q", seed, config, run.Kernel.Events(), broken)
					}
				}
				if pause == changeAt && pause != math.MaxUint64 {
					run.retune(changed)
				}
			}
			got := must(run.Result())
			if got.HostSeconds = 0; first == nil {
				first = got
			} else if !reflect.DeepEqual(got, first) {
				t.Fatalf("seed %d, %s\n%s: %+v\nfast: %+v", seed, config, way, got, first)
			}
		}
	}
}
