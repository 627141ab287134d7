package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/accuracy"
	"github.com/simsim-go/simsim/internal/conf/jsonschema"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/host/launch"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/plugins"
	"github.com/simsim-go/simsim/viz/text"
)

func pluginsCommand(a *app) *cobra.Command {
	var asSchema bool
	command := &cobra.Command{
		Use:               "plugins [NAME]",
		Short:             "List the plugins, or one plugin's parameters and metrics",
		Example:           "  simsim plugins pdevs\n  simsim plugins ./myplugin --schema > config.schema.json",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completePlugin,
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case asSchema:
				return a.printSchema(command.Context(), args)
			case len(args) == 0:
				return a.listPlugins()
			}
			return a.describePlugin(command.Context(), args[0])
		},
	}
	command.Flags().BoolVar(&asSchema, "schema", false, "print a JSON Schema of the whole config, for editors: for that plugin, or for every built-in one")
	return command
}

func completePlugin(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	switch {
	case len(args) > 0:
		return nil, cobra.ShellCompDirectiveNoFileComp
	case strings.ContainsAny(typed, `./\`):
		return nil, cobra.ShellCompDirectiveDefault
	}
	return slices.Concat(plugins.Names(), launch.Installed()), cobra.ShellCompDirectiveNoFileComp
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

func (a *app) parametersOf(ctx context.Context, name string) (*schema.Schema, error) {
	p, err := host.StartNamed(ctx, name, a.options(host.Auto))
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return p.Description().Parameters, nil
}

func (a *app) printSchema(ctx context.Context, names []string) error {
	if len(names) == 1 {
		model, err := a.parametersOf(ctx, names[0])
		if err != nil {
			return err
		}
		return printJSON(a, configSchema("A SimSim config for "+names[0], model))
	}
	whole := configSchema("A SimSim config", nil)
	for _, name := range plugins.Names() {
		model, err := a.parametersOf(ctx, name)
		if err != nil {
			return err
		}
		whole.When(name, model)
	}
	return printJSON(a, whole)
}

func configSchema(title string, model *schema.Schema) *jsonschema.Schema {
	whole := config.Schema(model)
	for _, section := range append(batch.Schemas(), accuracy.FitSchema()) {
		whole.Fields[slices.Index(whole.Fields, whole.Field(section.Key))] = section
	}
	return jsonschema.Config(title, whole)
}
