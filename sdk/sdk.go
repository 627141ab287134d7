// Package sdk is all that a SimSim plugin imports. A plugin is a parameter
// struct, a function that creates logical processes (LPs), and their handlers:
//
//	func main() { sdk.Serve(sdk.Define("name", "what it models", build)) }
//
//	func build(w *sdk.World[Payload], p Params) error { w.Add("server", &server{}); ... }
//
// A handler takes no simulated time of itself. It lists actions (compute, send,
// set a timer), which the kernel then plays against the hardware. Handlers run
// one at a time, so LPs may share memory. For one seed to give one result they
// must draw only from the SDK's streams, and let neither the clock nor the order
// of a map decide anything.
//
// # Parameters
//
// A field's key in the config is its name in snake case. Fields may be numbers,
// bools, strings, dist.Dist, slices, structs, and pointers, which stay nil where
// the config is silent. These tags describe them:
//
//	default:"10"       the value, as YAML, where the config is silent
//	required:"true"    the config must give it
//	min, max           inclusive bounds
//	above, below       exclusive bounds
//	choices:"a,b"      the allowed strings
//	unit:"time"        time, bytes, 1/time and bytes/time let the config write
//	                   2ms, 4KiB, 5/min and 10Mbit/s; any other is a label
//	type:"file"        a path, relative to the config
//	keyword:"auto"     a word that may stand in place of that path
//	key:"name"         another key, or - for none
//	help:"..."         one line
package sdk

import (
	"sync"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// LP is the number of a logical process. They count from 0 in order of creation.
type LP int32

// Message is a message or a timer, with a payload of type M.
type Message[M any] struct {
	Kind string
	// From is the sender; for a timer, the LP itself.
	From    LP
	Payload M
}

// Handler is the behaviour of an LP, and its fields are the LP's state.
type Handler[M any] interface {
	// Handle runs when m arrives. Neither argument outlives the call.
	Handle(c *Context[M], m *Message[M])
}

// Starter is a Handler that acts at time 0, to send first messages or set
// timers. LPs start in order, and a start counts as no event.
type Starter[M any] interface {
	Start(c *Context[M])
}

// Inspector is a Handler or a payload that chooses what the debugger shows of
// it. Others are shown field by field.
type Inspector interface {
	Inspect() any
}

// Plugin is a model, ready to serve.
type Plugin struct {
	name, summary string
	parameters    func() (*schema.Schema, error)
	build         func(wire.BuildRequest) (run, error)
	*backends
}

// Define makes a plugin with parameters P and payloads M. Build is called for
// each run, and must keep nothing from one run to the next.
func Define[P, M any](name, summary string, build func(w *World[M], p P) error) *Plugin {
	plugin := &Plugin{name: name, summary: summary, parameters: sync.OnceValues(schema.For[P])}
	plugin.backends = backendsOf(plugin)
	plugin.build = func(request wire.BuildRequest) (run, error) {
		description, err := plugin.parameters()
		if err != nil {
			return nil, err
		}
		parameters, err := schema.Read[P](description, request.Model, "", tree.Pos{})
		if err != nil {
			return nil, err
		}
		m := newModel[M](request)
		return m, build(&m.world, parameters)
	}
	return plugin
}

// Name is the name given to Define.
func (p *Plugin) Name() string { return p.name }

// Summary is the line given to Define.
func (p *Plugin) Summary() string { return p.summary }

// Invalid blames the parameter at path, such as "phases[0].span". The host adds
// the file and line, and exits with status 2.
func Invalid(path, format string, args ...any) error { return input.AtPath(path, format, args...) }

// InvalidFile blames a line of an input file, or all of it if line is 0.
func InvalidFile(file string, line int, format string, args ...any) error {
	return input.AtLine(file, line, format, args...)
}

// Unknown blames a parameter whose value is none of the allowed names, and
// suggests the nearest.
func Unknown(path, what, name string, allowed []string) error {
	return Invalid(path, "unknown %s %s; %s", what, input.Quote(name), input.Choices(name, allowed))
}

// Format writes a number for a table or a label: six significant digits, and
// all of a whole part that has more.
func Format(x float64) string { return units.Round(x) }
