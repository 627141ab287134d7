package hardware

import (
	"math"
	"sort"
)

// profile is a processor's speed over time, as the work done since start. The
// zero value is full speed for ever.
type profile struct {
	steps     []profileStep
	period    float64
	perPeriod float64
	// start is when the steps and periods begin.
	start float64
}

type profileStep struct{ at, speed, done float64 }

func newProfile(s Settings) profile {
	if len(s.Speed) == 0 {
		return profile{}
	}
	p := profile{steps: []profileStep{{speed: 1}}}
	for _, step := range s.Speed {
		p.steps = append(p.steps, profileStep{step.At, step.Speed, p.doneBy(step.At)})
	}
	p.period, p.perPeriod = s.SpeedPeriod, p.doneBy(s.SpeedPeriod)
	p.start = s.SpeedStart
	return p
}

func (p *profile) doneBy(t float64) float64 {
	t -= p.start
	if t < 0 {
		return t
	}
	var periods float64
	if p.period > 0 {
		periods = math.Floor(t / p.period)
		t = max(0, t-periods*p.period)
	}
	step := p.steps[sort.Search(len(p.steps), func(i int) bool { return p.steps[i].at > t })-1]
	return periods*p.perPeriod + step.done + (t-step.at)*step.speed
}

// between is the work done from one time to another.
func (p *profile) between(from, to float64) float64 {
	if p.steps == nil {
		return to - from
	}
	return p.doneBetween(from, to)
}

func (p *profile) doneBetween(from, to float64) float64 { return p.doneBy(to) - p.doneBy(from) }

// end is the first time by which work that starts at start is done.
func (p *profile) end(start, work float64) float64 {
	if p.steps == nil {
		return start + work
	}
	return p.endUnevenly(start, work)
}

func (p *profile) endUnevenly(start, work float64) float64 {
	if work <= 0 {
		return start
	}
	target := p.doneBy(start) + work
	if target <= 0 {
		return start + work
	}
	// Work that ends where a pause begins must not be rounded to beyond it.
	margin := min(target*1e-13, work/2)
	var periods float64
	if p.period > 0 {
		periods = math.Ceil((target-margin)/p.perPeriod) - 1
		target -= periods * p.perPeriod
	}
	at := max(0, sort.Search(len(p.steps), func(i int) bool { return p.steps[i].done >= target-margin })-1)
	for at > 0 && p.steps[at].speed == 0 { // only rounding leads here
		at--
	}
	step := p.steps[at]
	return later(start, p.start+periods*p.period+step.at+(target-step.done)/step.speed)
}
