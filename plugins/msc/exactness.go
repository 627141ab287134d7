package msc

import (
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/sdk"
)

// The methods.
const (
	jackson      = "jackson"
	bcmp         = "bcmp"
	allenCunneen = "allen_cunneen"
	klb          = "klb"
)

var methodNames = map[string]string{
	jackson:      "Jackson's theorem",
	bcmp:         "the BCMP theorem",
	allenCunneen: "decomposition with Allen-Cunneen",
	klb:          "decomposition with Krämer/Langenbach-Belz",
}

// judge picks the method, and says whether it is exact.
func (s *solver) judge(caveats []string) sdk.Solution {
	general := append(s.obstacles(), caveats...)
	mixed := s.where(func(q *queue) bool { return q.isInTurn() && !q.isMarkovian() })
	ranked := s.where((*queue).hasLevels)
	shared := s.where(func(q *queue) bool { return !q.isInTurn() })
	productForm := len(mixed)+len(ranked) == 0
	s.method = s.Method
	if s.method == "auto" {
		switch {
		case !productForm || len(general) > 0:
			s.method = klb
		case len(shared) > 0:
			s.method = bcmp
		default:
			s.method = jackson
		}
	}
	solution := sdk.Solution{Method: methodNames[s.method], Notes: general}
	switch {
	case productForm:
	case (s.method == klb || s.method == allenCunneen) && s.where((*queue).needsMoreThanMG1) == nil:
		if len(general) == 0 {
			solution.Method = "Pollaczek and Khinchine's formula"
			if len(ranked) > 0 {
				solution.Method = "the formulas for M/G/1 with priorities"
			}
		}
	default:
		note(&solution.Notes, "first-come service is not one exponential for all messages at ", mixed)
		note(&solution.Notes, "messages differ in priority at ", ranked)
	}
	solution.Exact = len(solution.Notes) == 0
	return solution
}

func note(notes *[]string, text string, names []string) {
	if len(names) > 0 {
		*notes = append(*notes, text+listed(names))
	}
}

// obstacles lists what makes every method an approximation.
func (s *solver) obstacles() (notes []string) {
	var bursty, carrying []string
	for _, f := range s.flows {
		if !f.gaps.IsExponential() {
			bursty = append(bursty, f.chart.Name)
		}
		if slices.ContainsFunc(f.visits, func(v visit) bool { return v.size > 0 && v.transit > 0 }) {
			carrying = append(carrying, f.chart.Name)
		}
	}
	note(&notes, "arrivals are not Poisson for ", bursty)
	note(&notes, "messages are under way side by side in ", s.forked)
	note(&notes, "a sample stands for the many paths through ", s.sampled)
	note(&notes, "the network is taken as empty for the bytes of ", carrying)
	note(&notes, "round robin is taken as sharing with no cost of switching at ", s.where(func(q *queue) bool { return q.Discipline == sdk.RoundRobin }))
	note(&notes, "several CPUs are taken to share one queue at ", s.where(func(q *queue) bool { return q.CPUs > 1 && q.Discipline != sdk.Delay }))
	note(&notes, "the speed is taken at its mean at ", s.where(func(q *queue) bool { return len(q.Speed) > 0 }))
	note(&notes, "load-dependent rates are solved only roughly at ", s.where(func(q *queue) bool { return len(q.Rates) > 0 && !q.isShared() }))
	note(&notes, "the cost of switching is left out at ", s.where(func(q *queue) bool {
		return q.Discipline == sdk.Priority && q.SwitchCost != nil && *q.SwitchCost > 0
	}))
	note(&notes, "a trace is taken as independent draws at ", s.where(func(q *queue) bool {
		return slices.ContainsFunc(q.visits, func(d demand) bool { return strings.HasPrefix(strings.ToLower(d.shape.String()), "trace") })
	}))
	if !s.hasPriorities() {
		note(&notes, "the model gives no priorities, and those under hardware are not seen, at ", s.where(func(q *queue) bool { return q.Discipline == sdk.Priority }))
	}
	if s.Analysis.Horizon > 0 {
		notes = append(notes, "this is the steady state, not the time up to analysis.horizon")
	}
	return notes
}

// where names the queues with traffic that meet a condition.
func (s *solver) where(meets func(*queue) bool) (names []string) {
	for i := range s.queues {
		if q := &s.queues[i]; len(q.visits) > 0 && meets(q) {
			names = append(names, q.Name)
		}
	}
	return names
}

func (q *queue) isInTurn() bool { return q.Discipline == sdk.FIFO || q.Discipline == sdk.Priority }

// isMarkovian reports whether all messages take the same exponential time.
func (q *queue) isMarkovian() bool {
	common := q.visits[0].service.Mean
	return !slices.ContainsFunc(q.visits, func(d demand) bool {
		return !d.shape.IsExponential() || math.Abs(d.service.Mean-common) > 1e-9*common
	})
}

func (q *queue) hasLevels() bool {
	return q.Discipline == sdk.Priority && slices.ContainsFunc(q.visits, func(d demand) bool { return d.priority != q.visits[0].priority })
}

// needsMoreThanMG1 is false where a formula for a lone station holds: all its
// arrivals come straight from the traffic, and it has one server or product form.
func (q *queue) needsMoreThanMG1() bool {
	if q.Discipline == sdk.Delay {
		return false
	}
	return len(q.inflows) > 0 || (q.servers() > 1 && q.isInTurn() && (!q.isMarkovian() || q.hasLevels()))
}
