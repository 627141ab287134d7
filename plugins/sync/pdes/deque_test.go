package pdes

import (
	"math/rand/v2"
	"testing"

	"github.com/simsim-go/simsim/sdk"
)

func TestDequesThatShareAStoreAgreeWithSlices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var store blockStore[int]
	deques := []deque[int]{newDeque(&store), newDeque(&store)}
	lists := make([][]int, len(deques))
	for step := range 3000 {
		which := r.IntN(len(deques))
		d, list := &deques[which], lists[which]
		switch n := r.IntN(len(list) + 1); r.IntN(6) {
		case 0:
			d.truncate(n)
			list = list[:n]
		case 1:
			d.dropFront(n)
			list = list[n:]
		default:
			for range r.IntN(5 * blockSize) {
				list = append(list, r.Int())
				*d.push() = list[len(list)-1]
			}
		}
		lists[which] = list
		if d.len() != len(list) {
			t.Fatalf("step %d: %d items, want %d", step, d.len(), len(list))
		}
		for i, want := range list {
			if *d.at(i) != want {
				t.Fatalf("step %d: item %d is %d, want %d", step, i, *d.at(i), want)
			}
		}
	}
}

func TestAnEmptiedDequeGivesBackItsBlocks(t *testing.T) {
	var store blockStore[int]
	d := newDeque(&store)
	for range blockSize + 3 {
		d.push()
	}
	d.dropFront(d.len())
	if len(store.spare) != 2 || d.len() != 0 {
		t.Errorf("%d spare blocks and %d items, want 2 and 0", len(store.spare), d.len())
	}
}

// A protocol may make its History only when it first speculates.
func TestTheZeroHistoryIsEmpty(t *testing.T) {
	var h History
	if h.Len() != 0 || !h.At(0).IsNever() {
		t.Errorf("%d events, the first %v", h.Len(), h.At(0))
	}
}

func TestEachInboxKeepsItsOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var all letters
	var inboxes [3]inbox
	var added, taken [3]int64
	for range 2000 {
		i := r.IntN(len(inboxes))
		if inboxes[i].count == 0 || r.IntN(2) == 0 {
			all.add(&inboxes[i], &Message{From: sdk.LP(i), Payload: Payload{Count: added[i]}})
			added[i]++
			continue
		}
		m := all.take(&inboxes[i])
		if int(m.From) != i || m.Payload.Count != taken[i] {
			t.Fatalf("inbox %d gave %+v as its message %d", i, m, taken[i])
		}
		taken[i]++
	}
}
