// Package calls is the table of all that an engine can be asked. The host and the SDK
// both make their engines here, so each call works wherever the kernel runs.
package calls

import (
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/live"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// table has every call but engine.Open. After a change to it, raise engine.Version.
var table = engine.NewTable(
	// simsim run and simsim check
	engine.Advance, engine.Collect, engine.Explain, engine.Record, engine.Audit, engine.LabelLP,
	// traces and the critical path
	trace.Start, trace.Finish,
	// the debugger: moving and changing the run
	inspect.Go, inspect.Check, inspect.Retune,
	// the debugger: looking at it
	inspect.Present, inspect.Evaluate, inspect.Inspect, inspect.Queue, inspect.Why,
	inspect.Processors, inspect.FindProcessor, inspect.ListNames,
	inspect.Survey, inspect.Chart, inspect.Draw,
	// simsim validate
	live.Unfit, live.Start, live.Wait, live.Charge,
)

// NewEngine returns an engine for a plugin. Network is the plugin that prices messages, or nil.
func NewEngine(plugin engine.Plugin, network wire.Caller) *engine.Engine {
	return &engine.Engine{Plugin: plugin, Network: network, Table: table}
}
