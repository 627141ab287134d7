package sdk

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/simsim-go/simsim/internal/sim/calls"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/internal/sim/wire/ring"
)

// Serve is the whole of a plugin's main. It returns when the host has finished.
func Serve(p *Plugin) {
	if os.Getenv(wire.Handshake.MagicCookieKey) != wire.Handshake.MagicCookieValue {
		os.Exit(serveByHand(p, os.Args))
	}
	if os.Getenv(wire.LifelineVariable) != "" {
		go exitWithHost(os.Stdin)
	}
	plugin.Serve(serveConfig(p, wire.Token(os.Getenv(wire.TokenVariable))))
}

// ServeBuiltin is for a program that is both a host and its plugins. If a host
// has started this process for one of them, it serves that and returns true.
func ServeBuiltin(plugins ...*Plugin) bool {
	for _, p := range plugins {
		if slices.Equal(os.Args[1:], []string{wire.BuiltinArgument, p.name}) {
			Serve(p)
			return true
		}
	}
	return false
}

// exitWithHost waits for the pipe that only the host holds open.
func exitWithHost(lifeline io.Reader) {
	_, _ = io.Copy(io.Discard, lifeline) // any end means the same
	os.Exit(1)
}

func serveConfig(p *Plugin, token wire.Token) *plugin.ServeConfig {
	return &plugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         plugin.PluginSet{wire.PluginName: &wire.Binding{Service: &server{plugin: p, stdout: os.Stdout, stderr: os.Stderr}}},
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, JSONFormat: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(append(options, token.Required()...),
				grpc.MaxRecvMsgSize(wire.MaxMessageBytes), grpc.MaxSendMsgSize(wire.MaxMessageBytes),
				grpc.StaticStreamWindowSize(wire.WindowBytes), grpc.StaticConnWindowSize(wire.WindowBytes))...)
		},
	}
}

type server struct {
	wire.UnimplementedPluginServer
	plugin         *Plugin
	stdout, stderr *os.File
}

func (s *server) Session(stream wire.Plugin_SessionServer) error {
	// go-plugin has swapped these for a relay that loses the last words of a crash.
	os.Stdout, os.Stderr = s.stdout, s.stderr
	session := session{stream: stream, backend: &backend{plugin: s.plugin}}
	session.engine = calls.NewEngine(session.backend, nil)
	defer session.backend.drop()
	defer session.closeRing()
	for {
		request, err := session.stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		asked := session.stream // the reply that accepts a ring still goes by gRPC
		if err := asked.Send(session.reply(request)); err != nil {
			return err
		}
	}
}

type session struct {
	stream  wire.PluginStream
	ring    *ring.End
	backend *backend
	engine  *engine.Engine

	announced int // the kinds that the host knows
	actions   kernel.Actions
	columns   wire.Actions
}

func (s *session) reply(request *wire.Request) *wire.Reply {
	if events := request.GetEvents(); events != nil {
		s.handle(events)
		return &wire.Reply{Body: &wire.Reply_Actions{Actions: &s.columns}}
	}
	call := request.GetCall()
	if call.GetMethod() == string(wire.Negotiate) {
		return &wire.Reply{Body: &wire.Reply_Answer{Answer: wire.NewAnswer(wire.Negotiate.Serve(call.GetJson(), s.negotiate))}}
	}
	result, err := s.engine.Call(call.GetMethod(), call.GetJson())
	if call.GetMethod() == string(wire.Build) && err == nil { // the kernel is in the host
		s.engine, s.announced = calls.NewEngine(s.backend, nil), 0
		s.backend.AnswerWith(s)
	}
	return &wire.Reply{Body: &wire.Reply_Answer{Answer: wire.NewAnswer(result, err)}}
}

// negotiate takes a ring. Compiled code reads protobuf fast enough, so it asks for no packed events.
func (s *session) negotiate(offer wire.TransportOffer) (wire.Transport, error) {
	if offer.Ring == nil || s.ring != nil {
		return wire.Transport{}, nil
	}
	end, err := ring.Accept(*offer.Ring)
	if err != nil {
		return wire.Transport{}, err
	}
	s.ring, s.stream = end, wire.PluginRing(end)
	return wire.Transport{Ring: true}, nil
}

func (s *session) closeRing() {
	if s.ring != nil {
		s.ring.Close()
	}
}

// Call asks the host a question.
func (s *session) Call(method string, argument []byte) ([]byte, error) {
	if err := s.stream.Send(&wire.Reply{Body: &wire.Reply_Question{Question: &wire.Call{Method: method, Json: argument}}}); err != nil {
		return nil, err
	}
	request, err := s.stream.Recv()
	if err != nil {
		return nil, err
	}
	return request.GetAnswer().GetJson(), request.GetAnswer().GetProblem().Err()
}

// handle fills the columns. It cuts a slow batch short, so as not to seem hung.
func (s *session) handle(events *wire.Events) {
	s.columns.Clear()
	if s.backend.run == nil {
		s.columns.Problem = wire.NewProblem(fmt.Errorf("no model is built"))
		return
	}
	model, kinds := s.backend.Model()
	defer func() {
		if cause := recover(); cause != nil {
			s.columns.Problem = wire.NewProblem(kernel.AsFailure(cause, debug.Stack()))
		}
		s.columns.NewKinds, s.announced = kinds.Names()[s.announced:], len(kinds.Names())
	}()
	var began time.Time
	if len(events.Time) > 1 {
		began = time.Now()
	}
	var event kernel.Event
	for i := range events.Time {
		event, s.actions = events.Event(i), s.actions[:0]
		model.Handle(&event, &s.actions)
		s.columns.Append(s.actions)
		if i == len(events.Time)-1 || slices.ContainsFunc(s.actions, wire.EndsBatch) || ((i < 16 || i%16 == 0) && time.Since(began) > engine.Slice) {
			return
		}
	}
}
