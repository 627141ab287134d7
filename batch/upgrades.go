package batch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
)

const maxCombined = 20

type upgrade struct {
	grid.Case
	Cost float64 `default:"1" above:"0" max:"1e300" help:"its price, in any unit"`
}

// shopper chooses among upgrades, which are in the order of their cost. A
// choice is a list of their indexes, rising.
type shopper struct {
	*searcher
	upgrades []upgrade
	settings map[string][]grid.Setting
}

func (s *searcher) cheapest() (strategy, error) {
	h := &shopper{s, s.section.Upgrades, map[string][]grid.Setting{}}
	if n := len(h.upgrades); n == 0 || (n > maxCombined && s.section.Combine) {
		return nil, input.AtPath("search.upgrades", "needs from 1 to %d upgrades, or more with combine: false; there are %d", maxCombined, n)
	}
	for i, u := range h.upgrades {
		key := fmt.Sprintf("search.upgrades[%d]", i)
		settings, err := s.Settings(u.Case, key)
		if err == nil {
			_, err = s.identify(settings)
		}
		switch {
		case err != nil:
			return nil, err
		case len(settings) == 0:
			return nil, input.AtPath(key, "sets nothing; give set, a map from paths to values")
		case h.settings[u.Name] != nil:
			return nil, input.AtPath(key, "the name %s is given twice", input.Quote(u.Name))
		}
		h.settings[u.Name] = settings
	}
	slices.SortStableFunc(h.upgrades, func(a, b upgrade) int { return cmp.Compare(a.Cost, b.Cost) })
	if s.section.Combine {
		s.answer.Candidates = 1 << len(h.upgrades)
		return h.combine, nil
	}
	s.answer.Candidates = 1 + len(h.upgrades)
	return h.pickOne, nil
}

func (h *shopper) settingsOf(choice []int) (settings []grid.Setting) {
	for _, i := range choice {
		settings = append(settings, h.settings[h.upgrades[i].Name]...)
	}
	return settings
}

func (h *shopper) judgeChoice(ctx context.Context, choice []int) (Trial, error) {
	var with, lacking []string
	for i, u := range h.upgrades {
		if slices.Contains(choice, i) {
			with = append(with, u.Name)
		} else {
			lacking = append(lacking, u.Name)
		}
	}
	label := strings.Join(with, " + ")
	switch {
	case len(with) == 0:
		label = "no upgrade"
	case len(with) > 2 && len(lacking) == 0:
		label = "all upgrades"
	case len(with) > 2 && len(lacking) < len(with):
		label = "all but " + strings.Join(lacking, ", ")
	}
	return h.judge(ctx, label, h.settingsOf(choice))
}

func (h *shopper) pickOne(ctx context.Context) error {
	for i := -1; i < len(h.upgrades); i++ {
		var choice []int
		if i >= 0 {
			choice = []int{i}
		}
		if trial, err := h.judgeChoice(ctx, choice); err != nil {
			return err
		} else if trial.Verdict == Met {
			return h.conclude(ctx, choice)
		}
	}
	h.answer.Summary = "None of the upgrades meets the goals."
	return nil
}

func (h *shopper) combine(ctx context.Context) error {
	costs := make([]float64, len(h.upgrades))
	for i, u := range h.upgrades {
		costs[i] = u.Cost
	}
	best, found, err := cheapestSet(costs, func(s set) (bool, error) {
		trial, err := h.judgeChoice(ctx, s.members())
		return trial.Verdict == Met, err
	})
	if err != nil || !found {
		h.answer.Summary = "Even all upgrades together do not meet the goals."
		return err
	}
	return h.conclude(ctx, best.members())
}

// conclude applies the chosen upgrades in turn, each time the one that leaves the least to be desired.
func (h *shopper) conclude(ctx context.Context, choice []int) error {
	a := &h.answer
	a.Found, a.Cost, a.Set = true, new(0.0), h.settingsOf(choice)
	stage, err := h.judgeChoice(ctx, nil)
	if err != nil || len(choice) == 0 {
		a.Summary = "The goals are met with no upgrade."
		return err
	}
	a.Stages = []Trial{stage}
	var applied []int
	for len(choice) > 0 {
		var best int
		for k, i := range choice {
			trial, err := h.judgeChoice(ctx, slices.Sorted(slices.Values(append(applied, i))))
			if err != nil {
				return err
			}
			if before := a.Stages[len(a.Stages)-1]; k == 0 || helpsMore(trial, stage, before) {
				best, stage = k, trial
			}
		}
		chosen := h.upgrades[choice[best]]
		applied, stage.Label = append(applied, choice[best]), "+ "+chosen.Name
		choice = slices.Delete(choice, best, best+1)
		a.Stages, a.Upgrades, *a.Cost = append(a.Stages, stage), append(a.Upgrades, chosen.Name), *a.Cost+chosen.Cost
	}
	a.Summary = fmt.Sprintf("The cheapest way to meet the goals costs %s: %s.", units.Round(*a.Cost), strings.Join(a.Upgrades, ", then "))
	if slices.ContainsFunc(a.Trials, func(t Trial) bool { return t.Verdict == Undecided }) {
		a.Summary += " Some choices stayed undecided, so more replications may find a cheaper one."
	}
	return nil
}

// helpsMore compares two next stages. Of two that are both unstable, the better
// is that which has moved the bottleneck.
func helpsMore(a, b, before Trial) bool {
	if shortfall(a) == shortfall(b) {
		return a.Busiest != before.Busiest && b.Busiest == before.Busiest
	}
	return shortfall(a) < shortfall(b)
}

// shortfall sums by what share of their bounds the goals are missed.
func shortfall(t Trial) (sum float64) {
	for _, j := range t.Goals {
		switch mean := j.Estimate.Mean; {
		case j.Verdict == Met:
		case math.IsNaN(mean) || j.Overloaded:
			return math.Inf(1)
		case !j.Goal.holds(mean):
			sum += math.Abs(mean-j.Goal.Bound) / cmp.Or(math.Abs(j.Goal.Bound), 1)
		}
	}
	return sum
}

// set has a bit for each member.
type set uint32

func (s set) members() (list []int) {
	for i := 0; s>>i > 0; i++ {
		if s>>i&1 == 1 {
			list = append(list, i)
		}
	}
	return list
}

// cheapestSet finds the cheapest set that suffices, given that any superset of
// one that does suffices too. It tries the cheapest set not yet ruled out; if
// that fails, it grows it as far as it still fails, which rules out all parts.
func cheapestSet(costs []float64, suffices func(set) (bool, error)) (best set, found bool, err error) {
	all := set(1)<<len(costs) - 1
	price := make([]float64, all+1)
	for i, cost := range costs {
		for s := range 1 << i {
			price[1<<i|s] = price[s] + cost
		}
	}
	var enough []set
	fails := func(s set) bool {
		if err != nil || slices.ContainsFunc(enough, func(known set) bool { return known&s == known }) {
			return false
		}
		var does bool
		does, err = suffices(s)
		if does {
			enough = append(enough, s)
		}
		return !does
	}
	// grow adds to a failing set as many of the others as leave it failing, by halves.
	var grow func(failing set, others []int) set
	grow = func(failing set, others []int) set {
		larger := failing
		for _, i := range others {
			larger |= 1 << i
		}
		if larger == failing || fails(larger) {
			return larger
		} else if len(others) == 1 || err != nil {
			return failing
		}
		return grow(grow(failing, others[:len(others)/2]), others[len(others)/2:])
	}
	for fails(best) {
		ruledOut := grow(best, (all &^ best).members())
		if ruledOut == all || err != nil {
			return 0, false, err
		}
		for s := range price {
			if set(s)&^ruledOut == 0 {
				price[s] = math.Inf(1)
			}
		}
		best = set(slices.Index(price, slices.Min(price)))
	}
	return best, err == nil, err
}
