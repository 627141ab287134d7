package debugger

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/inspect"
)

// crashPath marks a Change whose Value is one more entry of that list.
const crashPath = "hardware.faults.crashes"

func (c Change) isCrash() bool { return c.Path == crashPath }

// Crash takes down the node of a processor or LP, or else that of the present event, right
// after the events of the present time. Repair is the time until it restarts, or "" for never.
//
// A processor books work ahead, and must know of a crash by then. So the crash becomes part
// of the config, and the run is replayed.
func (s *Session) Crash(ctx context.Context, node, repair string) error {
	if s.at.Stopped != "" {
		return input.Errorf("the run has ended here; go back to crash a node")
	}
	if node == "" {
		present, err := inspect.Inspect.Call(s, "")
		if err != nil {
			return err
		}
		node = present.Processor.Name
	}
	entry := fmt.Sprintf("nodes: [%q], at: %v", node, math.Nextafter(max(s.at.Reached, 0x1p-1000), math.Inf(1)))
	if repair != "" {
		entry += fmt.Sprintf(", time_to_repair: %q", repair)
	}
	event, place := s.at.Events, 0
	for place < len(s.changes) && s.changes[place].Event <= event {
		place++
	}
	err := s.relaunch(ctx, slices.Insert(slices.Clone(s.changes), place, Change{Setting{crashPath, "{" + entry + "}"}, event}))
	if err != nil {
		return err
	}
	s.ledger.forget(event)
	return s.returnTo(context.WithoutCancel(ctx), inspect.To(event))
}

// relaunch builds the run with other changes. If that fails, the session stays as it was.
func (s *Session) relaunch(ctx context.Context, changes []Change) error {
	before := s.changes
	s.changes = changes
	err := s.launch(ctx)
	if err != nil {
		s.changes = before
	}
	return err
}

// withCrashes is the config that a run is built from.
func (s *Session) withCrashes() (cfg *config.Config, err error) {
	cfg = s.config
	for _, change := range s.changes {
		if !change.isCrash() {
			continue
		}
		entries := 0
		if list, ok := cfg.Root().Find(crashPath); ok {
			entries = len(list.Items)
		}
		cfg, err = s.with(cfg, Setting{fmt.Sprintf("%s[%d]", crashPath, entries), change.Value})
		if err != nil {
			return nil, err
		}
	}
	return cfg, nil
}
