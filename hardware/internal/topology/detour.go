package topology

import "slices"

// Joining returns the links that lead from one host straight to the other, in either direction.
func (t *Topology) Joining(a, b int32) (links []int32) {
	if int(max(a, b)) >= len(t.Hosts) {
		return nil
	}
	if g := t.graph(); g != nil {
		for i, e := range g.Edges {
			if (e.From == a && e.To == b) || (e.From == b && e.To == a) {
				links = append(links, int32(i))
			}
		}
		return links
	}
	for _, ends := range [][2]int32{{a, b}, {b, a}} {
		route, found := t.Router.Route(nil, ends[0], ends[1])
		if found && len(route) == 1 {
			links = append(links, route[0])
		}
	}
	return links
}

// Without returns a topology whose routes avoid some links, or t if its routes are fixed.
func (t *Topology) Without(isDown func(link int32) bool) *Topology {
	g := t.graph()
	if g == nil || g.Routing == Neighbours {
		return t
	}
	rest := &Graph{Routing: g.Routing, Edges: g.Edges, out: make([][]int32, len(g.out))}
	for vertex, edges := range g.out {
		rest.out[vertex] = slices.DeleteFunc(slices.Clone(edges), isDown)
	}
	detour := *t
	detour.Router = rest
	return &detour
}

// graph returns the links as the edges of the same numbers, or nil if routes are fixed.
func (t *Topology) graph() *Graph {
	switch router := t.Router.(type) {
	case *Graph:
		return router
	case torus:
		g := &Graph{Routing: FewestHops}
		for i, link := range t.Links {
			from, to := router.Ends(int32(i))
			g.Connect(Edge{from, to, 1, link.Latency, link.PerByte})
		}
		return g
	}
	return nil
}
