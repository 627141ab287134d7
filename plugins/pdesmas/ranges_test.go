package pdesmas

import (
	"runtime"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func liveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestCommittedRangeQueriesLeaveNothingBehind(t *testing.T) {
	const early, late, queries = 50, 350, 50
	live := map[int]int{}
	plugin := sdk.Define("asking", "", func(w *sdk.World[Message], p System) error {
		return Build(w, p, Application[struct{}]{
			Types:     []string{"box"},
			Variables: make([]Variable, 3),
			Sense: func(s *Sensor, _ *struct{}) {
				for range queries {
					s.Around(0, Value{}, 1)
				}
			},
			Act: func(*Actor, *struct{}, [][]Match) {},
			Commit: func(agent, step int, _ struct{}) {
				if agent == 0 && (step == early || step == late) {
					live[step] = liveBytes()
				}
			},
		})
	})
	sdktest.Run(t, plugin, smallTree, "model.mode=optimistic", "model.steps=360")
	// The least that a query can leave is its two merges, of 20 bytes each.
	asked := 2 * queries * (late - early)
	if grown := live[late] - live[early]; len(live) != 2 || grown > 20*asked {
		t.Errorf("the heap grew by %d bytes in %d queries", grown, asked)
	}
}

func TestAMergeIsOpenFromTheQueryToItsAnswer(t *testing.T) {
	const leaf = 1
	p := sdktest.Open[Message](t, script{}.plugin(), smallTree)
	n := p.Handler(leaf).(*clp)
	m := Message{op: opRange, answer: new(answer), port: leftPort, sequence: 1}
	m.box.High.X = 100
	p.Deliver(leaf, sdk.Message[Message]{Payload: m})
	asked := n.openMerges
	m.op, m.port = opAnswer, parentPort
	p.Deliver(leaf, sdk.Message[Message]{Payload: m})
	if asked != 1 || n.openMerges != 0 {
		t.Errorf("%d merges were open after the query and %d after the answer, want 1 and 0", asked, n.openMerges)
	}
}
