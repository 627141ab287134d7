package debugger

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/inspect"
)

// Setting is a value, as YAML, for a path of the config.
type Setting struct {
	Path  string `json:"path"`
	Value string `json:"value"`
}

// Change is a hardware cost that holds for all handlers after an event. One at
// event 0 also holds for the LPs' start. It may also be a Crash.
type Change struct {
	Setting
	Event uint64 `json:"event"`
}

// Changes lists them in the order of their events.
func (s *Session) Changes() []Change { return s.changes }

// with applies a setting, and refuses one that names a new file or program.
func (s *Session) with(cfg *config.Config, settings ...Setting) (*config.Config, error) {
	for _, setting := range settings {
		setting = listProcessor(cfg, setting)
		value, err := tree.ParseYAML(setting.Value, tree.Pos{Line: tree.NoLines})
		if err != nil {
			return nil, err
		}
		cfg, err = cfg.WithNode(setting.Path, value)
		if err != nil {
			return nil, err
		}
	}
	return cfg, confine(config.Schema(s.Description().Parameters), s.original, cfg)
}

var processorFactor = lazy.Regexp(`^(?i:hardware\.processors)(?:\[([^\]]+)\]|\.([^.]+))\.(?i:factor)$`)

// listProcessor turns the factor of a processor that the config does not list into
// a new entry for it.
func listProcessor(cfg *config.Config, setting Setting) Setting {
	parts := processorFactor().FindStringSubmatch(setting.Path)
	if parts == nil {
		return setting
	}
	name, entries := parts[1]+parts[2], 0
	if _, listed := cfg.Root().Find("hardware.processors[" + name + "]"); listed {
		return setting
	}
	if list, ok := cfg.Root().Find("hardware.processors"); ok {
		entries = len(list.Items)
	}
	return Setting{fmt.Sprintf("hardware.processors[%d]", entries), fmt.Sprintf("{name: %q, factor: %q}", name, setting.Value)}
}

func (s *Session) retune(changes []Change) error {
	var settings []Setting
	for _, change := range changes {
		if !change.isCrash() {
			settings = append(settings, change.Setting)
		}
	}
	cfg, err := s.withCrashes()
	if err == nil {
		cfg, err = s.with(cfg, settings...)
	}
	if err != nil {
		return err
	}
	setup, err := cfg.Setup(s.Description().Parameters)
	if err == nil {
		_, err = inspect.Retune.Call(s, setup)
	}
	return err
}

// applyChanges makes those that are due at the present event.
func (s *Session) applyChanges() error {
	due := s.applied
	for due < len(s.changes) && s.changes[due].Event <= s.at.Events {
		due++
	}
	if due == s.applied {
		return nil
	}
	fresh := s.changes[s.applied:due]
	s.applied = due
	if !slices.ContainsFunc(fresh, func(c Change) bool { return !c.isCrash() }) {
		return nil
	}
	return s.retune(s.changes[:due])
}

// Set changes a hardware cost from the present event on, in every replay too.
func (s *Session) Set(ctx context.Context, setting Setting) error {
	section, _, _ := strings.Cut(setting.Path, ".")
	if !strings.EqualFold(section, "hardware") {
		if config.Schema(nil).Field(section) != nil {
			return input.AtPath(setting.Path, "only hardware costs can change in mid-run; for this, start again with --set")
		}
		setting.Path = "hardware." + setting.Path
	}
	if setting.Path == crashPath {
		return input.AtPath(setting.Path, "to crash a node in mid-run, use the command crash")
	}
	if _, err := s.with(s.config, setting); err != nil {
		return err
	}
	here := inspect.To(s.at.Events)
	if s.at.Holds { // as every replay will find the hardware
		if err := s.returnTo(context.WithoutCancel(ctx), here); err != nil {
			return err
		}
	}
	if err := s.applyChanges(); err != nil {
		return err
	}
	changes := slices.Insert(slices.Clone(s.changes), s.applied, Change{setting, here.Events})
	if err := s.retune(changes[:s.applied+1]); err != nil {
		return err
	}
	s.changes, s.applied = changes, s.applied+1
	s.ledger.forget(here.Events)
	if here.Events == 0 {
		return s.returnTo(ctx, here)
	}
	return nil
}

// Unset removes a change by its place in Changes, counted from 1. If the session
// has passed it, it goes back to the change's event.
func (s *Session) Unset(ctx context.Context, number int) (Outcome, error) {
	if number < 1 || number > len(s.changes) {
		return Outcome{}, input.Errorf("there is no change %d; set, with no arguments, lists them", number)
	}
	event := s.changes[number-1].Event
	if s.changes[number-1].isCrash() {
		back, first := min(event, s.at.Events), s.changes[0].Event // other changes may have moved it to an earlier event
		if err := s.relaunch(ctx, slices.Delete(slices.Clone(s.changes), number-1, number)); err != nil {
			return Outcome{}, err
		}
		s.ledger.forget(first)
		return s.move(ctx, inspect.To(back), true)
	}
	s.changes = slices.Delete(s.changes, number-1, number)
	s.ledger.forget(event)
	if event > s.at.Events {
		return Outcome{}, nil
	}
	return s.move(ctx, inspect.To(event), true)
}

// Config is the session's, without the changes in mid-run.
func (s *Session) Config() *config.Config { return s.config }

// Reconfigure starts again with other parameters, keeps the points and drops the
// changes. If the plugin refuses the parameters, the session stays as it was.
func (s *Session) Reconfigure(ctx context.Context, settings []Setting) error {
	cfg, err := s.Preview(settings)
	if err != nil {
		return err
	}
	before := s.config
	s.config = cfg
	if err := s.relaunch(ctx, nil); err != nil {
		s.config = before
		return err
	}
	s.ledger = newLedger()
	for i := range s.points {
		s.points[i].Hits = 0
	}
	_, err = s.move(ctx, inspect.To(0), false)
	return err
}

// Preview returns the config that Reconfigure would use.
func (s *Session) Preview(settings []Setting) (*config.Config, error) {
	return s.with(s.config, settings...)
}
