package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/viz/text"
)

type searchFlags struct {
	batchFlags
	json bool
}

func searchCommand(a *app) *cobra.Command {
	var f searchFlags
	command := &cobra.Command{
		Use:   "search CONFIG",
		Short: "Find the highest load or the cheapest upgrades that meet the goals, or where two settings cross",
		Long: "Find the highest load or the cheapest upgrades that meet a config's goals, or where two settings cross.\n" +
			"The config's search section says which. With --out, an interrupted search resumes.",
		Example: "  simsim search configs/pingpong.yaml --set 'goals=[makespan <= 500]' \\\n" +
			"    --set 'search={find: highest, path: model.compute, from: 0, to: 100}'",
		RunE: func(command *cobra.Command, args []string) error { return a.search(command.Context(), args[0], &f) },
	}
	f.add(command)
	command.Flags().BoolVar(&f.json, "json", false, "print the answer as one JSON object")
	return command
}

func (a *app) search(ctx context.Context, path string, f *searchFlags) error {
	options, err := f.options(a)
	if err != nil {
		return err
	}
	cfg, err := f.load(path)
	if err != nil {
		return err
	}
	answer, err := batch.Search(ctx, cfg, f.out, options)
	if err != nil {
		return err
	}
	for _, warning := range answer.Warnings {
		a.logger.Warn(terminal.Clean(warning))
	}
	if f.json {
		return printJSON(a, answer)
	}
	return a.print(text.Search(answer))
}
