// Package launch finds a plugin, starts it through go-plugin, and talks to it.
package launch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/internal/sim/wire/ring"
)

// Start starts a program and shakes hands with it within timeout; 0 waits for
// ever. The end of ctx gives up the start, and has no effect after it.
func Start(ctx context.Context, program Program, logger hclog.Logger, timeout time.Duration) (*Conn, error) {
	c := &Conn{log: &relay{logger: logger}}
	p := &process{log: c.log, ended: make(chan struct{})}
	token := wire.Token(rand.Text())
	inherited := c.makeRing()
	config := c.clientConfig(logger, token)
	config.StartTimeout = timeout
	if timeout == 0 {
		config.StartTimeout = 1 << 62
	}
	config.UnixSocketConfig = &plugin.UnixSocketConfig{TempDir: socketParent()}
	giveUp, release := context.WithCancel(ctx)
	defer release()
	config.RunnerFunc = func(_ hclog.Logger, template *exec.Cmd, socketDir string) (runner.Runner, error) {
		p.command = program.command()
		p.command.Env = slices.Concat(template.Env, []string{wire.LifelineVariable + "=1", wire.TokenVariable + "=" + string(token)})
		p.command.ExtraFiles = inherited
		p.socketDir, c.process = socketDir, p
		return abandonable{p, ctx, giveUp}, nil
	}
	c.client = plugin.NewClient(config)
	c.SetPatience(timeout)
	go wire.Prepare()
	err := c.connect()
	for _, file := range inherited {
		file.Close()
	}
	if p.socketDir != "" {
		// The connection outlives its socket, so even a killed host leaves no litter.
		c.tidying.Go(func() { _ = os.RemoveAll(p.socketDir) })
	}
	if err != nil {
		err = c.explainStart(err, timeout)
		c.Close()
		return nil, errors.Join(ctx.Err(), err)
	}
	return c, nil
}

// makeRing returns the files that the plugin must inherit. Where there can be no
// ring, gRPC serves.
func (c *Conn) makeRing() []*os.File {
	if os.Getenv(wire.TransportVariable) == "grpc" {
		return nil
	}
	end, offer, files, err := ring.New()
	if err == nil {
		c.ring, c.ringOffer = end, &offer
	}
	return files
}

// abandonable kills its process if the caller gives up before the start is over.
type abandonable struct {
	*process
	caller, starting context.Context
}

func (a abandonable) Start(ctx context.Context) error {
	if err := a.process.Start(ctx); err != nil {
		return explainExec(a.command.Path, err)
	}
	context.AfterFunc(a.starting, func() {
		if a.caller.Err() != nil {
			_ = a.Kill(ctx) // never fails
		}
	})
	return nil
}

// explainExec words the system's refusal of a file that exists and is executable.
func explainExec(path string, err error) error {
	switch {
	case errors.Is(err, syscall.ENOEXEC):
		return input.Errorf("%s is no program for this machine; build it here, or begin a script with a #! line", path)
	case errors.Is(err, fs.ErrNotExist):
		return input.Errorf("the interpreter of %s is missing; correct its #! line, which must end in LF alone", path)
	}
	return input.Errorf("cannot start it: %v", err)
}

func (c *Conn) clientConfig(logger hclog.Logger, token wire.Token) *plugin.ClientConfig {
	chatter := hclog.NewNullLogger() // go-plugin repeats what our errors say better
	if logger.IsDebug() {
		chatter = logger
	}
	return &plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          plugin.PluginSet{wire.PluginName: &wire.Binding{}},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Logger:           chatter,
		SyncStdout:       lineWriter(c.log.output),
		SyncStderr:       lineWriter(c.log.errorOutput),
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(wire.MaxMessageBytes), grpc.MaxCallSendMsgSize(wire.MaxMessageBytes)),
			grpc.WithStaticStreamWindowSize(wire.WindowBytes), grpc.WithStaticConnWindowSize(wire.WindowBytes),
			grpc.WithNoProxy(), grpc.WithPerRPCCredentials(token),
		},
	}
}

// socketParent avoids a TMPDIR that is missing, or too long for the 104 bytes
// of a socket's path.
func socketParent() string {
	const longest = 56
	dir := os.TempDir()
	if _, err := os.Stat(dir); runtime.GOOS != "windows" && (err != nil || len(dir) > longest) {
		return "/tmp"
	}
	return dir
}

// connect awaits the handshake, which go-plugin times, and then opens the session
// under the watch for a hang.
func (c *Conn) connect() error {
	if _, err := c.client.Start(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	c.cancel = cancel
	go c.watch(ctx)
	c.exchanges.Add(1)
	defer c.exchanges.Add(1)
	protocol, err := c.client.Client()
	if err != nil {
		return err
	}
	service, err := protocol.Dispense(wire.PluginName)
	if err != nil {
		return err
	}
	c.session, err = service.(wire.PluginClient).Session(ctx)
	c.stream = c.session
	return err
}

func (c *Conn) explainStart(err error, timeout time.Duration) error {
	const advice = "A plugin's main must call sdk.Serve; see docs/plugins.md"
	text := err.Error()
	switch {
	case input.Is(err) || c.process == nil:
		return err
	case c.Broken() != nil:
		return fmt.Errorf("it made its handshake, but did not start to serve gRPC: %w", c.Broken())
	case strings.Contains(text, "ncompatible"):
		first, _, _ := strings.Cut(text, "\n")
		return fmt.Errorf("it speaks another protocol version than this SimSim, which speaks %d; rebuild it against this SimSim's SDK, or install the SimSim that it was built for (%s)",
			wire.Handshake.ProtocolVersion, first)
	case strings.Contains(text, "nsupported plugin protocol"):
		return fmt.Errorf("it does not speak gRPC, so it is no SimSim plugin. %s", advice)
	case strings.Contains(text, "timeout while waiting"):
		return fmt.Errorf("it made no handshake in %s (limits.hang), so it hangs or is no SimSim plugin. %s", timeout, advice)
	case strings.Contains(text, "nrecognized remote plugin"), strings.Contains(text, "exited before"):
		state := c.process.state()
		if crash := c.log.crashSummary(); crash != "" {
			return fmt.Errorf("it crashed as it started%s", crash)
		}
		if state != nil {
			return fmt.Errorf("it ended (%s) with no handshake, so it failed to start or is no SimSim plugin. %s", state, advice)
		}
	}
	return fmt.Errorf("its handshake failed: %w", err)
}
