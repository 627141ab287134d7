package platform

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// star is a zone with Cluster or Vivaldi routing. A member may have a link up and one down,
// and those that do pass the backbone, if there is one.
type star struct {
	cables   map[int32]cable
	backbone []int32
	// places is not nil under Vivaldi: two coordinates and a height, in milliseconds.
	places map[int32][3]float64
}

func (s *star) route(links []int32, from, to int32) []int32 {
	source, climbs := s.cables[from]
	target, descends := s.cables[to]
	first := len(links)
	if climbs {
		links = append(links, source.up)
	}
	if climbs || descends {
		links = append(links, s.backbone...)
	}
	if descends && !slices.Contains(links[first:], target.down) {
		links = append(links, target.down)
	}
	return links
}

// distance is the latency, in seconds, that the coordinates give.
func (s *star) distance(from, to int32) float64 {
	a, b := s.places[from], s.places[to]
	return (math.Hypot(a[0]-b[0], a[1]-b[1]) + math.Abs(a[2]) + math.Abs(b[2])) / 1000
}

// locate reads the coordinates of the latest member of a Vivaldi zone.
func (z *zone) locate(e *element) error {
	if z.star == nil || z.star.places == nil {
		return nil
	}
	var place [3]float64
	fields := strings.Fields(e.get("coordinates"))
	valid := len(fields) == len(place)
	for i := 0; valid && i < len(place); i++ {
		var err error
		place[i], err = strconv.ParseFloat(fields[i], 64)
		valid = err == nil && math.Abs(place[i]) < 1e100
	}
	if !valid {
		return e.errorf("has coordinates=%s; Vivaldi routing needs three numbers, with spaces between them", input.Quote(e.get("coordinates")))
	}
	z.star.places[z.size-1] = place
	return nil
}

// addToStar reads the elements that only a star holds.
func (s *simGrid) addToStar(z *zone, e *element) error {
	needs := "Cluster"
	if e.name == "peer" {
		needs = "Vivaldi"
	}
	if z.star == nil || (z.star.places != nil) != (needs == "Vivaldi") {
		return e.errorf("belongs in a zone with routing=%q", needs)
	}
	switch e.name {
	case "peer":
		return s.addPeer(z, e)
	case "cabinet":
		return s.addCabinet(z, e)
	case "host_link":
		s.routes = append(s.routes, pendingRoute{z, e})
		return nil
	}
	spec, err := readCable(e, "bandwidth", "latency", "", "SHARED")
	z.star.backbone = []int32{s.lay(spec, e.get("id")).up}
	return cmp.Or(e.only("id", "bandwidth", "latency"), err)
}

func (s *simGrid) addPeer(z *zone, e *element) error {
	out, outErr := readCable(e, "bw_out", "", "", "SHARED")
	in, inErr := readCable(e, "bw_in", "", "", "SHARED")
	err := cmp.Or(outErr, inErr, s.addHost(z, e, "bw_in", "bw_out", "lat")) // SimGrid does not use lat either
	if err != nil {
		return err
	}
	name := "link_" + e.get("id")
	z.star.cables[z.size-1] = cable{s.lay(out, name+"_UP").up, s.lay(in, name+"_DOWN").up}
	return nil
}

func (s *simGrid) addCabinet(z *zone, e *element) error {
	spec, cableErr := readCable(e, "bw", "lat", "", "SPLITDUPLEX")
	numbers, radicalErr := readRadical(e, s.roomForHosts())
	err := cmp.Or(e.only("id", "prefix", "suffix", "radical", "speed", "power", "bw", "lat"), cableErr, radicalErr)
	if err != nil {
		return err
	}
	firstHost, firstMember := len(s.Hosts), z.size
	cables := s.layMany(spec, len(numbers), func(i int) string { return "link_" + s.Hosts[firstHost+i].Name })
	for i := range numbers {
		z.star.cables[firstMember+int32(i)] = cables.cable(i)
	}
	return s.addNumberedHosts(z, e, numbers)
}

func (s *simGrid) addHostLink(z *zone, e *element) error {
	host := s.points[e.get("id")]
	up, hasUp := s.cables[e.get("up")]
	down, hasDown := s.cables[e.get("down")]
	switch {
	case host == nil || host.parent != z:
		return e.errorf("names no host of its zone")
	case !hasUp || !hasDown:
		return e.errorf("has up=%s and down=%s, which must be links in this file", input.Quote(e.get("up")), input.Quote(e.get("down")))
	}
	z.star.cables[host.index] = cable{up.up, down.up}
	return nil
}
