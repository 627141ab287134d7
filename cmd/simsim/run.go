package main

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/runpage"
	"github.com/simsim-go/simsim/viz/text"
	"github.com/simsim-go/simsim/viz/view"
)

type runFlags struct {
	configFlags
	traceFlags
	json      bool
	view, out string
}

// traceFlags are shared with debug.
type traceFlags struct {
	file         string
	criticalPath bool
	oneRequest   string
}

func (f *traceFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.file, "trace", "", "write the events to `FILE`: .json for Perfetto, or .csv")
	command.Flags().BoolVar(&f.criticalPath, "critical-path", false, "report where the makespan went, by processor, link and kind of message")
	command.Flags().StringVar(&f.oneRequest, "request", "", "report the critical path of one request: `WHICH` is slowest, slowest:QUANTITY, or the number of its last event")
}

func (f *traceFlags) wanted() bool { return f.file != "" || (f.criticalPath && f.oneRequest == "") }

// request refuses a file that cannot be written before any time is spent.
func (f *traceFlags) request() (trace.Request, error) {
	request, err := trace.NewRequest(f.file, f.criticalPath && f.oneRequest == "")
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
		Short:   "Simulate one config and print its results",
		Long:    "Simulate one config and print its results. Ctrl-C prints the results so far.",
		Example: "  simsim run pdevs --set hardware.network.startup=5 --seed 7",
		RunE: func(command *cobra.Command, args []string) error {
			return a.run(command.Context(), args[0], &flags)
		},
	}
	flags.add(command)
	flags.addTo(command)
	command.Flags().StringVar(&flags.view, "view", "", "draw the model's views at the end of the run in `FILE`, which ends in .svg")
	command.Flags().StringVar(&flags.out, "out", "", "write a page of the results, with plots and the timeline, to `DIR`/report.html")
	command.Flags().BoolVar(&flags.json, "json", false, "print the result as one JSON object")
	return command
}

// runReport is the output of run --json.
type runReport struct {
	*host.Result
	CriticalPath *trace.Path      `json:"critical_path,omitempty"`
	Goals        batch.Judgements `json:"goals,omitempty"`
	Headlines    []string         `json:"headlines,omitempty"`
	// Units has those of the metrics that have one.
	Units map[string]string `json:"units,omitempty"`
}

// explain adds the headlines and units.
func (r *runReport) explain(legend *wire.Legend) {
	r.Legend = legend
	r.Headlines, r.Units = text.Headlines(r.Result), map[string]string{}
	for _, name := range append(slices.Collect(maps.Keys(r.Metrics)), wire.Makespan) {
		if unit := legend.UnitOf(name); unit != "" {
			r.Units[name] = unit
		}
	}
	r.Warnings = append(r.Warnings, text.Doubts(r.Result)...)
}

// check refuses what it can before any time is spent.
func (f *runFlags) check() (*requestChoice, error) {
	if f.view != "" && !strings.EqualFold(filepath.Ext(f.view), ".svg") {
		return nil, input.AtLine(f.view, 0, "a view's name must end in .svg")
	} else if err := checkFolderOf(f.view); err != nil {
		return nil, err
	}
	return parseRequest(f.oneRequest)
}

func (a *app) run(ctx context.Context, path string, flags *runFlags) error {
	request, err := flags.request()
	if err != nil {
		return err
	}
	oneRequest, err := flags.check()
	if err != nil {
		return err
	}
	cfg, plugin, err := a.start(ctx, path, &flags.configFlags)
	if err != nil {
		return err
	}
	closePlugin := sync.OnceValue(plugin.Close)
	defer closePlugin()
	goals, err := batch.ReadGoals(cfg)
	if err != nil {
		return err
	}
	simulation, err := plugin.Open(ctx, cfg)
	var legend *wire.Legend
	if err == nil {
		legend, err = simulation.Legend()
	}
	if err == nil && flags.out != "" {
		err = makeRunFolder(flags.out)
	}
	if err == nil && flags.wanted() {
		_, err = trace.Start.Call(simulation, request)
	}
	if err != nil {
		return err
	}
	var report runReport
	var traceErr, viewErr, pageErr error
	report.Result, err = simulation.Finish(ctx)
	if flags.wanted() && (err == nil || !plugin.Broken()) { // the trace of a failed run is worth having
		report.CriticalPath, traceErr = trace.Finish.Call(simulation, wire.None{})
	}
	if report.Result == nil {
		return errors.Join(err, traceErr)
	}
	report.explain(legend)
	report.Goals = goals.Judge(report.Result)
	if flags.view != "" {
		viewErr = saveView(flags.view, simulation, report.Result)
	}
	page := runpage.Run{Config: cfg.Path(), Result: report.Result, Goals: report.Goals, Path: report.CriticalPath}
	if err == nil && (oneRequest != nil || flags.out != "") {
		closePlugin() // so that two runs never take memory at once
		err = replay(ctx, cfg, a.options(flags.placement()), oneRequest, flags.out != "", &page)
		report.CriticalPath = page.Path
	}
	if flags.out != "" {
		pageErr = a.saveRun(flags.out, page, report)
	}
	return errors.Join(err, traceErr, viewErr, pageErr, a.printRun(report, flags.json))
}

func (a *app) printRun(report runReport, asJSON bool) error {
	a.warn(report.Warnings)
	switch {
	case asJSON:
		return printJSON(a, report)
	case report.CriticalPath != nil:
		return a.print(text.Result(report.Result) + "\n" + text.CriticalPathIn(report.CriticalPath, report.Legend) + text.GoalsIn(report.Goals, report.Legend))
	}
	return a.print(text.Result(report.Result) + text.GoalsIn(report.Goals, report.Legend))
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
	return os.WriteFile(file, []byte(view.WithUnits(result.Legend, views...)), 0o666)
}
