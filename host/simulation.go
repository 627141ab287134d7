package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/calls"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Simulation is an open run. It lasts until its plugin opens another.
type Simulation struct {
	plugin    *Plugin
	config    *config.Config
	setup     *tree.Node
	placement Placement
	engine    wire.Caller
}

// Open checks a config and builds its model and hardware. No LP has started yet.
func (p *Plugin) Open(ctx context.Context, cfg *config.Config) (*Simulation, error) {
	defer p.abortAfter(ctx)()
	s := &Simulation{plugin: p, config: cfg, engine: p.conn}
	var err error
	s.setup, err = cfg.Setup(p.description.Parameters)
	if err != nil {
		return nil, err
	}
	limits, err := limitsOf(cfg)
	if err != nil {
		return nil, err
	}
	p.conn.SetPatience(timeoutOf(limits))
	network, err := s.openNetwork(ctx, limits)
	if err != nil {
		return nil, err
	}
	p.limitMemory(limits)
	s.placement, err = p.place(network != nil)
	if err != nil {
		return nil, err
	}
	if s.placement == InHost {
		s.engine = calls.NewEngine(p.conn, network)
	} else if p.used { // more runs will follow, and over gRPC their calls cost more than a small run
		p.conn.Negotiate()
	}
	p.used = true
	if _, err := engine.Open.Call(s, engine.Opening{Setup: s.setup}); err != nil {
		return nil, err
	}
	return s, nil
}

func (p *Plugin) place(hasNetwork bool) (Placement, error) {
	var obstacle string
	switch version := p.description.Kernel; {
	case hasNetwork:
		obstacle = "the network model is in a second plugin"
	case version == engine.Version:
	case version == "":
		obstacle = "it carries no kernel"
	default:
		obstacle = fmt.Sprintf("it carries kernel version %s, and this SimSim has %s", version, engine.Version)
		if !p.used && cmp.Or(p.options.Kernel, Auto) == Auto {
			p.options.Logger.Info("the plugin runs more slowly until it is built with today's SDK", "plugin", p.label, "because", obstacle)
		}
	}
	switch wanted := p.options.Kernel; {
	case wanted != "" && wanted != Auto && wanted != InHost && wanted != InPlugin:
		return "", input.Errorf("unknown kernel placement %q; %s", wanted, input.Choices(string(wanted), []string{"auto", "host", "plugin"}))
	case wanted == InPlugin && obstacle != "":
		return "", input.Errorf("the kernel cannot run in plugin %s: %s; use --kernel host", p.label, obstacle)
	case wanted == InHost || obstacle != "":
		return InHost, nil
	}
	return InPlugin, nil
}

// Call carries out a call of the engine or the plugin, for SimSim's own tools.
// Its errors name the config's line or the plugin.
func (s *Simulation) Call(method string, argument []byte) ([]byte, error) {
	result, err := s.engine.Call(method, argument)
	switch {
	case err == nil:
		return result, nil
	case input.Is(err):
		return nil, s.config.Locate(err)
	}
	return nil, s.plugin.blame(err)
}

// Restart builds the run anew, with the handlers' log lines muted.
func (s *Simulation) Restart() error {
	_, err := engine.Open.Call(s, engine.Opening{Setup: s.setup, Quiet: true})
	return err
}

// Finish runs to the end, as Run does.
func (s *Simulation) Finish(ctx context.Context) (*Result, error) {
	defer s.plugin.abortAfter(ctx)()
	for {
		status, err := engine.Advance.Call(s, kernel.Unbounded)
		switch {
		case err != nil:
			return nil, err
		case status.Failure != nil:
			return nil, errors.Join(s.plugin.blame(status.Failure), ctx.Err())
		case status.Stopped != "":
			return s.Result()
		case ctx.Err() != nil:
			result, err := s.Result()
			return result, errors.Join(ctx.Err(), err)
		case s.plugin.options.Progress != nil:
			s.plugin.options.Progress(Progress{status.Events, status.Time})
		}
	}
}

// Result returns the results so far.
func (s *Simulation) Result() (*Result, error) {
	result, err := engine.Collect.Call(s, wire.None{})
	if err != nil {
		return nil, err
	}
	if warning := s.config.StartupWarning(s.plugin.description.Parameters); warning != "" && result.Metrics["network.messages"] > 0 {
		result.Warnings = append(result.Warnings, warning)
	}
	result.Plugin, result.Kernel = s.plugin.description.Name, string(s.placement)
	return result, nil
}
