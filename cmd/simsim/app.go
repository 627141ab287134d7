package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/plugins"
	"github.com/simsim-go/simsim/viz/text"
)

// app is what all commands share.
type app struct {
	stdout   io.Writer
	stderr   *text.ProgressLine
	logger   hclog.Logger
	logLevel string
	// prepared says that the command line was understood.
	prepared bool
}

func newApp() *app { return &app{stdout: os.Stdout, stderr: text.NewProgressLine(os.Stderr)} }

var logLevels = []string{"trace", "debug", "info", "warn", "error", "off"}

func (a *app) prepare(command *cobra.Command, _ []string) error {
	if err := applySettings(command.Flags()); err != nil {
		return err
	}
	level := hclog.LevelFromString(a.logLevel)
	if level == hclog.NoLevel {
		return fmt.Errorf("unknown log level %q; %s", a.logLevel, input.Choices(a.logLevel, logLevels))
	}
	// Cobra checks these only after this hook.
	if err := command.ValidateRequiredFlags(); err != nil {
		return err
	}
	if err := command.ValidateFlagGroups(); err != nil {
		return err
	}
	a.logger = hclog.New(&hclog.LoggerOptions{Level: level, Output: a.stderr, DisableTime: true})
	command.SetContext(hclog.WithContext(command.Context(), a.logger))
	a.prepared = true
	return nil
}

// options are the host's options with the built-in plugins and the log.
func (a *app) options(kernel host.Placement) host.Options {
	return host.Options{Kernel: kernel, Builtins: plugins.Names(), Logger: a.logger}
}

func (a *app) warn(warnings []string) {
	for _, warning := range warnings {
		a.logger.Warn(warning)
	}
}

// print writes a result, and reports a full disk or a closed pipe.
func (a *app) print(result string) error {
	a.stderr.Clear()
	_, err := io.WriteString(a.stdout, result)
	return err
}

func printJSON[T any](a *app, result T) error {
	encoded, err := json.MarshalIndent(result, "", "  ")
	if err != nil {
		return err
	}
	return a.print(string(encoded) + "\n")
}

// configFlags are the flags of every command that takes a config.
type configFlags struct {
	settings []string
	seed     uint64
	kernel   placementFlag
	command  *cobra.Command
}

// add gives a command the flags, and CONFIG as its one argument.
func (f *configFlags) add(command *cobra.Command) {
	f.command, f.kernel = command, placementFlag(host.Auto)
	command.Args = cobra.ExactArgs(1)
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json", "toml"}, cobra.ShellCompDirectiveFilterFileExt)
	flags := command.Flags()
	flags.StringArrayVar(&f.settings, "set", nil, "override `PATH=VALUE` in the config, with VALUE read as YAML; repeatable")
	flags.Uint64Var(&f.seed, "seed", 0, "use the seed `N` instead of the config's")
	flags.Var(&f.kernel, "kernel", "where the kernel runs")
	_ = command.RegisterFlagCompletionFunc("kernel", cobra.FixedCompletions(placements, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// overrides lists the flags' changes to the config, each as PATH=VALUE.
func (f *configFlags) overrides() []string {
	if f.command.Flags().Changed("seed") {
		return append(slices.Clip(f.settings), "seed="+strconv.FormatUint(f.seed, 10))
	}
	return f.settings
}

func (f *configFlags) load(path string) (*config.Config, error) {
	path, err := locateConfig(path, hclog.FromContext(f.command.Context()))
	if err != nil {
		return nil, err
	}
	cfg, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	for _, warning := range cfg.Warnings() {
		hclog.FromContext(f.command.Context()).Warn(warning)
	}
	return cfg.WithAll(f.overrides()...)
}

// start loads a config and starts its plugin, which the caller must close.
func (a *app) start(ctx context.Context, path string, f *configFlags) (*config.Config, *host.Plugin, error) {
	cfg, err := f.load(path)
	if err != nil {
		return nil, nil, err
	}
	options := a.options(f.placement())
	options.Progress = a.stderr.Show
	plugin, err := host.Start(ctx, cfg, options)
	return cfg, plugin, err
}

func (f *configFlags) placement() host.Placement { return host.Placement(f.kernel) }

var placements = []string{string(host.Auto), string(host.InHost), string(host.InPlugin)}

type placementFlag host.Placement

func (p *placementFlag) String() string { return string(*p) }
func (p *placementFlag) Type() string   { return strings.Join(placements, "|") }

func (p *placementFlag) Set(value string) error {
	if !slices.Contains(placements, value) {
		return fmt.Errorf("%s", input.Choices(value, placements))
	}
	*p = placementFlag(value)
	return nil
}
