// Package wire is the protocol between the host and a plugin: the handshake,
// the protobuf messages, and the JSON calls that travel in them.
package wire

//go:generate protoc -I ../../.. --go_out=../../.. --go_opt=paths=source_relative --go-grpc_out=../../.. --go-grpc_opt=paths=source_relative internal/sim/wire/simsim.proto

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/version"
)

// Handshake identifies the protocol. Its version changes only for a break;
// new calls and fields need none.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: version.Protocol, MagicCookieKey: "SIMSIM_PLUGIN", MagicCookieValue: "simsim"}

const (
	// PluginName is the one entry of go-plugin's plugin set.
	PluginName = "model"
	// BuiltinArgument and a name ask a program to serve that built-in plugin.
	BuiltinArgument = "--serve-builtin"
	// LifelineVariable is set where standard input closes when the host ends.
	LifelineVariable = "SIMSIM_LIFELINE"
	// LifelineStatus is the status with which the Go SDK exits then.
	LifelineStatus = 1
	// MaxMessageBytes replaces gRPC's limit of 4 MiB.
	MaxMessageBytes = 1 << 30
	// WindowBytes is a fixed flow-control window, which spares gRPC's probing pings.
	WindowBytes = 16 << 20
)

// Binding joins the Plugin service to go-plugin. The host leaves Service nil.
type Binding struct {
	plugin.NetRPCUnsupportedPlugin
	Service PluginServer
}

// GRPCServer registers the service.
func (b *Binding) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	RegisterPluginServer(server, b.Service)
	return nil
}

// GRPCClient returns a PluginClient.
func (b *Binding) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewPluginClient(conn), nil
}

// Caller carries out calls, here or in another process.
type Caller interface {
	Call(method string, argument []byte) ([]byte, error)
}

// ErrUnknownMethod answers a call that the other side does not offer.
var ErrUnknownMethod = errors.New("the plugin does not offer this")

// Method is the name of a call, with the types of its argument and result.
type Method[In, Out any] string

// Call makes the call.
func (m Method[In, Out]) Call(on Caller, in In) (Out, error) {
	var out Out
	err := call(on, string(m), in, &out)
	return out, err
}

// call is not generic, since Go compiles a generic function anew in each package that uses it.
func call(on Caller, method string, in, out any) error {
	argument, err := json.Marshal(in)
	if err != nil {
		return fmt.Errorf("%s: %w", method, err)
	}
	result, err := on.Call(method, argument)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(result, out); err != nil {
		return fmt.Errorf("the answer to %s is malformed: %w", method, err)
	}
	return nil
}

// Serve answers the call with handle.
func (m Method[In, Out]) Serve(argument []byte, handle func(In) (Out, error)) ([]byte, error) {
	var in In
	return serve(string(m), argument, &in, func() (any, error) { return handle(in) })
}

func serve(method string, argument []byte, in any, handle func() (any, error)) ([]byte, error) {
	if err := json.Unmarshal(argument, in); err != nil {
		return nil, fmt.Errorf("the argument of %s is malformed: %w", method, err)
	}
	out, err := handle()
	if err != nil {
		return nil, err
	}
	return json.Marshal(out)
}

// NewAnswer wraps what a Caller returned.
func NewAnswer(result []byte, err error) *Answer {
	return &Answer{Json: result, Problem: NewProblem(err)}
}

// NewProblem encodes an error, or nil.
func NewProblem(err error) *Problem {
	if err == nil {
		return nil
	}
	p := &Problem{Message: err.Error(), UnknownMethod: errors.Is(err, ErrUnknownMethod)}
	if input.Is(err) {
		blamed := input.Under("", err)
		p = &Problem{Input: true, Message: blamed.Message, Path: blamed.Path, File: blamed.File, Line: uint32(max(blamed.Line, 0))}
	} else if failure, ok := errors.AsType[*kernel.Failure](err); ok {
		p.Message, p.Stack = failure.Message, failure.Stack
	}
	for _, text := range []*string{&p.Message, &p.Path, &p.File, &p.Stack} {
		*text = strings.ToValidUTF8(*text, "\ufffd") // protobuf refuses anything else
	}
	return p
}

// Err decodes what NewProblem encoded.
func (p *Problem) Err() error {
	switch {
	case p == nil:
		return nil
	case p.UnknownMethod:
		return ErrUnknownMethod
	case p.Input:
		return &input.Error{File: p.File, Line: int(p.Line), Path: p.Path, Message: p.Message}
	}
	return &kernel.Failure{Message: p.Message, Stack: p.Stack}
}
