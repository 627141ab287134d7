// Package host runs configs: it starts the plugin as a process of its own,
// places the kernel, and collects the result.
package host

import (
	"context"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/version"
)

// Placement is where the kernel runs. Results do not depend on it.
type Placement string

// The placements. Auto, like "", is InPlugin where the plugin carries this
// host's kernel, else InHost.
const (
	Auto     Placement = "auto"
	InHost   Placement = "host"
	InPlugin Placement = "plugin"
)

// Options are how to run, never what. The zero value serves.
type Options struct {
	Kernel Placement
	// Builtins are the plugins that this executable serves; see package plugins.
	Builtins []string
	// Logger gets the plugin's log lines and prints; nil drops them.
	Logger hclog.Logger
	// Progress, if not nil, is called about ten times a second during a run.
	Progress func(Progress)
	// Memory, if not nil, joins this plugin's limits.memory with that of others.
	Memory *SharedMemory
}

// Progress is how far a run has come.
type Progress struct {
	Events uint64
	Time   float64
}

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

// IsInputError reports whether err blames the config or a file that it names,
// rather than the run.
func IsInputError(err error) bool { return input.Is(err) }

// Run starts the config's plugin, runs it once and ends it. If ctx ends first,
// it returns the results so far, marked Partial, with ctx's error.
func Run(ctx context.Context, cfg *config.Config, options Options) (*Result, error) {
	p, err := Start(ctx, cfg, options)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return p.Run(ctx, cfg)
}

// Version is this build's version.
func Version() string { return version.Release() }
