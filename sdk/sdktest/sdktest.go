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
//
// Its definition, and those that it names:
//
//	type engine.Result struct {
//		Plugin string
//		Seed uint64
//		// StopReason is drained, time, events, interrupted, or the model's own.
//		StopReason string
//		// Partial marks the results so far of a run that has not ended.
//		Partial bool
//		Events uint64
//		Makespan float64
//		Fingerprint string
//		// HostSeconds is the time spent in the event loop.
//		HostSeconds float64
//		// Kernel is where the kernel ran: host or plugin.
//		Kernel string
//		// Metrics leaves out those that have no finite value.
//		Metrics map[string]float64
//		LPs int
//		ProcessorCount int
//		// Processors are the 256 busiest at most, in their own order.
//		Processors []hardware.Use
//		Tables []wire.Table
//		Series []wire.Series
//		Views []wire.View
//		Warnings []string
//		// Bottleneck is the model's, or else the busiest processor at which work can queue.
//		Bottleneck *wire.Bottleneck
//		// Legend is nil unless one of SimSim's own tools has set it.
//		Legend *wire.Legend
//		// Links and Nodes are the 256 with the highest offered load at most, the highest first.
//		// They are absent where bytes take no time.
//		Links []hardware.LinkLoad
//		Nodes []hardware.NodeLoad
//	}
//
//	type wire.Bottleneck struct {
//		Name string
//		Utilisation float64
//	}
//
//	type wire.Legend struct {
//		// Headlines are the metrics that answer the model's question, the most important first.
//		Headlines []string
//		// Metrics are in the order of their declaration.
//		Metrics []wire.Metric
//		// Units has dimensions, by the name of a metric, quantity or series, or by a pattern with *.
//		Units map[string]string
//		// Seconds says that the config's times carry units. The host sets it.
//		Seconds bool
//	}
//	// Help is the model's line about a metric, or "".
//	func (Legend) Help(metric string) string
//	// UnitOf is the unit of a metric or series: one of package units, a label, or "".
//	func (Legend) UnitOf(name string) string
//	// DimensionOf is what the model has declared for a name or for its quantity, or "".
//	func (Legend) DimensionOf(name string) string
//	// Unit is what a dimension is measured in, in this run.
//	func (Legend) Unit(dimension string) string
//	// AxesOf gives the units of a series.
//	func (Legend) AxesOf(s wire.Series) (x string, y string)
//	// Leading lists the declared headlines that has reports. A quantity stands for its mean.
//	func (Legend) Leading(has func(metric string) bool) (metrics []string)
//
//	type wire.Metric struct {
//		Name string
//		Help string
//		// Unit is as the model has declared it, such as time or bytes. The host sets it.
//		Unit string
//	}
//
//	type wire.Series struct {
//		Name string
//		// XLabel and YLabel name the axes.
//		XLabel string
//		YLabel string
//		X []float64
//		Y []float64
//		// Low and High, where each point is the mean of several, are their least and greatest Y.
//		Low []float64
//		High []float64
//	}
//
//	type wire.Table struct {
//		Title string
//		Columns []string
//		Rows [][]string
//		// Units has the unit of the numbers in each of the first columns, or "".
//		Units []string
//	}
//
//	type wire.View struct {
//		Title string
//		Nodes []wire.ViewNode
//		Edges []wire.ViewEdge
//		Tables []wire.Table
//		// Note says how to read the picture, and Marks what it means that a node is Marked.
//		Note string
//		Marks string
//	}
//
//	type wire.ViewEdge struct {
//		From int
//		To int
//		Label string
//		// Group picks the colour; grey if empty.
//		Group string
//		Arrow bool
//	}
//
//	type wire.ViewNode struct {
//		// X runs right and Y down, in any scale on which neighbours lie about 1 apart.
//		X float64
//		Y float64
//		Label string
//		// Detail shows on pointing at the node.
//		Detail string
//		// Group picks the colour, and names it in the legend.
//		Group string
//		// Shape is circle (the default), box, hexagon, point or text.
//		Shape string
//		// Marked draws attention to the node.
//		Marked bool
//		// Unit is that of a Label which is a number.
//		Unit string
//	}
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
	_, err = engine.Open.Call(e, engine.Opening{Setup: setup})
	if err != nil {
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
