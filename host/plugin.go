package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/host/launch"
	"github.com/simsim-go/simsim/internal/host/memory"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Plugin is a plugin's process, which serves one run after another. It is for
// one goroutine at a time.
type Plugin struct {
	label       string
	program     launch.Program
	conn        *launch.Conn
	options     Options
	description wire.Description
	network     *externalNetwork
	memory      *memory.Member // nil for a process that somebody else started
	used        bool           // a run has been opened
}

// Start starts the plugin that a config names. If the environment variable
// SIMSIM_ATTACH is set, it attaches to the plugin at that address instead.
func Start(ctx context.Context, cfg *config.Config, options Options) (*Plugin, error) {
	chosen, err := cfg.Plugin()
	if err != nil {
		return nil, err
	}
	limits, err := limitsOf(cfg)
	if err != nil {
		return nil, err
	}
	if address := os.Getenv(wire.AttachVariable); address != "" {
		return attach(ctx, address, chosen, options)
	}
	p, err := start(ctx, chosen, options, limits)
	if input.Is(err) {
		blamed := input.Under("", err)
		blamed.Path = cmp.Or(blamed.Path, "plugin")
		return nil, cfg.Locate(blamed)
	}
	return p, err
}

// StartNamed starts a plugin by its name or path, with no config.
func StartNamed(ctx context.Context, name string, options Options) (*Plugin, error) {
	empty, err := config.Parse("", []byte("{}"))
	if err != nil {
		return nil, err
	}
	limits, err := limitsOf(empty)
	if err != nil {
		return nil, err
	}
	return start(ctx, config.Plugin{Name: name, Dir: "."}, options, limits)
}

func limitsOf(cfg *config.Config) (kernel.Limits, error) {
	return schema.Read[kernel.Limits](engine.SetupSchema().Field("limits"), cfg.Root().Field("limits"), "limits", cfg.Root().Pos)
}

// timeoutOf is limits.hang.
func timeoutOf(limits kernel.Limits) time.Duration {
	const longest = 1e9 // seconds, which a Duration still holds
	return time.Duration(min(limits.Hang, longest) * float64(time.Second))
}

func start(ctx context.Context, chosen config.Plugin, options Options, limits kernel.Limits) (*Plugin, error) {
	p := newPlugin(chosen, options)
	go memory.DefaultLimit() // reads the system's files while the plugin starts
	err := p.connect(ctx, chosen, timeoutOf(limits))
	if input.Is(err) {
		return nil, err
	} else if err != nil {
		return nil, p.blame(err)
	}
	p.watchMemory(chosen.Name)
	return p.described(ctx)
}

func attach(ctx context.Context, address string, chosen config.Plugin, options Options) (p *Plugin, err error) {
	p = newPlugin(chosen, options)
	p.program, _ = launch.Find(chosen.Name, chosen.Dir, options.Builtins) // a debugger builds its own, so there may be none
	p.conn, err = launch.Attach(address, p.options.Logger.Named(p.label))
	if err != nil {
		return nil, err
	}
	p, err = p.described(ctx)
	if err == nil {
		p.options.Logger.Info("attached, with hang detection off", "plugin", p.description.Name, "because", wire.AttachVariable+" is set")
	}
	return p, err
}

func newPlugin(chosen config.Plugin, options Options) *Plugin {
	if options.Logger == nil {
		options.Logger = hclog.NewNullLogger()
	}
	if options.Memory == nil {
		options.Memory = new(SharedMemory) // with its network plugin
	}
	return &Plugin{label: filepath.Base(chosen.Name), options: options}
}

// described asks a connected plugin what it is, and closes it if it cannot tell.
func (p *Plugin) described(ctx context.Context) (_ *Plugin, err error) {
	defer p.abortAfter(ctx)()
	p.description, err = wire.Describe.Call(p.conn, wire.None{})
	if err == nil {
		err = p.description.Parameters.Check()
	}
	if err != nil {
		p.Close()
		return nil, p.blame(fmt.Errorf("it cannot describe itself: %w", err))
	}
	return p, nil
}

func (p *Plugin) connect(ctx context.Context, chosen config.Plugin, timeout time.Duration) (err error) {
	p.program, err = launch.Find(chosen.Name, chosen.Dir, p.options.Builtins)
	if err != nil {
		return err
	}
	if chosen.Checksum != "" {
		actual, err := launch.Checksum(p.program.Path)
		if err != nil {
			return err
		}
		if !strings.EqualFold(strings.TrimPrefix(chosen.Checksum, "sha256:"), actual) {
			return input.AtPath("checksum", "%s has the SHA-256 %s; if that is the build you want, pin that", p.program.Path, actual)
		}
	}
	p.conn, err = launch.Start(ctx, p.program, p.options.Logger.Named(p.label), timeout)
	return err
}

// abortAfter kills a plugin that stays busy after ctx has ended, until the
// returned function is called.
func (p *Plugin) abortAfter(ctx context.Context) (release func()) {
	const grace = 2 * time.Second
	released := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		select {
		case <-released:
		case <-time.After(grace):
			p.conn.Abort(fmt.Errorf("it was killed, since it did not stop: %w", ctx.Err()))
		}
	})
	return func() {
		stop()
		close(released)
	}
}

// blame names the plugin in an error that is not the input's.
func (p *Plugin) blame(err error) error {
	if failure, ok := errors.AsType[*kernel.Failure](err); ok && failure.Stack != "" && failure.LP == "" {
		return fmt.Errorf("plugin %s: %w\n\n%s", p.label, err, failure.Stack)
	}
	return fmt.Errorf("plugin %s: %w", p.label, err)
}

// Description is the plugin's name, summary and parameters.
func (p *Plugin) Description() wire.Description { return p.description }

// Metrics lists what the plugin reports with its default parameters.
func (p *Plugin) Metrics() ([]wire.Metric, error) {
	defaults, _ := p.description.Parameters.Resolve(nil, "", tree.Pos{}) // none, where a parameter is required
	legend, err := wire.ExplainDefaults.Call(p.conn, wire.Defaults{Model: defaults})
	if err != nil || legend == nil { // a plugin that knows no units
		legend = new(wire.Legend)
		legend.Metrics, err = wire.Method[wire.Defaults, []wire.Metric](wire.ListMetrics).Call(p.conn, wire.Defaults{Model: defaults})
	}
	if err != nil && p.conn.Broken() != nil {
		return nil, p.blame(err)
	}
	for i, metric := range legend.Metrics {
		legend.Metrics[i].Unit = legend.DimensionOf(metric.Name)
	}
	return legend.Metrics, nil // none, for a plugin that cannot tell
}

// Executable is the file that the plugin runs from.
func (p *Plugin) Executable() string { return p.program.Path }

// Broken reports whether the process has died or been killed, so that further
// runs need a new one.
func (p *Plugin) Broken() bool { return p.conn.Broken() != nil }

// Close ends the process, and reports whether it left cleanly.
func (p *Plugin) Close() (clean bool) {
	p.network.close()
	p.memory.Leave()
	return p.conn.Close()
}

// Run runs a config of this plugin, as the package's Run does.
func (p *Plugin) Run(ctx context.Context, cfg *config.Config) (*Result, error) {
	s, err := p.Open(ctx, cfg)
	if err != nil {
		return nil, err
	}
	return s.Finish(ctx)
}
