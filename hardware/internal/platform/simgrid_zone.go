package platform

import (
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// point is a host, a router or a zone, as a member of its parent zone.
type point struct {
	parent *zone
	index  int32
	zone   *zone // if it is one
}

// zone routes between its own points, by its graph or as a cluster.
type zone struct {
	self *point // nil at the top
	size int32
	// gateway serves a route that names none: a cluster's router, or an only point.
	gateway *point
	cluster *cluster
	graph   topology.Graph
	hops    []hop // by the graph's edges
	joined  map[[2]int32]bool
}

// hop is one declared route, between two hosts or routers.
type hop struct {
	leaves, enters *point
	links          []int32
}

func newZone(self *point, routing topology.Routing) *zone {
	z := &zone{self: self, graph: topology.Graph{Routing: routing}, joined: map[[2]int32]bool{}}
	if self != nil {
		self.zone = z
	}
	return z
}

// connect reports whether the route is new. As in SimGrid, its length is its
// number of links.
func (z *zone) connect(from, to *point, h hop) bool {
	ends := [2]int32{from.index, to.index}
	if z.joined[ends] {
		return false
	}
	z.joined[ends], z.hops = true, append(z.hops, h)
	z.graph.Connect(topology.Edge{From: from.index, To: to.index, Hops: float64(len(h.links))})
	return true
}

// ancestry lists the zones around p from the outermost in, and then p.
func (p *point) ancestry() []*point {
	var line []*point
	for ; p != nil; p = p.parent.self {
		line = append(line, p)
	}
	slices.Reverse(line)
	return line
}

// Route joins the routes of each zone on the way, at their gateways.
func (s *simGrid) Route(links []int32, from, to int32) ([]int32, bool) {
	return between(links, s.hosts[from], s.hosts[to])
}

// maxRoute bounds a route's links, which nested zones can multiply.
const maxRoute = 1 << 16

func between(links []int32, from, to *point) ([]int32, bool) {
	if from == to {
		return links, true
	}
	ours, theirs := from.ancestry(), to.ancestry()
	for ours[0] == theirs[0] {
		ours, theirs = ours[1:], theirs[1:]
	}
	z := ours[0].parent
	if z.cluster != nil {
		return z.cluster.route(links, from.index, to.index), true
	}
	edges, found := z.graph.Route(nil, ours[0].index, theirs[0].index)
	if !found {
		return links, false
	}
	at := from
	for _, edge := range edges {
		h := z.hops[edge]
		if links, found = between(links, at, h.leaves); !found || len(links) > maxRoute {
			return links, false
		}
		links, at = append(links, h.links...), h.enters
	}
	return between(links, at, to)
}
