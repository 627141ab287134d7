package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/launch"
	"github.com/simsim-go/simsim/internal/terminal"
	"github.com/simsim-go/simsim/plugins"
	"github.com/simsim-go/simsim/viz/text"
)

func init() { commands = append(commands, pluginsCommand) }

func pluginsCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:               "plugins [NAME]",
		Short:             "List the plugins, or one plugin's parameters and metrics",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completePlugin,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.listPlugins()
			}
			return a.describePlugin(command.Context(), args[0])
		},
	}
}

func completePlugin(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return slices.Concat(plugins.Names(), launch.Installed()), cobra.ShellCompDirectiveDefault
}

// listPlugins starts none of them: a listing should not run strangers' programs.
func (a *app) listPlugins() error {
	var rows [][]string
	for _, p := range plugins.All() {
		rows = append(rows, []string{p.Name(), p.Summary()})
	}
	for _, name := range launch.Installed() {
		if program, err := launch.Find(name, ".", nil); err == nil && !slices.Contains(plugins.Names(), name) {
			rows = append(rows, []string{name, program.Path})
		}
	}
	return a.print(terminal.Table(nil, rows))
}

func (a *app) describePlugin(ctx context.Context, name string) error {
	p, err := host.StartNamed(ctx, name, a.options(host.Auto))
	if err != nil {
		return err
	}
	defer p.Close()
	metrics, err := p.Metrics()
	if err != nil {
		return err
	}
	return a.print(text.Plugin(p.Description(), metrics))
}
