package wire

import (
	"encoding/json"

	"google.golang.org/protobuf/proto"

	"github.com/simsim-go/simsim/internal/sim/wire/ring"
)

// Negotiate agrees on a faster way for the rest of the session. The host calls it
// once, before its first Build, or before the second run of a kernel in the plugin.
// Any problem in answer declines all of it.
const Negotiate Method[TransportOffer, Transport] = "transport"

// TransportVariable keeps the host from offering a ring, if it is set to grpc.
const TransportVariable = "SIMSIM_TRANSPORT"

// TransportOffer is what the host can do.
type TransportOffer struct {
	// Ring is nil where the two processes can share no memory.
	Ring *ring.Offer `json:"ring"`
	// Yield says that the host can give way to other threads while it polls the ring.
	Yield bool `json:"yield"`
	// Lockstep says that the host knows that key of a Transport.
	Lockstep bool `json:"lockstep"`
	// Draws says that the host answers DrawsMethod.
	Draws bool `json:"draws"`
}

// Transport is what the plugin has chosen.
type Transport struct {
	// Ring moves all later requests and replies from gRPC to the ring.
	Ring bool `json:"ring"`
	// Bell asks for one byte on the ring's socket with each message.
	Bell bool `json:"bell"`
	// Yield says that the plugin gives way while it polls, and asks the host to do the same.
	Yield bool `json:"yield"`
	// Packed asks for events as PackedMethod has them, which lets the plugin run ahead.
	Packed bool `json:"packed"`
	// Lockstep, with Packed, asks for ordinary batches only.
	Lockstep bool `json:"lockstep"`
	// CarryRows says that a network model answers CarryRowsMethod. Others might fail at what is not JSON.
	CarryRows bool `json:"carry_rows"`
	// Cores says that the plugin can use a timing whose processors have several cores.
	Cores bool `json:"cores"`
}

// HostStream is the host's side of a session, on gRPC or on a ring.
type HostStream interface {
	Send(*Request) error
	Recv() (*Reply, error)
}

// PluginStream is the plugin's side.
type PluginStream interface {
	Send(*Reply) error
	Recv() (*Request, error)
}

type ringStream struct {
	end    *ring.End
	buffer []byte
}

func (s *ringStream) send(message proto.Message) (err error) {
	s.buffer, err = proto.MarshalOptions{}.MarshalAppend(s.buffer[:0], message)
	if err != nil {
		return err
	}
	return s.end.Send(s.buffer, ring.Protobuf)
}

type hostRing struct {
	ringStream
	bare *Reply // reused, so that events leave no garbage
}

// HostRing is a session on a ring. The calls that carry rows and their answers go
// bare, with no protobuf round them, and last until the next message.
func HostRing(end *ring.End) HostStream {
	return &hostRing{ringStream{end: end}, &Reply{Body: &Reply_Answer{Answer: &Answer{}}}}
}

func (s *hostRing) Send(request *Request) error {
	switch call := request.GetCall(); call.GetMethod() {
	case PackedMethod:
		return s.end.Send(call.GetJson(), ring.Packed)
	case CarryRowsMethod:
		return s.end.Send(call.GetJson(), ring.Crossings)
	}
	return s.send(request)
}

func (s *hostRing) Recv() (*Reply, error) {
	message, form, err := s.end.Receive()
	if err != nil {
		return nil, err
	}
	if form != ring.Protobuf {
		s.bare.GetAnswer().Json = message
		return s.bare, nil
	}
	reply := new(Reply)
	return reply, proto.Unmarshal(message, reply)
}

type pluginRing struct {
	ringStream
	bare *Request
	// owed is the form of the call that is still to be answered.
	owed ring.Form
}

// PluginRing is the other side of HostRing.
func PluginRing(end *ring.End) PluginStream {
	return &pluginRing{ringStream: ringStream{end: end}, bare: NewCall()}
}

// NewCall returns a request whose call the caller fills in, again and again.
func NewCall() *Request { return &Request{Body: &Request_Call{Call: &Call{}}} }

// Prepare builds the tables that protobuf and JSON would build for the first messages. Host and
// plugin call it while they wait for each other.
func Prepare() {
	proto.Size(NewCall())
	proto.Size(&Reply{Body: &Reply_Answer{Answer: &Answer{}}})
	_, _ = json.Marshal(Description{}) // only the tables are wanted
	_, _ = json.Marshal(Legend{})
}

func (s *pluginRing) Send(reply *Reply) error {
	answer, form := reply.GetAnswer(), s.owed
	if answer == nil {
		return s.send(reply)
	}
	s.owed = ring.Protobuf
	if form == ring.Protobuf || answer.GetProblem() != nil {
		return s.send(reply)
	}
	return s.end.Send(answer.GetJson(), form)
}

func (s *pluginRing) Recv() (*Request, error) {
	message, form, err := s.end.Receive()
	if err != nil {
		return nil, err
	}
	if form == ring.Protobuf {
		request := new(Request)
		return request, proto.Unmarshal(message, request)
	}
	call := s.bare.GetCall()
	call.Method, call.Json = PackedMethod, message
	if form == ring.Crossings {
		call.Method = CarryRowsMethod
	}
	s.owed = form
	return s.bare, nil
}
