package pdes

import (
	"math"

	"github.com/simsim-go/simsim/sdk"
)

// purpose is what an LP spends its processor's time on.
type purpose int

const (
	executing purpose = iota // events, whether they are later committed or not
	overhead                 // state saving, and looking for messages between events
	messaging                // messages that carry events
	waiting                  // null messages, rounds, and polling while nothing can be done
	undoing                  // rollbacks, coasting and anti-messages
	purposes
)

// spend adds work to the present turn.
func (lp *LP) spend(on purpose, work float64) {
	lp.sim.owed += work
	time := float64(work * lp.factor)
	lp.sim.totals.spent[on] += time
	lp.untilStall -= time
}

// spendOnMessage pays for one end of a message.
func (lp *LP) spendOnMessage(kind string, p *Payload, cost float64) {
	switch kind {
	case KindEvent:
		lp.spend(messaging, cost+float64(lp.sim.Costs.PackCost*float64(max(1, len(p.Batch)))))
	case KindAnti:
		lp.spend(undoing, cost+lp.sim.Costs.PackCost)
	default:
		lp.spend(waiting, cost)
	}
}

// stall pays for the stalls since the last turn: those that met the LP at work, or
// what is left of one that began while it slept. Both the stalls and the times
// between them are exponential. Of very many, all but a few count by their mean.
func (lp *LP) stall() {
	const drawn = 32
	c := lp.sim.context
	mean, interval := lp.sim.Costs.StallTime, lp.sim.Costs.StallInterval
	var lost float64
	if !lp.busy { // the chance that a two-state Markov chain has left its first state
		stalled := mean / (mean + interval) * -math.Expm1(-(c.Now()-lp.sleepsSince)*(1/mean+1/interval))
		if c.Rand().Float64() < stalled {
			lost = c.Rand().ExpFloat64() * mean
		}
	}
	if skipped := -lp.untilStall - drawn*interval; skipped > 0 {
		lost += skipped * mean / interval
		lp.untilStall = -drawn * interval
	}
	for lp.untilStall < 0 {
		lost += c.Rand().ExpFloat64() * mean
		lp.untilStall += c.Rand().ExpFloat64() * interval
	}
	lp.sim.owed += lost / lp.factor
	lp.sim.totals.spent[overhead] += lost
}

// inParallel is what an event of a sequential run's cost takes in this run.
func (s *simulation) inParallel(cost float64) float64 {
	return float64(cost*(1+s.Costs.Contention)) + s.Costs.EventOverhead
}

// shares divides the LPs' time, which is LPs × makespan, into parts that sum to 1.
type shares struct{ work, overhead, imbalance, waiting, messages, rollbacks float64 }

func (s *simulation) shares(makespan float64) shares {
	var work, committed, busiest float64
	for i := range s.processes {
		lp := &s.processes[i]
		own := lp.factor * (lp.work*(1+s.Costs.Contention) + float64(lp.committed)*s.Costs.EventOverhead)
		work += lp.work * lp.factor
		committed += own
		busiest = max(busiest, own)
	}
	spent := &s.totals.spent
	busy := spent[executing] + spent[overhead] + spent[messaging] + spent[undoing]
	// Processors that run faster than their factor says could take the sum past the whole.
	whole := max(float64(s.LPs)*makespan, busy)
	imbalance := min(float64(s.LPs)*busiest-committed, whole-busy)
	var wasted float64
	if s.totals.executed > s.totals.committed {
		wasted = max(0, spent[executing]-committed)
	}
	return shares{
		work:      work / whole,
		overhead:  (committed - work + spent[overhead]) / whole,
		imbalance: imbalance / whole,
		waiting:   (whole - busy - imbalance) / whole,
		messages:  spent[messaging] / whole,
		rollbacks: (wasted + spent[undoing]) / whole,
	}
}

func (s *simulation) declareShares(r *sdk.Results) {
	share := func(name, help string, pick func(shares) float64) {
		r.Metric("share."+name, help, func() float64 { return math.Max(0, pick(s.shares(r.Makespan()))) })
	}
	share("work", "share of LPs × makespan that goes into the sequential run's work", func(s shares) float64 { return s.work })
	share("overhead", "share for contention, stalls, event overhead, polling and state saving", func(s shares) float64 { return s.overhead })
	share("imbalance", "share that LPs lose by having less work than the busiest", func(s shares) float64 { return s.imbalance })
	share("waiting", "share for all other waiting, with barriers, GVT and null messages", func(s shares) float64 { return s.waiting })
	share("messages", "share for sending and receiving events", func(s shares) float64 { return s.messages })
	share("rollbacks", "share for undone events, undoing them and anti-messages", func(s shares) float64 { return s.rollbacks })
}

// watchThrashing fails a run in which wrong events multiply faster than they are
// cancelled. It would otherwise go on until it had filled the memory.
func (s *simulation) watchThrashing() {
	// A healthy run undoes each event a few times. Even the slowest undo hundreds for each that they commit.
	const undoneForEachCommitted, grace = 5000, 2_000_000
	t := &s.totals
	undone, committed := t.rolledBack-t.progress.rolledBack, t.committed-t.progress.committed
	if undone < grace+1000*s.LPs {
		return
	}
	standing := t.executed - t.rolledBack - t.committed
	if undone > undoneForEachCommitted*committed && undone > 16*standing {
		s.context.Failf("the optimistic protocol thrashes: it has undone %d events and committed %d meanwhile, with GVT at model time %g. "+
			"Hold it back with time_warp.window, for example of one lookahead or one mean delay, or with memory_limit", undone, committed, max(0, s.gvt.Time))
	}
	t.progress.rolledBack, t.progress.committed = t.rolledBack, t.committed
}
