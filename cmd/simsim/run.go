package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/text"
	"github.com/simsim-go/simsim/viz/view"
)

func init() { commands = append(commands, runCommand) }

type runFlags struct {
	configFlags
	traceFlags
	json bool
	view string
}

// traceFlags are shared with debug.
type traceFlags struct {
	file         string
	criticalPath bool
}

func (f *traceFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.file, "trace", "", "write the events to `FILE`: .json for Perfetto, or .csv")
	command.Flags().BoolVar(&f.criticalPath, "critical-path", false, "report where the makespan went, by processor, link and kind of message")
}

func (f *traceFlags) wanted() bool { return f.file != "" || f.criticalPath }

// request refuses a file that cannot be written before any time is spent.
func (f *traceFlags) request() (trace.Request, error) {
	request, err := trace.NewRequest(f.file, f.criticalPath)
	if err == nil && f.file != "" {
		err = checkFolderOf(f.file)
	}
	return request, err
}

func checkFolderOf(file string) error {
	if folder, err := os.Stat(filepath.Dir(file)); err != nil || !folder.IsDir() {
		return input.AtLine(file, 0, "its folder does not exist")
	}
	return nil
}

func runCommand(a *app) *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:     "run CONFIG",
		Short:   "Simulate one config and print the predicted run time",
		Long:    "Simulate one config and print the predicted run time. Ctrl-C prints the results so far.",
		Example: "  simsim run pdevs --set hardware.network.startup=5 --seed 7",
		RunE: func(command *cobra.Command, args []string) error {
			return a.run(command.Context(), args[0], &flags)
		},
	}
	flags.add(command)
	flags.addTo(command)
	command.Flags().StringVar(&flags.view, "view", "", "draw the model's views at the end of the run in `FILE`, which ends in .svg")
	command.Flags().BoolVar(&flags.json, "json", false, "print the result as one JSON object")
	return command
}

// runReport is the output of run --json.
type runReport struct {
	*host.Result
	CriticalPath *trace.Path      `json:"critical_path,omitempty"`
	Goals        batch.Judgements `json:"goals,omitempty"`
}

func (a *app) run(ctx context.Context, path string, flags *runFlags) error {
	request, err := flags.request()
	if err != nil {
		return err
	}
	if flags.view != "" && !strings.EqualFold(filepath.Ext(flags.view), ".svg") {
		return input.AtLine(flags.view, 0, "a view's name must end in .svg")
	} else if err := checkFolderOf(flags.view); err != nil {
		return err
	}
	cfg, err := flags.load(path)
	if err != nil {
		return err
	}
	goals, err := batch.ReadGoals(cfg)
	if err != nil {
		return err
	}
	options := a.options(flags.placement())
	options.Progress = a.stderr.Show
	plugin, err := host.Start(ctx, cfg, options)
	if err != nil {
		return err
	}
	defer plugin.Close()
	simulation, err := plugin.Open(ctx, cfg)
	if err == nil && flags.wanted() {
		_, err = trace.Start.Call(simulation, request)
	}
	if err != nil {
		return err
	}
	var report runReport
	var traceErr, viewErr error
	report.Result, err = simulation.Finish(ctx)
	if flags.wanted() && (err == nil || !plugin.Broken()) { // the trace of a failed run is worth having
		report.CriticalPath, traceErr = trace.Finish.Call(simulation, wire.None{})
	}
	if report.Result == nil {
		return errors.Join(err, traceErr)
	}
	report.Goals = goals.Judge(report.Result)
	if flags.view != "" {
		viewErr = saveView(flags.view, simulation, report.Result)
	}
	return errors.Join(err, traceErr, viewErr, a.printRun(report, flags.json))
}

func (a *app) printRun(report runReport, asJSON bool) error {
	a.warn(report.Warnings)
	switch {
	case asJSON:
		return printJSON(a, report)
	case report.CriticalPath != nil:
		return a.print(text.Result(report.Result) + "\n" + text.CriticalPath(report.CriticalPath) + text.Goals(report.Goals))
	}
	return a.print(text.Result(report.Result) + text.Goals(report.Goals))
}

// saveView draws the result's views, or else the one that the debugger would show.
func saveView(file string, simulation *host.Simulation, result *host.Result) error {
	views := result.Views
	if len(views) == 0 {
		last, err := inspect.Draw.Call(simulation, wire.None{})
		if err != nil {
			return err
		} else if last == nil {
			return input.Errorf("--view: plugin %s has no view", result.Plugin)
		}
		views = []wire.View{*last}
	}
	return os.WriteFile(file, []byte(view.SVG(views...)), 0o666)
}
