package sdk

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"syscall"

	"github.com/hashicorp/go-plugin"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

// serveByHand is what a plugin does when a person starts it, and returns its exit status.
func serveByHand(p *Plugin, args []string) int {
	if slices.Equal(args[1:], []string{wire.DebugArgument}) {
		return awaitHosts(p)
	}
	fmt.Fprintf(os.Stderr, "This is the SimSim plugin %q: %s.\nName it in a config (plugin: %s), and give that to simsim run.\n"+
		"With %s it waits for simsim to attach, as it must under Delve.\n", p.name, p.summary, args[0], wire.DebugArgument)
	return 2
}

// awaitHosts serves one host after another until it is interrupted.
func awaitHosts(p *Plugin) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	listening, closed := make(chan *plugin.ReattachConfig), make(chan struct{})
	var token wire.Token
	var suffix string
	if runtime.GOOS == "windows" { // where go-plugin serves a loopback port
		token = wire.Token(rand.Text())
		suffix = "#" + string(token)
	} else {
		private, err := os.MkdirTemp("", "simsim") // only its owner may enter, whatever the umask
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			return 1
		}
		defer os.RemoveAll(private)
		os.Setenv(plugin.EnvUnixSocketDir, private)
	}
	config := serveConfig(p, token)
	config.Test = &plugin.ServeTestConfig{Context: ctx, ReattachConfigCh: listening, CloseCh: closed}
	go plugin.Serve(config)
	select {
	case <-closed: // it has logged why it cannot listen
		return 1
	case at := <-listening:
		fmt.Printf("Plugin %s is waiting. In another terminal, run:\n\n  %s='%d:%s:%s%s' simsim run config.yaml\n\n",
			p.name, wire.AttachVariable, at.ProtocolVersion, at.Addr.Network(), at.Addr, suffix)
	}
	<-closed
	return 0
}
