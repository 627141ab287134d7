// Package host runs configs: it starts the plugin as a process of its own,
// places the kernel, and collects the result.
package host

import (
	"context"
	"runtime/debug"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/engine"
)

// Placement is where the kernel runs. Results do not depend on it.
type Placement string

// The placements. Auto, like "", is InPlugin where the plugin carries this
// host's kernel, else InHost.
const (
	Auto     Placement = "auto"
	InHost   Placement = "host"
	InPlugin Placement = "plugin"
)

// Options are how to run, never what. The zero value serves.
type Options struct {
	Kernel Placement
	// Builtins are the plugins that this executable serves; see package plugins.
	Builtins []string
	// Logger gets the plugin's log lines and prints; nil drops them.
	Logger hclog.Logger
	// Progress, if not nil, is called about ten times a second during a run.
	Progress func(Progress)
	// Memory, if not nil, joins this plugin's limits.memory with that of others.
	Memory *SharedMemory
}

// Progress is how far a run has come.
type Progress struct {
	Events uint64
	Time   float64
}

// Result is the outcome of a run, with the fields of simsim run --json.
type Result = engine.Result

// IsInputError reports whether err blames the config or a file that it names,
// rather than the run.
func IsInputError(err error) bool { return input.Is(err) }

// Run starts the config's plugin, runs it once and ends it. If ctx ends first,
// it returns the results so far, marked Partial, with ctx's error.
func Run(ctx context.Context, cfg *config.Config, options Options) (*Result, error) {
	p, err := Start(ctx, cfg, options)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return p.Run(ctx, cfg)
}

// Version is this build's version.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/simsim-go/simsim" && module.Version != "" && module.Version != "(devel)" {
				return module.Version
			}
		}
	}
	return "0.1.0"
}
