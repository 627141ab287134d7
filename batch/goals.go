package batch

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Goal is a bound on a metric, such as rtt.mean <= 8.
type Goal struct {
	Text   string `json:"text"`
	Metric string `json:"metric"`
	// Comparison is <, <=, > or >=.
	Comparison string  `json:"comparison"`
	Bound      float64 `json:"bound"`
}

// Goals must all hold.
type Goals []Goal

var (
	goalsSchema = &schema.Schema{Type: schema.List, Item: &schema.Schema{Type: schema.String, Help: "METRIC, one of < <= > >=, and a number"}}
	goalSyntax  = lazy.Regexp(`^([^<>=≤≥]+)(<=|>=|<|>|≤|≥)([^<>=≤≥]+)$`)
)

// ReadGoals reads a config's goals, of which there may be none.
func ReadGoals(cfg *config.Config) (Goals, error) {
	node := cfg.Root().Field("goals")
	if node.IsScalar() {
		node = &tree.Node{Kind: tree.List, Items: []*tree.Node{node}, Pos: node.Pos}
	}
	texts, err := schema.Read[[]string](goalsSchema, node, "goals", cfg.Root().Pos)
	if err != nil {
		return nil, err
	}
	var goals Goals
	for i, text := range texts {
		goal, err := parseGoal(text)
		if err != nil {
			return nil, node.Items[i].Pos.Errorf(fmt.Sprintf("goals[%d]", i), "%v", err)
		}
		goals = append(goals, goal)
	}
	return goals, nil
}

func parseGoal(text string) (Goal, error) {
	text = strings.TrimSpace(text)
	parts := goalSyntax().FindStringSubmatch(text)
	if parts == nil {
		return Goal{}, fmt.Errorf("%s is no goal; write one metric, one of < <= > >=, and a number, as in rtt.mean <= 8", input.Quote(text))
	}
	number, percent := strings.CutSuffix(parts[3], "%")
	bound, err := units.Parse(number, units.Time, units.Bytes, units.Rate, units.Bandwidth)
	if percent {
		bound /= 100
	}
	return Goal{text, strings.TrimSpace(parts[1]), strings.NewReplacer("≤", "<=", "≥", ">=").Replace(parts[2]), bound}, err
}

func (g Goal) holds(x float64) bool {
	switch g.Comparison {
	case "<":
		return x < g.Bound
	case "<=":
		return x <= g.Bound
	case ">":
		return x > g.Bound
	}
	return x >= g.Bound
}

// Verdict is what an interval says of a goal.
type Verdict string

// The verdicts: the whole interval meets the goal, none of it does, or a part.
const (
	Met       Verdict = "met"
	Missed    Verdict = "missed"
	Undecided Verdict = "undecided"
)

// Judgement is the verdict on one goal.
type Judgement struct {
	Goal     Goal
	Verdict  Verdict
	Estimate Estimate
	// Note gives the reason for a verdict that rests on no interval.
	Note string
	// Overloaded says that the reason is a system with no steady state.
	Overloaded bool
	// LeftOut counts the runs that are not in the estimate. With any, the goal is undecided.
	LeftOut LeftOut
}

// known is nil for NaN, which JSON lacks.
func known(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}

// MarshalJSON gives goal, verdict, and where known value, ci_low, ci_high and note.
func (j Judgement) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Goal    string   `json:"goal"`
		Verdict Verdict  `json:"verdict"`
		Value   *float64 `json:"value,omitempty"`
		Low     *float64 `json:"ci_low,omitempty"`
		High    *float64 `json:"ci_high,omitempty"`
		Note    string   `json:"note,omitempty"`
	}{j.Goal.Text, j.Verdict, known(j.Estimate.Mean), known(j.Estimate.Low), known(j.Estimate.High), j.Note})
}

// Judgements has one for each goal.
type Judgements []Judgement

// Verdict is Missed if any is, and Met if all are.
func (js Judgements) Verdict() Verdict {
	for _, verdict := range []Verdict{Missed, Undecided} {
		if slices.ContainsFunc(js, func(j Judgement) bool { return j.Verdict == verdict }) {
			return verdict
		}
	}
	return Met
}

// Judge judges one run, by the intervals that it reports itself.
func (goals Goals) Judge(result *host.Result) Judgements {
	metrics := metricsOf(result)
	value := func(name string) float64 {
		if x, ok := metrics[name]; ok {
			return x
		}
		return math.NaN()
	}
	judgements := goals.judge(func(metric string) Estimate { return ofOneRun(metric, value) }, nil, result.StopReason == unstable)
	for i, j := range judgements {
		if result.Partial {
			judgements[i].Verdict, judgements[i].Note = Undecided, "the run has not ended"
		} else if near := input.Nearest(j.Goal.Metric, slices.Sorted(maps.Keys(metrics))); j.Note == noValue && near != "" {
			judgements[i].Note += fmt.Sprintf("; did you mean %q?", near)
		}
	}
	return judgements
}

const noValue = "no value of this metric"

// judge decides no goal on a mean that leaves runs out. For a single run, leftOut is nil.
func (goals Goals) judge(estimateOf func(metric string) Estimate, leftOut func(metric string) LeftOut, overloaded bool) Judgements {
	judgements := make(Judgements, len(goals))
	for i, goal := range goals {
		j := Judgement{Goal: goal, Verdict: Undecided, Estimate: estimateOf(goal.Metric)}
		if leftOut != nil {
			j.LeftOut = leftOut(goal.Metric)
		}
		low, high := j.Estimate.Bounds()
		switch {
		case overloaded:
			j.Verdict = Missed
			j.Note = "the system is unstable"
			j.Overloaded = true
		case j.Estimate.N == 0:
			j.Note = noValue
		case j.LeftOut.Count() > 0:
			j.Note = j.LeftOut.String()
		case goal.holds(low) && goal.holds(high):
			j.Verdict = Met
		case !goal.holds(low) && !goal.holds(high):
			j.Verdict = Missed
		}
		if j.Note == "" && !j.Estimate.HasInterval() {
			j.Note = "by one value, with no interval"
		}
		judgements[i] = j
	}
	return judgements
}
