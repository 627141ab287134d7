package space

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestABatchFindsWhatTheIndexDoesWhenAsked(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	point := func() Point { return Point{r.Float64(), r.Float64()} }
	var indexes []*Index
	var id int32
	for _, size := range []int{0, 5, 200, 2 * maxSieved} {
		var entries []Entry
		for range size {
			id++
			entries = append(entries, Entry{point(), id})
		}
		index := NewIndex(entries)
		indexes = append(indexes, &index)
	}
	var b Batch
	for round := range 60 {
		type query struct {
			index  *Index
			within Box
		}
		var queries []query
		b.Clear()
		for range 20 {
			p, width := point(), []float64{0.01, 0.1, 1}[r.IntN(3)] // the widest overflow maxVisits
			q := query{indexes[r.IntN(len(indexes))], Box{p, Point{p.X + width, p.Y + width}}}
			if len(queries) > 0 && r.IntN(8) == 0 { // the first caller may have overwritten its result
				q = queries[len(queries)-1]
			}
			if r.IntN(8) > 0 {
				b.Add(q.index, &q.within)
			}
			if r.IntN(8) > 0 {
				queries = append(queries, q)
			}
			b.AddChange(q.index, p)
		}
		b.Run()
		for _, q := range queries {
			if r.IntN(10) == 0 {
				id++
				q.index.Insert(Entry{q.within.Low, id})
			}
			got := b.Search(q.index, &q.within)
			if want := q.index.Search(&q.within, nil); !slices.Equal(got, want) {
				t.Fatalf("round %d: found %v in %v, want %v", round, got, q.within, want)
			}
			clear(got[:cap(got)]) // as a caller may
		}
	}
}
