package wire

import (
	"google.golang.org/protobuf/proto"

	"github.com/simsim-go/simsim/internal/sim/wire/ring"
)

// Negotiate agrees on a faster way for the rest of the session. The host calls it
// once, before its first Build. Any problem in answer declines all of it.
const Negotiate Method[TransportOffer, Transport] = "transport"

// TransportVariable keeps the host from offering a ring, if it is set to grpc.
const TransportVariable = "SIMSIM_TRANSPORT"

// TransportOffer is what the host can do.
type TransportOffer struct {
	// Ring is nil where the two processes can share no memory.
	Ring *ring.Offer `json:"ring"`
}

// Transport is what the plugin has chosen.
type Transport struct {
	// Ring moves all later requests and replies from gRPC to the ring.
	Ring bool `json:"ring"`
	// Bell asks for one byte on the ring's socket with each message.
	Bell bool `json:"bell"`
	// Packed asks for events as PackedMethod has them, which lets the plugin run ahead.
	Packed bool `json:"packed"`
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
	return s.end.Send(s.buffer, false)
}

type hostRing struct{ ringStream }

// HostRing is a session on a ring. A packed request and its answer go as they are,
// with no protobuf round them.
func HostRing(end *ring.End) HostStream { return &hostRing{ringStream{end: end}} }

func (s *hostRing) Send(request *Request) error {
	if call := request.GetCall(); call.GetMethod() == PackedMethod {
		return s.end.Send(call.GetJson(), true)
	}
	return s.send(request)
}

func (s *hostRing) Recv() (*Reply, error) {
	message, packed, err := s.end.Receive()
	if err != nil {
		return nil, err
	}
	if packed {
		return &Reply{Body: &Reply_Answer{Answer: &Answer{Json: message}}}, nil
	}
	reply := new(Reply)
	return reply, proto.Unmarshal(message, reply)
}

type pluginRing struct{ ringStream }

// PluginRing is a session on a ring, for a plugin that has not asked for packed events.
func PluginRing(end *ring.End) PluginStream { return &pluginRing{ringStream{end: end}} }

func (s *pluginRing) Send(reply *Reply) error { return s.send(reply) }

func (s *pluginRing) Recv() (*Request, error) {
	message, _, err := s.end.Receive()
	if err != nil {
		return nil, err
	}
	request := new(Request)
	return request, proto.Unmarshal(message, request)
}
