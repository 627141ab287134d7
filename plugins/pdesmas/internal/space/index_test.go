package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestIndexAgreesWithAList(t *testing.T) {
	testkit.Slow(t)
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 0))
		side := []int{1, 5, 1000}[seed%3]                 // small ones make many points equal
		unit := []float64{1, 1e-3, 5e-324, 3e305}[seed/3] // the last two are beyond what a leaf's grid can scale to
		coordinate := func() float64 { return float64(r.IntN(side)-side/2) * unit }
		point := func() Point { return Point{coordinate(), coordinate()} }
		index, list := NewIndex(nil), []Entry{}
		for id := range int32(2000) {
			if grow := id < 1000; len(list) == 0 || grow == (r.IntN(5) > 0) {
				list = append(list, Entry{point(), id})
				index.Insert(list[len(list)-1])
			} else {
				i := r.IntN(len(list))
				index.Remove(list[i])
				list = slices.Delete(list, i, i+1)
			}
			within, bounds := Nowhere.With(point()).With(point()), Nowhere
			if len(list) > 0 && id%2 == 0 { // few cells of the sieve
				p := list[r.IntN(len(list))].Point
				within = Nowhere.With(p).With(Point{p.X + unit*float64(r.IntN(9)-4), p.Y + unit*float64(r.IntN(9)-4)})
			}
			var want []Entry
			for _, e := range list {
				if bounds = bounds.With(e.Point); within.Contains(e.Point) {
					want = append(want, e)
				}
			}
			got := index.Search(&within, nil)
			slices.SortFunc(got, func(a, b Entry) int { return int(a.ID - b.ID) })
			if !slices.Equal(got, want) || index.Bounds() != bounds {
				t.Fatalf("seed %d, change %d: found %v within %v, want %v within %v", seed, id, got, index.Bounds(), want, bounds)
			}
		}
	}
}

func (x *Index) height(node int32) int {
	f := x.forks[node]
	if f.isLeaf {
		return 0
	}
	return 1 + max(x.height(f.below), x.height(f.below+1))
}

// No child has more than 4/5 of its parent's entries, which bounds the height.
func TestSortedInsertsKeepTheTreeShallow(t *testing.T) {
	const n = 20000
	index := NewIndex(nil)
	for id := range int32(n) {
		index.Insert(Entry{Point{X: float64(id)}, id})
	}
	if h, limit := index.height(root), 1+math.Log(n/(leafSize/2))/math.Log(5.0/4); float64(h) > limit {
		t.Errorf("height %d, above %g", h, limit)
	}
}

func TestTheSieveForgetsWhatHasLeft(t *testing.T) {
	var entries []Entry
	for id := range int32(1000) {
		entries = append(entries, Entry{Point{X: float64(id)}, id})
	}
	index := NewIndex(slices.Clone(entries))
	for _, e := range entries[50:950] {
		index.Remove(e)
	}
	if gap := (Box{Point{X: 100}, Point{X: 400}}); !index.sieve.window(&gap).isEmpty() {
		t.Errorf("the sieve lets a search of %v through", gap)
	}
}
