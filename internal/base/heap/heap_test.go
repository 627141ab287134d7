package heap

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPopsInOrderOfKeyAndThenAge(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var h Heap[uint64]
	var want []Item[uint64]
	for step := range uint64(20000) {
		switch {
		case len(h) == 0 || r.IntN(100) < 52:
			item := Item[uint64]{float64(r.IntN(8)), r.Uint64(), step}
			h.Push(item.Key, item.Age, item.Value)
			want = append(want, item)
		case r.IntN(50) == 0:
			r.Shuffle(len(h), func(i, j int) { h[i], h[j] = h[j], h[i] })
			h.Reorder()
		default:
			least := slices.MinFunc(want, func(a, b Item[uint64]) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Age, b.Age)) })
			if got := h.Pop(); got != least {
				t.Fatalf("popped %v, want %v", got, least)
			}
			want = slices.DeleteFunc(want, func(item Item[uint64]) bool { return item == least })
		}
	}
}
