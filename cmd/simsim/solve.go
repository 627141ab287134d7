package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/viz/text"
)

type solveFlags struct {
	configFlags
	json, compare bool
}

func solveCommand(a *app) *cobra.Command {
	var flags solveFlags
	command := &cobra.Command{
		Use:   "solve CONFIG",
		Short: "Answer a config by formula instead of by simulation",
		Long: "Answer a config by formula instead of by simulation, under the same metric names.\n" +
			"The answer names its method, and says whether that is exact for this config.",
		Example: "  simsim solve configs/msc.yaml --set model.load_factor=1.1 --compare",
		RunE: func(command *cobra.Command, args []string) error {
			return a.solve(command.Context(), args[0], &flags)
		},
	}
	flags.add(command)
	command.Flags().BoolVar(&flags.json, "json", false, "print the answer as one JSON object")
	command.Flags().BoolVar(&flags.compare, "compare", false, "simulate too, and set the result and the error beside the answer")
	return command
}

func (a *app) solve(ctx context.Context, path string, flags *solveFlags) error {
	cfg, plugin, err := a.start(ctx, path, &flags.configFlags)
	if err != nil {
		return err
	}
	defer plugin.Close()
	answer, err := plugin.Solve(ctx, cfg)
	if err != nil {
		return err
	}
	if flags.compare {
		var simulated *host.Result
		simulated, err = plugin.Run(ctx, cfg)
		if simulated == nil {
			return err
		}
		a.warn(simulated.Warnings)
		answer.Compare(simulated)
	}
	if flags.json {
		return errors.Join(err, printJSON(a, answer))
	}
	return errors.Join(err, a.print(text.Solution(answer)))
}
