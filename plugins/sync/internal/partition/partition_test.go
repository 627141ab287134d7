package partition

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func grid(side int) *Graph {
	var edges []Edge
	for v := range int32(side * side) {
		if int(v)%side > 0 {
			edges = append(edges, Edge{v, v - 1, 1})
		}
		if int(v) >= side {
			edges = append(edges, Edge{v, v - int32(side), 1})
		}
	}
	return NewGraph(slices.Repeat([]float64{1}, side*side), edges)
}

// Straight lines halve a grid at the cost of its side, and make 16 squares with six.
func TestGridsAreCutNearlyStraight(t *testing.T) {
	testkit.Slow(t)
	const side = 48
	g := grid(side)
	for count, straight := range map[int]float64{2: side, 4: 2 * side, 16: 6 * side} {
		parts := Divide(g, count, 0.03)
		if cut, heaviest := g.Cut(parts), slices.Max(g.Loads(parts, count)); cut > 1.15*straight || heaviest > 1.03*side*side/float64(count) {
			t.Errorf("%d parts: cut %g beside %g, heaviest %g", count, cut, straight, heaviest)
		}
		if !slices.Equal(parts, Divide(g, count, 0.03)) {
			t.Errorf("%d parts: a second call differs", count)
		}
	}
}

func TestPlantedClustersAreFound(t *testing.T) {
	const clusters, size = 7, 30
	names := rand.New(rand.NewPCG(3, 4)).Perm(clusters * size)
	var edges []Edge
	for v := range names {
		for other := v - v%size; other < v; other++ {
			edges = append(edges, Edge{int32(names[v]), int32(names[other]), 1})
		}
		if v%size == 0 {
			edges = append(edges, Edge{int32(names[v]), int32(names[(v+size+1)%len(names)]), 2})
		}
	}
	g := NewGraph(slices.Repeat([]float64{1}, len(names)), edges)
	if cut := g.Cut(Divide(g, clusters, 0.03)); cut != 2*clusters {
		t.Errorf("cut %g, want the ring's %d", cut, 2*clusters)
	}
}

// Twelve nearly equal vertices in eight parts leave two in the heaviest at best. Pairs
// of neighbours then cut no more than eight edges of their ring.
func TestBalanceOutOfReachCostsNoCut(t *testing.T) {
	var weights []float64
	var edges []Edge
	for v := range int32(12) {
		weights, edges = append(weights, 100+float64(v*7%5)/2), append(edges, Edge{v, (v + 1) % 12, 1})
	}
	g := NewGraph(weights, edges)
	if parts := Divide(g, 8, 0.03); g.Cut(parts) > 8 || slices.Max(g.Loads(parts, 8)) > 250 {
		t.Errorf("the parts are %v", parts)
	}
}

// Graham's bound for dealing out the heaviest first holds whatever the edges, and
// small graphs in two parts are checked against every possible split.
func TestRandomGraphs(t *testing.T) {
	var found, optimal float64
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 5))
		weights := make([]float64, 1+r.IntN(12))
		for v := range weights {
			weights[v] = float64(r.IntN(10))
		}
		edges := make([]Edge, r.IntN(30))
		for i := range edges {
			edges[i] = Edge{r.Int32N(int32(len(weights))), r.Int32N(int32(len(weights))), float64(1 + r.IntN(5))}
		}
		g, count := NewGraph(weights, edges), 2+r.IntN(2)*r.IntN(6)
		parts := Divide(g, count, 0.1)
		mean, heaviest := g.TotalWeight()/float64(count), slices.Max(g.Loads(parts, count))
		if heaviest > 1.1*(mean+slices.Max(weights))+1e-9 {
			t.Fatalf("seed %d: a part weighs %g, and the mean is %g", seed, heaviest, mean)
		}
		if count == 2 {
			found, optimal = found+g.Cut(parts), optimal+leastCut(weights, edges, max(heaviest, 1.1*mean))
		}
	}
	if found < optimal || found > 1.1*optimal {
		t.Errorf("the cuts sum to %g, and the least possible to %g", found, optimal)
	}
}

func leastCut(weights []float64, edges []Edge, limit float64) float64 {
	least := 1e300
	for sides := range 1 << len(weights) {
		var loads [2]float64
		for v, weight := range weights {
			loads[sides>>v&1] += weight
		}
		var cut float64
		for _, e := range edges {
			cut += e.Weight * float64((sides>>e.A^sides>>e.B)&1)
		}
		if max(loads[0], loads[1]) <= limit {
			least = min(least, cut)
		}
	}
	return least
}
