package topology

import (
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
)

// maxKept bounds the vertices of all cached shortest-path trees together.
const maxKept = 16 << 20

// Edge is one directed step of a Graph.
type Edge struct {
	From, To               int32
	Hops, Latency, PerByte float64
}

// Graph finds shortest paths by Dijkstra's algorithm, one source at a time. It is
// not gonum's, whose choice among equal paths follows the order of a map.
type Graph struct {
	Routing Routing
	Edges   []Edge
	out     [][]int32
	trees   map[int32][]int32 // by source: the edge by which each vertex is reached, or -1
	direct  map[[2]int32]int32
}

// Connect adds an edge, whose number is its index in Edges.
func (g *Graph) Connect(e Edge) {
	if missing := int(max(e.From, e.To)) + 1 - len(g.out); missing > 0 {
		g.out = append(g.out, make([][]int32, missing)...)
	}
	g.out[e.From] = append(g.out[e.From], int32(len(g.Edges)))
	g.Edges = append(g.Edges, e)
}

// Join adds a link from one vertex to another to a topology whose Router is g, so
// that the edge and the link have one number.
func (g *Graph) Join(t *Topology, from, to int32, link Link) {
	t.Add(link)
	g.Connect(Edge{from, to, 1, link.Latency, link.PerByte})
}

// Ends returns the vertices of an edge.
func (g *Graph) Ends(edge int32) (from, to int32) { return g.Edges[edge].From, g.Edges[edge].To }

// Route appends the edges of the best path.
func (g *Graph) Route(edges []int32, from, to int32) ([]int32, bool) {
	if int(max(from, to)) >= len(g.out) {
		return edges, false
	}
	if g.Routing == Neighbours {
		edge, linked := g.neighbours()[[2]int32{from, to}]
		return append(edges, edge), linked
	}
	tree, first := g.tree(from), len(edges)
	for at := to; at != from; at = g.Edges[tree[at]].From {
		if tree[at] < 0 {
			return edges, false
		}
		edges = append(edges, tree[at])
	}
	slices.Reverse(edges[first:])
	return edges, true
}

func (g *Graph) neighbours() map[[2]int32]int32 {
	if g.direct == nil {
		g.direct = make(map[[2]int32]int32, len(g.Edges))
		for i, e := range g.Edges {
			ends := [2]int32{e.From, e.To}
			if rival, known := g.direct[ends]; !known || g.extend(distance{}, e).below(g.extend(distance{}, g.Edges[rival])) {
				g.direct[ends] = int32(i)
			}
		}
	}
	return g.direct
}

type distance struct{ first, second, last float64 }

func (d distance) below(other distance) bool {
	return slices.Compare([]float64{d.first, d.second, d.last}, []float64{other.first, other.second, other.last}) < 0
}

func (g *Graph) extend(d distance, e Edge) distance {
	if g.Routing == LeastLatency {
		return distance{d.first + e.Latency, d.second + e.Hops, e.PerByte}
	}
	return distance{d.first + e.Hops, d.second + e.Latency, e.PerByte}
}

func (g *Graph) tree(source int32) []int32 {
	if tree, known := g.trees[source]; known {
		return tree
	}
	if g.trees == nil || (len(g.trees)+1)*len(g.out) > maxKept {
		g.trees = map[int32][]int32{}
	}
	tree := slices.Repeat([]int32{-1}, len(g.out))
	best := slices.Repeat([]distance{{first: unreached}}, len(g.out))
	best[source] = distance{}
	type visit struct {
		vertex int32
		distance
	}
	frontier := heap.Heap[visit]{{Value: visit{vertex: source}}}
	for age := uint64(1); len(frontier) > 0; {
		at := frontier.Pop().Value
		if at.distance != best[at.vertex] {
			continue
		}
		for _, edge := range g.out[at.vertex] {
			e := g.Edges[edge]
			if d := g.extend(at.distance, e); d.below(best[e.To]) {
				best[e.To], tree[e.To] = d, edge
				frontier.Push(d.first, age, visit{e.To, d})
				age++
			}
		}
	}
	g.trees[source] = tree
	return tree
}
