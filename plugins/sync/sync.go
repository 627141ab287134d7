// Package sync compares the synchronisation protocols of parallel discrete-event
// simulation: it runs one application under any of them, on the same simulated
// hardware. Extend makes a plugin with more protocols or applications, which are
// written against package pdes.
package sync

import (
	"iter"
	"maps"
	"slices"

	"github.com/simsim-go/simsim/plugins/sync/internal/apps"
	"github.com/simsim-go/simsim/plugins/sync/internal/protocols"
	"github.com/simsim-go/simsim/plugins/sync/internal/split"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("sync", "one parallel simulation under conservative and optimistic synchronisation protocols",
	func(w *sdk.World[pdes.Payload], p params) error {
		return p.build(w, p.Protocol, p.Application, p.protocols(), p.applications(p.Protocol))
	})

type params struct {
	Protocol    string `default:"time_warp" choices:"sequential,barrier,null_message,time_warp,time_buckets,breathing_time_warp,ross_conservative,ross_optimistic,ns3_window,ns3_null,omnet_null" help:"how the LPs keep in step"`
	Application string `default:"phold" choices:"phold,torus,trace" help:"what they simulate"`
	Common
}

// Common is the parameters that Plugin and every extension of it have.
type Common struct {
	LPs           int    `default:"4" min:"1" max:"65536" help:"logical processes, which share the entities"`
	Mapping       string `default:"block" choices:"block,cyclic" help:"each LP gets a run of entities, or they are dealt out in turn"`
	Partition     string `type:"file" keyword:"auto" help:"a table of entity and lp, or auto to search for a good one; if absent, mapping decides"`
	ListPartition bool   `default:"false" help:"add the partition to the results, as a table"`
	apps.Timing
	pdes.Costs
	protocols.Saving
	Batch  int `default:"1" min:"1" max:"1e6" help:"most events that an LP executes before it looks for new messages"`
	FanOut int `default:"8" min:"1" max:"65536" help:"children of an LP in the tree for barriers and GVT"`

	NullMessage       protocols.NullMessage
	TimeWarp          protocols.TimeWarp
	TimeBuckets       protocols.TimeBuckets
	BreathingTimeWarp protocols.BreathingTimeWarp
	ROSS              protocols.ROSS `key:"ross"`
	CostFactor        float64        `default:"1" min:"0" max:"1e100" help:"multiplies every cost but the events' own and the stalls, for a slower or faster machine"`
	KnownError        *float64       `above:"0" below:"1" help:"relative error within which nine in ten measured speed-ups lay; gives speedup.low and speedup.high"`

	PHOLD apps.PHOLD `key:"phold"`
	Torus apps.Torus
	Trace apps.Trace
}

const sequential = "sequential"

func (c Common) protocols() map[string]pdes.Factory {
	return map[string]pdes.Factory{
		sequential:            protocols.Sequential,
		"barrier":             protocols.Barrier,
		"null_message":        c.NullMessage.New,
		"time_warp":           c.TimeWarp.With(c.Saving),
		"time_buckets":        c.TimeBuckets.With(c.Saving),
		"breathing_time_warp": c.BreathingTimeWarp.With(c.Saving),
		"ross_conservative":   c.ROSS.Conservative,
		"ross_optimistic":     c.ROSS.Optimistic,
		"ns3_window":          protocols.GrantedWindow,
		"ns3_null":            protocols.NS3Null,
		"omnet_null":          protocols.OMNeTNull,
	}
}

// engines are the protocols that follow a real simulator's loop.
var engines = []string{"ross_conservative", "ross_optimistic", "ns3_window", "ns3_null", "omnet_null"}

// styles tells the partitioner of the protocols that are not split.Windowed.
var styles = map[string]split.Style{
	"null_message": split.Creeping, "ns3_null": split.Creeping, "omnet_null": split.Creeping,
	"time_warp": split.Optimistic, "time_buckets": split.Optimistic, "breathing_time_warp": split.Optimistic, "ross_optimistic": split.Optimistic,
}

type applicationFactory func(apps.Timing) (pdes.Application, error)

func (c Common) applications(protocol string) map[string]applicationFactory {
	c.Trace.TableKeepsLeastDelay = c.Partition == "" && !slices.Contains(engines, protocol)
	return map[string]applicationFactory{"phold": c.PHOLD.New, "torus": c.Torus.New, "trace": c.Trace.New}
}

func (c Common) build(w *sdk.World[pdes.Payload], protocol, application string, protocols map[string]pdes.Factory, applications map[string]applicationFactory) error {
	isEngine := slices.Contains(engines, protocol)
	if isEngine && application == "phold" && c.Trace.File != "" { // so that one engine's config serves for both
		application = "trace"
	}
	switch {
	case protocols[protocol] == nil:
		return sdk.Unknown("protocol", "protocol", protocol, slices.Sorted(maps.Keys(protocols)))
	case applications[application] == nil:
		return sdk.Unknown("application", "application", application, slices.Sorted(maps.Keys(applications)))
	case c.Trace.File != "" && application != "trace":
		return sdk.Invalid("trace.file", "the application is %s, which would ignore this file; set application: trace", application)
	}
	if err := apps.Rewindable("event_cost", c.EventCost); err != nil {
		return err
	}
	app, err := applications[application](c.Timing)
	if err != nil {
		return err
	}
	w.FailOnLoss()
	apps.Describe(app, &w.Results)
	simulator := pdes.Simulator{
		Application: app, Protocol: protocols[protocol], Costs: c.scaledCosts(),
		LPs: c.LPs, Batch: c.Batch, FanOut: c.FanOut, Cyclic: c.Mapping == "cyclic",
		Sequential: protocol == sequential, ListPartition: c.ListPartition,
	}
	if isEngine && c.LPs == 1 { // nobody starts MPI for one rank
		simulator.Protocol, simulator.Sequential = protocols[sequential], true
	}
	if c.KnownError != nil {
		simulator.KnownError = *c.KnownError
	}
	if err := c.partition(&simulator, styles[protocol], &w.Results); err != nil {
		return err
	}
	return simulator.Build(w)
}

func (c Common) scaledCosts() pdes.Costs {
	s := c.Costs
	for _, cost := range []*float64{&s.SendCost, &s.ReceiveCost, &s.SaveCost, &s.RollbackCost, &s.PackCost, &s.PollCost, &s.RoundCost, &s.UndoCost, &s.FossilCost, &s.EventOverhead} {
		*cost *= c.CostFactor
	}
	return s
}

// partition gives the simulator the config's partition, if there is one.
func (c Common) partition(simulator *pdes.Simulator, style split.Style, r *sdk.Results) error {
	shape := simulator.Application.Shape()
	switch {
	case c.Partition == "", simulator.Sequential && c.LPs == 1:
	case c.Partition == "auto":
		simulator.Partition = split.Auto{Shape: shape, LPs: c.LPs, Costs: simulator.Costs, Style: style, Results: r}.Partition
	default:
		owners, warnings, err := split.ReadTable(c.Partition, shape, c.LPs)
		if err != nil {
			return err
		}
		simulator.Partition = func(iter.Seq[pdes.Executed]) ([]int32, error) { return owners, nil }
		r.OnReport(func(report *sdk.Report) { report.Warnings = append(report.Warnings, warnings...) })
	}
	return nil
}

// Extension is protocols and applications by name, and the type P of their own
// parameters, which a config gives under model.own.
type Extension[P any] struct {
	Protocols map[string]func(own P, s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error)
	// Applications get the config's lookahead and end_time for their Shape.
	Applications map[string]func(own P, lookahead, end float64) (pdes.Application, error)
}

type extendedParams[P any] struct {
	Protocol    string `default:"time_warp" help:"how the LPs keep in step"`
	Application string `default:"phold" help:"what they simulate"`
	Common
	Own P
}

// Extend returns a plugin that has all of Plugin, and the extension besides.
func Extend[P any](name, summary string, x Extension[P]) *sdk.Plugin {
	return sdk.Define(name, summary, func(w *sdk.World[pdes.Payload], p extendedParams[P]) error {
		protocols, applications := p.protocols(), p.applications(p.Protocol)
		for name, protocol := range x.Protocols {
			protocols[name] = func(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) { return protocol(p.Own, s) }
		}
		for name, application := range x.Applications {
			applications[name] = func(t apps.Timing) (pdes.Application, error) {
				lookahead, end := t.Or(apps.DefaultLookahead, apps.DefaultEnd)
				return application(p.Own, lookahead, end)
			}
		}
		return p.build(w, p.Protocol, p.Application, protocols, applications)
	})
}
