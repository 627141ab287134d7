package platform

import (
	"cmp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// cable is the link for each direction: the same one, unless it is SPLITDUPLEX.
type cable struct{ up, down int32 }

// cableSpec is a cable before it is laid.
type cableSpec struct {
	topology.Link
	split bool
}

// bank is equal cables that were laid together. The zero value has none.
type bank struct {
	first, linksEach int32
	// name is that of its one cable, or else gives that of each.
	name   string
	nameOf func(cable int) string
}

func (b *bank) cable(i int) cable {
	up := b.first + int32(i)*b.linksEach
	return cable{up, up + b.linksEach - 1}
}

// appendUp appends nothing if the bank is empty.
func (b *bank) appendUp(links []int32, i int) []int32 {
	if b.linksEach == 0 {
		return links
	}
	return append(links, b.cable(i).up)
}

// layMany lays cables, which nameOf names.
func (s *simGrid) layMany(spec cableSpec, count int, nameOf func(int) string) bank {
	b := bank{first: int32(len(s.Links)), linksEach: 1, nameOf: nameOf}
	if spec.split {
		b.linksEach = 2
	}
	s.Links = slices.Grow(s.Links, count*int(b.linksEach)+1)
	for range count * int(b.linksEach) {
		s.Add(spec.Link)
	}
	s.banks = append(s.banks, b)
	return b
}

func (s *simGrid) lay(spec cableSpec, name string) cable {
	b := s.layMany(spec, 1, nil)
	s.banks[len(s.banks)-1].name = name
	return b.cable(0)
}

func (s *simGrid) bankOf(link int32) *bank {
	return &s.banks[sort.Search(len(s.banks), func(i int) bool { return s.banks[i].first > link })-1]
}

// Name is a link's id, or one made up for that of a cluster.
func (s *simGrid) Name(link int32) string {
	b := s.bankOf(link)
	name, offset := b.name, link-b.first
	if b.nameOf != nil {
		name = b.nameOf(int(offset / b.linksEach))
	}
	if b.linksEach == 2 {
		name += [2]string{"_UP", "_DOWN"}[offset%2]
	}
	return name
}

func numbered(prefix string) func(int) string {
	return func(i int) string { return prefix + strconv.Itoa(i) }
}

// readCable reads the attributes of those names.
func readCable(e *element, bandwidth, latency, sharing, defaultSharing string) (cableSpec, error) {
	rate, err := bytesPerSecond.read(e, bandwidth, e.get(bandwidth))
	policy := cmp.Or(e.get(sharing), defaultSharing)
	if err != nil && !strings.EqualFold(policy, "wifi") {
		return cableSpec{}, err
	}
	delay, err := seconds.read(e, latency, cmp.Or(e.get(latency), "0"))
	spec := cableSpec{Link: topology.NewLink(delay, 1/rate)}
	switch strings.ToUpper(policy) {
	case "SHARED":
	case "FATPIPE":
		spec.Unshared = true
	case "SPLITDUPLEX", "FULLDUPLEX":
		spec.split = true
	default:
		err = e.errorf("has %s=%s, which is not supported; allowed: SHARED, SPLITDUPLEX, FATPIPE", sharing, input.Quote(policy))
	}
	return spec, err
}

func (s *simGrid) addLink(e *element) error {
	id := e.get("id")
	if _, taken := s.cables[id]; taken || id == "" {
		return e.errorf("needs an id of its own")
	}
	spec, err := readCable(e, "bandwidth", "latency", "sharing_policy", "SHARED")
	err = cmp.Or(e.only("id", "bandwidth", "latency", "sharing_policy", "bandwidth_file", "latency_file", "state_file"), err, checkInert(e.children...))
	if err != nil {
		return err
	}
	c := s.lay(spec, id)
	s.cables[id] = c
	if spec.split {
		s.cables[id+"_UP"], s.cables[id+"_DOWN"] = c, cable{c.down, c.up}
	}
	for _, kind := range []string{"bandwidth", "latency", "state"} {
		series, err := s.readProfileFile(e, kind+"_file")
		if series != nil {
			err = s.vary(e, c, kind, series)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
