package sdk

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"runtime/debug"

	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/sdk/internal/bridge"
	"github.com/simsim-go/simsim/sdk/internal/dump"
)

// backends is how sdktest gets a Plugin's backend.
type backends = bridge.Source

func backendsOf(p *Plugin) *backends {
	return bridge.NewSource(func() engine.Plugin { return &backend{plugin: p} })
}

// backend answers the protocol's calls for one plugin.
type backend struct {
	carrier wire.CarryServer
	plugin  *Plugin
	run     run
}

// refusal, as the value of a panic, ends a build with an error.
type refusal struct{ err error }

func (b *backend) Model() (kernel.Model, *kernel.Kinds) {
	a, _ := b.run.shared()
	return b.run, &a.kinds
}

func (b *backend) AnswerWith(oracle wire.Caller) {
	a, _ := b.run.shared()
	a.oracle = oracle
}

func (b *backend) Call(method string, argument []byte) (result []byte, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case refusal:
			err = cause.err
		default:
			failure := kernel.AsFailure(cause, debug.Stack())
			err = &kernel.Failure{Message: fmt.Sprintf("in its %s: %s", method, failure.Message), Stack: failure.Stack}
		}
	}()
	switch method {
	case string(wire.Describe):
		return wire.Describe.Serve(argument, b.describe)
	case string(wire.ListMetrics):
		return wire.ListMetrics.Serve(argument, b.listMetrics)
	case string(wire.ExplainDefaults):
		return wire.ExplainDefaults.Serve(argument, b.explainDefaults)
	case string(wire.Build):
		return wire.Build.Serve(argument, b.build)
	case string(wire.Drop):
		b.drop()
		return json.Marshal(wire.None{})
	}
	if b.run == nil {
		return nil, fmt.Errorf("%s: no model is built", method)
	}
	return b.callRun(method, argument)
}

func (b *backend) callRun(method string, argument []byte) ([]byte, error) {
	a, results := b.run.shared()
	switch {
	case method == string(wire.Summary):
		return wire.Summary.Serve(argument, results.report)
	case method == string(wire.Explain):
		return wire.Explain.Serve(argument, results.legend)
	case method == string(wire.Mute):
		return wire.Mute.Serve(argument, func(on bool) (wire.None, error) {
			a.quiet = on
			return wire.None{}, nil
		})
	case method == string(wire.DumpLP):
		return wire.DumpLP.Serve(argument, func(lp int32) (json.RawMessage, error) { return dumped(b.run.state(lp)) })
	case method == string(wire.DumpWhole):
		return wire.DumpWhole.Serve(argument, b.dumpWhole)
	case method == string(wire.DumpNamed):
		return wire.DumpNamed.Serve(argument, b.dumpNamed)
	case method == string(wire.DumpPayload):
		return wire.DumpPayload.Serve(argument, func(p wire.Payload) (json.RawMessage, error) { return dumped(b.run.payload(p)) })
	case method == string(wire.Draw) && (results.view != nil || results.stocks != nil):
		return wire.Draw.Serve(argument, func(at wire.Moment) (View, error) {
			results.moment = at
			return results.draw(), nil
		})
	case method == string(wire.Carry) && results.network != nil:
		return wire.Carry.Serve(argument, results.carry)
	case method == wire.CarryRowsMethod && results.network != nil:
		return b.carrier.Serve(argument, results.carry)
	case method == string(wire.Solve) && results.solver != nil:
		return wire.Solve.Serve(argument, func(wire.None) (Solution, error) {
			solution, err := results.solver(Hardware{a.oracle})
			dropUndefined(solution.Metrics)
			return solution, err
		})
	}
	return nil, wire.ErrUnknownMethod
}

func dumped(value any, err error) (json.RawMessage, error) {
	if err != nil {
		return nil, err
	}
	return dump.JSON(value), nil
}

func (b *backend) rootOf(part wire.Part) (any, error) {
	switch {
	case part.LP != nil:
		return b.run.state(*part.LP)
	case part.Payload != nil:
		return b.run.payload(*part.Payload)
	}
	return nil, nil
}

func (b *backend) dumpWhole(part wire.Part) (json.RawMessage, error) {
	value, err := b.rootOf(part)
	if err != nil {
		return nil, err
	}
	return dump.Whole(value, part.Path)
}

func (b *backend) dumpNamed(part wire.Part) (json.RawMessage, error) {
	value, err := b.rootOf(part)
	a, _ := b.run.shared()
	return dump.Named(value, reflect.TypeFor[LP](), func(lp int64) string {
		if lp < 0 || lp >= int64(a.names.Len()) {
			return ""
		}
		return a.names.Name(int32(lp))
	}), err
}

func (b *backend) describe(wire.None) (wire.Description, error) {
	parameters, err := b.plugin.parameters()
	if err != nil {
		return wire.Description{}, fmt.Errorf("its parameter struct is wrong: %s", err.Error()) // not the user's input
	}
	return wire.Description{Name: b.plugin.name, Summary: b.plugin.summary, Parameters: parameters, Kernel: engine.Version}, nil
}

func (b *backend) listMetrics(wire.None) ([]wire.Metric, error) {
	legend, err := b.explainDefaults(wire.Defaults{})
	if err != nil {
		return nil, err
	}
	return legend.Metrics, nil
}

func (b *backend) explainDefaults(wire.Defaults) (*wire.Legend, error) {
	sample, err := b.plugin.build(wire.BuildRequest{MaxLPs: math.MaxInt32, Quiet: true})
	if sample == nil {
		return new(wire.Legend), err
	}
	// A build that needs more than the defaults has still declared some.
	_, results := sample.shared()
	results.close()
	return results.legend(wire.None{})
}

func (b *backend) build(request wire.BuildRequest) (layout kernel.Layout, err error) {
	b.drop()
	b.run, err = b.plugin.build(request)
	if err != nil {
		b.drop()
		return layout, err
	}
	return b.run.finish(), nil
}

func (b *backend) drop() {
	if dropped := b.run; dropped != nil {
		b.run = nil
		_, results := dropped.shared()
		results.close()
	}
}
