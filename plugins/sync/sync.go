// Package sync compares the synchronisation protocols of parallel discrete-event
// simulation: it runs one application under any of them, on the same simulated
// hardware. Extend makes a plugin with more protocols or applications, which are
// written against package pdes.
package sync

import (
	"maps"
	"slices"

	"github.com/simsim-go/simsim/plugins/sync/internal/apps"
	"github.com/simsim-go/simsim/plugins/sync/internal/protocols"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("sync", "one parallel simulation under conservative and optimistic synchronisation protocols",
	func(w *sdk.World[pdes.Payload], p params) error {
		return p.build(w, p.Protocol, p.Application, p.protocols(), p.applications())
	})

type params struct {
	Protocol    string `default:"time_warp" choices:"sequential,barrier,null_message,time_warp,time_buckets,breathing_time_warp" help:"how the LPs keep in step"`
	Application string `default:"phold" choices:"phold,torus,trace" help:"what they simulate"`
	Common
}

// Common is the parameters that Plugin and every extension of it have.
type Common struct {
	LPs     int    `default:"4" min:"1" max:"65536" help:"logical processes, which share the entities"`
	Mapping string `default:"block" choices:"block,cyclic" help:"each LP gets a run of entities, or they are dealt out in turn"`
	apps.Timing
	pdes.Costs
	protocols.Saving
	Batch  int `default:"1" min:"1" max:"1e6" help:"most events that an LP executes before it looks for new messages"`
	FanOut int `default:"8" min:"1" max:"65536" help:"children of an LP in the tree for barriers and GVT"`

	NullMessage       protocols.NullMessage
	TimeWarp          protocols.TimeWarp
	TimeBuckets       protocols.TimeBuckets
	BreathingTimeWarp protocols.BreathingTimeWarp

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
	}
}

type applicationFactory func(apps.Timing) (pdes.Application, error)

func (c Common) applications() map[string]applicationFactory {
	return map[string]applicationFactory{"phold": c.PHOLD.New, "torus": c.Torus.New, "trace": c.Trace.New}
}

func (c Common) build(w *sdk.World[pdes.Payload], protocol, application string, protocols map[string]pdes.Factory, applications map[string]applicationFactory) error {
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
	return pdes.Simulator{
		Application: app, Protocol: protocols[protocol], Costs: c.Costs,
		LPs: c.LPs, Batch: c.Batch, FanOut: c.FanOut, Cyclic: c.Mapping == "cyclic", Sequential: protocol == sequential,
	}.Build(w)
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
		protocols, applications := p.protocols(), p.applications()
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
