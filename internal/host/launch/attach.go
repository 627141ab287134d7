package launch

import (
	"context"
	"fmt"
	"net"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Attach connects to a plugin that a person has started, perhaps in a debugger.
// Close leaves it running, for the next host.
func Attach(address string, logger hclog.Logger) (*Conn, error) {
	address, token := cutToken(address)
	addr, err := parseAddress(address)
	if err != nil {
		return nil, attachError(err)
	}
	conn, err := net.Dial(addr.Network(), addr.String())
	if err != nil {
		return nil, attachError(fmt.Errorf("no plugin waits at %s", addr))
	}
	conn.Close()
	attached, detach := context.WithCancel(context.Background())
	c := &Conn{log: &relay{logger: logger}}
	config := c.clientConfig(logger, token)
	config.Reattach = &plugin.ReattachConfig{
		Protocol: plugin.ProtocolGRPC, ProtocolVersion: int(wire.Handshake.ProtocolVersion), Addr: addr, Test: true,
		ReattachFunc: func() (runner.AttachedRunner, error) { return foreignProcess{done: attached.Done()}, nil },
	}
	c.client = plugin.NewClient(config)
	c.detach = detach
	protocol, err := c.client.Client()
	if err == nil {
		// The client's own Close would shut the plugin down.
		context.AfterFunc(attached, func() { protocol.(*plugin.GRPCClient).Conn.Close() })
		err = c.connect()
	}
	if err != nil {
		c.Close()
		return nil, attachError(err)
	}
	return c, nil
}

func attachError(cause error) error {
	return input.Errorf("%s: %v; start the plugin with %s and copy the line that it prints, or unset the variable",
		wire.AttachVariable, cause, wire.DebugArgument)
}

// cutToken splits off the secret that follows a TCP address. A socket has none,
// since its folder keeps others out, and its path may hold any character.
func cutToken(address string) (string, wire.Token) {
	if strings.Contains(address, ":unix:") {
		return address, ""
	}
	address, token, _ := strings.Cut(address, "#")
	return address, wire.Token(token)
}

func parseAddress(address string) (net.Addr, error) {
	version, rest, _ := strings.Cut(address, ":")
	network, place, _ := strings.Cut(rest, ":")
	switch number, err := strconv.ParseUint(version, 10, 32); {
	case err != nil || (network != "unix" && network != "tcp"):
		return nil, fmt.Errorf("%s is not VERSION:NETWORK:ADDRESS", input.Quote(address))
	case uint(number) != wire.Handshake.ProtocolVersion:
		return nil, fmt.Errorf("the plugin speaks protocol version %d, and this SimSim %d", number, wire.Handshake.ProtocolVersion)
	case network == "unix":
		return net.ResolveUnixAddr(network, place)
	}
	return net.ResolveTCPAddr(network, place)
}

// foreignProcess is a process that is not ours to watch or to kill.
type foreignProcess struct {
	sameAddresses
	done <-chan struct{}
}

func (s foreignProcess) Wait(context.Context) error {
	<-s.done
	return nil
}

func (foreignProcess) Kill(context.Context) error { return nil }
func (foreignProcess) ID() string                 { return "" }

// sameAddresses tells go-plugin that both sides see one file system and network.
type sameAddresses struct{}

func (sameAddresses) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (sameAddresses) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
