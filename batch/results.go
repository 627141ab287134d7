package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/base/shell"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Results is a sweep as far as it has come.
type Results struct {
	// Dir is the sweep's folder, as an absolute path.
	Dir      string
	Manifest *Manifest
	*Design
	// Points are in the order of the grid: the last axis changes fastest.
	Points []Point
	// Metrics names all that the points have.
	Metrics []string
	// Reused is how many of the runs the journal had before the sweep began. [Load] leaves it 0.
	Reused int

	rule replications
	// choseMetric says that the config has sweep.metric.
	choseMetric bool
	// copies has the absolute path of each input's copy.
	copies map[string]string
	// keptPlugins has, by a build's ID, the copy that must stand in for its plugin.
	keptPlugins func() map[string]string
}

func readSweep(dir string) (*Manifest, *plan, error) {
	manifest, err := readManifest(dir)
	var p *plan
	if err == nil {
		p, err = readPlan(dir)
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		err = input.Errorf("%s holds no sweep; name the folder that simsim sweep was given as --out", dir)
	}
	return manifest, p, err
}

// Load reads a sweep's folder, with the journals of all its shards.
func Load(dir string) (*Results, error) {
	manifest, p, err := readSweep(dir)
	if err != nil {
		return nil, err
	}
	runs, err := journal.Open(filepath.Join(dir, journalDir), "")
	if err != nil {
		return nil, err
	}
	return gather(dir, manifest, p, runs)
}

func gather(dir string, manifest *Manifest, p *plan, runs *journal.Journal) (*Results, error) {
	dir, err := filepath.Abs(dir)
	r := &Results{Dir: dir, Manifest: manifest, Design: new(p.Design), Points: make([]Point, len(p.Points)), rule: p.Replications}
	r.copies = map[string]string{}
	for path, kept := range manifest.Kept {
		r.copies[path] = filepath.Join(dir, filepath.FromSlash(kept))
	}
	r.keptPlugins = sync.OnceValue(func() map[string]string {
		plugins := map[string]string{}
		for _, build := range manifest.Builds {
			plugins[build.ID] = build.keptPlugin(dir)
		}
		return plugins
	})
	names := map[string]bool{}
	var last []string
	for i := range r.Points {
		r.Points[i] = p.point(i, runs)
		r.Points[i].design = r.Design
		for _, run := range r.Points[i].Runs {
			if !slices.Equal(run.MetricNames(), last) {
				last = run.MetricNames()
				for _, name := range last {
					names[name] = true
				}
			}
		}
	}
	r.Metrics = slices.Sorted(maps.Keys(names))
	if !r.Solved {
		r.Metrics = slices.DeleteFunc(r.Metrics, func(name string) bool { return name == makespan })
		r.Metrics = slices.Insert(r.Metrics, 0, makespan)
	}
	r.choseMetric = r.Metric != ""
	r.Metric = cmp.Or(r.Metric, leadingMetric(r.Metrics, r.Goals))
	if len(r.Baseline) > 0 {
		added := []string{baselinePrefix + r.Metric, Gain, Speedup}
		r.Metrics = append(slices.DeleteFunc(r.Metrics, func(name string) bool { return slices.Contains(added, name) }), added...)
	}
	return r, err
}

// leadingMetric is the makespan, or for a solver, which may have none, the likeliest other.
func leadingMetric(metrics []string, goals Goals) string {
	switch {
	case len(metrics) == 0 || slices.Contains(metrics, makespan):
		return makespan
	case len(goals) > 0 && slices.Contains(metrics, goals[0].Metric):
		return goals[0].Metric
	}
	rank := func(name string) int {
		if strings.HasSuffix(name, ".mean") {
			return len(name)
		}
		return len(name) + 1000
	}
	return slices.MinFunc(metrics, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
}

// Row is a run in its place.
type Row struct {
	*Run
	Point *Point
	// OfBaseline says that it is a run of the point's baseline.
	OfBaseline bool
}

// Rows lists the points' runs that have one of the statuses, and then their
// baselines', each of those once.
func (r *Results) Rows(statuses ...Status) []Row {
	var rows, baselines []Row
	seen := map[journal.ID]bool{}
	for i := range r.Points {
		point := &r.Points[i]
		for _, run := range point.Runs {
			if slices.Contains(statuses, run.Status) {
				rows = append(rows, Row{run, point, false})
			}
		}
		for _, run := range point.Baselines {
			if slices.Contains(statuses, run.Status) && !seen[run.ID] {
				seen[run.ID], baselines = true, append(baselines, Row{run, point, true})
			}
		}
	}
	return append(rows, baselines...)
}

// Count is the number of runs with a status. One that serves several points or baselines counts once.
func (r *Results) Count(status Status) int {
	distinct := map[journal.ID]bool{}
	for _, row := range r.Rows(status) {
		distinct[row.ID] = true
	}
	return len(distinct)
}

// String words the row's point and replication.
func (row Row) String() string {
	return fmt.Sprintf("%s, replication %d", row.Point.design.label(row.Point.At, row.OfBaseline), row.Replication)
}

// Commands are the shell commands that repeat a run alone, and that open it in the
// debugger. They use the folder's copies of the inputs, and of a plugin that has changed since.
func (r *Results) Commands(row Row) (run, debug string) {
	args := []string{filepath.Join(r.Dir, configFile)}
	if plugin := r.keptPlugins()[row.Build]; plugin != "" {
		args = append(args, "--set", "plugin="+strconv.Quote(plugin))
	}
	for _, setting := range r.settings(row.Point.At, row.OfBaseline) {
		args = append(args, "--set", setting.Relocated(r.copies))
	}
	line := shell.Join(append(args, "--seed", strconv.FormatUint(row.Seed, 10))...)
	if r.Solved {
		return "simsim solve " + line, "simsim debug " + line
	}
	return "simsim run " + line, "simsim debug " + line
}

// Err is nil if every run is done and has succeeded. Else it names those that have not.
func (r *Results) Err() error {
	failed, missing := r.Rows(Failed, TimedOut), r.Rows(Missing)
	var problems []error
	if len(failed) > 0 {
		problems = append(problems, listRows(failed, "failed, left out of the means; the next sweep retries them"))
	}
	if len(missing) > 0 {
		problems = append(problems, listRows(missing, "missing; the sweep's command, with no --shard, does them"))
	}
	if !slices.ContainsFunc(r.Points, func(p Point) bool {
		return slices.ContainsFunc(p.Runs, func(run *Run) bool { return run.Status == OK })
	}) {
		if len(missing) == 0 && !slices.ContainsFunc(failed, func(row Row) bool { return !row.Refused }) {
			return input.Errorf("no run could start: %s", terminal.Clean(failed[0].Reason))
		}
		return errors.Join(problems...)
	}
	for _, named := range [][2]string{{"sweep.metric", r.Metric}, {"sweep.replications.metric", r.rule.Metric}} {
		if named[1] != "" && !slices.Contains(r.Metrics, named[1]) {
			problems = append(problems, &input.Error{File: r.Manifest.Source, Path: named[0], Message: r.unknownMetric(named[1])})
		}
	}
	return errors.Join(problems...)
}

func (r *Results) unknownMetric(name string) string {
	return fmt.Sprintf("no run has the metric %s; %s", input.Quote(name), terminal.Clean(input.Choices(name, r.Metrics)))
}

func listRows(rows []Row, what string) error {
	const listed = 20
	lines := []string{fmt.Sprintf("%s %s:", terminal.Count(len(rows), "run"), what)}
	for _, row := range rows[:min(len(rows), listed)] {
		lines = append(lines, terminal.Clean(strings.TrimSuffix(row.String()+": "+strings.ReplaceAll(row.Reason, "\n", " "), ": ")))
	}
	if len(rows) > listed {
		lines = append(lines, fmt.Sprintf("and %d more; %s lists them all", len(rows)-listed, problemsFile))
	}
	return errors.New(strings.Join(lines, "\n  "))
}

// Warnings lists what a reader of the means should know, the runs' own warnings last.
func (r *Results) Warnings() []string {
	var warnings []string
	var imprecise, unjudged, overloaded int
	for _, point := range r.Points {
		if point.Imprecise && point.LeftOut(cmp.Or(r.rule.Metric, r.Metric)).Count() > 0 {
			unjudged++
		} else if point.Imprecise {
			imprecise++
		}
		if point.Unstable() {
			overloaded++
		}
	}
	if imprecise > 0 {
		warnings = append(warnings, fmt.Sprintf("at %s, %d replications did not reach the precision of %g", terminal.Count(imprecise, "point"), r.rule.Max, r.rule.Precision))
	}
	if unjudged > 0 {
		warnings = append(warnings, fmt.Sprintf("at %s the precision of %g cannot be judged, since the mean leaves runs out", terminal.Count(unjudged, "point"), r.rule.Precision))
	}
	warnings = slices.Concat(warnings, r.leftOutWarnings(), r.recountWarning())
	if len(r.Metrics) > maxMatrixMetrics && !r.Sampled {
		warnings = append(warnings, fmt.Sprintf("there are %s, more than %d, so only the %d asked for have matrices; sweep.plot and report --plot ask for more, and summary.csv has all",
			terminal.Count(len(r.Metrics), "metric"), maxMatrixMetrics, len(r.matrixMetrics())))
	}
	if overloaded > 0 {
		warnings = append(warnings, fmt.Sprintf("at %s the system is unstable, so its means depend on when the runs were stopped", terminal.Count(overloaded, "point")))
	}
	for _, goal := range r.Goals {
		if !slices.Contains(r.Metrics, goal.Metric) {
			warnings = append(warnings, "goals: "+r.unknownMetric(goal.Metric))
		}
	}
	return append(warnings, r.runWarnings()...)
}

// measuredFigure is a number with a fraction. A whole one may name a line or an LP.
var measuredFigure = lazy.Regexp(`\b\d+\.\d+\b`)

// runWarnings gives one line to the warnings that differ only in a measured figure.
func (r *Results) runWarnings() (warnings []string) {
	const listed = 10
	type group struct {
		first  string
		runs   int
		varies bool
	}
	var groups []*group
	byText, byPattern := map[string]*group{}, map[string]*group{}
	for _, point := range r.Points {
		for _, run := range point.Runs {
			for _, warning := range run.Warnings {
				if byText[warning] == nil {
					pattern := measuredFigure().ReplaceAllString(warning, "#")
					if byPattern[pattern] == nil {
						byPattern[pattern] = &group{first: warning}
						groups = append(groups, byPattern[pattern])
					}
					byText[warning] = byPattern[pattern]
				}
				g := byText[warning]
				g.runs++
				g.varies = g.varies || warning != g.first
			}
		}
	}
	for _, g := range groups[:min(len(groups), listed)] {
		count := terminal.Count(g.runs, "run")
		if g.varies {
			count += ", with various figures"
		}
		warnings = append(warnings, fmt.Sprintf("%s (%s)", g.first, count))
	}
	if len(groups) > listed {
		warnings = append(warnings, fmt.Sprintf("and %d other warnings of runs, which the journal has", len(groups)-listed))
	}
	return warnings
}
