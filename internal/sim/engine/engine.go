// Package engine drives one kernel by coarse calls. It runs wherever the kernel
// does, in the host or in the plugin, so its callers cannot tell which.
package engine

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/version"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Version names the behaviour of the kernel, the hardware and every engine call.
// Raise it in each release that changes any of them: a plugin that carries
// another version then runs under the host's kernel.
const Version = version.Kernel

// Plugin is where the handlers are.
type Plugin interface {
	wire.Caller
	// Model returns the handlers of the last build.
	Model() (kernel.Model, *kernel.Kinds)
	// AnswerWith sets who answers the plugin's questions.
	AnswerWith(oracle wire.Caller)
}

// Engine holds the present run of one plugin.
type Engine struct {
	Plugin Plugin
	Table  Table
	// Kernel is nil until Open.
	Kernel *kernel.Kernel
	Setup  Setup
	Layout kernel.Layout
	// Tools is for other packages' calls to keep state in, until the next Open.
	Tools map[string]Tool
	// Network is the plugin that hardware.network.plugin names, if any.
	Network wire.Caller

	elapsed time.Duration
}

// Tool is state that lasts for one run.
type Tool interface{ Close() error }

const prefix = "kernel."

// Method is a call that needs an open run, with what carries it out. An engine answers
// it once it stands in the table of package calls.
type Method[In, Out any] struct {
	wire.Method[In, Out]
	// entry is an interface so that a caller's types do not lead to the kernel's: Go would compile
	// all the generic types within those again for each package that makes a call.
	entry entry
}

type entry interface{ name() string }

// server is the only entry.
type server struct {
	method string
	serve  func(e *Engine, argument []byte) ([]byte, error)
}

func (s *server) name() string { return s.method }

// NewMethod names a call.
func NewMethod[In, Out any](name string, handle func(*Engine, In) (Out, error)) Method[In, Out] {
	method := wire.Method[In, Out](prefix + name)
	serve := func(e *Engine, argument []byte) ([]byte, error) {
		return method.Serve(argument, func(in In) (Out, error) { return handle(e, in) })
	}
	return Method[In, Out]{method, &server{string(method), serve}}
}

func (m Method[In, Out]) tableEntry() entry { return m.entry }

// AnyMethod is a Method of any types.
type AnyMethod interface{ tableEntry() entry }

// Table finds methods by name.
type Table map[string]*server

// NewTable lists methods.
func NewTable(methods ...AnyMethod) Table {
	table := Table{}
	for _, m := range methods {
		entry := m.tableEntry()
		table[entry.name()] = entry.(*server)
	}
	return table
}

// Call carries out an engine call, or passes any other to the plugin.
func (e *Engine) Call(method string, argument []byte) ([]byte, error) {
	switch {
	case method == string(Open):
		return Open.Serve(argument, e.open)
	case !strings.HasPrefix(method, prefix):
		return e.Plugin.Call(method, argument)
	case e.Table[method] == nil:
		return nil, wire.ErrUnknownMethod
	case e.Kernel == nil:
		return nil, fmt.Errorf("%s: no run is open", method)
	}
	return e.Table[method].serve(e, argument)
}

// Setup is the part of a config that decides a run.
type Setup struct {
	kernel.Options
	Hardware hardware.Spec `help:"the simulated machine"`
	Model    *tree.Node    `help:"the plugin's parameters"`
}

// SetupSchema describes Setup.
var SetupSchema = sync.OnceValue(schema.MustFor[Setup])

var declaredSchema = sync.OnceValue(schema.MustFor[declared])

type declared struct {
	Processors []hardware.Processor `defaults:"none"`
}

// Opening starts a run.
type Opening struct {
	// Setup meets SetupSchema.
	Setup *tree.Node
	// Quiet mutes the handlers' log lines, for a replay.
	Quiet bool
}

// Open builds the model and the machine, and ends any earlier run. The LPs
// start at the first Advance.
const Open wire.Method[Opening, wire.None] = prefix + "open"

func (e *Engine) open(o Opening) (none wire.None, err error) {
	for _, tool := range e.Tools {
		_ = tool.Close() // its run is over, and nobody is left to tell
	}
	*e = Engine{Plugin: e.Plugin, Network: e.Network, Table: e.Table, Tools: map[string]Tool{}}
	e.Setup, err = schema.Read[Setup](SetupSchema(), o.Setup, "", tree.Pos{})
	if err != nil {
		return none, err
	}
	request := wire.BuildRequest{Seed: e.Setup.Seed, Model: e.Setup.Model, MaxLPs: e.Setup.Limits.LPs, Quiet: o.Quiet}
	e.Layout, err = wire.Build.Call(e.Plugin, request)
	if err != nil {
		return none, below("model", err)
	}
	if err := checkDeclared(e.Layout.Processors); err != nil {
		return none, err
	}
	model, kinds := e.Plugin.Model()
	k, err := kernel.New(model, kinds, e.Layout, e.Setup.Hardware, e.Setup.Options)
	if err != nil {
		return none, below("hardware", err)
	}
	if err := e.connectNetwork(k.Machine(), o.Quiet); err != nil {
		return none, err
	}
	e.Kernel = k
	e.Plugin.AnswerWith(oracle{k, k.Names().Len()})
	return none, nil
}

// below moves the path of an input error into a section of the config.
func below(section string, err error) error {
	if input.Is(err) {
		return input.Under(section, err)
	}
	return err
}
