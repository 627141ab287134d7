package pdevs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/bit"
	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
	"github.com/simsim-go/simsim/sdk/memory"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func TestBothSearchesFindTheSpanOfEachRank(t *testing.T) {
	var spans []span
	for first := int32(7); len(spans) < 20; first += spans[len(spans)-1].count {
		spans = append(spans, span{first, 1 + first%3})
		var few fewSpans
		for i := range few {
			few[i] = math.MaxInt32
			if i < len(spans) {
				few[i] = spans[i].first
			}
		}
		for want, s := range spans {
			for rank := s.first; rank < s.first+s.count; rank++ {
				if int(holder(spans, rank)) != want || len(spans) <= len(few) && int(few.holder(rank)) != want {
					t.Fatalf("rank %d is not found in span %d of %v", rank, want, spans)
				}
			}
		}
	}
}

func TestANodeFitsInACacheLine(t *testing.T) {
	if size := unsafe.Sizeof(node[letter]{}); size > memory.Line {
		t.Errorf("%d bytes", size)
	}
}

// talker sends its events once each unit of model time, for some turns, and notes those that it gets.
type talker struct {
	says, heard []Event[int]
	turns       int
}

func (m *talker) TimeAdvance() Time {
	if m.turns == 0 {
		return Never
	}
	return Unit
}

func (m *talker) Output(out []Event[int]) []Event[int] { return append(out, m.says...) }

func (m *talker) Internal() float64 {
	m.turns--
	return 0
}

func (m *talker) External(_ Time, in []Event[int]) float64 {
	m.heard = append(m.heard, in...)
	return 0
}

const turns = 2

// randomTalk returns a model in which a third of the atomic ones talk, and its events in the order of arrival.
func randomTalk(shape *tree.Tree, r *rand.Rand) (m *Model[int], events []Event[int]) {
	m = new(Model[int])
	newEvent := func(from, to ID) Event[int] {
		events = append(events, Event[int]{from, to, float64(1 + r.IntN(1000)), len(events)})
		return events[len(events)-1]
	}
	for _, to := range []ID{Top, ID(r.IntN(shape.Len())), ID(r.IntN(shape.Len()))} {
		e := newEvent(Outside, to)
		m.Input(e.To, e.Size, e.Value)
	}
	for id := ID(1); int(id) < shape.Len(); id++ {
		parent := ID(shape.Parent[id])
		if !shape.IsLeaf(int32(id)) {
			m.AddCoupled(parent)
			continue
		}
		atomic := &talker{turns: int(bit.Of(r.IntN(3) == 0)) * turns}
		for _, to := range []ID{ID(r.IntN(shape.Len())), Outside, parent, max(Top, ID(shape.Parent[parent])), ID(r.IntN(shape.Len()))} {
			if atomic.turns > 0 && to != id && r.IntN(2) == 0 {
				atomic.says = append(atomic.says, newEvent(id, to))
			}
		}
		m.AddAtomic(parent, atomic)
	}
	return m, append(events, events[len(m.inputs):]...) // again in the second turn
}

func TestTheViewShowsEachModelsOwnNextTime(t *testing.T) {
	// Model 3 lies before model 2 among the nodes, beside its sibling.
	view, err := sdktest.View(custom(func(m *Model[int]) {
		m.AddAtomic(m.AddCoupled(Top), &talker{turns: 1})
		m.AddAtomic(Top, &talker{})
	}), 8, "model: {lps: 1}") // after the i-messages and their answers
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasSuffix(view.Nodes[2].Detail, "next at 1") || !strings.HasSuffix(view.Nodes[3].Detail, "next at never") {
		t.Errorf("%+v", view.Nodes)
	}
}

func TestEventsReachTheirReceiversByTheShortestWay(t *testing.T) {
	const lps = 3
	for seed, size := range [][2]int{{2, 1}, {30, 2}, {60, 4}, {200, 12}, {cachedModels + 100, 5}} {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		shape := tree.New(tree.Random(size[0], size[1], r))
		m, events := randomTalk(shape, r)
		holds := func(outer, inner ID) bool {
			for inner > outer {
				inner = ID(shape.Parent[inner])
			}
			return inner == outer && outer != Outside
		}
		result := sdktest.Run(t, custom(func(empty *Model[int]) { *empty = *m }), "model: {partition: modulo}", fmt.Sprint("model.lps=", lps))

		var bytes float64
		for id := range ID(shape.Len()) {
			// Only an edge between two LPs counts for the network.
			cut := float64(bit.Of(id != Top && int32(id)%lps != shape.Parent[id]%lps))
			var want []Event[int]
			for _, e := range events {
				leaves := holds(id, e.From) && !holds(id, e.To)
				enters := holds(e.To, id) || holds(id, e.To)
				if leaves {
					bytes += cut * e.Size
				}
				if staysWithin := holds(id, e.From) && holds(id, e.To); enters && !staysWithin {
					bytes += cut * e.Size
					want = append(want, e)
				}
			}
			if atomic, ok := m.atomic(id).(*talker); ok && !slices.Equal(atomic.heard, want) {
				t.Fatalf("%d models: model %d got %v, want %v", size[0], id, atomic.heard, want)
			}
		}
		if got := result.Metrics["network.bytes"]; got != bytes {
			t.Errorf("%d models: the messages had %g bytes, want %g", size[0], got, bytes)
		}
	}
}
