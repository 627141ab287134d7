package main

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/viz/report"
	"github.com/simsim-go/simsim/viz/text"
)

func reportCommand(a *app) *cobra.Command {
	var plots []string
	var row int
	var scale string
	var surface bool
	command := &cobra.Command{
		Use:   "report DIR",
		Short: "Remake a sweep's tables, plots and report from its journals",
		Long: "Remake a sweep's tables, plots and report from its journals, those of all shards included.\n" +
			"It runs nothing. If runs have failed or are missing, it names them and exits with status 1.",
		Example:           "  simsim report out/granularity --plot 'utilisation.*'",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			results, err := batch.Load(args[0])
			if err != nil {
				return err
			}
			if command.Flags().Changed("row") {
				return a.printCommands(results, row)
			}
			if !slices.Contains([]string{"", "auto", "linear", "log"}, scale) {
				return input.Errorf("--scale %s: write auto, linear or log", input.Quote(scale))
			}
			results.Plot = append(results.Plot, plots...)
			results.Scale, results.Surface = cmp.Or(scale, results.Scale), surface || results.Surface
			return a.publish(results, args[0])
		},
	}
	command.Flags().StringArrayVar(&plots, "plot", nil, "plot `METRIC` as files too; * stands for any text; repeatable")
	command.Flags().StringVar(&scale, "scale", "", "the metrics' `SCALE` in plots: auto, linear or log (default: the sweep's)")
	command.Flags().BoolVar(&surface, "surface", false, "draw each heat map also as a surface")
	command.Flags().IntVar(&row, "row", 0, "only print the commands that repeat and debug row `N` of runs.csv, counted from 1")
	return command
}

// publish writes all that comes out of a sweep, and fails if any run has.
func (a *app) publish(results *batch.Results, dir string) error {
	if err := results.Export(); err != nil {
		return err
	}
	warnings, err := report.Write(results)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		a.logger.Warn(terminal.Clean(warning))
	}
	if err := a.print(text.Sweep(results) + "\nReport: " + terminal.Clean(filepath.Join(dir, report.File)) + "\n"); err != nil {
		return err
	}
	return results.Err()
}

func (a *app) printCommands(results *batch.Results, number int) error {
	rows := slices.DeleteFunc(results.Rows(batch.OK, batch.Failed, batch.TimedOut), func(row batch.Row) bool { return row.OfBaseline })
	if number < 1 || number > len(rows) {
		return input.Errorf("--row %d: the sweep has %s, counted from 1", number, terminal.Count(len(rows), "row"))
	}
	run, debug := results.Commands(rows[number-1])
	return a.print(run + "\n" + debug + "\n")
}
