package platform

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// simGrid reads a platform, and is then the router of its topology.
type simGrid struct {
	topology.Topology
	hosts  []*point
	points map[string]*point
	cables map[string]cable
	// Routes wait for the end, so that they may name what comes after them.
	routes       []pendingRoute
	loopbacks    int
	banks        []bank
	fatTreeHosts int
	profiles
}

type pendingRoute struct {
	zone *zone
	*element
}

// inert elements concern disks, energy or deployment, which no plugin uses.
var inert = []string{"prop", "disk", "storage", "storage_type", "mount", "actor", "process"}

func readSimGrid(root *element) (*topology.Topology, error) {
	s := &simGrid{points: map[string]*point{}, cables: map[string]cable{}}
	s.profiles = profiles{files: map[string]*topology.Series{}, traces: map[string]*topology.Series{}, ofLinks: map[int32]topology.LinkProfile{}}
	s.Parameters = map[topology.Parameter]float64{}
	if err := s.fill(newZone(nil, topology.Neighbours), root); err != nil {
		return nil, err
	}
	for _, pending := range s.routes {
		if err := s.addRoute(pending.zone, pending.element); err != nil {
			return nil, err
		}
	}
	if err := s.connectTraces(); err != nil {
		return nil, err
	}
	if s.loopbacks > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %d loopback routes are not used, since messages within a node are free", root.file, s.loopbacks))
	}
	s.points, s.cables = nil, nil
	s.routes, s.profiles = nil, profiles{}
	s.Router = s
	return &s.Topology, nil
}

func (s *simGrid) fill(z *zone, parent *element) error {
	for _, e := range parent.children {
		var err error
		switch e.name {
		case "zone", "as":
			err = s.addZone(z, e)
		case "cluster":
			err = s.addCluster(z, e)
		case "host":
			err = s.addHost(z, e)
		case "router":
			_, err = s.addPoint(z, e, e.get("id"))
			err = cmp.Or(err, z.locate(e))
		case "peer", "cabinet", "backbone", "host_link":
			err = s.addToStar(z, e)
		case "trace":
			err = s.addTrace(e)
		case "trace_connect":
			s.connections = append(s.connections, e)
		case "link":
			err = s.addLink(e)
		case "route", "zoneroute", "asroute", "bypassroute", "bypasszoneroute", "bypassasroute":
			s.routes = append(s.routes, pendingRoute{z, e})
		case "config":
			s.readConfig(e)
		default:
			err = checkInert(e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkInert(elements ...*element) error {
	for _, e := range elements {
		if !slices.Contains(inert, e.name) {
			return e.errorf("may change timing and is not supported")
		}
	}
	return nil
}

func (s *simGrid) addPoint(z *zone, e *element, name string) (*point, error) {
	if name == "" || s.points[name] != nil {
		return nil, e.errorf("needs a name of its own, and %s is not", input.Quote(name))
	}
	p := &point{parent: z, index: z.size}
	z.size++
	z.gateway, s.points[name] = p, p
	return p, nil
}

var zoneRoutings = map[string]topology.Routing{
	"full": topology.Neighbours, "none": topology.Neighbours, "cluster": "", "vivaldi": "",
	"floyd": topology.FewestHops, "dijkstra": topology.FewestHops, "dijkstracache": topology.FewestHops,
}

func (s *simGrid) addZone(parent *zone, e *element) error {
	name := strings.ToLower(e.get("routing"))
	routing, known := zoneRoutings[name]
	if !known {
		return e.errorf("has routing=%s, which is not supported; allowed: Full, Floyd, Dijkstra, DijkstraCache, Cluster, Vivaldi, None", input.Quote(e.get("routing")))
	}
	p, err := s.addPoint(parent, e, e.get("id"))
	if err != nil {
		return err
	}
	z := newZone(p, routing)
	if routing == "" {
		z.star = &star{cables: map[int32]cable{}}
		z.wiring = z.star
	}
	if name == "vivaldi" {
		z.star.places, s.Distance = map[int32][3]float64{}, s.distance
	}
	err = s.fill(z, e)
	if z.size != 1 || z.gateway.zone != nil {
		z.gateway = nil
	}
	return err
}

// readHost reads the speed at the first power state, and the cores.
func readHost(e *element) (host topology.Host, err error) {
	speeds := strings.Split(e.get("speed", "power"), ",")
	state, err := strconv.Atoi(cmp.Or(e.get("pstate"), "0"))
	if err != nil || state < 0 || state >= len(speeds) {
		return host, e.errorf("has pstate=%s, but its speeds are numbered 0 to %d", input.Quote(e.get("pstate")), len(speeds)-1)
	}
	host.Speed, err = flops.read(e, "speed", speeds[state])
	if err != nil {
		return host, err
	}
	if _, bare := strconv.Atoi(speeds[0]); len(speeds) == 2 && bare == nil && strings.HasSuffix(speeds[1], "f") {
		return host, e.errorf("has speed=%s; write decimals with a point, or give each power state its unit", input.Quote(e.get("speed", "power")))
	}
	host.Cores, err = strconv.Atoi(cmp.Or(e.get("core"), "1"))
	if err != nil || host.Cores < 1 || host.Cores > 1e6 {
		return host, e.errorf("has core=%s; it must be a whole number from 1 to 1000000", input.Quote(e.get("core")))
	}
	return host, checkInert(e.children...)
}

// addHost allows those attributes besides a host's own.
func (s *simGrid) addHost(z *zone, e *element, others ...string) error {
	host, hostErr := readHost(e)
	load, loadErr := s.readProfileFile(e, "speed_file", "availability_file")
	state, stateErr := s.readProfileFile(e, "state_file")
	err := e.only(append(others, "id", "speed", "power", "core", "pstate", "coordinates", "speed_file", "availability_file", "state_file")...)
	err = cmp.Or(err, hostErr, loadErr, stateErr)
	if err != nil {
		return err
	}
	host.Name = e.get("id")
	host.Load, host.State = load, state
	return cmp.Or(s.place(z, e, host), z.locate(e))
}

func (s *simGrid) place(z *zone, e *element, host topology.Host) error {
	p, err := s.addPoint(z, e, host.Name)
	s.Hosts, s.hosts = append(s.Hosts, host), append(s.hosts, p)
	return err
}

func (s *simGrid) addRoute(z *zone, e *element) error {
	if e.name == "host_link" {
		return s.addHostLink(z, e)
	}
	isBypass := strings.HasPrefix(e.name, "bypass")
	from, leaves, fromErr := s.end(z, e, "src", isBypass)
	to, enters, toErr := s.end(z, e, "dst", isBypass)
	if err := cmp.Or(e.only("src", "dst", "gw_src", "gw_dst", "symmetrical"), fromErr, toErr); err != nil {
		return err
	}
	there, back := hop{leaves: leaves, enters: enters}, hop{leaves: enters, enters: leaves}
	for _, step := range e.children {
		c, known := s.cables[step.get("id")]
		if !known || step.name != "link_ctn" {
			return step.errorf("is no <link_ctn> of a link in this file")
		}
		if strings.EqualFold(step.get("direction"), "down") {
			c = cable{c.down, c.up}
		}
		there.links, back.links = append(there.links, c.up), append(back.links, c.down)
	}
	slices.Reverse(back.links)
	symmetric, known := map[string]bool{"": true, "yes": true, "no": false}[strings.ToLower(e.get("symmetrical"))]
	switch {
	case !known:
		return e.errorf("has symmetrical=%s; allowed: YES, NO", input.Quote(e.get("symmetrical")))
	case len(there.links) == 0:
		return e.errorf("holds no <link_ctn>")
	case from == to:
		s.loopbacks++
	case isBypass:
		return z.addBypass(e, from, to, there)
	case z.star != nil:
		return e.errorf("is in a zone whose routes come from its links or coordinates")
	case !z.connect(from, to, there) || (symmetric && !z.connect(to, from, back)):
		return e.errorf("repeats the route between %s and %s; routes go both ways unless symmetrical=\"NO\"", input.Quote(e.get("src")), input.Quote(e.get("dst")))
	}
	return nil
}

// end finds an end of a route, and the host or router at which its links end. That of a
// bypass may lie at any depth.
func (s *simGrid) end(z *zone, e *element, side string, isBypass bool) (end, gateway *point, err error) {
	end = s.points[e.get(side)]
	if end == nil || (end.parent != z && !isBypass) {
		return nil, nil, e.errorf("has %s=%s, which is no host, router or zone of the zone that holds the route", side, input.Quote(e.get(side)))
	}
	if end.zone == nil {
		return end, end, nil
	}
	gateway = end.zone.gateway
	if name := e.get("gw_" + side); name != "" {
		gateway = s.points[name]
	}
	if gateway == nil || gateway.zone != nil || !slices.Contains(gateway.ancestry(), end) {
		return nil, nil, e.errorf("has gw_%s=%s, which is no host or router within %s", side, input.Quote(e.get("gw_"+side)), input.Quote(e.get(side)))
	}
	return end, gateway, nil
}
