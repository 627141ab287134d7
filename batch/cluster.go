package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/batch/internal/slurm"
	"github.com/simsim-go/simsim/internal/base/shell"
)

// Slurm is how to run a sweep as a job array. The tasks must see the working
// directory, the sweep's folder and the command under the same paths.
type Slurm struct {
	// Command runs one shard of the same sweep, once --jobs N and --shard I/N are added.
	Command []string
	// Shards is the array's size; 0 is one for each run, up to 100.
	Shards int
	// AtOnce is the most tasks to run together; 0 is no limit.
	AtOnce int
	// Options go to sbatch.
	Options []string
}

const (
	defaultShards = 100
	// patience is how many arrays in a row may finish no run.
	patience = 3
)

// RunOnSlurm is Run on a cluster. It submits shards again while that finishes
// more runs, and cancels the array when ctx ends.
func (s *Sweep) RunOnSlurm(ctx context.Context, dir string, cluster Slurm) (*Results, error) {
	if err := slurm.Check(cluster.Options); err != nil {
		return nil, err
	}
	dealt := len(s.plan.Points)
	if !s.plan.adaptive() {
		_, dealt, _ = s.Size()
	}
	count := min(cmp.Or(cluster.Shards, defaultShards), dealt)
	logs, err := filepath.Abs(filepath.Join(dir, "slurm"))
	if err != nil {
		return nil, err
	}
	script, err := s.script(cluster.Command, count)
	if err != nil {
		return nil, err
	}
	return s.exclusively(ctx, dir, func(runs *journal.Journal) error {
		if err := os.MkdirAll(logs, 0o777); err != nil {
			return err
		}
		return s.submit(ctx, slurm.Array{Throttle: cluster.AtOnce, Script: script, LogDir: logs, Options: cluster.Options}, count, runs)
	})
}

func (s *Sweep) script(command []string, shards int) (string, error) {
	here, err := os.Getwd()
	jobs := `"${SLURM_CPUS_PER_TASK:-1}"`
	if s.study.options.Jobs > 0 {
		jobs = strconv.Itoa(s.study.options.Jobs)
	}
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\nexec %s --jobs %s --shard \"$SLURM_ARRAY_TASK_ID/%d\"\n",
		shell.Join(here), shell.Join(command...), jobs, shards), err
}

func (s *Sweep) submit(ctx context.Context, array slurm.Array, count int, runs *journal.Journal) error {
	log, before := s.study.options.Host.Logger, runs.Len()
	for idle := 0; ; {
		var left int
		if array.Indexes, left = s.unfinished(count, runs); left == 0 {
			return nil
		} else if idle == patience {
			log.Error(fmt.Sprintf("%d arrays in a row finished no run; their logs should say why", patience), "logs", array.LogDir)
			return nil // the results name what is missing
		}
		job, err := array.Submit()
		if err != nil {
			return err
		}
		log.Info("submitted to Slurm", "job", job.ID, "tasks", len(array.Indexes), "runs", left)
		known := runs.Len()
		err = watch(ctx, job, func() error {
			err := runs.Refresh()
			if tell := s.study.options.Progress; tell != nil {
				tell(runs.Len()-before, max(known+left, runs.Len()+1)-before)
			}
			return err
		})
		if err != nil {
			if cancelErr := job.Cancel(); cancelErr != nil {
				log.Error("the job may still be running", "job", job.ID, "error", cancelErr)
			}
			return err
		}
		if idle++; runs.Len() > known {
			idle = 0
		}
	}
}

// unfinished lists the shards that have runs to do, and counts those.
func (s *Sweep) unfinished(count int, runs *journal.Journal) (indexes []int, left int) {
	open := make([]bool, count)
	if s.plan.adaptive() {
		for i := range s.plan.Points {
			point := s.plan.point(i, runs)
			if missing := point.count(Missing); missing > 0 {
				open[i%count], left = true, left+missing
			}
		}
	} else {
		for i, t := range s.plan.firstTasks(s.plan.Replications.Min) {
			if runs.Find(t.id()) == nil {
				open[i%count], left = true, left+1
			}
		}
	}
	for index, isOpen := range open {
		if isOpen {
			indexes = append(indexes, index)
		}
	}
	return indexes, left
}

// watch calls look from time to time, and once after the job has ended. It asks
// ever less often, to spare the controller.
func watch(ctx context.Context, job slurm.Job, look func() error) error {
	const longestPause, mostFailures = 15 * time.Second, 20
	for pause, failures := 250*time.Millisecond, 0; ; pause = min(pause*9/8, longestPause) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		active, err := job.Active()
		if failures++; err == nil {
			failures = 0
		} else if failures < mostFailures { // a busy controller drops requests
			continue
		}
		if err = errors.Join(err, look()); err != nil || !active {
			return err
		}
	}
}
