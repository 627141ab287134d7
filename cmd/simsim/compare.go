package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/viz/text"
)

type compareFlags struct {
	batchFlags
	batch.CompareOptions
	replications      int
	tolerance, failOn string
	json              bool
}

// failingChanges are those that each value of --fail-on does not accept.
var failingChanges = map[string][]batch.Change{
	"change": {batch.Higher, batch.Lower, batch.Unknown},
	"higher": {batch.Higher, batch.Unknown},
	"lower":  {batch.Lower, batch.Unknown},
	"never":  {},
}

func compareCommand(a *app) *cobra.Command {
	var f compareFlags
	command := &cobra.Command{
		Use:   "compare A B",
		Short: "Show how two configs or two sweep folders differ, in their settings and their metrics",
		Long: "Show how two configs or two sweep folders differ, in their settings and their metrics.\n" +
			"Configs are run, without their sweep sections; --set and --seed change both. Folders are only read.\n" +
			"The exit status is 1 if a metric differs beyond doubt and beyond the tolerance, or if runs are left out of its mean.",
		Example: "  simsim compare before.yaml after.yaml\n" +
			"  simsim compare out/main out/branch --metric makespan --tolerance 2% --fail-on higher",
		RunE: func(command *cobra.Command, args []string) error { return a.compare(command.Context(), args, &f) },
	}
	f.addRunning(command)
	command.Args, command.ValidArgsFunction = cobra.ExactArgs(2), nil
	flags := command.Flags()
	flags.IntVar(&f.replications, "replications", 10, "run each config `N` times")
	flags.StringArrayVar(&f.Metrics, "metric", nil, "compare only `METRIC`; * stands for any text; repeatable")
	flags.StringVar(&f.tolerance, "tolerance", "0", "the `SHARE` of A by which B may differ, such as 2% or 0.02")
	flags.Float64Var(&f.Confidence, "confidence", 0.95, "the `LEVEL` at which all intervals hold together")
	flags.StringVar(&f.failOn, "fail-on", "change", "`WHAT` in B gives the exit status 1: change, higher, lower or never")
	flags.BoolVar(&f.json, "json", false, "print the comparison as one JSON object")
	return command
}

func (f *compareFlags) check(paths []string) (err error) {
	share, percent := strings.CutSuffix(f.tolerance, "%")
	f.Tolerance, err = units.Parse(share)
	if percent {
		f.Tolerance /= 100
	}
	switch {
	case err != nil || f.Tolerance < 0:
		return input.Errorf("--tolerance %s: write a share that is not negative, such as 2%% or 0.02", input.Quote(f.tolerance))
	case failingChanges[f.failOn] == nil:
		return input.Errorf("--fail-on %s: write change, higher, lower or never", input.Quote(f.failOn))
	case !(f.Confidence >= 0.5 && f.Confidence < 1):
		return input.Errorf("--confidence must be at least 0.5 and below 1")
	case f.replications < 1 || f.replications > batch.MaxRuns:
		return input.Errorf("--replications must be from 1 to %s", terminal.Number(batch.MaxRuns))
	case slices.ContainsFunc(paths, isFolder) && (len(f.overrides()) > 0 || f.solve || f.command.Flags().Changed("replications")):
		return input.Errorf("--set, --seed, --solve and --replications go with configs; a folder's runs are done")
	}
	return nil
}

func (a *app) compare(ctx context.Context, paths []string, f *compareFlags) error {
	if err := f.check(paths); err != nil {
		return err
	}
	var sides [2]*batch.Results
	for i, path := range paths {
		var err error
		sides[i], err = a.resultsOf(ctx, path, f)
		if err != nil {
			return err
		}
	}
	comparison, err := batch.Compare(sides[0], sides[1], f.CompareOptions)
	if err != nil {
		return err
	}
	if f.json {
		err = printJSON(a, comparison)
	} else {
		err = a.print(text.Comparison(comparison, paths[0], paths[1]))
	}
	failing := slices.DeleteFunc(comparison.Differences, func(d batch.Difference) bool { return !slices.Contains(failingChanges[f.failOn], d.Change) })
	switch {
	case err != nil:
		return err
	case len(failing) > 0:
		return fmt.Errorf("%s failed; the first is of %s, which is %s in B", terminal.Count(len(failing), "comparison"), terminal.Clean(failing[0].Metric), failing[0].Change)
	case len(comparison.MetricsOnlyInA) > 0 && f.failOn != "never": // it may be a latency that has become infinite
		return fmt.Errorf("no run of B gave a finite value of %s; if that is expected, choose the metrics with --metric", terminal.Clean(comparison.MetricsOnlyInA[0]))
	}
	return nil
}

func (a *app) resultsOf(ctx context.Context, path string, f *compareFlags) (*batch.Results, error) {
	if isFolder(path) {
		return batch.Load(path)
	}
	options, err := f.options(a)
	if err != nil {
		return nil, err
	}
	cfg, err := f.load(path)
	if err != nil {
		return nil, err
	}
	results, err := batch.Replicate(ctx, cfg, f.replications, options)
	if err != nil {
		return nil, err
	}
	failed := results.Rows(batch.Failed, batch.TimedOut)
	if len(failed) == 0 {
		return results, nil
	}
	if err := results.Err(); input.Is(err) {
		return nil, err
	}
	a.logger.Warn("runs failed", "config", path, "runs", len(failed), "first", terminal.Clean(failed[0].Reason))
	return results, nil
}
