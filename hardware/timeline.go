package hardware

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// maxOutages bounds the failures that one run draws, each of which is kept.
const maxOutages = 10_000_000

// outage is the time from a failure up to, but without, its repair.
type outage struct{ start, end float64 }

var noOutage = outage{math.Inf(1), math.Inf(1)}

// timeline is the outages of a node, link or partition, drawn as far as they are asked
// for. They depend on nothing but the seed, so that a processor which books ahead can
// know them ahead.
type timeline struct {
	sources []outageSource
	outages []outage // in order, and apart
	drawn   *int     // by all timelines of the run
}

// outageSource draws the outages of one Schedule.
type outageSource struct {
	next                float64
	toFailure, toRepair *variate.Dist
	random              *rand.Rand
	// state, if not nil, is a platform's profile, which stands in for the draws.
	state *topology.Series
}

// add lays a schedule over the others, from the time since on.
func (t *timeline) add(schedule *Schedule, key variate.Key, since float64) {
	s := outageSource{math.Inf(1), variate.Rewound(schedule.TimeToFailure), variate.Rewound(schedule.TimeToRepair), key.Rand(), nil}
	if schedule.At != nil && *schedule.At >= since {
		s.next = *schedule.At
	} else {
		s.next = since + s.draw(s.toFailure)
	}
	t.sources = append(t.sources, s)
}

func (s *outageSource) draw(d *variate.Dist) float64 {
	if d == nil {
		return math.Inf(1)
	}
	return d.Sample(s.random)
}

// advance returns when the next failure is repaired, and moves on to the one after it.
func (s *outageSource) advance() (repair float64) {
	if s.state == nil {
		repair = s.next + s.draw(s.toRepair)
		s.next = repair + s.draw(s.toFailure)
		return repair
	}
	repair = s.state.NextState(s.next, true)
	s.next = repair
	if !math.IsInf(repair, 1) {
		s.next = s.state.NextState(repair, false)
	}
	return repair
}

func (t *timeline) earliestSource() *outageSource {
	first := &t.sources[0]
	for i := range t.sources {
		if t.sources[i].next < first.next {
			first = &t.sources[i]
		}
	}
	return first
}

// extend draws one more outage, with all that overlap it, and reports whether there is one.
func (t *timeline) extend() bool {
	s := t.earliestSource()
	if math.IsInf(s.next, 1) || *t.drawn > maxOutages {
		return false
	}
	o := outage{s.next, s.next}
	for ; s.next <= o.end && o.end < math.Inf(1) && *t.drawn <= maxOutages; s = t.earliestSource() {
		*t.drawn++
		repair := s.advance()
		o.end = later(o.end, repair)
	}
	if math.IsInf(o.end, 1) {
		t.sources = []outageSource{{next: o.end}}
	}
	t.outages = append(t.outages, o)
	return true
}

// at returns outage number i, counted from 0.
func (t *timeline) at(i int) outage {
	for i >= len(t.outages) {
		more := t.extend()
		if !more {
			return noOutage
		}
	}
	return t.outages[i]
}

// nextDown is the first moment, from time on, at which it is down.
func (t *timeline) nextDown(time float64) float64 {
	i := sort.Search(len(t.outages), func(i int) bool { return t.outages[i].end > time })
	for t.at(i).end <= time {
		i++
	}
	return later(t.at(i).start, time)
}

// upTo yields the outages that begin before a time, cut off there.
func (t *timeline) upTo(until float64) func(func(outage) bool) {
	return func(yield func(outage) bool) {
		for i, more := 0, true; more && t.at(i).start < until; i++ {
			more = yield(outage{t.outages[i].start, min(t.outages[i].end, until)})
		}
	}
}

func (t *timeline) downtime(until float64) (sum float64) {
	for o := range t.upTo(until) {
		sum += o.end - o.start
	}
	return sum
}
