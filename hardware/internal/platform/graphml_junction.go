package platform

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// isJunction tells a node that only marks where lines meet on the map.
func (g *graphML) isJunction(e *element) bool {
	mark := strings.ToLower(g.data(e, "hyperedge").value())
	return e.name == "node" && (mark == "1" || mark == "true")
}

// placeJunctions puts each junction with no coordinates at the mean of its
// neighbours. Junctions that are neighbours settle over the rounds.
func (g *graphML) placeJunctions(elements []*element) {
	const rounds = 200
	neighbours := make([][]int32, len(g.places))
	for _, e := range elements {
		a, knownSource := g.byID[e.get("source")]
		b, knownTarget := g.byID[e.get("target")]
		if e.name == "edge" && knownSource && knownTarget {
			neighbours[a] = append(neighbours[a], b)
			neighbours[b] = append(neighbours[b], a)
		}
	}
	var loose []int
	for junction := len(g.Hosts); junction < len(g.places); junction++ {
		if g.places[junction] == nil {
			loose = append(loose, junction)
		}
	}
	for range rounds {
		for _, junction := range loose {
			var sum r3.Vec
			for _, neighbour := range neighbours[junction] {
				sum = r3.Add(sum, g.places[neighbour].direction())
			}
			if sum != (r3.Vec{}) {
				g.places[junction] = &place{math.Atan2(sum.Z, math.Hypot(sum.X, sum.Y)), math.Atan2(sum.Y, sum.X)}
			}
		}
	}
}

// direction is the unit vector from the earth's centre; zero for no place.
func (p *place) direction() r3.Vec {
	if p == nil {
		return r3.Vec{}
	}
	across := math.Cos(p.latitude)
	return r3.Vec{X: across * math.Cos(p.longitude), Y: across * math.Sin(p.longitude), Z: math.Sin(p.latitude)}
}

// hops counts half for each end that is a host, so that a way through junctions is one hop.
func (g *graphML) hops(ends [2]int32) (hops float64) {
	for _, end := range ends {
		if int(end) < len(g.Hosts) {
			hops += 0.5
		}
	}
	return hops
}
