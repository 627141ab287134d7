package platform

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
)

const earthRadius = 6371.0088 // mean, in km

type graphML struct {
	topology.Topology
	options Options
	graph   topology.Graph
	// keys gives each key's attr.name in lower case, since ids differ between files.
	keys     map[string]string
	defaults map[string]*element // by "node latitude" and the like
	byID     map[string]int32
	places   []*place

	edges, noLatency, noBandwidth, vagueBandwidth int
}

// place is in radians.
type place struct{ latitude, longitude float64 }

func readGraphML(root *element, options Options) (*topology.Topology, error) {
	g := &graphML{options: options, keys: map[string]string{}, defaults: map[string]*element{}, byID: map[string]int32{}}
	g.graph.Routing, g.Router = options.Routing, &g.graph
	var graph *element
	for _, e := range root.children {
		switch {
		case e.name == "key":
			g.addKey(e)
		case e.name == "graph" && graph != nil:
			return nil, e.errorf("is a second graph; a platform is one")
		case e.name == "graph":
			graph = e
		}
	}
	if graph == nil {
		return nil, root.errorf("holds no <graph>")
	}
	// A graph's vertices are the hosts, and then the routers.
	for _, junctions := range []bool{false, true} {
		for _, e := range graph.children {
			if g.isJunction(e) != junctions {
				continue
			}
			if err := g.addNode(e); err != nil {
				return nil, err
			}
		}
	}
	g.placeJunctions(graph.children)
	for _, e := range graph.children {
		if err := g.addEdge(e, strings.EqualFold(graph.get("edgedefault"), "directed")); err != nil {
			return nil, err
		}
	}
	g.tellApart(root.file)
	g.warnOf(root.file, g.noLatency, "lack the coordinates of an end, and take hardware.defaults.latency", units.Round(g.options.Latency)+" s")
	g.warnOf(root.file, g.noBandwidth, "have no speed, and take hardware.defaults.bandwidth", units.Round(g.options.Bandwidth*8/1e6)+" Mbit/s")
	g.warnOf(root.file, g.vagueBandwidth, "have a bound or a range of speeds in their LinkLabel", "the least figure is taken")
	return &g.Topology, nil
}

func (g *graphML) warnOf(file string, count int, what, value string) {
	if count > 0 {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s: %d of %d links %s (%s)", file, count, g.edges, what, value))
	}
}

func (g *graphML) addKey(key *element) {
	name := strings.ToLower(cmp.Or(key.get("attr.name"), key.get("id")))
	g.keys[key.get("id")] = name
	for _, child := range key.children {
		if child.name == "default" {
			g.defaults[cmp.Or(key.get("for"), "all")+" "+name] = child
		}
	}
}

// data returns the element that holds a value of e, or nil.
func (g *graphML) data(e *element, name string) *element {
	for _, child := range e.children {
		if child.name == "data" && g.keys[child.get("key")] == name && child.value() != "" {
			return child
		}
	}
	return cmp.Or(g.defaults[e.name+" "+name], g.defaults["all "+name])
}

func (e *element) value() string {
	if e == nil {
		return ""
	}
	return strings.TrimSpace(string(e.text))
}

// number reads a value within bounds; NaN if e has none.
func (g *graphML) number(e *element, name, dimension string, low, high float64) (float64, error) {
	holder := g.data(e, name)
	if holder.value() == "" {
		return math.NaN(), nil
	}
	value, err := units.Parse(holder.value(), dimension)
	if err == nil && (value < low || value > high) {
		err = fmt.Errorf("%s is not from %g to %g", holder.value(), low, high)
	}
	if err != nil {
		return 0, holder.errorf("for %s: %v", name, err)
	}
	return value, nil
}

func (g *graphML) addNode(e *element) error {
	if e.name == "hyperedge" {
		return e.errorf("is not supported")
	} else if e.name != "node" {
		return nil
	}
	for _, child := range e.children {
		if child.name == "graph" {
			return child.errorf("lies within a node, which is not supported")
		}
	}
	id := e.get("id")
	if _, taken := g.byID[id]; taken || id == "" {
		return e.errorf("needs an id of its own")
	}
	latitude, latitudeErr := g.number(e, "latitude", "", -90, 90)
	longitude, longitudeErr := g.number(e, "longitude", "", -360, 360)
	var at *place
	if !math.IsNaN(latitude + longitude) {
		at = &place{latitude * math.Pi / 180, longitude * math.Pi / 180}
	}
	g.byID[id] = int32(len(g.places))
	g.places = append(g.places, at)
	if !g.isJunction(e) {
		g.Hosts = append(g.Hosts, topology.Host{Name: cmp.Or(g.data(e, "label").value(), id)})
	}
	return cmp.Or(latitudeErr, longitudeErr)
}

// tellApart renames each host whose label is repeated to label#id.
func (g *graphML) tellApart(file string) {
	uses := map[string]int{}
	for _, host := range g.Hosts {
		uses[host.Name]++
	}
	renamed := 0
	for id, index := range g.byID {
		if int(index) >= len(g.Hosts) {
			continue
		}
		if host := &g.Hosts[index]; uses[host.Name] > 1 {
			host.Name += "#" + id
			renamed++
		}
	}
	if renamed > 0 {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s: %d nodes share a label with another, and are named LABEL#ID", file, renamed))
	}
}

func (g *graphML) addEdge(e *element, directed bool) error {
	if e.name != "edge" {
		return nil
	}
	var ends [2]int32
	for i, side := range []string{"source", "target"} {
		var known bool
		ends[i], known = g.byID[e.get(side)]
		if !known {
			return e.errorf("has %s=%s, which is no node's id", side, input.Quote(e.get(side)))
		}
	}
	latency, latencyErr := g.latency(e, g.places[ends[0]], g.places[ends[1]])
	bandwidth, err := g.bandwidth(e)
	err = cmp.Or(latencyErr, err)
	if err != nil {
		return err
	}
	g.edges++
	link := topology.NewLink(latency, 1/bandwidth)
	if own := e.get("directed"); own != "" {
		directed = strings.EqualFold(own, "true")
	}
	first := len(g.graph.Edges)
	g.graph.Join(&g.Topology, ends[0], ends[1], link)
	if !directed {
		g.graph.Join(&g.Topology, ends[1], ends[0], link)
	}
	for i := first; i < len(g.graph.Edges); i++ {
		g.graph.Edges[i].Hops = g.hops(ends)
	}
	return nil
}

// latency is the edge's own, or else the great-circle distance over the signal's speed.
func (g *graphML) latency(e *element, a, b *place) (float64, error) {
	for _, name := range []string{"latency", "delay"} {
		if own, err := g.number(e, name, units.Time, 0, 1e100); !math.IsNaN(own) {
			return own, err
		}
	}
	if a == nil || b == nil {
		g.noLatency++
		return g.options.Latency, nil
	}
	north, east := math.Sin((b.latitude-a.latitude)/2), math.Sin((b.longitude-a.longitude)/2)
	haversine := north*north + math.Cos(a.latitude)*math.Cos(b.latitude)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(max(haversine, 0), 1))) / g.options.SignalSpeed, nil
}

func (g *graphML) bandwidth(e *element) (float64, error) {
	prefix := ratePrefixes[strings.ToUpper(g.data(e, "linkspeedunits").value())]
	for _, source := range []struct {
		name, dimension string
		bytes           float64
	}{{"linkspeedraw", "", 0.125}, {"linkspeed", "", prefix / 8}, {"bandwidth", units.Bandwidth, 1}} {
		if value, err := g.number(e, source.name, source.dimension, 1e-100, 1e100); err != nil {
			return 0, err
		} else if value*source.bytes > 0 {
			return value * source.bytes, nil
		}
	}
	bits, vague := labelSpeed(g.data(e, "linklabel").value())
	if bits >= 1 && bits <= 1e100 {
		if vague {
			g.vagueBandwidth++
		}
		return bits / 8, nil
	}
	g.noBandwidth++
	return g.options.Bandwidth, nil
}
