package platform

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// cluster is hosts with a cable each, to a backbone or a crossbar. Its router
// comes after the hosts, and has no cable.
type cluster struct {
	hosts            int32
	cables, limiters bank
	backbone         []int32 // one link or none
}

func (c *cluster) route(links []int32, from, to int32) []int32 {
	for _, host := range []int32{from, to} {
		if host < c.hosts {
			links = c.limiters.appendUp(links, int(host))
		}
	}
	if from < c.hosts {
		links = c.cables.appendUp(links, int(from))
	}
	links = append(links, c.backbone...)
	if to < c.hosts {
		links = append(links, c.cables.cable(int(to)).down)
	}
	return links
}

func (s *simGrid) roomForHosts() int { return topology.MaxHosts - len(s.Hosts) }

func (s *simGrid) addCluster(parent *zone, e *element) error {
	attributesErr := e.only("id", "prefix", "suffix", "radical", "speed", "power", "core", "bw", "lat", "sharing_policy",
		"bb_bw", "bb_lat", "bb_sharing_policy", "router_id", "limiter_link", "loopback_bw", "loopback_lat", "topology", "topo_parameters")
	own, cableErr := readCable(e, "bw", "lat", "sharing_policy", "SPLITDUPLEX")
	numbers, radicalErr := readRadical(e, s.roomForHosts())
	p, err := s.addPoint(parent, e, e.get("id"))
	err = cmp.Or(attributesErr, err, cableErr, radicalErr)
	if err != nil {
		return err
	}
	z, before := newZone(p, ""), len(s.Hosts)
	if shape := e.get("topology"); shape == "" || strings.EqualFold(shape, "flat") {
		err = s.addFlatCluster(z, e, own, numbers)
	} else {
		err = s.addShapedCluster(z, e, own, numbers)
	}
	if e.get("loopback_bw", "loopback_lat") != "" {
		s.loopbacks += len(s.Hosts) - before
	}
	return err
}

// addNumberedHosts adds the hosts of a cluster or a cabinet.
func (s *simGrid) addNumberedHosts(z *zone, e *element, numbers []int) error {
	host, err := readHost(e)
	prefix, suffix := e.get("prefix"), e.get("suffix")
	if len(prefix)+len(suffix) > 255 {
		return e.errorf("has host names longer than the limit of 255 characters")
	}
	s.Hosts = slices.Grow(s.Hosts, len(numbers))
	for i := 0; err == nil && i < len(numbers); i++ {
		host.Name = prefix + strconv.Itoa(numbers[i]) + suffix
		err = s.place(z, e, host)
	}
	return err
}

// layLimiters returns an empty bank if the cluster has none.
func (s *simGrid) layLimiters(e *element, count int, nameOf func(int) string) (bank, error) {
	if e.get("limiter_link") == "" {
		return bank{}, nil
	}
	spec, err := readCable(e, "limiter_link", "", "", "SHARED")
	return s.layMany(spec, count, func(i int) string { return nameOf(i) + "_limiter" }), err
}

func (s *simGrid) addFlatCluster(z *zone, e *element, own cableSpec, numbers []int) (err error) {
	id := e.get("id")
	nameOf := func(i int) string { return id + "_link_" + strconv.Itoa(numbers[i]) }
	c := &cluster{hosts: int32(len(numbers)), cables: s.layMany(own, len(numbers), nameOf)}
	z.wiring = c
	c.limiters, err = s.layLimiters(e, len(numbers), nameOf)
	hostsErr := s.addNumberedHosts(z, e, numbers)
	_, routerErr := s.addPoint(z, e, cmp.Or(e.get("router_id"), e.get("prefix")+id+"_router"+e.get("suffix")))
	err = cmp.Or(err, hostsErr, routerErr)
	if err != nil {
		return err
	}
	// Zero, the default of both, means that there is no backbone.
	rate, _ := dimension{units: bytesPerSecond.units}.parse(cmp.Or(e.get("bb_bw"), "0"))
	delay, _ := seconds.parse(cmp.Or(e.get("bb_lat"), "0"))
	if rate == 0 && delay == 0 && strings.HasPrefix(cmp.Or(e.get("bb_bw"), "0"), "0") {
		return nil
	}
	backbone, err := readCable(e, "bb_bw", "bb_lat", "bb_sharing_policy", "SHARED")
	c.backbone = []int32{s.lay(backbone, id+"_backbone").up}
	return err
}

// addShapedCluster adds no router: a route to another zone names a host as its gateway.
func (s *simGrid) addShapedCluster(z *zone, e *element, own cableSpec, numbers []int) error {
	wiring, err := s.readShape(e)
	if err != nil {
		return err
	}
	hosts, switches, groups := wiring.size()
	links := float64(len(s.Links)) + hosts + switches
	for _, group := range groups {
		links += 2 * group.count
	}
	switch {
	case hosts > float64(len(numbers)):
		return e.errorf("needs %g hosts for its topo_parameters, but its radical has %d", hosts, len(numbers))
	case links > maxLinks:
		return e.errorf("takes the platform over the limit of %d links", maxLinks)
	}
	own.Unshared = false // SimGrid shares these links whatever the policy
	var cables []bank
	for _, group := range groups {
		spec := own
		spec.PerByte /= float64(group.width)
		cables = append(cables, s.layMany(spec, int(group.count), numbered(e.get("id")+"_"+group.name+"_")))
	}
	limiters, err := s.layLimiters(e, int(hosts+switches), numbered(e.get("id")+"_"))
	wiring.use(cables, limiters)
	err = cmp.Or(err, s.addNumberedHosts(z, e, numbers[:int(hosts)]))
	z.wiring, z.gateway = wiring, nil
	return err
}

// readRadical expands 1-29,58-60 into at most room numbers.
func readRadical(e *element, room int) ([]int, error) {
	var numbers []int
	for part := range strings.SplitSeq(e.get("radical"), ",") {
		from, to, isRange := strings.Cut(part, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(strings.TrimSpace(from))
		last, lastErr := strconv.Atoi(strings.TrimSpace(to))
		switch {
		case firstErr != nil || lastErr != nil || last < first:
			return nil, e.errorf("has radical=%s; write numbers and rising ranges, as in 1-29,58", input.Quote(e.get("radical")))
		case last-first >= room-len(numbers):
			return nil, e.errorf("takes the platform over the limit of %d hosts", topology.MaxHosts)
		}
		for offset := range last - first + 1 {
			numbers = append(numbers, first+offset)
		}
	}
	return numbers, nil
}
