package topology

import (
	"math"
	"sort"
)

// Series is a value that changes in steps. With a Period, each step comes again after
// every multiple of it. A nil Series never changes.
type Series struct {
	Steps  []Step
	Period float64
}

// Step sets a value from a time on.
type Step struct{ At, Value float64 }

// At returns the value at a time, which is initial before the first step, and the time of
// the next step, or +Inf.
func (s *Series) At(time, initial float64) (value, next float64) {
	if s == nil {
		return initial, math.Inf(1)
	}
	var round float64
	if s.Period > 0 {
		round = max(0, math.Floor((time-s.Steps[0].At)/s.Period)-1) // one early, against rounding
	}
	value = initial
	for last := round + 3; ; round++ {
		offset := float64(round * s.Period)
		i := sort.Search(len(s.Steps), func(i int) bool { return offset+s.Steps[i].At > time })
		if i > 0 {
			value = s.Steps[i-1].Value
		}
		if i < len(s.Steps) {
			return value, offset + s.Steps[i].At
		}
		if s.Period == 0 || round >= last { // the clock has outgrown the period
			return value, math.Inf(1)
		}
	}
}

// LinkProfile is how a link changes over time.
type LinkProfile struct {
	Link                      int32
	Latency, Bandwidth, State *Series
	// Cable names it together with the other direction, if that is a link of its own.
	Cable string
}

// LinkAt returns a link as it is at a time.
func (t *Topology) LinkAt(id int32, time float64) Link {
	link := t.Links[id]
	if !link.Varies {
		return link
	}
	p := t.profileOf(id)
	link.Latency, _ = p.Latency.At(time, link.Latency)
	if bandwidth, _ := p.Bandwidth.At(time, 0); bandwidth > 0 {
		link.PerByte = 1 / bandwidth
	}
	return link
}

func (t *Topology) profileOf(id int32) *LinkProfile {
	return &t.Profiles[sort.Search(len(t.Profiles), func(i int) bool { return t.Profiles[i].Link >= id })]
}

// NextSteps returns the first times after this one at which a link's latency and its bandwidth are set, or +Inf.
func (t *Topology) NextSteps(id int32, time float64) (latency, bandwidth float64) {
	if !t.Links[id].Varies {
		return math.Inf(1), math.Inf(1)
	}
	p := t.profileOf(id)
	_, latency = p.Latency.At(time, 0)
	_, bandwidth = p.Bandwidth.At(time, 0)
	return latency, bandwidth
}

// NextChange returns the first time after this one at which a link's costs change, or +Inf.
func (t *Topology) NextChange(time float64) float64 {
	next := math.Inf(1)
	for _, p := range t.Profiles {
		_, latency := p.Latency.At(time, 0)
		_, bandwidth := p.Bandwidth.At(time, 0)
		next = min(next, latency, bandwidth)
	}
	return next
}

// NextState returns the first moment, from time on, at which a state profile is up, which is
// above 0, or else down. It starts up. The answer is +Inf if it never is.
func (s *Series) NextState(time float64, up bool) float64 {
	for range len(s.Steps) + 2 {
		value, next := s.At(time, 1)
		if (value > 0) == up {
			return time
		}
		if math.IsInf(next, 1) {
			break
		}
		time = next
	}
	return math.Inf(1)
}
