package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/configs"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/host/check"
	"github.com/simsim-go/simsim/internal/host/launch"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/plugins"
)

type checkFlags struct {
	config   string
	settings []string
	events   uint64
	// verbose keeps the plugin's log lines, which some seventy runs would repeat.
	verbose bool
}

func checkCommand(a *app) *cobra.Command {
	var flags checkFlags
	command := &cobra.Command{
		Use:   "check PLUGIN",
		Short: "Check that a plugin gives one result for one seed, however it is run",
		Long: "Check that a plugin gives one result for one seed: twice, with the kernel in either place, and in a reused process.\n" +
			"Also check its parameters and its exit. A failure names the first event that differs.\n\n" +
			"PLUGIN is a name or a path. The runs use --config, or else a built-in plugin's example, or the config.yaml\n" +
			"beside the executable if that names it, or the plugin's defaults.",
		Example:           "  simsim check ./myplugin\n  simsim check phold --set model.lps=16 --events 200000",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completePlugin,
		RunE: func(command *cobra.Command, args []string) error {
			flags.verbose = command.Flags().Changed("log-level")
			return a.check(command.Context(), args[0], flags)
		},
	}
	command.Flags().StringVar(&flags.config, "config", "", "run the config in `FILE`")
	command.Flags().StringArrayVar(&flags.settings, "set", nil, "override `PATH=VALUE` in the config, with VALUE read as YAML; repeatable")
	command.Flags().Uint64Var(&flags.events, "events", 0, "compare the first `N` events (default 50000, or as many as run in a second)")
	return command
}

func (a *app) check(ctx context.Context, name string, flags checkFlags) error {
	program, err := launch.Find(name, ".", plugins.Names())
	if err != nil {
		return err
	}
	source := flags.config
	switch builtin := len(program.Args) > 0 && slices.Contains(plugins.Names(), strings.ToLower(name)); {
	case flags.config != "":
	case builtin && slices.Contains(configs.Names(), name+".yaml"):
		dir, err := os.MkdirTemp("", "simsim-check")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		if err := configs.Write(dir); err != nil {
			return err
		}
		flags.config, source = filepath.Join(dir, name+".yaml"), "its example, "+name+".yaml"
	case !builtin:
		flags.config = check.ConfigBeside(program)
		source = flags.config
	}
	cfg, err := checkedConfig(name, flags)
	if err != nil {
		return err
	}
	options := a.options(host.Auto)
	if !flags.verbose {
		options.Logger = hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: a.stderr, DisableTime: true})
	}
	printErr := a.print(fmt.Sprintf("Checking %s with %s\n", name, cmp.Or(source, "its defaults")))
	var failed []string
	err = check.Check(ctx, cfg, options, flags.events, func(v check.Verdict) {
		if v.Status == check.Failed {
			failed = append(failed, v.Check)
		}
		head := fmt.Sprintf("%-5s %-11s", v.Status, v.Check)
		for line := range strings.SplitSeq(v.Detail, "\n") {
			printErr = cmp.Or(printErr, a.print(strings.TrimRight(head+" "+terminal.Clean(strings.ReplaceAll(line, "\t", "  ")), " ")+"\n"))
			head = strings.Repeat(" ", len(head))
		}
	})
	if input.Is(err) && source == "" {
		return fmt.Errorf("%w\nTo check with other parameters, give --config or --set", err)
	} else if err == nil && failed != nil {
		return fmt.Errorf("plugin %s fails the check of %s", strconv.Quote(name), strings.Join(failed, " and "))
	}
	return cmp.Or(err, printErr)
}

func checkedConfig(name string, flags checkFlags) (*config.Config, error) {
	cfg, err := config.Parse("the defaults", []byte("{}"))
	if flags.config != "" {
		cfg, err = config.Load(flags.config)
	}
	if err != nil {
		return nil, err
	}
	here := tree.Pos{File: "simsim check", Line: tree.NoLines}
	here.Dir, err = filepath.Abs(".")
	if err != nil {
		return nil, err
	}
	cfg, err = cfg.WithNode("plugin", &tree.Node{Kind: tree.String, Text: name, Pos: here})
	if err != nil {
		return nil, err
	}
	return cfg.WithAll(flags.settings...)
}
