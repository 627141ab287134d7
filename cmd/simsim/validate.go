package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/accuracy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/viz/report"
	"github.com/simsim-go/simsim/viz/text"
)

type validateFlags struct {
	configFlags
	accuracy.Validator
	unit, out string
	json      bool
}

func validateCommand(a *app) *cobra.Command {
	var flags validateFlags
	command := &cobra.Command{
		Use:   "validate CONFIG",
		Short: "Predict a config's run time on this machine, then run it for real and compare",
		Long: "Measure this machine's loopback, predict the config on it, and then run the same plugin for real: a thread for each\n" +
			"processor, work as CPU time, and messages as bytes over TCP. Keep the machine otherwise idle.",
		Example: "  simsim validate configs/pingpong.yaml --time-unit 1ms\n  simsim validate configs/validation/pdevs.yaml --out out/pdevs",
		RunE: func(command *cobra.Command, args []string) error {
			return a.validate(command.Context(), args[0], &flags)
		},
	}
	flags.add(command)
	f := command.Flags()
	f.StringVar(&flags.unit, "time-unit", "", "how long a unit of time lasts, as a `DURATION`; 1ms, or 1s if the model's times have units")
	f.IntVar(&flags.Runs, "runs", 5, "live runs, each with the next seed")
	f.BoolVar(&flags.ShareCores, "share-cores", false, "allow more busy processors than there are cores")
	f.DurationVar(&flags.MaxTime, "max-time", 10*time.Minute, "refuse live runs that are predicted to take longer together")
	f.StringVar(&flags.out, "out", "", "validate every point of the config's sweep, and write a table and plots of the error to `DIR`")
	f.BoolVar(&flags.json, "json", false, "print the result as one JSON object")
	return command
}

func (f *validateFlags) check() (err error) {
	if f.Runs < 1 || f.Runs > 10_000 {
		return input.Errorf("--runs must be from 1 to 10000, not %d", f.Runs)
	}
	if f.unit == "" {
		return nil
	}
	f.Unit, err = units.Parse(f.unit, units.Time)
	if err != nil || f.Unit < 1e-12 || f.Unit > 1e6 {
		return input.Errorf("--time-unit must be a duration such as 1ms or 50us, not %s", input.Quote(f.unit))
	}
	return nil
}

func (a *app) validate(ctx context.Context, path string, flags *validateFlags) error {
	if err := flags.check(); err != nil {
		return err
	}
	cfg, plugin, err := a.start(ctx, path, &flags.configFlags)
	if err != nil {
		return err
	}
	defer plugin.Close()
	flags.Plugin = plugin
	flags.Cores = min(runtime.NumCPU(), runtime.GOMAXPROCS(0))
	flags.Starting = func(run int, length time.Duration) {
		if run == 0 {
			a.logger.Info(fmt.Sprintf("starting %d live runs of about %s each", flags.Runs, length.Round(time.Millisecond)))
		}
	}
	if flags.out != "" {
		return a.validateSweep(ctx, cfg, flags)
	}
	validation, err := flags.Validate(ctx, cfg)
	if err != nil {
		return err
	}
	a.warn(validation.Warnings)
	if flags.json {
		return printJSON(a, validation)
	}
	return a.print(text.Validation(validation))
}

func (a *app) validateSweep(ctx context.Context, cfg *config.Config, flags *validateFlags) error {
	points, err := batch.Grid(cfg, flags.Plugin.Description().Parameters)
	if err != nil {
		return err
	}
	sweep, err := flags.ValidateGrid(ctx, points)
	if sweep == nil {
		return err
	}
	a.warn(sweep.Points[0].Warnings)
	err = errors.Join(err, report.WriteValidation(flags.out, sweep))
	if flags.json {
		return errors.Join(err, printJSON(a, sweep))
	}
	return errors.Join(err, a.print(text.Validations(sweep)))
}
