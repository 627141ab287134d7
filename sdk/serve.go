package sdk

import (
	"errors"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/simsim-go/simsim/internal/base/hugepages"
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
	hugepages.ForHeap()
	go func() { // while the host connects
		wire.Prepare()
		engine.SetupSchema()
	}()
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
	os.Exit(wire.LifelineStatus)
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
	session := session{stream: stream, backend: &backend{plugin: s.plugin}, answer: &wire.Reply{Body: &wire.Reply_Answer{Answer: &wire.Answer{}}}}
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
		reply, err := session.reply(request)
		if err == nil {
			err = asked.Send(reply)
		}
		if err != nil {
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
	events    []kernel.Event
	actions   kernel.Actions
	outcome   kernel.Outcome
	rows      []byte
	answer    *wire.Reply // reused, so that events leave no garbage
}

func (s *session) answered(result []byte, err error) *wire.Reply {
	answer := s.answer.GetAnswer()
	answer.Json, answer.Problem = result, wire.NewProblem(err)
	return s.answer
}

func (s *session) reply(request *wire.Request) (*wire.Reply, error) {
	if events := request.GetEvents(); events != nil {
		s.events = events.Unpack(s.events[:0])
		problem := s.handle()
		return &wire.Reply{Body: &wire.Reply_Actions{Actions: wire.NewActions(&s.outcome, s.newKinds(), problem)}}, nil
	}
	call := request.GetCall()
	switch call.GetMethod() {
	case wire.PackedMethod:
		return s.handleRows(call.GetJson())
	case string(wire.Negotiate):
		return s.answered(wire.Negotiate.Serve(call.GetJson(), s.negotiate)), nil
	}
	result, err := s.engine.Call(call.GetMethod(), call.GetJson())
	if call.GetMethod() == string(wire.Build) && err == nil { // the kernel is in the host
		s.engine, s.announced = calls.NewEngine(s.backend, nil), 0
		s.backend.AnswerWith(s)
	}
	return s.answered(result, err), nil
}

// negotiate takes a ring, and packed events on it. It never runs ahead: this SDK can run the kernel itself.
func (s *session) negotiate(offer wire.TransportOffer) (wire.Transport, error) {
	if offer.Ring == nil || s.ring != nil {
		return wire.Transport{}, nil
	}
	end, err := ring.Accept(*offer.Ring)
	if err != nil {
		return wire.Transport{}, err
	}
	s.ring, s.stream = end, wire.PluginRing(end)
	if offer.Yield {
		end.Yield()
	}
	return wire.Transport{Ring: true, Yield: offer.Yield, Packed: offer.Lockstep, Lockstep: offer.Lockstep, CarryRows: true}, nil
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

// handleRows returns a packed reply.
func (s *session) handleRows(request []byte) (*wire.Reply, error) {
	var err error
	s.events, err = wire.UnpackCertain(s.events[:0], request)
	if err != nil {
		return nil, err
	}
	problem := s.handle()
	s.rows, err = wire.AppendOutcome(s.rows[:0], &s.outcome, s.newKinds(), problem)
	return s.answered(s.rows, nil), err
}

// newKinds returns those that the host does not know yet.
func (s *session) newKinds() (names []string) {
	if s.backend.run != nil {
		_, kinds := s.backend.Model()
		names, s.announced = kinds.Names()[s.announced:], len(kinds.Names())
	}
	return names
}

// handle turns the events into the outcome. It cuts a slow batch short, so as not to seem hung.
func (s *session) handle() (problem *wire.Problem) {
	out := &s.outcome
	out.Clear()
	if s.backend.run == nil {
		return wire.NewProblem(errors.New("no model is built"))
	}
	model, _ := s.backend.Model()
	defer func() {
		if cause := recover(); cause != nil {
			problem = wire.NewProblem(kernel.AsFailure(cause, debug.Stack()))
		}
	}()
	var began time.Time
	if len(s.events) > 1 {
		began = time.Now()
	}
	for i := range s.events {
		s.actions = s.actions[:0]
		model.Handle(&s.events[i], &s.actions)
		out.Events, out.Actions = append(out.Events, s.events[i]), append(out.Actions, s.actions...)
		out.Ends = append(out.Ends, len(out.Actions))
		if i == len(s.events)-1 || slices.ContainsFunc(s.actions, wire.EndsBatch) || ((i < 16 || i%16 == 0) && time.Since(began) > engine.Slice) {
			break
		}
	}
	return nil
}
