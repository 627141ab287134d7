// Package sdktest tests a plugin inside go test, with no other process: a whole
// model with Run, or one handler's actions with a Probe.
package sdktest

import (
	"cmp"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/sim/calls"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/internal/bridge"
)

// Result is the outcome of a run, with the fields of simsim run --json.
type Result = engine.Result

// Run runs a model to its end, and fails the test if the run fails. The config
// is YAML that needs no plugin key, or the path of a .yaml, .json or .toml file.
// Each setting is PATH=VALUE, as for --set.
func Run(t testing.TB, p *sdk.Plugin, config string, settings ...string) *Result {
	t.Helper()
	result, err := Try(p, config, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Try is Run for a test that expects an error, or has no testing.TB.
func Try(p *sdk.Plugin, config string, settings ...string) (*Result, error) {
	return with(p, config, settings, func(e *engine.Engine) (*Result, error) {
		if err := advance(e, kernel.Unbounded); err != nil {
			return nil, err
		}
		result, err := e.Result()
		if err == nil {
			result.Plugin = p.Name()
		}
		return result, err
	})
}

// Solve returns the model's analytic answer.
func Solve(p *sdk.Plugin, config string, settings ...string) (sdk.Solution, error) {
	return with(p, config, settings, func(e *engine.Engine) (sdk.Solution, error) { return wire.Solve.Call(e, wire.None{}) })
}

// View returns the model's view after that many events.
func View(p *sdk.Plugin, events uint64, config string, settings ...string) (sdk.View, error) {
	return with(p, config, settings, func(e *engine.Engine) (sdk.View, error) {
		if err := advance(e, kernel.UpTo(events)); err != nil {
			return sdk.View{}, err
		}
		return wire.Draw.Call(e, e.Moment())
	})
}

func advance(e *engine.Engine, h kernel.Horizon) error {
	for {
		status := e.Run(h)
		if status.Failure != nil {
			return status.Failure
		}
		if !status.Sliced {
			return nil
		}
	}
}

// with opens a run, uses it and drops it.
func with[T any](p *sdk.Plugin, text string, settings []string, use func(*engine.Engine) (T, error)) (result T, err error) {
	e, cfg, err := open(p, text, settings)
	if err != nil {
		return result, err
	}
	result, err = use(e)
	return result, cfg.Locate(cmp.Or(err, drop(e)))
}

func open(p *sdk.Plugin, text string, settings []string) (*engine.Engine, *config.Config, error) {
	cfg, err := load(text, append([]string{"plugin=" + p.Name()}, settings...))
	if err != nil {
		return nil, nil, err
	}
	e := calls.NewEngine(bridge.Backend(p), nil)
	description, err := wire.Describe.Call(e, wire.None{})
	if err != nil {
		return nil, nil, err
	}
	setup, err := cfg.Setup(description.Parameters)
	if err != nil {
		return nil, nil, err
	}
	if _, err = engine.Open.Call(e, engine.Opening{Setup: setup}); err != nil {
		_ = drop(e) // the first error says more
		return nil, nil, cfg.Locate(err)
	}
	return e, cfg, nil
}

func drop(e *engine.Engine) error {
	_, err := wire.Drop.Call(e, wire.None{})
	return err
}

func load(text string, settings []string) (cfg *config.Config, err error) {
	switch {
	case strings.TrimSpace(text) == "":
		cfg, err = config.Parse("config", []byte("{}"))
	case strings.Contains(text, ": ") || strings.ContainsAny(text, "{\n"):
		cfg, err = config.Parse("config", []byte(text))
	default:
		cfg, err = config.Load(text)
	}
	if err != nil {
		return nil, err
	}
	return cfg.WithAll(settings...)
}
