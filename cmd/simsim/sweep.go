package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// batchFlags are the flags that sweep and search share.
type batchFlags struct {
	configFlags
	out     string
	jobs    int
	timeout time.Duration
	solve   bool
	redo    bool
}

func (f *batchFlags) add(command *cobra.Command) {
	f.addRunning(command)
	flags := command.Flags()
	flags.StringVar(&f.out, "out", "", "keep the runs in the folder `DIR`, and resume from there")
	flags.BoolVar(&f.redo, "redo", false, "set aside the folder's runs if another build or experiment made them, and start again")
	_ = command.MarkFlagDirname("out") // the flag exists
}

// addRunning gives a command the flags that need no folder.
func (f *batchFlags) addRunning(command *cobra.Command) {
	f.configFlags.add(command)
	flags := command.Flags()
	flags.IntVar(&f.jobs, "jobs", 0, "do `N` runs at once (default: one for each core)")
	flags.DurationVar(&f.timeout, "timeout", 0, "fail a run that takes longer than this host time, such as 90s")
	flags.BoolVar(&f.solve, "solve", false, "use the plugin's analytic solver instead of simulating")
}

func (f *batchFlags) options(a *app) (batch.Options, error) {
	if f.jobs < 0 || f.timeout < 0 {
		return batch.Options{}, input.Errorf("--jobs and --timeout cannot be negative")
	}
	return batch.Options{Host: a.options(f.placement()), Jobs: f.jobs, Timeout: f.timeout, Solve: f.solve, Redo: f.redo, Progress: a.stderr.RunCounter()}, nil
}

type sweepFlags struct {
	batchFlags
	dryRun, slurm bool
	shard         string
	cluster       batch.Slurm
}

func sweepCommand(a *app) *cobra.Command {
	var f sweepFlags
	command := &cobra.Command{
		Use:   "sweep CONFIG --out DIR",
		Short: "Run a config over the grid in its sweep section, into tables, plots and a report",
		Long: "Run a config over the grid in its sweep section, into tables, plots and a report.\n" +
			"Each finished run is kept at once, so the same command again does only what is missing.\n" +
			"With a sweep's folder in place of CONFIG, it goes on with the config and the inputs that the folder keeps.",
		Example: "  simsim sweep configs/granularity.yaml --out out/granularity\n" +
			"  simsim sweep configs/granularity.yaml --out out/granularity --slurm --sbatch=--time=10",
		RunE: func(command *cobra.Command, args []string) error { return a.sweep(command.Context(), args[0], &f) },
	}
	f.add(command)
	flags := command.Flags()
	flags.BoolVar(&f.dryRun, "dry-run", false, "check every point and count the runs, but run none")
	flags.StringVar(&f.shard, "shard", "", "do only the part `I/N`, with I from 0; simsim report merges the parts")
	flags.BoolVar(&f.slurm, "slurm", false, "run the shards as a Slurm job array, and wait for it")
	flags.IntVar(&f.cluster.Shards, "shards", 0, "with --slurm, use `N` array tasks (default: up to 100)")
	flags.IntVar(&f.cluster.AtOnce, "at-once", 0, "with --slurm, run at most `N` tasks together")
	flags.StringArrayVar(&f.cluster.Options, "sbatch", nil, "with --slurm, pass `OPTION` to sbatch, as in --sbatch=--time=30; repeatable")
	command.MarkFlagsMutuallyExclusive("shard", "slurm")
	return command
}

func (a *app) sweep(ctx context.Context, path string, f *sweepFlags) error {
	options, err := f.options(a)
	shard, shardErr := f.readShard()
	err = errors.Join(err, shardErr)
	if err != nil {
		return err
	}
	sweep, err := f.open(ctx, path, options)
	if err != nil {
		return err
	}
	defer sweep.Close()
	var results *batch.Results
	switch {
	case f.dryRun:
		return a.dryRun(ctx, sweep)
	case f.shard != "":
		err = sweep.RunShard(ctx, f.out, shard)
		if err == nil {
			return a.print(terminal.Clean(fmt.Sprintf("Shard %s is done. After the last: simsim report %s", f.shard, f.out)) + "\n")
		}
	case f.slurm:
		f.cluster.Command, err = f.taskCommand(a)
		if err == nil {
			results, err = sweep.RunOnSlurm(ctx, f.out, f.cluster)
		}
	default:
		results, err = sweep.Run(ctx, f.out)
	}
	if errors.Is(err, context.Canceled) {
		a.logger.Info("the finished runs are kept, and the same command resumes")
	}
	if err != nil {
		return err
	}
	sweep.Close()
	return a.publish(results, f.out)
}

// open reads the sweep of a config, or that which a folder holds.
func (f *sweepFlags) open(ctx context.Context, path string, options batch.Options) (*batch.Sweep, error) {
	if isFolder(path) {
		if len(f.overrides()) > 0 || f.solve || f.out != "" {
			return nil, input.Errorf("%s is a folder, whose sweep goes on as it began; for --out, --set, --seed or --solve, name the config", path)
		}
		f.out = path
		return batch.ReopenSweep(ctx, path, options)
	}
	if !f.command.Flags().Changed("out") && !f.dryRun {
		return nil, input.Errorf("give --out DIR for the results, or --dry-run")
	}
	cfg, err := f.load(path)
	if err != nil {
		return nil, err
	}
	return batch.NewSweep(ctx, cfg, options)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (f *sweepFlags) readShard() (shard batch.Shard, err error) {
	if c := f.cluster; c.Shards < 0 || c.AtOnce < 0 || (!f.slurm && (c.Shards > 0 || c.AtOnce > 0 || c.Options != nil)) {
		return shard, input.Errorf("--shards, --at-once and --sbatch go with --slurm, and take no negative number")
	}
	if !f.command.Flags().Changed("shard") {
		return shard, nil
	}
	index, count, _ := strings.Cut(f.shard, "/")
	shard.Index, err = strconv.Atoi(index)
	if err == nil {
		shard.Count, err = strconv.Atoi(count)
	}
	if err != nil || shard.Index < 0 || shard.Index >= shard.Count {
		return shard, input.Errorf("--shard %s: write I/N with I from 0 to N-1, as in 0/4", input.Quote(f.shard))
	}
	return shard, nil
}

// taskCommand is a Slurm task's, but for --jobs and --shard. It names the folder
// and not the config, which may change while the task waits.
func (f *sweepFlags) taskCommand(a *app) ([]string, error) {
	self, selfErr := os.Executable()
	dir, dirErr := filepath.Abs(f.out)
	command := []string{self, "sweep", dir, "--kernel=" + f.kernel.String(), "--timeout=" + f.timeout.String(), "--log-level=" + a.logLevel}
	return command, errors.Join(selfErr, dirErr)
}

func (a *app) dryRun(ctx context.Context, sweep *batch.Sweep) error {
	if err := sweep.Check(ctx); err != nil {
		return err
	}
	points, least, most := sweep.Size()
	runs := terminal.Count(most, "run")
	if least < most {
		runs = terminal.Number(float64(least)) + " to " + runs
	}
	return a.print(fmt.Sprintf("%s, all valid: %s\n", terminal.Count(points, "point"), runs))
}
