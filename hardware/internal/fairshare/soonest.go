package fairshare

import "math"

// soonest finds the first end of a transfer. A change moves the ends of many
// bottlenecks a little, which a heap would have to follow. Here only the few count that end
// before a horizon.
type soonest struct {
	// links has all that end by the horizon, and some that did.
	links         []*Link
	horizon, next float64
	// looks counts the work since the horizon was set, which may have been too far.
	looks int
}

// note follows a change of a link's end.
func (s *soonest) note(l *Link) {
	if l.end <= s.horizon && !l.isSoon {
		l.isSoon = true
		s.links = append(s.links, l)
	}
}

func (s *soonest) findNext(all []*Link) {
	s.next = firstEnd(s.links)
	s.looks += len(s.links)
	if s.next > s.horizon || s.looks > 8*len(all) {
		s.moveHorizon(all)
	}
}

// moveHorizon goes to the first end among a sample of the links. About as many end before
// that as the sample's stride.
func (s *soonest) moveHorizon(all []*Link) {
	s.clear()
	s.horizon = math.Inf(1)
	stride := 1 + int(math.Sqrt(float64(2*len(all))))
	for i := 0; i < len(all); i += stride {
		s.horizon = min(s.horizon, all[i].end)
	}
	for _, l := range all {
		s.note(l)
	}
	s.next = firstEnd(s.links)
}

func (s *soonest) clear() {
	for _, l := range s.links {
		l.isSoon = false
	}
	s.links, s.looks = s.links[:0], 0
}

func firstEnd(links []*Link) float64 {
	first := math.Float64bits(math.Inf(1)) // times are ordered as their bits, whose min needs no branch
	for _, l := range links {
		first = min(first, math.Float64bits(l.end))
	}
	return math.Float64frombits(first)
}
