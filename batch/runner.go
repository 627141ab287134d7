package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"

	"github.com/simsim-go/simsim/batch/internal/frozen"
	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

var nullLogger = hclog.NewNullLogger()

// pluginPool keeps plugin processes between runs.
type pluginPool struct {
	mutex sync.Mutex
	idle  []*host.Plugin
}

func (p *pluginPool) take() *host.Plugin {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) == 0 {
		return nil
	}
	plugin := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return plugin
}

func (p *pluginPool) put(plugin *host.Plugin) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, plugin)
}

func (p *pluginPool) close() {
	var closing sync.WaitGroup
	for plugin := p.take(); plugin != nil; plugin = p.take() {
		closing.Go(func() { plugin.Close() })
	}
	closing.Wait()
}

// jobs is how many plugin processes to use, within the limit on open files.
func (s *study) jobs() int {
	const reserved = 20
	perPlugin := 10
	if _, paired := s.Config.Root().Find(grid.NetworkPlugin); paired {
		perPlugin *= 2
	}
	return max(1, min(cmp.Or(s.options.Jobs, runtime.GOMAXPROCS(0)), (openFileLimit()-reserved)/perPlugin))
}

// job is the work on item i. It says whether its plugin is fit for more.
type job func(ctx context.Context, plugin *host.Plugin, i int) (fit bool, err error)

// each does a job for 0 to count-1, on several plugins at once, until one fails.
func (s *study) each(ctx context.Context, count int, work job) error {
	group, working := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(s.jobs(), count) {
		group.Go(func() error {
			for working.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= count {
					break
				}
				if err := s.onPlugin(working, work, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	err := group.Wait()
	return cmp.Or(ctx.Err(), err)
}

// errWrittenTo voids a run. It is done again in a new process, since the old one may remember what it read.
var errWrittenTo = errors.New("written to during a run")

func (s *study) onPlugin(ctx context.Context, work job, i int) (err error) {
	const tries = 5
	for range tries {
		plugin := s.plugins.take()
		if plugin == nil {
			plugin, err = s.startPlugin(ctx)
			if err != nil {
				return err
			}
		}
		var fit bool
		fit, err = work(ctx, plugin, i)
		// What a large run leaves in its process would count against the next ones.
		if fit && !plugin.Broken() && plugin.Memory() < 64<<20 {
			s.plugins.put(plugin)
		} else {
			plugin.Close()
		}
		if !errors.Is(err, errWrittenTo) {
			return err
		}
	}
	return changedMidway(err)
}

// startPlugin starts one more process, which must be of the study's build.
func (s *study) startPlugin(ctx context.Context) (*host.Plugin, error) {
	plugin, err := host.Start(ctx, s.Config, s.options.Host)
	_, changed := s.programs.Open(s.manifest.Plugin.Path)
	if changed == nil && err == nil && plugin.Executable() != s.manifest.Plugin.Path {
		changed = fmt.Errorf("the plugin was %s, and is %s", s.manifest.Plugin.Path, plugin.Executable())
	}
	if changed == nil {
		return plugin, err
	}
	if err == nil {
		plugin.Close()
	}
	return nil, changedMidway(changed)
}

func changedMidway(what error) error {
	return input.Errorf("stopped, since this has changed after the start:\n  %s\n"+
		"No finished run has used the change. Undo it and the same command resumes, or add --redo to start again", what)
}

// task is a run to do.
type task struct {
	variant
	replication int
	settings    func() []grid.Setting
	// keepViews is for the one run whose pictures the report shows.
	keepViews bool
}

func (t task) id() journal.ID { return journal.ID{Key: t.Key, Replication: t.replication} }

// tally counts runs for Options.Progress.
type tally struct {
	mutex       sync.Mutex
	done, total int
	tell        func(done, total int)
}

func (t *tally) add(done, total int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.done, t.total = t.done+done, t.total+total
	if t.tell != nil {
		t.tell(t.done, t.total)
	}
}

// perform does the tasks and records them, failed or not.
func (s *study) perform(ctx context.Context, tasks []task, runs *journal.Journal, progress *tally) error {
	progress.add(0, len(tasks))
	return s.each(ctx, len(tasks), func(ctx context.Context, plugin *host.Plugin, i int) (bool, error) {
		entry, err := s.attempt(ctx, plugin, tasks[i])
		if err == nil {
			err = runs.Append(entry)
		}
		if err != nil {
			return false, err
		}
		progress.add(1, 0)
		// A crash may have left the plugin's own variables in any state.
		return entry.Status == journal.OK || entry.Refused || entry.StopReason == unsolved, nil
	})
}

// Stop reasons with a meaning here.
const (
	unstable = "unstable"
	solved   = journal.Solved
	unsolved = "unsolved"
)

// configOf is a run's config, which names the copies of any inputs that have changed.
func (s *study) configOf(t task) (*config.Config, frozen.View, error) {
	var view frozen.View
	cfg, err := s.Apply(t.settings())
	if err == nil {
		cfg, err = cfg.WithNode("seed", &tree.Node{Kind: tree.Plain, Text: strconv.FormatUint(t.seedOf(t.replication), 10)})
	}
	if err != nil || t.files == nil {
		return cfg, view, err
	}
	view, err = s.inputs.Open(t.files.inputs...)
	if err != nil {
		return nil, view, changedMidway(err)
	}
	if view.Copies == nil {
		return cfg, view, nil
	}
	setup, err := cfg.Setup(s.parameters)
	if err != nil {
		return nil, view, err
	}
	setup, _ = s.withNetworkParameters(setup)
	for _, field := range grid.Relocate(setup, view.Copies).Fields {
		cfg, _ = cfg.WithNode(field.Key, field.Value) // a key of the top level is always a path
	}
	return cfg, view, nil
}

// attempt does a run, and checks its files before and after. It returns errWrittenTo,
// or an error that ends the whole study.
func (s *study) attempt(ctx context.Context, plugin *host.Plugin, t task) (*journal.Entry, error) {
	var programs []string
	if s.lateImports {
		programs = append(programs, s.manifest.Plugin.Path)
	}
	if t.files != nil && t.files.network != "" {
		programs = append(programs, t.files.network)
	}
	cfg, inputs, err := s.configOf(t)
	if err != nil {
		return nil, err
	}
	code, err := s.programs.Open(programs...)
	if err != nil {
		return nil, changedMidway(err)
	}
	entry, err := s.runOnce(ctx, plugin, cfg, t)
	if written := cmp.Or(inputs.Written(), code.Written()); written != "" && err == nil {
		return nil, fmt.Errorf("%s is %w, again and again", written, errWrittenTo)
	}
	return entry, err
}

func (s *study) runOnce(ctx context.Context, plugin *host.Plugin, cfg *config.Config, t task) (_ *journal.Entry, err error) {
	entry := &journal.Entry{
		Outcome: journal.Outcome{ID: t.id(), Seed: t.seedOf(t.replication), Status: journal.OK, Build: s.ownBuild.ID},
		Set:     grid.Texts(t.settings()),
	}
	limited := ctx
	if s.options.Timeout > 0 {
		var release context.CancelFunc
		limited, release = context.WithTimeout(ctx, s.options.Timeout)
		defer release()
	}
	if t.solved {
		err = solve(limited, plugin, cfg, entry)
	} else {
		err = simulate(limited, plugin, cfg, entry, t.keepViews)
	}
	if err != nil && plugin.Broken() && strings.Contains(err.Error(), "signal: terminated") {
		// A scheduler ends all of a job's processes, and may reach the plugin first.
		select {
		case <-ctx.Done():
		case <-time.After(2 * time.Second):
		}
	}
	switch blamed, _ := errors.AsType[*input.Error](err); {
	case err == nil:
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case blamed != nil && blamed.Path == "plugin": // it has no solver
		return nil, err
	case limited.Err() != nil:
		entry.Status, entry.Reason = journal.TimedOut, fmt.Sprintf("it took longer than the timeout of %s", s.options.Timeout)
	default:
		summary, _, _ := strings.Cut(err.Error(), "\n\n") // a stack follows
		entry.Status, entry.Reason, entry.Refused = journal.Failed, fmt.Sprintf("%.2000s", summary), input.Is(err)
	}
	return entry, nil
}

func simulate(ctx context.Context, plugin *host.Plugin, cfg *config.Config, entry *journal.Entry, keepViews bool) error {
	result, err := plugin.Run(ctx, cfg)
	if err != nil {
		return err
	}
	entry.StopReason = result.StopReason
	entry.Fingerprint = result.Fingerprint
	entry.Warnings = result.Warnings
	entry.Metrics = metricsOf(result)
	if len(result.Processors) > 0 {
		entry.Busiest = slices.MaxFunc(result.Processors, func(a, b hardware.Use) int { return cmp.Compare(a.Utilisation, b.Utilisation) }).Name
	}
	details := journal.Details{Series: result.Series}
	if keepViews {
		details.Views = result.Views
	}
	if len(details.Series)+len(details.Views) > 0 {
		entry.Details, err = json.Marshal(details)
	}
	return err
}

func solve(ctx context.Context, plugin *host.Plugin, cfg *config.Config, entry *journal.Entry) error {
	solution, err := plugin.Solve(ctx, cfg)
	if err != nil {
		// A model that can be built, and whose solver did not crash, has no solution.
		if failure, ok := errors.AsType[*kernel.Failure](err); !plugin.Broken() && (!ok || failure.Stack == "") {
			if _, err := plugin.Open(ctx, cfg); err == nil {
				entry.StopReason = unsolved
			}
		}
		return err
	}
	entry.StopReason = solved
	entry.Metrics = solution.Metrics
	entry.Warnings = solution.Notes
	if !solution.Exact {
		entry.Warnings = slices.Insert(entry.Warnings, 0, "the solution is approximate: "+solution.Method)
	}
	return nil
}

// metricsOf adds the two numbers that every run has, in place of any of the same name.
func metricsOf(result *host.Result) map[string]float64 {
	metrics := make(map[string]float64, len(result.Metrics)+2)
	for name, value := range result.Metrics {
		if name == makespan || name == events {
			name = "metric." + name
		}
		metrics[name] = value
	}
	metrics[makespan], metrics[events] = result.Makespan, float64(result.Events)
	return metrics
}
