// Package check checks that a plugin keeps the promises on which sweeps,
// journals and stepping backward rest: above all, that one seed gives one result.
package check

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	defaultEvents = 50_000
	defaultBudget = time.Second // for one run
	// Go walks a map of two keys in the rarer order one time in eight, so a model
	// that does so once escapes this many runs three times in ten thousand.
	shortRuns   = 60
	shortEvents = 200
	shortBudget = 3 * time.Second // for them all

	chanceAdvice = "Look for a range over a map or set, the clock, goroutines, or random numbers that are not the SDK's."
	leakAdvice   = "A run depends on the runs before it. Look for a package-level variable or a cache; create all state in the build."
	exitAdvice   = "Let main return after sdk.Serve. Another SDK must answer the controller's Shutdown call."
)

// Status is the outcome of one check.
type Status string

// The outcomes.
const (
	Passed  Status = "ok"
	Failed  Status = "FAIL"
	Skipped Status = "skip"
)

// Verdict is one check's outcome, and what it saw.
type Verdict struct {
	Check  string
	Status Status
	Detail string
}

// skip, as an error, says why a check does not apply.
type skip string

func (s skip) Error() string { return string(s) }

func isFailure(err error) bool { return err != nil && !errors.Is(err, wire.ErrUnknownMethod) }

type checker struct {
	ctx     context.Context
	cfg     *config.Config
	options host.Options
	extent  plan

	hasKernel bool
	first     *trace
	firstEnd  time.Time
	repeats   bool
	// Of the processes that were still sound when they were told to go.
	closed, unclean int
}

// Check runs a config in several ways, and reports each verdict as it is reached.
// It compares that many events; 0 takes 50,000, or fewer of a slow model. An
// error means that the checks could not be made.
func Check(ctx context.Context, cfg *config.Config, options host.Options, events uint64, report func(Verdict)) error {
	if os.Getenv(wire.AttachVariable) != "" {
		return input.Errorf("the checks need processes of their own; unset %s", wire.AttachVariable)
	}
	c := &checker{ctx: ctx, cfg: cfg, options: options, extent: plan{events: events}}
	if events == 0 {
		c.extent = plan{events: defaultEvents, budget: defaultBudget}
	}
	for _, check := range []struct {
		name  string
		run   func() (string, error)
		vital bool
	}{
		{"schema", c.schema, false}, {"run", c.run, true}, {"invariants", c.invariants, false},
		{"repeat", c.repeat, false}, {"placements", c.placements, false},
		{"reuse", c.reuse, false}, {"inspection", c.inspection, false}, {"exit", c.exit, false},
	} {
		detail, err := check.run()
		_, skipped := errors.AsType[skip](err)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil:
			report(Verdict{check.name, Passed, detail})
		case skipped:
			report(Verdict{check.name, Skipped, err.Error()})
		case c.first == nil && (input.Is(err) || c.closed == 0):
			return err
		default:
			report(Verdict{check.name, Failed, err.Error()})
			if check.vital {
				return nil
			}
		}
	}
	return nil
}

// inProcess starts the plugin for one use.
func (c *checker) inProcess(kernel host.Placement, use func(*host.Plugin) error) error {
	options := c.options
	options.Kernel = kernel
	p, err := host.Start(c.ctx, c.cfg, options)
	if err != nil {
		return err
	}
	err = use(p)
	sound := !p.Broken()
	if clean := p.Close(); sound {
		c.closed++
		if !clean {
			c.unclean++
		}
	}
	return err
}

func (c *checker) fresh(kernel host.Placement, how plan) (t *trace, err error) {
	err = c.inProcess(kernel, func(p *host.Plugin) error {
		t, err = record(c.ctx, p, c.cfg, how)
		return err
	})
	return t, err
}

// like plans a run that goes as far as the reference did, or beyond if that ended.
func like(reference *trace, name string) plan {
	how := plan{name: name, events: uint64(len(reference.events)), reference: reference}
	if !reference.result.Partial {
		how.events++
	}
	return how
}

// compare makes a run in a fresh process, and fails if it departs from its reference.
func (c *checker) compare(how plan, advice string) error {
	t, err := c.fresh(host.Auto, how)
	if err != nil {
		return fmt.Errorf("the %s fails: %w", how.name, err)
	}
	if difference := t.differs(how.reference); difference != "" {
		return fmt.Errorf("%s\n%s", difference, advice)
	}
	return nil
}

func (c *checker) schema() (summary string, err error) {
	err = c.inProcess(host.Auto, func(p *host.Plugin) error {
		c.hasKernel = p.Description().Kernel == engine.Version
		metrics, err := p.Metrics()
		if err == nil {
			summary, err = judgeDescription(p.Description(), metrics)
		}
		return err
	})
	return summary, err
}

func (c *checker) run() (_ string, err error) {
	how := c.extent
	how.name = "first run"
	c.first, err = c.fresh(host.Auto, how)
	if err != nil {
		return "", err
	}
	c.firstEnd = time.Now()
	r := c.first.result
	if r.Events == 0 {
		return "", errors.New("the model has no events, so there is nothing to compare\n" +
			"Send a first message in Start, or give --config. For a network model: simsim check phold --set hardware.network.plugin=PLUGIN")
	}
	if r.Partial {
		return fmt.Sprintf("the first %d events, fingerprint %s", r.Events, r.Fingerprint), nil
	}
	return fmt.Sprintf("all %d events, fingerprint %s", r.Events, r.Fingerprint), nil
}

func (c *checker) invariants() (string, error) {
	if broken := c.first.broken; len(broken) > 0 {
		return "", fmt.Errorf("%s\nThis is a fault of SimSim, not of the plugin; please report it, with the config", strings.Join(broken, "\n"))
	}
	return "time never falls, messages keep their order, and work and messages add up", nil
}

func (c *checker) repeat() (string, error) {
	if err := c.compare(like(c.first, "second run"), chanceAdvice); err != nil {
		return "", err
	}
	// A model may read the clock in whole seconds.
	time.Sleep(time.Until(c.firstEnd.Truncate(time.Second).Add(time.Second)))
	if err := c.compare(like(c.first, "third run"), chanceAdvice); err != nil {
		return "", err
	}
	c.repeats = true
	return "the same events and results in three processes", nil
}

const noBaseline skip = "it needs runs that repeat"

func (c *checker) placements() (string, error) {
	if !c.repeats {
		return "", noBaseline
	} else if !c.hasKernel {
		return "", skip("the plugin does not carry this kernel, so it always runs under the host's")
	}
	how := c.extent
	how.name = "run with --kernel host"
	inHost, err := c.fresh(host.InHost, how)
	if err != nil {
		return "", fmt.Errorf("the %s fails: %w", how.name, err)
	}
	return fmt.Sprintf("the same %d events with the kernel in the host and in the plugin", len(inHost.events)),
		c.compare(like(inHost, "run with --kernel plugin"), chanceAdvice)
}

func (c *checker) reuse() (string, error) {
	if !c.repeats {
		return "", noBaseline
	}
	short, err := c.fresh(host.Auto, plan{name: "fresh process", events: min(shortEvents, c.extent.events)})
	if err != nil {
		return "", err
	}
	runs, difference, err := c.series(short)
	if err != nil || difference == "" {
		return fmt.Sprintf("the same in %d runs of one process, after a different run", runs), err
	}
	// A leak comes back at the same place, and chance seldom does.
	for range 3 {
		if _, again, err := c.series(short); err != nil || again != difference {
			c.repeats = false
			return "", fmt.Errorf("%s\nIt does not differ so every time. %s", difference, chanceAdvice)
		}
	}
	return "", fmt.Errorf("%s\n%s", difference, leakAdvice)
}

// series does in one process what a sweep does, up to the first run that differs.
func (c *checker) series(short *trace) (runs int, difference string, err error) {
	fresh := *c.first
	fresh.name = short.name
	err = c.inProcess(host.Auto, func(p *host.Plugin) error {
		if err := c.runAnother(p); err != nil {
			return err
		}
		began := time.Now()
		for reference := &fresh; difference == "" && runs <= shortRuns && (runs < 2 || time.Since(began) < shortBudget); reference = short {
			runs++
			t, err := record(c.ctx, p, c.cfg, like(reference, fmt.Sprintf("run %d of one process", runs+1)))
			if err != nil {
				return fmt.Errorf("run %d of one process fails: %w\n%s", runs+1, err, leakAdvice)
			}
			difference = t.differs(reference)
		}
		return nil
	})
	return runs, difference, err
}

// runAnother gives a process something wrong to remember: another seed and, if
// the model takes them, other parameters.
func (c *checker) runAnother(p *host.Plugin) error {
	seed := strconv.FormatUint(c.first.result.Seed+1, 10)
	other, err := c.cfg.With("seed", seed)
	if err != nil {
		return err
	}
	how := plan{events: uint64(len(c.first.events)), budget: c.extent.budget}
	_, err = record(c.ctx, p, nudged(other, p.Description().Parameters), how)
	if err != nil && !p.Broken() {
		_, err = record(c.ctx, p, other, how)
	}
	if err != nil {
		return fmt.Errorf("the run with seed %s fails: %w", seed, err)
	}
	return nil
}

func (c *checker) inspection() (string, error) {
	if !c.repeats {
		return "", noBaseline
	}
	how := like(c.first, "inspected run")
	how.inspected = true
	return "reports, views and state dumps in mid-run change nothing",
		c.compare(how, "Metrics, views and Inspect must change nothing and draw no random numbers. If they do not: "+chanceAdvice)
}

func (c *checker) exit() (string, error) {
	if c.unclean > 0 {
		return "", fmt.Errorf("%d of %d processes did not exit with status 0 within five seconds of being told to\n%s", c.unclean, c.closed, exitAdvice)
	}
	return fmt.Sprintf("all %d processes left with status 0", c.closed), nil
}
