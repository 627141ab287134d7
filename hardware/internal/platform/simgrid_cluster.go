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
	cables   []cable
	limiters []int32
	backbone []int32 // one link or none
}

func (c *cluster) route(links []int32, from, to int32) []int32 {
	for _, host := range []int32{from, to} {
		if int(host) < len(c.limiters) {
			links = append(links, c.limiters[host])
		}
	}
	if int(from) < len(c.cables) {
		links = append(links, c.cables[from].up)
	}
	if links = append(links, c.backbone...); int(to) < len(c.cables) {
		links = append(links, c.cables[to].down)
	}
	return links
}

func (s *simGrid) addCluster(parent *zone, e *element) error {
	if shape := e.get("topology"); shape != "" && !strings.EqualFold(shape, "flat") {
		return e.errorf("has topology=%s, which is not supported; hardware.topology generates a torus or a fat tree", input.Quote(shape))
	}
	attributesErr := e.only("id", "prefix", "suffix", "radical", "speed", "power", "core", "bw", "lat", "sharing_policy",
		"bb_bw", "bb_lat", "bb_sharing_policy", "router_id", "limiter_link", "loopback_bw", "loopback_lat", "topology")
	host, hostErr := readHost(e)
	own, cableErr := readCable(e, "bw", "lat", "sharing_policy", "SPLITDUPLEX")
	numbers, radicalErr := readRadical(e, topology.MaxHosts-len(s.Hosts))
	p, err := s.addPoint(parent, e, e.get("id"))
	if err = cmp.Or(attributesErr, err, hostErr, cableErr, radicalErr); err != nil {
		return err
	}
	z := newZone(p, "")
	z.cluster = &cluster{cables: make([]cable, len(numbers))}
	s.Hosts, s.Links = slices.Grow(s.Hosts, len(numbers)), slices.Grow(s.Links, 2*len(numbers)+1)
	prefix, suffix := e.get("prefix"), e.get("suffix")
	if len(prefix)+len(suffix) > 255 {
		return e.errorf("has host names longer than the limit of 255 characters")
	}
	for i, number := range numbers {
		host.Name, z.cluster.cables[i] = prefix+strconv.Itoa(number)+suffix, s.lay(own)
		if err := s.place(z, e, host); err != nil {
			return err
		}
	}
	if _, err := s.addPoint(z, e, cmp.Or(e.get("router_id"), prefix+e.get("id")+"_router"+suffix)); err != nil {
		return err
	}
	return s.addClusterLinks(z.cluster, e)
}

func (s *simGrid) addClusterLinks(c *cluster, e *element) error {
	if e.get("loopback_bw", "loopback_lat") != "" {
		s.loopbacks += len(c.cables)
	}
	if e.get("limiter_link") != "" {
		limiter, err := readCable(e, "limiter_link", "", "", "SHARED")
		if err != nil {
			return err
		}
		for range c.cables {
			c.limiters = append(c.limiters, s.Add(limiter.Link))
		}
	}
	// Zero, the default of both, means that there is no backbone.
	rate, _ := dimension{units: bytesPerSecond.units}.parse(cmp.Or(e.get("bb_bw"), "0"))
	delay, _ := seconds.parse(cmp.Or(e.get("bb_lat"), "0"))
	if rate == 0 && delay == 0 && strings.HasPrefix(cmp.Or(e.get("bb_bw"), "0"), "0") {
		return nil
	}
	backbone, err := readCable(e, "bb_bw", "bb_lat", "bb_sharing_policy", "SHARED")
	c.backbone = []int32{s.Add(backbone.Link)}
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
