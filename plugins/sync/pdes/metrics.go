package pdes

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/sdk"
)

// totals are sums and peaks over the LPs.
type totals struct {
	executed, committed, rolledBack, rollbacks, coasted        int
	eventMessages, antiMessages, nullMessages, controlMessages int
	inFlight, rounds                                           int
	saved, savedPeak, uncommittedPeak                          int
	work, blocked                                              float64
	// spent is the processors' time, by what it went into.
	spent [purposes]float64
	// progress is the counts when events were last seen to be committed.
	progress struct{ committed, rolledBack int }
}

func (s *simulation) declare(r *sdk.Results) {
	t := &s.totals
	count := func(name, help string, n *int) { r.Metric(name, help, func() float64 { return float64(*n) }) }
	atEnd := func(name, help string, value func(*reference) float64) {
		r.Metric(name, help, func() float64 {
			if !s.finished() {
				return math.NaN()
			}
			return value(s.reference)
		})
	}
	r.Metric("speedup", "time of the committed events on the fastest processor, over the makespan",
		func() float64 { return ratio(s.serialTime(), r.Makespan()) })
	r.Metric("speedup.low", "the speed-up if it is too high by known_error", func() float64 { return s.speedupIfOffBy(s.KnownError, r) })
	r.Metric("speedup.high", "the speed-up if it is too low by known_error", func() float64 { return s.speedupIfOffBy(-s.KnownError, r) })
	atEnd("speedup.bound", "speed-up if only the critical path on these LPs took time", (*reference).bound)
	atEnd("parallelism", "that bound with a processor for each entity",
		func(ref *reference) float64 { return ratio(ref.work, ref.path.onEntities) })
	count("entities", "entities of the application", &s.shape.Entities)
	count("committed", "events committed", &t.committed)
	r.Metric("committed.checksum", "hash of each entity's committed events, in order",
		func() float64 { return float64(s.population.checksum()) })
	count("rolled_back", "executions of events that were undone", &t.rolledBack)
	count("rollbacks", "times that an LP rolled back", &t.rollbacks)
	count("coasted", "events executed again to get from a saved state to a straggler", &t.coasted)
	r.Metric("efficiency", "events committed, over those executed or coasted",
		func() float64 { return float64(t.committed) / float64(t.executed+t.coasted) })
	count("messages.event", "messages between LPs that carry events", &t.eventMessages)
	r.Metric("messages.protocol", "all other messages between LPs: the next three together",
		func() float64 { return float64(t.antiMessages + t.nullMessages + t.controlMessages) })
	count("messages.anti", "anti-messages", &t.antiMessages)
	count("messages.null", "null messages", &t.nullMessages)
	count("messages.control", "messages for barriers and GVT", &t.controlMessages)
	count("rounds", "windows, buckets or GVT rounds", &t.rounds)
	r.Metric("blocked.time", "time for which an LP had events but had to wait, summed over the LPs",
		func() float64 { return s.blockedTime(r.Now()) })
	r.Metric("blocked.share", "that time, over LPs × makespan",
		func() float64 { return s.blockedTime(r.Now()) / (float64(s.LPs) * r.Makespan()) })
	count("saved.count", "states saved", &t.saved)
	count("saved.peak", "most saved states that one LP held at once", &t.savedPeak)
	count("uncommitted.peak", "most executed events that one LP held uncommitted", &t.uncommittedPeak)
	s.declareShares(r)
	s.declareCut(r)
	r.OnReport(func(report *sdk.Report) { report.Warnings = append(report.Warnings, s.warnings()...) })
	r.Unit("time", "blocked.time")
	r.Unit("share", "efficiency", "blocked.share")
	r.Unit("ratio", "speedup.*", "parallelism")
	r.Headline("makespan", "speedup", "speedup.bound", "efficiency")
	r.View(s.view)
}

// speedupIfOffBy undoes an error, which is predicted over real, less 1.
func (s *simulation) speedupIfOffBy(err float64, r *sdk.Results) float64 {
	if err == 0 {
		return math.NaN()
	}
	speedup := ratio(s.serialTime(), r.Makespan())
	if s.Sequential {
		return speedup
	}
	return min(speedup/(1+err), max(speedup, float64(s.LPs)))
}

// finished reports whether no event is left anywhere, and if so completes the reference.
func (s *simulation) finished() bool {
	if s.reference == nil || s.totals.inFlight > 0 {
		return false
	}
	for i := range s.processes {
		if p := &s.processes[i]; !p.pending.isEmpty() || p.uncommitted > 0 {
			return false
		}
	}
	s.reference.finish()
	return true
}

func (s *simulation) serialTime() float64 {
	switch {
	case s.reference == nil:
		return 0
	case s.finished(): // the same sum, but rounded as the bound's is
		return s.reference.serialTime
	}
	return s.totals.work * s.reference.factor
}

func (s *simulation) blockedTime(now float64) float64 {
	total := s.totals.blocked
	for i := range s.processes {
		if p := &s.processes[i]; p.blocked {
			total += now - p.sleepsSince
		}
	}
	return total
}

func (s *simulation) warnings() []string {
	var warning string
	switch {
	case !s.finished():
		warning = "the application has not reached its end, so committed.checksum covers a part of it and speedup.bound is left out"
	case s.population.checksum() != s.reference.population.checksum():
		warning = fmt.Sprintf("the run is WRONG: its %d committed events differ from the %d of a sequential run; "+
			"the protocol loses events, or the application keeps state outside Entity.State", s.totals.committed, s.reference.executed)
	case s.occupied() < s.LPs && !s.Sequential:
		warning = fmt.Sprintf("only %d of the %d LPs have an entity", s.occupied(), s.LPs)
	default:
		return s.shape.Warnings
	}
	return append([]string{warning}, s.shape.Warnings...)
}
