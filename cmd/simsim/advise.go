package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/cmd/simsim/internal/advice"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
)

type adviseFlags struct {
	advice.Request
	out, totalTime string
	json           bool
}

func adviseCommand(a *app) *cobra.Command {
	var flags adviseFlags
	command := &cobra.Command{
		Use:   "advise TRACE",
		Short: "Say whether a sequential simulation would run faster in parallel, and how to split it",
		Long: "Say whether a sequential simulation would run faster in parallel, and how to split it. TRACE is a recording of\n" +
			"simsim record, an OMNeT++ event log, a ROSS event trace, the JSON of ns-3's DES Metrics, or a table of events.",
		Example: "  simsim advise ring.trace --engine ns3_window --lps 2,4,8 --out advice\n  simsim advise General-#0.elog --total-time 95s",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			flags.File = args[0]
			return a.advise(command.Context(), &flags)
		},
	}
	f := command.Flags()
	f.StringSliceVar(&flags.Engines, "engine", nil, "try these `ENGINES`: "+strings.Join(advice.Engines(), ", ")+", or your own configs; by default those of the trace's simulator")
	f.IntSliceVar(&flags.LPs, "lps", []int{2, 4, 8}, "try these `NUMBERS` of LPs, which MPI calls ranks")
	f.StringVar(&flags.totalTime, "total-time", "", "the sequential run's `TIME`, such as 95s, to which the trace's costs are scaled")
	f.StringArrayVar(&flags.Settings, "set", nil, "override `PATH=VALUE` in each engine's config; repeatable")
	f.StringVar(&flags.out, "out", "", "write a page, the partitions and their configs into `DIR`")
	f.BoolVar(&flags.json, "json", false, "print the advice as one JSON object")
	return command
}

func (flags *adviseFlags) check() error {
	const mostLPs = 65536
	for _, lps := range flags.LPs {
		if lps < 1 || lps > mostLPs {
			return input.Errorf("--lps: %d is not a number of LPs from 1 to %d", lps, mostLPs)
		}
	}
	if flags.totalTime != "" {
		seconds, err := units.Parse(flags.totalTime, units.Time)
		if err != nil || seconds <= 0 {
			return input.Errorf("--total-time: %s is not a time above 0, such as 95s or 20min", input.Quote(flags.totalTime))
		}
		flags.Settings = append(flags.Settings, "model.trace.total_time="+units.Format(seconds))
	}
	if flags.out != "" {
		return advice.CheckFolder(flags.out)
	}
	return nil
}

func (a *app) advise(ctx context.Context, flags *adviseFlags) error {
	if err := flags.check(); err != nil {
		return err
	}
	flags.Host = a.options(host.Auto)
	flags.Host.Progress = a.stderr.Show
	answer, err := advice.Advise(ctx, flags.Request)
	if err != nil {
		return err
	}
	a.warn(answer.Warnings)
	if flags.out != "" {
		if err := answer.Write(flags.out); err != nil {
			return err
		}
	}
	if flags.json {
		return printJSON(a, answer)
	}
	text := answer.Text()
	if flags.out != "" {
		text += fmt.Sprintf("\nThe page is %s. The files for that partition are:\n  %s\n", filepath.Join(flags.out, advice.PageName), strings.Join(answer.Best.Files, "\n  "))
	}
	return a.print(text)
}
