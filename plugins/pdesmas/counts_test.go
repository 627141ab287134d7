package pdesmas

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// The tests here use three CLPs, with agent 0 on the left leaf L and agent 1 on
// the right leaf R. One SSV starts at each CLP:
//
//	L: id 0 = 10      root: id 1 = 20      R: id 2 = 30
//
// A message takes 1, and nothing else takes time unless a script thinks.
const smallTree = `
model: {depth: 1, agents: 2, steps: 1, think: 0, message_cost: 0, match_cost: 0, migration_cost: 0, mode: lockstep}
hardware: {network: {startup: 1}}`

type moment struct{ agent, step int }

// script says what agents do at which steps.
type script struct {
	sense map[moment]func(*Sensor)
	act   map[moment]func(*Actor, [][]Match)
}

func (sc script) plugin() *sdk.Plugin {
	return sdk.Define("script", "", func(w *sdk.World[Message], p System) error {
		return withFlat(w, p, Application[struct{}]{
			Types:     []string{"box", "absent"},
			Variables: []Variable{{0, Value{X: 10}}, {0, Value{X: 20}}, {0, Value{X: 30}}},
			Sense: func(s *Sensor, _ *struct{}) {
				if sense := sc.sense[moment{s.Agent, s.Step}]; sense != nil {
					sense(s)
				}
			},
			Act: func(a *Actor, _ *struct{}, answers [][]Match) {
				if act := sc.act[moment{a.Agent, a.Step}]; act != nil {
					act(a, answers)
				}
			},
		})
	})
}

func reads(id int) func(*Sensor) { return func(s *Sensor) { s.Read(id) } }

func asks(typ int, low, high float64) func(*Sensor) {
	return func(s *Sensor) { s.Range(typ, Value{X: low}, Value{X: high}) }
}

func writes(id int, x, after float64) func(*Actor, [][]Match) {
	return func(a *Actor, _ [][]Match) {
		a.Think(after)
		a.Write(id, Value{X: x})
	}
}

type (
	senses  = map[moment]func(*Sensor)
	acts    = map[moment]func(*Actor, [][]Match)
	figures = map[string]float64
)

var handCounts = []struct {
	name, settings string
	script
	// Kinds of message that want leaves out must not be sent, GVT's aside.
	want figures
}{
	{"a wave crosses each of 4 links down and up, and the last GVT goes down", "", script{},
		figures{"messages.gvt": 8, "messages.report": 4, "messages": 12, "bytes": 12 * 32, "load.root": 2, "load.max": 3}},
	{"a read goes ALP, L, root, R and back", "", script{sense: senses{{0, 0}: reads(2)}},
		figures{"messages.read": 3, "messages.answer": 3, "bytes.answer": 3 * 56, "hops.read.mean": 3, "latency.max": 6}},
	{"CLPs work on each of the 5 messages of that read", "message_cost=0.001", script{sense: senses{{0, 0}: reads(2)}},
		figures{"messages.read": 3, "messages.answer": 3, "latency.max": 6.006}}, // and L on the wave, just before
	{"a read at the server takes one hop", "", script{sense: senses{{0, 0}: reads(0)}},
		figures{"messages.read": 1, "messages.answer": 1, "latency.max": 2}},
	{"address routing visits every holder of the type", "", script{sense: senses{{0, 0}: asks(0, 5, 15)}},
		figures{"messages.range": 3, "messages.answer": 3, "hops.range.mean": 3, "bytes.answer": 32 + 32 + 56}},
	{"but only holders", "placement=root", script{sense: senses{{0, 0}: asks(0, 5, 15)}},
		figures{"messages.range": 2, "messages.answer": 2}},
	{"and none for a type that nobody holds", "", script{sense: senses{{0, 0}: asks(1, 5, 15)}},
		figures{"messages.range": 1, "messages.answer": 1}},
	{"range routing stays at L", "routing=range", script{sense: senses{{0, 0}: asks(0, 5, 15)}},
		figures{"messages.range": 1, "messages.answer": 1}},
	{"or stops at the root", "routing=range", script{sense: senses{{0, 0}: asks(0, 5, 25)}},
		figures{"messages.range": 2, "messages.answer": 2}},
	{"answers merge on the way back, to 1, 2 and 3 values", "routing=range", script{sense: senses{{0, 0}: asks(0, 10, 30)}},
		figures{"messages.range": 3, "messages.answer": 3, "bytes.answer": 3*32 + 6*24, "bytes.range": 3 * 80}},
	{"address routing sends no updates", "", script{act: acts{{0, 0}: writes(2, 40, 0)}},
		figures{"messages.write": 3, "hops.write.mean": 3}},
	// R's bounds go from 30 to [30, 40] and, on commitment, to 40. Only the first
	// changes what L sees, [20, 30].
	{"range routing does", "routing=range", script{act: acts{{0, 0}: writes(2, 40, 0)}},
		figures{"messages.write": 3, "messages.bounds": 3}},
	{"unless no bound changes", "routing=range", script{act: acts{{0, 0}: writes(2, 30, 0)}},
		figures{"messages.write": 3}},
	// Two reads of 3 hops move id 2 to the root, two of 2 hops move it to L, and
	// the fifth takes 1. The root hears that R has lost its last of the type.
	{"an SSV moves a hop for each threshold of accesses", "steps=5 migration=true migration_threshold=2",
		script{sense: senses{{0, 0}: reads(2), {0, 1}: reads(2), {0, 2}: reads(2), {0, 3}: reads(2), {0, 4}: reads(2)}},
		figures{"messages.read": 11, "messages.answer": 11, "messages.migrate": 2, "messages.arrived": 2, "messages.bounds": 1}},
	// A move is 2 messages and 2 × 1 of work, which the fourth read repays.
	{"by default the threshold is what a move costs", "steps=5 migration=true migration_cost=1",
		script{sense: senses{{0, 0}: reads(1), {0, 1}: reads(1), {0, 2}: reads(1), {0, 3}: reads(1), {0, 4}: reads(1)}},
		figures{"messages.read": 4*2 + 1, "messages.answer": 4*2 + 1, "messages.migrate": 1, "messages.arrived": 1}},
	{"an SSV stays between equal users", "steps=2 migration=true migration_threshold=2",
		script{sense: senses{{0, 0}: reads(1), {1, 0}: reads(1), {0, 1}: reads(1), {1, 1}: reads(1)}},
		figures{"messages.read": 8, "messages.answer": 8}},
	// Both reads reach the root at time 2. The first sends the SSV to L, so the second
	// follows it there (3 hops) and sends it back to the root.
	{"a read follows an SSV that has just left", "migration=true migration_threshold=1",
		script{sense: senses{{0, 0}: reads(1), {1, 0}: reads(1)}},
		figures{"messages.read": 5, "messages.answer": 5, "messages.migrate": 2, "messages.arrived": 2}},
	// Agent 0 reads id 1 at step 1 and copies it to id 0, long before agent 1 writes it at step 0.
	{"a late write rolls back a reader, which cancels its write", "mode=optimistic steps=2",
		script{sense: senses{{0, 1}: reads(1)}, act: acts{{1, 0}: writes(1, 21, 100), {0, 1}: func(a *Actor, answers [][]Match) {
			a.Think(25)
			a.Write(0, answers[0][0].Value)
		}}},
		figures{"messages.read": 4, "messages.answer": 4, "messages.write": 4, "messages.rollback": 2, "messages.anti": 1,
			"rollbacks": 1, "steps.undone": 1, "work.committed_share": 125.0 / 150}},
	{"but not if it leaves the value as it was", "mode=optimistic steps=2",
		script{sense: senses{{0, 1}: reads(1)}, act: acts{{1, 0}: writes(1, 20, 100)}},
		figures{"messages.read": 2, "messages.answer": 2, "messages.write": 2, "rollbacks": 0}},
	{"lock-step waits instead", "steps=2",
		script{sense: senses{{0, 1}: reads(1)}, act: acts{{1, 0}: writes(1, 21, 100)}},
		figures{"messages.read": 2, "messages.answer": 2, "messages.write": 2, "rollbacks": 0}},
	{"and so does a window", "mode=optimistic steps=3 window=1",
		script{sense: senses{{0, 2}: reads(1)}, act: acts{{1, 0}: writes(1, 21, 100)}},
		figures{"messages.read": 2, "messages.answer": 2, "messages.write": 2, "rollbacks": 0}},
	// The query stays at L. Then R's bounds grow to [12, 30], which the root passes on. The
	// probe goes to R, the notice comes back, and the query is asked again, now all the way.
	// On commitment R's bounds shrink to 12, and L's view to [12, 20].
	{"a late write rolls back a range query that never came near it", "mode=optimistic steps=2 routing=range",
		script{sense: senses{{0, 1}: asks(0, 5, 15)}, act: acts{{1, 0}: writes(2, 12, 100)}},
		figures{"messages.range": 1 + 3, "messages.answer": 1 + 3, "messages.write": 1, "messages.bounds": 4,
			"messages.probe": 2, "messages.rollback": 3, "rollbacks": 1}},
	// Here both agents report step 2 before the bounds have reached L.
	{"and GVT waits for that", "mode=optimistic steps=2 routing=range gvt_interval=2",
		script{sense: senses{{0, 1}: asks(0, 5, 15)}, act: acts{{1, 0}: writes(2, 12, 100)}},
		figures{"messages.range": 1 + 3, "messages.answer": 1 + 3, "messages.write": 1, "messages.bounds": 4,
			"messages.probe": 2, "messages.rollback": 3, "rollbacks": 1}},
}

func TestSmallTreesSendTheMessagesCountedByHand(t *testing.T) {
	for _, test := range handCounts {
		t.Run(test.name, func(t *testing.T) {
			var settings []string
			for setting := range strings.FieldsSeq(test.settings) {
				settings = append(settings, "model."+setting)
			}
			got := sdktest.Run(t, test.plugin(), smallTree, settings...).Metrics
			want := figures{"answers.checksum": got["flat"]}
			for _, name := range operationNames[:opGVT] {
				want["messages."+name] = 0
			}
			maps.Copy(want, test.want)
			for _, name := range slices.Sorted(maps.Keys(want)) {
				if value, ok := got[name]; !ok || value < want[name]-1e-9 || value > want[name]+1e-9 {
					t.Errorf("%s = %v, want %v", name, value, want[name])
				}
			}
		})
	}
}

func TestViewShowsQueriesAndPlaces(t *testing.T) {
	plugin := script{sense: senses{{0, 0}: reads(2)}}.plugin()
	var arrows, places []string
	for events := range uint64(30) {
		view, err := sdktest.View(plugin, events+1, smallTree, "model.migration=true", "model.migration_threshold=1")
		if err != nil || len(view.Nodes) != 5 || len(view.Edges) != 4 {
			t.Fatalf("%+v, %v", view, err)
		}
		for _, edge := range view.Edges {
			if edge.Arrow {
				from, to := strings.Fields(view.Nodes[edge.From].Detail)[0], strings.Fields(view.Nodes[edge.To].Detail)[0]
				arrows = append(arrows, strings.Join([]string{edge.Label, edge.Group, from, to}, " "))
			}
		}
		places = append(places, view.Tables[0].Rows[2][2])
	}
	if want := []string{"read box alp[0] clp[1]", "read box clp[1] clp[0]", "read box clp[0] clp[2]"}; !slices.Equal(slices.Compact(arrows), want) {
		t.Errorf("arrows %q, want %q", arrows, want)
	}
	if want := []string{"clp[2]", "between clp[0] and clp[2]", "clp[0]"}; !slices.Equal(slices.Compact(places), want) {
		t.Errorf("places %q, want %q", places, want)
	}
}

func TestAnAgentsMistakeEndsTheRun(t *testing.T) {
	zero := 0.0
	for want, sc := range map[string]script{
		"there is no SSV 3":     {sense: senses{{1, 0}: reads(3)}},
		"there is no type 2":    {sense: senses{{1, 0}: asks(2, 0, 1)}},
		"not finite and rising": {sense: senses{{1, 0}: asks(0, 1, 0)}},
		"is not finite":         {act: acts{{1, 0}: writes(0, 1/zero, 0)}},
		"cannot think for -1":   {act: acts{{1, 0}: writes(0, 1, -1)}},
	} {
		if _, err := sdktest.Try(sc.plugin(), smallTree); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "agent 1 at step 0") {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
