package hardware

import (
	"math"
	"slices"
)

// stalls is what SimGrid 3.32 does when a profile changes a transfer's weight during its
// latency. The transfer takes its share of its links from then on, but no byte moves until
// the latency is over and something else happens on a link that transfers tie to its own.
type stalls struct {
	flows []*flow // past their latency
	// stirred is the paths on which a transfer has left, begun to flow or ended just now.
	stirred []*path
	count   int
}

// stallPhase is how far a flow has got towards a stall.
type stallPhase uint8

const (
	neverStalls stallPhase = iota
	awaitsChange
	holdsShare
)

func (s *stalls) stir(p *path) {
	if p.links != nil {
		s.stirred = append(s.stirred, p)
	}
}

// nextSteps returns the first time after this one at which a profile sets the weight of a
// path's transfers, and the first at which it sets any cost of their links.
func (s *simGridRules) nextSteps(p *path, time float64) (weight, anyCost float64) {
	weight, anyCost = math.Inf(1), math.Inf(1)
	for _, link := range p.links {
		latency, bandwidth := p.key.topology.NextSteps(link, time)
		weight, anyCost = min(weight, latency), min(anyCost, latency, bandwidth)
	}
	if s.weightBytes > 0 {
		weight = anyCost
	}
	return weight, anyCost
}

// beginStall reports whether a flow that leaves now is going to stall.
func (m *Machine) beginStall(fl *flow, now float64) bool {
	if fl.path.links == nil {
		return false
	}
	change, _ := m.network.simGrid.nextSteps(fl.path, now)
	if change >= now+fl.path.lead {
		return false
	}
	fl.stall = awaitsChange
	m.network.fabric.wait(fl, change)
	return true
}

func (f *fabric) continueStall(fl *flow) {
	if fl.stall == holdsShare {
		f.stalls.flows = append(f.stalls.flows, fl)
		f.stalls.count++
		return
	}
	fl.stall = holdsShare
	f.stalls.stir(fl.path)
	f.paths.system.Start(fl.path.route, fl.slot, math.Inf(1))
	f.wait(fl, fl.Departure+fl.path.lead)
}

// endStalls lets the flows go on that something has reached just now. SimGrid never ends
// a stall that nothing reaches; here it ends once the network has nothing else to wait for.
func (m *Machine) endStalls(now float64) {
	f := &m.network.fabric
	reached := f.reachedLinks(now)
	isStuck := len(f.waiting) == 0 && f.paths.system.Next() >= math.MaxFloat64
	for _, fl := range f.stalls.flows {
		if !isStuck {
			break
		}
		_, step := m.network.simGrid.nextSteps(fl.path, now)
		isStuck = math.IsInf(step, 1) && !fl.path.crossesAny(reached)
	}
	f.stalls.flows = slices.DeleteFunc(f.stalls.flows, func(fl *flow) bool {
		ends := isStuck || fl.path.crossesAny(reached)
		if ends {
			f.paths.system.SetSize(fl.path.route, fl.slot, fl.Size)
		}
		return ends
	})
	f.paths.system.Settle()
}

// reachedLinks returns the links on which something has happened just now, and those that
// transfers tie to them, as far as the stalled flows need.
func (f *fabric) reachedLinks(now float64) map[int32]bool {
	reached := map[int32]bool{}
	reach := func(p *path) {
		for _, link := range p.links {
			reached[link] = true
		}
	}
	for _, p := range f.stalls.stirred {
		reach(p)
	}
	if f.paths.changedAt == now {
		for _, p := range f.paths.varying {
			p.addSteppingLinks(reached, now)
		}
	}
	isCutOff := func(fl *flow) bool { return !fl.path.crossesAny(reached) }
	for before := 0; len(reached) > before && slices.ContainsFunc(f.stalls.flows, isCutOff); {
		before = len(reached)
		for _, p := range f.paths.varying {
			if p.route.Len() > 0 && p.crossesAny(reached) {
				reach(p)
			}
		}
	}
	return reached
}

// addSteppingLinks adds the path's links whose profiles take a step at that time.
func (p *path) addSteppingLinks(links map[int32]bool, time float64) {
	for _, link := range p.links {
		latency, bandwidth := p.key.topology.NextSteps(link, math.Nextafter(time, -1))
		if min(latency, bandwidth) == time {
			links[link] = true
		}
	}
}

func (p *path) crossesAny(links map[int32]bool) bool {
	return slices.ContainsFunc(p.links, func(link int32) bool { return links[link] })
}
