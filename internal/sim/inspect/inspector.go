// Package inspect is the half of the debugger that runs beside the kernel, in the
// host or in the plugin. It moves a run forward, tests breakpoints and reports
// what it sees. Package debugger is the other half, which can also go back.
package inspect

import (
	"encoding/json"
	"errors"
	"reflect"

	"github.com/expr-lang/expr/vm"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const toolName = "inspector"

// inspector is the state of one run.
type inspector struct {
	engine  *engine.Engine
	kernel  *kernel.Kernel
	moved   bool
	history *history // nil unless every move has asked for it

	// payload is that of event number payloadOf. A model drops it on handling.
	payload      json.RawMessage
	payloadOf    uint64
	realPayload  any // the same for expressions, with nothing left out
	namedPayload json.RawMessage
	lacksNamed   bool // the plugin offers no wire.DumpNamed

	conditions map[int]*condition // by the ID of their point
	scope      scope
	machine    vm.VM
	lpByName   map[string]int32
}

func (*inspector) Close() error { return nil }

func define[In, Out any](name string, handle func(*inspector, In) (Out, error)) engine.Method[In, Out] {
	return engine.NewMethod("debug."+name, func(e *engine.Engine, in In) (Out, error) {
		p, ok := e.Tools[toolName].(*inspector)
		if !ok {
			p = &inspector{engine: e, kernel: e.Kernel, lpByName: map[string]int32{}}
			e.Tools[toolName] = p
		}
		return handle(p, in)
	})
}

func isUnoffered(err error) bool { return errors.Is(err, wire.ErrUnknownMethod) }

// dumped stands in for a dump that a plugin does not offer.
func dumped(dump json.RawMessage, err error) (json.RawMessage, error) {
	if isUnoffered(err) {
		return json.RawMessage("null"), nil
	}
	return dump, err
}

func (p *inspector) dumpLP(lp int32) (json.RawMessage, error) {
	return dumped(wire.DumpLP.Call(p.engine.Plugin, lp))
}

func (p *inspector) dumpPayload(pending kernel.Event) (json.RawMessage, error) {
	if isOfNode(pending) {
		return json.RawMessage("null"), nil
	}
	return dumped(wire.DumpPayload.Call(p.engine.Plugin, payloadOf(pending)))
}

// named is nil where the plain dump must serve.
func (p *inspector) named(part wire.Part) json.RawMessage {
	if p.history == nil || p.lacksNamed {
		return nil
	}
	dump, err := wire.DumpNamed.Call(p.engine.Plugin, part)
	p.lacksNamed = isUnoffered(err)
	return dump
}

func (p *inspector) namedPayloadOf(pending kernel.Event) json.RawMessage {
	if isOfNode(pending) {
		return nil
	}
	return p.named(wire.Part{Payload: new(payloadOf(pending))})
}

func payloadOf(pending kernel.Event) wire.Payload {
	return wire.Payload{Timer: pending.Class == kernel.Timer, Handle: pending.Handle}
}

// capture keeps the payload of the event that is about to be handled. A dump that
// fails is kept as its error, so that it ends no run.
func (p *inspector) capture(next kernel.Event) {
	if p.payloadOf == p.kernel.Events()+1 {
		return
	}
	var err error
	p.payload, err = p.dumpPayload(next)
	if err != nil {
		p.payload, _ = json.Marshal(err.Error()) // a string always encodes
	}
	p.payloadOf, p.namedPayload = p.kernel.Events()+1, p.namedPayloadOf(next)
	p.realPayload, _ = excerptOf(p.payload, p.fetcher(wire.Part{Payload: new(payloadOf(next))})) // a dump is JSON
	if e, cut := p.realPayload.(*excerpt); cut {
		p.realPayload, err = whole(e)
		if err != nil { // what the dump shows can still be used
			e.fetch = func([]string) (json.RawMessage, error) { return nil, err }
			p.realPayload = e
		}
	}
}

// Retune changes the costs of the hardware to those of a setup.
var Retune = define("retune", func(p *inspector, changed *tree.Node) (wire.None, error) {
	setup, err := schema.Read[engine.Setup](engine.SetupSchema(), changed, "", tree.Pos{})
	if err != nil {
		return wire.None{}, err
	}
	if present, network := p.engine.Setup.Hardware.Network, &setup.Hardware.Network; present.Plugin != "" {
		network.Plugin, network.Parameters = present.Plugin, present.Parameters // as the host has resolved them
		if !reflect.DeepEqual(*network, present) {
			return wire.None{}, input.AtPath("hardware.network", "its costs come from a second plugin, and cannot change in mid-run")
		}
	}
	return wire.None{}, p.kernel.Machine().Retune(setup.Hardware)
})
