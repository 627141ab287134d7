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

// zone routes between its own points, by its graph unless it has a wiring.
type zone struct {
	self *point // nil at the top
	size int32
	// gateway serves a route that names none: a cluster's router, or an only point.
	gateway  *point
	wiring   wiring
	star     *star // the wiring, if it is one
	bypasses map[[2]*point]hop
	graph    topology.Graph
	hops     []hop // by the graph's edges
	joined   map[[2]int32]bool
}

// wiring routes between the members of a zone by rule.
type wiring interface {
	route(links []int32, from, to int32) []int32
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

// addBypass adds a route, one way, that is taken in place of the zone's own.
func (z *zone) addBypass(e *element, from, to *point, h hop) error {
	if _, taken := z.bypasses[[2]*point{from, to}]; taken {
		return e.errorf("repeats a bypass")
	}
	if z.bypasses == nil {
		z.bypasses = map[[2]*point]hop{}
	}
	z.bypasses[[2]*point{from, to}] = h
	return nil
}

// bypass takes the ancestries below z. It looks for one between two members, or else
// between zones around the ends, the innermost first.
func (z *zone) bypass(ours, theirs []*point) (h hop, found bool) {
	if z.bypasses == nil || (len(ours) == 1 && len(theirs) == 1) {
		h, found = z.bypasses[[2]*point{ours[0], theirs[0]}]
		return h, found
	}
	ours, theirs = ours[:len(ours)-1], theirs[:len(theirs)-1]
	for outer := range max(len(ours), len(theirs)) {
		for inner := range outer + 1 {
			for _, up := range [][2]int{{inner, outer}, {outer, inner}} {
				if !found && up[0] < len(ours) && up[1] < len(theirs) {
					h, found = z.bypasses[[2]*point{ours[len(ours)-1-up[0]], theirs[len(theirs)-1-up[1]]}]
				}
			}
		}
	}
	return h, found
}

// Route joins the routes of each zone on the way, at their gateways.
func (s *simGrid) Route(links []int32, from, to int32) ([]int32, bool) {
	w := way{links: links}
	found := w.add(s.hosts[from], s.hosts[to])
	return w.links, found
}

func (s *simGrid) distance(from, to int32) float64 {
	var w way
	w.add(s.hosts[from], s.hosts[to])
	return w.distance
}

// maxRoute bounds a route's links and pieces, which nested zones can multiply.
const maxRoute = 1 << 16

// way is a route while it is put together.
type way struct {
	links    []int32
	distance float64
	pieces   int
}

func (w *way) add(from, to *point) (found bool) {
	if from == to {
		return true
	}
	w.pieces++
	if w.pieces > maxRoute || len(w.links) > maxRoute {
		return false
	}
	ours, theirs := from.ancestry(), to.ancestry()
	for ours[0] == theirs[0] {
		ours, theirs = ours[1:], theirs[1:]
	}
	z := ours[0].parent
	if h, bypassed := z.bypass(ours, theirs); bypassed {
		return w.addHop(from, h) && w.add(h.enters, to)
	}
	if z.wiring != nil {
		if from.parent != z || to.parent != z { // no route names their gateways
			return false
		}
		w.links = z.wiring.route(w.links, from.index, to.index)
		if z.star != nil {
			w.distance += z.star.distance(from.index, to.index)
		}
		return true
	}
	edges, found := z.graph.Route(nil, ours[0].index, theirs[0].index)
	for i := 0; found && i < len(edges); i++ {
		h := z.hops[edges[i]]
		found = w.addHop(from, h)
		from = h.enters
	}
	return found && w.add(from, to)
}

func (w *way) addHop(from *point, h hop) (found bool) {
	found = w.add(from, h.leaves)
	w.links = append(w.links, h.links...)
	return found
}
