package partition

import "slices"

// Graph is undirected, with weights on its vertices and edges.
type Graph struct {
	weights []float64
	// A vertex's arcs are arcs[starts[v]:starts[v+1]]. Each edge has one at either end.
	starts []int32
	arcs   []arc
}

type arc struct {
	to     int32
	weight float64
}

// Edge joins two vertices.
type Edge struct {
	A, B   int32
	Weight float64
}

// NewGraph adds up edges between the same vertices, and drops loops.
func NewGraph(weights []float64, edges []Edge) *Graph {
	g := &Graph{weights: weights, starts: make([]int32, len(weights)+1), arcs: make([]arc, 2*len(edges))}
	for _, e := range edges {
		g.starts[e.A+1]++
		g.starts[e.B+1]++
	}
	for v := range weights {
		g.starts[v+1] += g.starts[v]
	}
	next := slices.Clone(g.starts)
	for _, e := range edges {
		g.arcs[next[e.A]] = arc{e.B, e.Weight}
		next[e.A]++
		g.arcs[next[e.B]] = arc{e.A, e.Weight}
		next[e.B]++
	}
	return g.Merged(identity(len(weights)), len(weights))
}

func (g *Graph) arcsOf(v int32) []arc { return g.arcs[g.starts[v]:g.starts[v+1]] }

func (g *Graph) size() int { return 1 + len(g.weights) + len(g.arcs) }

// TotalWeight is that of the vertices.
func (g *Graph) TotalWeight() (sum float64) {
	for _, weight := range g.weights {
		sum += weight
	}
	return sum
}

// Loads is the weight of each part.
func (g *Graph) Loads(parts []int32, count int) []float64 {
	loads := make([]float64, count)
	for v, part := range parts {
		loads[part] += g.weights[v]
	}
	return loads
}

// CutAt is the weight of a vertex's edges to other parts.
func (g *Graph) CutAt(parts []int32, v int32) (cut float64) {
	for _, a := range g.arcsOf(v) {
		if parts[a.to] != parts[v] {
			cut += a.weight
		}
	}
	return cut
}

// Cut is the weight of the edges between parts.
func (g *Graph) Cut(parts []int32) (cut float64) {
	for v := range int32(len(parts)) {
		cut += g.CutAt(parts, v)
	}
	return cut / 2
}

// Merged is the graph with a vertex for each of count groups of this one's.
func (g *Graph) Merged(groups []int32, count int) *Graph {
	// The members of a group are first[group], then next[that], and so on.
	first, next := slices.Repeat([]int32{-1}, count), make([]int32, len(groups))
	for v, group := range slices.Backward(groups) {
		next[v], first[group] = first[group], int32(v)
	}
	merged := &Graph{weights: g.Loads(groups, count), starts: make([]int32, count+1), arcs: make([]arc, 0, len(g.arcs))}
	arcTo := slices.Repeat([]int32{-1}, count)
	for group := range int32(count) {
		for v := first[group]; v >= 0; v = next[v] {
			for _, a := range g.arcsOf(v) {
				switch to := groups[a.to]; {
				case to == group:
				case arcTo[to] >= merged.starts[group]:
					merged.arcs[arcTo[to]].weight += a.weight
				default:
					arcTo[to] = int32(len(merged.arcs))
					merged.arcs = append(merged.arcs, arc{to, a.weight})
				}
			}
		}
		merged.starts[group+1] = int32(len(merged.arcs))
	}
	return merged
}

// induced is the graph of some vertices. Scratch has -1 for each of g's, before and after.
func (g *Graph) induced(members, scratch []int32) *Graph {
	sub := &Graph{weights: make([]float64, len(members)), starts: make([]int32, len(members)+1)}
	for i, v := range members {
		scratch[v] = int32(i)
	}
	for i, v := range members {
		for _, a := range g.arcsOf(v) {
			if scratch[a.to] >= 0 {
				sub.arcs = append(sub.arcs, arc{scratch[a.to], a.weight})
			}
		}
		sub.weights[i], sub.starts[i+1] = g.weights[v], int32(len(sub.arcs))
	}
	for _, v := range members {
		scratch[v] = -1
	}
	return sub
}
