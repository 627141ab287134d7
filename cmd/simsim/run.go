package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/viz/text"
)

func init() { commands = append(commands, runCommand) }

type runFlags struct {
	configFlags
	json bool
}

func runCommand(a *app) *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:     "run CONFIG",
		Short:   "Simulate one config and print the predicted run time",
		Long:    "Simulate one config and print the predicted run time. Ctrl-C prints the results so far.",
		Example: "  simsim run configs/pdevs.yaml --set hardware.network.startup=5 --seed 7",
		RunE: func(command *cobra.Command, args []string) error {
			return a.run(command.Context(), args[0], &flags)
		},
	}
	flags.add(command)
	command.Flags().BoolVar(&flags.json, "json", false, "print the result as one JSON object")
	return command
}

func (a *app) run(ctx context.Context, path string, flags *runFlags) error {
	cfg, err := flags.load(path)
	if err != nil {
		return err
	}
	options := a.options(flags.placement())
	options.Progress = a.stderr.Show
	result, err := host.Run(ctx, cfg, options)
	if result == nil {
		return err
	}
	for _, warning := range result.Warnings {
		a.logger.Warn(warning)
	}
	if flags.json {
		return errors.Join(err, printJSON(a, result))
	}
	return errors.Join(err, a.print(text.Result(result)))
}
