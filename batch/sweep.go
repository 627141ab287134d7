// Package batch runs many variants of a config: a sweep over a grid, or a search
// for the one that meets its goals. Every finished run goes into a journal, so
// that the same call after an interruption does only what is missing.
//
// [RunSweep] does it all in one call, and [Load] reads a folder back.
package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// RunSweep runs a config's sweep into dir and writes its tables there. Failed
// runs are no error; see [Results.Err].
func RunSweep(ctx context.Context, cfg *config.Config, dir string, options Options) (*Results, error) {
	sweep, err := NewSweep(ctx, cfg, options)
	if err != nil {
		return nil, err
	}
	defer sweep.Close()
	results, err := sweep.Run(ctx, dir)
	if err != nil {
		return nil, err
	}
	return results, results.Export()
}

// Sweep is a grid whose points all meet the plugin's parameters.
type Sweep struct {
	study *study
	plan  *plan
}

// NewSweep starts the config's plugin and reads its sweep section. The caller must Close it.
func NewSweep(ctx context.Context, cfg *config.Config, options Options) (*Sweep, error) {
	section, err := readSection[sweepSection](cfg, sweepSchema(), "sweep")
	if err != nil {
		return nil, err
	}
	options.Solve = options.Solve || section.Solve
	s := &Sweep{plan: &plan{Version: folderVersion, Design: Design{
		Sampled: section.Sample != nil && len(section.Axes) > 0, Solved: options.Solve, Confidence: section.Confidence,
		Metric: section.Metric, Highest: section.Best == "highest", Winner: section.Winner, Plot: section.Plot,
		Scale: section.Scale, Surface: section.Surface,
	}}}
	s.plan.Goals, err = ReadGoals(cfg)
	if err != nil {
		return nil, err
	}
	s.plan.Replications, err = readReplications(section.Replications)
	if err != nil {
		return nil, err
	}
	if options.Solve {
		s.plan.Replications = replications{Min: 1, Max: 1}
	}
	s.study, err = newStudy(ctx, cfg, options, nil)
	if err != nil {
		return nil, err
	}
	if err := s.lay(ctx, section); err != nil {
		s.Close()
		return nil, cfg.Locate(err)
	}
	return s, nil
}

// Close ends the plugin's processes.
func (s *Sweep) Close() { s.study.plugins.close() }

func (s *Sweep) lay(ctx context.Context, section sweepSection) error {
	g, err := s.study.Grid(section.Spec)
	if err != nil {
		return err
	}
	s.plan.Axes = g.Axes
	total := len(g.Points) * s.plan.Replications.Min
	if section.Baseline != nil {
		s.plan.Baseline, err = s.study.Overrides(section.Baseline, "sweep.baseline")
		if err != nil {
			return err
		}
		total *= 2
	}
	switch {
	case total > MaxRuns:
		return input.AtPath("sweep", "%s runs are above the limit of %s; take fewer values or replications, or a sample",
			terminal.Number(float64(total)), terminal.Number(MaxRuns))
	case section.Baseline != nil && len(s.plan.Baseline) == 0:
		return input.AtPath("sweep.baseline", "overrides nothing; name a path and its value, as in {model.lps: 1}")
	case section.Winner != "" && g.Axes.Index(section.Winner) < 0:
		return input.AtPath("sweep.winner", "%s is no axis; %s", input.Quote(section.Winner), input.Choices(section.Winner, g.Axes.Columns()))
	case section.Winner != "" && s.plan.Sampled:
		return input.AtPath("sweep.winner", "needs a whole grid, not a sample")
	}
	s.plan.Points = make([]plannedPoint, len(g.Points))
	for i, at := range g.Points {
		s.plan.Points[i].At = at
	}
	return s.identifyPoints(ctx)
}

func (s *Sweep) identifyPoints(ctx context.Context) (err error) {
	for i := range s.plan.Points {
		point := &s.plan.Points[i]
		at := point.At
		point.variant, err = s.study.identify(s.plan.settings(at, false))
		if err != nil {
			return s.plan.blame(err, at, false)
		}
		if len(s.plan.Baseline) > 0 {
			point.Baseline = new(variant)
			*point.Baseline, err = s.study.identify(s.plan.settings(at, true))
			if err != nil {
				return s.plan.blame(err, at, true)
			}
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (d *Design) settings(at grid.Point, baseline bool) []grid.Setting {
	if baseline {
		return append(d.Axes.Settings(at), d.Baseline...)
	}
	return d.Axes.Settings(at)
}

func (d *Design) label(at grid.Point, baseline bool) string {
	if baseline {
		return "the baseline of " + d.Axes.Label(at)
	}
	return d.Axes.Label(at)
}

func (d *Design) blame(err error, at grid.Point, baseline bool) error {
	return fmt.Errorf("%w (at %s)", err, terminal.Clean(d.label(at, baseline)))
}

// tasks lists a point's runs from one replication up to another, but for those in seen.
func (p *plan) tasks(list []task, i, from, to int, seen map[journal.ID]bool) []task {
	point := &p.Points[i]
	for side, v := range []*variant{&point.variant, point.Baseline} {
		settings := func() []grid.Setting { return p.settings(point.At, side == 1) }
		for r := from; r < to && v != nil; r++ {
			if t := (task{*v, r, settings, i == 0 && r == 0 && side == 0}); !seen[t.id()] {
				seen[t.id()], list = true, append(list, t)
			}
		}
	}
	return list
}

func (p *plan) firstTasks(replications int) (list []task) {
	seen := map[journal.ID]bool{}
	for i := range p.Points {
		list = p.tasks(list, i, 0, replications, seen)
	}
	return list
}

// Size counts the points, and the least and the most runs that they and their baselines need.
func (s *Sweep) Size() (points, least, most int) {
	variants := len(s.plan.firstTasks(1))
	return len(s.plan.Points), variants * s.plan.Replications.Min, variants * s.plan.Replications.Max
}

// Check builds the model and the hardware of every point, and runs none.
func (s *Sweep) Check(ctx context.Context) error {
	variants := s.plan.firstTasks(1)
	return s.study.each(ctx, len(variants), func(ctx context.Context, plugin *host.Plugin, i int) (bool, error) {
		cfg, _, err := s.study.configOf(variants[i])
		if err == nil {
			_, err = plugin.Open(ctx, cfg)
		}
		if err != nil {
			err = fmt.Errorf("%w (with %s)", err, terminal.Clean(fmt.Sprint(variants[i].settings())))
		}
		return true, err
	})
}

// Shard is part Index of Count, counted from 0.
type Shard struct{ Index, Count int }

var whole = Shard{0, 1}

// pending lists what a shard can run next. A fixed number of replications is dealt
// run by run; a rule needs a point's earlier runs, so then points are dealt.
func (s *Sweep) pending(shard Shard, runs *journal.Journal) (list []task) {
	p := s.plan
	if p.adaptive() {
		open := map[int]int{} // how many runs each unfinished point asks for
		for i := shard.Index; i < len(p.Points); i += shard.Count {
			if point := p.point(i, runs); point.count(Missing) > 0 {
				open[i] = len(point.Runs)
			}
		}
		seen := map[journal.ID]bool{}
		for i := range p.Points {
			if asked := open[i]; asked > p.Replications.Min {
				// Running a little ahead keeps all jobs busy, and the rounds few.
				ahead := max(asked/10, s.study.jobs()/len(open)-1)
				list = p.tasks(list, i, 0, min(asked+ahead, p.Replications.Max), seen)
			} else {
				list = p.tasks(list, i, 0, asked, seen)
			}
		}
	} else {
		for i, t := range p.firstTasks(p.Replications.Min) {
			if i%shard.Count == shard.Index {
				list = append(list, t)
			}
		}
	}
	return slices.DeleteFunc(list, func(t task) bool { return runs.Find(t.id()) != nil })
}

// Run does the runs that dir lacks, and retries those that failed.
func (s *Sweep) Run(ctx context.Context, dir string) (*Results, error) {
	return s.exclusively(ctx, dir, func(runs *journal.Journal) error {
		_, err := s.work(ctx, whole, runs)
		return err
	})
}

// exclusively lets fill add to the journal while other sweeps wait, and gathers the results.
func (s *Sweep) exclusively(ctx context.Context, dir string, fill func(*journal.Journal) error) (*Results, error) {
	release, err := s.study.lock(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer release()
	s.study.isShard = false
	runs, err := s.study.enter(ctx, dir, "sweep", s.plan)
	if err != nil {
		return nil, err
	}
	earlier := map[*Run]bool{}
	for _, run := range runs.All() {
		earlier[run] = true
	}
	if err := errors.Join(fill(runs), runs.Close()); err != nil {
		return nil, err
	}
	results, err := gather(dir, &s.study.manifest, s.plan, runs)
	for _, row := range results.Rows(OK) {
		if earlier[row.Run] {
			results.Reused++
			delete(earlier, row.Run) // it may serve several points
		}
	}
	return results, err
}

// RunShard does one shard's part of Run, beside the other shards, and returns an
// error if a run of it fails. [Load] then gives the results.
func (s *Sweep) RunShard(ctx context.Context, dir string, shard Shard) error {
	if shard.Index < 0 || shard.Index >= shard.Count {
		return input.Errorf("there is no shard %d of %d; they are counted from 0", shard.Index, shard.Count)
	}
	if s.study.options.Redo {
		return input.Errorf("--redo does not go with --shard, since the other shards may be at work; run the sweep with --redo alone, stop it, and then start the shards")
	}
	if err := makeFolder(dir); err != nil {
		return err
	}
	s.study.isShard = true
	runs, err := s.study.enter(ctx, dir, fmt.Sprintf("shard-%d-of-%d", shard.Index, shard.Count), s.plan)
	if err != nil {
		return err
	}
	failed, err := s.work(ctx, shard, runs)
	err = errors.Join(err, runs.Close())
	if err == nil && len(failed) > 0 {
		err = fmt.Errorf("%d of this shard's runs failed, and the same command retries them. The first: %s", len(failed), terminal.Clean(failed[0].Reason))
	}
	return err
}

func (s *Sweep) work(ctx context.Context, shard Shard, runs *journal.Journal) (failed []*Run, err error) {
	progress := &tally{tell: s.study.options.Progress}
	for tasks := s.pending(shard, runs); len(tasks) > 0; tasks = s.pending(shard, runs) {
		if err := s.study.perform(ctx, tasks, runs, progress); err != nil {
			return nil, err
		}
		for _, t := range tasks {
			if run := runs.Find(t.id()); run.Status != OK {
				failed = append(failed, run)
			}
		}
	}
	return failed, nil
}
