package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

type searchSection struct {
	Find  string   `required:"true" choices:"highest,lowest,cheapest,crossing" help:"what to look for"`
	Path  string   `help:"the config path to vary, for highest, lowest and crossing"`
	Paths []string `help:"several paths that move together"`
	grid.Range
	Upgrades     []upgrade   `help:"what cheapest chooses from"`
	Combine      bool        `default:"true" help:"whether upgrades may be combined"`
	Between      []grid.Case `help:"the two settings that cross"`
	Metric       string      `default:"makespan" help:"the metric in which they cross"`
	Replications *tree.Node  `default:"{min: 3, max: 24}" help:"runs of each setting: a number, or {min, max}"`
	Confidence   float64     `default:"0.95" min:"0.5" below:"1" help:"confidence level of the intervals"`
	Solve        bool        `default:"false" help:"use the plugin's analytic solver instead of simulating"`
}

type effort struct {
	Min int `default:"3" min:"1" max:"100000"`
	Max int `default:"24" min:"1" max:"100000"`
}

var (
	searchSchema = sync.OnceValue(schema.MustFor[searchSection])
	effortSchema = sync.OnceValue(schema.MustFor[effort])
)

// Answer is the outcome of a search.
type Answer struct {
	// Find is highest, lowest, cheapest or crossing.
	Find  string `json:"find"`
	Found bool   `json:"found"`
	// Summary gives the answer in a sentence or two.
	Summary string `json:"summary"`
	// Value is the number found, where the axis has numbers.
	Value *float64 `json:"value,omitempty"`
	// Low and High are the nearest values beside a crossing at which the difference is beyond doubt.
	Low  *float64 `json:"low,omitempty"`
	High *float64 `json:"high,omitempty"`
	// Upgrades are the chosen ones, that which helps most first, and Stages their effect in turn.
	Upgrades []string `json:"upgrades,omitempty"`
	Cost     *float64 `json:"cost,omitempty"`
	Stages   []Trial  `json:"stages,omitempty"`
	// Set has the arguments of --set that give the answer's config.
	Set []grid.Setting `json:"set,omitempty"`
	// Trials are the settings tried, in order, out of so many Candidates.
	Trials     []Trial `json:"trials"`
	Candidates int     `json:"candidates"`
	// Runs is how many the answer rests on, of which Reused were in the journal.
	Runs   int `json:"runs"`
	Reused int `json:"reused"`
	// Units has those of the metrics that were judged.
	Units map[string]string `json:"units,omitempty"`
	// Warnings are those of the runs, and of runs that were kept from the first release.
	Warnings []string `json:"warnings,omitempty"`
}

// Trial is one setting that a search has judged.
type Trial struct {
	Label        string  `json:"setting"`
	Replications int     `json:"replications"`
	Verdict      Verdict `json:"verdict"`
	// Goals has, for a crossing, the one goal that the first setting's metric is below the second's.
	Goals Judgements `json:"goals"`
	// Busiest is the processor with the highest utilisation in the first replication.
	Busiest string `json:"busiest,omitempty"`
}

func (t Trial) leavesRunsOut() bool {
	return t.Verdict == Undecided && slices.ContainsFunc(t.Goals, func(j Judgement) bool { return j.LeftOut.Count() > 0 })
}

// searcher judges settings, with as few runs as will do.
type searcher struct {
	*study
	section  searchSection
	design   Design
	effort   effort
	runs     *journal.Journal
	progress *tally
	// used has the runs that the answer rests on, and order lists them as they were asked for.
	used  map[journal.ID]bool
	order []journal.ID
	// measured has the metrics of which some run has given a value.
	measured map[string]bool
	answer   Answer
}

// Search finds what a config's search section asks for. It keeps its runs in the
// journal of dir, as a sweep does, or nowhere if dir is empty.
func Search(ctx context.Context, cfg *config.Config, dir string, options Options) (*Answer, error) {
	s, err := newSearcher(ctx, cfg, options)
	if err != nil {
		return nil, cfg.Locate(err)
	}
	defer s.plugins.close()
	prepare := map[string]func() (strategy, error){"highest": s.limit, "lowest": s.limit, "cheapest": s.cheapest, "crossing": s.crossing}
	find, err := prepare[s.section.Find]()
	if err != nil {
		return nil, cfg.Locate(err)
	}
	if dir == "" {
		dir, err = os.MkdirTemp("", "simsim-search")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir)
	}
	release, err := s.lock(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer release()
	s.decisive = s.design.Goals.metrics()
	if s.section.Find == "crossing" {
		s.decisive = append(s.decisive, s.section.Metric)
	}
	s.runs, err = s.enter(ctx, dir, "search", nil)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(cfg.Locate(find(ctx)), s.runs.Close()); err != nil {
		return nil, err
	}
	if lacking := slices.IndexFunc(s.answer.Trials, Trial.leavesRunsOut); lacking >= 0 {
		s.answer.Summary += fmt.Sprintf(" Some runs gave no finite value of a goal's metric, first at %s; such a setting is undecided, and counts as not met.", s.answer.Trials[lacking].Label)
	}
	s.answer.Runs, s.answer.Reused = len(s.used), len(s.used)-s.progress.done
	s.answer.Warnings = s.warnings()
	return &s.answer, nil
}

// warnings words those of all runs that the answer rests on, as a sweep would.
func (s *searcher) warnings() []string {
	var all Point
	for _, id := range s.order {
		all.Runs = append(all.Runs, s.runs.Find(id))
	}
	r := Results{Manifest: &s.manifest, Points: []Point{all}}
	return append(r.recountWarning(), r.runWarnings()...)
}

// strategy fills in the answer.
type strategy func(context.Context) error

func newSearcher(ctx context.Context, cfg *config.Config, options Options) (s *searcher, err error) {
	s = &searcher{progress: &tally{tell: options.Progress}, used: map[journal.ID]bool{}, measured: map[string]bool{}}
	s.section, err = readSection[searchSection](cfg, searchSchema(), "search")
	if err != nil {
		return nil, err
	}
	s.answer.Find = s.section.Find
	s.design.Confidence = s.section.Confidence
	s.design.Metric = s.section.Metric
	s.design.Goals, err = ReadGoals(cfg)
	if err != nil {
		return nil, err
	}
	if err := s.checkKeys(cfg.Root().Field("search")); err != nil {
		return nil, err
	}
	s.effort, err = readEffort(s.section.Replications)
	if err != nil {
		return nil, err
	}
	options.Solve = options.Solve || s.section.Solve
	if options.Solve {
		s.effort = effort{1, 1}
	}
	s.study, err = newStudy(ctx, cfg, options, nil)
	return s, err
}

// checkKeys refuses what this kind of search would ignore.
func (s *searcher) checkKeys(section *tree.Node) error {
	find := s.section.Find
	var idle []string
	if find != "crossing" {
		idle = []string{"between", "metric"}
	}
	if find == "cheapest" {
		idle = append(idle, "path", "paths", "values", "from", "to", "step", "factor", "points", "scale")
	} else {
		idle = append(idle, "upgrades", "combine")
	}
	for _, key := range idle {
		if node := section.Field(key); node != nil && node.Kind != tree.Null {
			return input.AtPath("search."+key, "does not go with find: %s", find)
		}
	}
	if find != "crossing" && len(s.design.Goals) == 0 {
		return input.AtPath("search", "find: %s needs goals, such as goals: [makespan <= 100]", find)
	}
	return nil
}

func readEffort(n *tree.Node) (effort, error) {
	const key = "search.replications"
	if n == nil || n.Kind != tree.Map {
		count, err := readCount(n, key)
		return effort{count, count}, err
	}
	e, err := schema.Read[effort](effortSchema(), n, key, n.Pos)
	if err == nil && e.Min > e.Max {
		err = n.Pos.Errorf(key, "min, %d, is above max, %d", e.Min, e.Max)
	}
	return e, err
}

// judge runs a setting until its goals are decided, or the runs allowed are spent.
func (s *searcher) judge(ctx context.Context, label string, settings []grid.Setting) (Trial, error) {
	return s.try(ctx, label, func(p *Point) Judgements {
		if run := p.Runs[0]; run.StopReason == unsolved {
			judgements := s.design.Goals.judge(p.Estimate, nil, true)
			for i := range judgements {
				judgements[i].Note = run.Reason
			}
			return judgements
		}
		return p.Judge()
	}, settings)
}

// try takes the settings of a point, and of its baseline if it has one.
func (s *searcher) try(ctx context.Context, label string, judge func(*Point) Judgements, sides ...[]grid.Setting) (Trial, error) {
	trial := Trial{Label: label}
	for n := s.effort.Min; ; n = min(2*n, s.effort.Max) {
		point, err := s.replicate(ctx, n, sides)
		if err != nil {
			return trial, fmt.Errorf("%w (at %s)", err, terminal.Clean(label))
		}
		if s.answer.Units == nil {
			s.answer.Units = unitsOf(s.decisive, s.legendAt(ctx, sides[0]).UnitOf)
		}
		trial.Replications, trial.Goals, trial.Busiest = n, judge(point), point.Runs[0].Busiest
		trial.Verdict = trial.Goals.Verdict()
		for _, j := range trial.Goals {
			s.measured[j.Goal.Metric] = s.measured[j.Goal.Metric] || j.Estimate.N > 0
			if j.Note == noValue && trial.Verdict != Missed && !s.measured[j.Goal.Metric] && n == s.effort.Max {
				return trial, input.AtPath("search", "the runs at %s have no metric %s; %s", terminal.Clean(label), input.Quote(j.Goal.Metric),
					terminal.Clean(input.Choices(j.Goal.Metric, point.Runs[0].MetricNames())))
			}
		}
		if trial.Verdict != Undecided || n == s.effort.Max {
			if !slices.ContainsFunc(s.answer.Trials, func(t Trial) bool { return t.Label == label }) {
				s.answer.Trials = append(s.answer.Trials, trial)
			}
			return trial, nil
		}
	}
}

func (s *searcher) replicate(ctx context.Context, n int, sides [][]grid.Setting) (*Point, error) {
	var all, missing []task
	for _, settings := range sides {
		v, err := s.identify(settings)
		if err == nil {
			v, err = s.inherit(ctx, v, settings)
		}
		if err != nil {
			return nil, err
		}
		if v.files != nil {
			if err := s.save(); err != nil { // the settings may name a file that is new to the folder
				return nil, err
			}
		}
		for r := range n {
			t := task{variant: v, replication: r, settings: func() []grid.Setting { return settings }}
			all = append(all, t)
			if s.used[t.id()] {
				continue
			}
			s.used[t.id()] = true
			s.order = append(s.order, t.id())
			if s.runs.Find(t.id()) == nil {
				missing = append(missing, t)
			}
		}
	}
	if err := s.perform(ctx, missing, s.runs, s.progress); err != nil {
		return nil, err
	}
	runs := make([]*Run, len(all))
	for i, t := range all {
		runs[i] = s.runs.Find(t.id())
		switch {
		case runs[i].Status == OK || runs[i].StopReason == unsolved:
		case runs[i].Refused:
			return nil, &input.Error{File: "a setting is refused", Message: runs[i].Reason}
		default:
			return nil, fmt.Errorf("the run with the seed %d failed: %s", runs[i].Seed, runs[i].Reason)
		}
	}
	point := &Point{Runs: runs[:n], design: &s.design}
	if len(sides) > 1 {
		point.Baselines = runs[n:]
	}
	return point, nil
}

// axis reads the values to search along.
func (s *searcher) axis() (Axis, error) {
	const defaultPoints = 101
	spec := grid.AxisSpec{Path: s.section.Path, Paths: s.section.Paths, Range: s.section.Range}
	if spec.Path == "" && len(spec.Paths) == 0 {
		return Axis{}, input.AtPath("search", "find: %s needs the path to vary, with from and to", s.section.Find)
	}
	if len(spec.Values) == 0 && spec.Step == nil && spec.Factor == nil {
		spec.Points = cmp.Or(spec.Points, new(defaultPoints))
	}
	axis, err := s.Axis(spec, "search", s.Config.Root().Field("search").Pos)
	s.answer.Candidates = len(axis.Values)
	return axis, err
}
