package batch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/batch/internal/slurm"
	"github.com/simsim-go/simsim/internal/base/shell"
	"github.com/simsim-go/simsim/internal/conf/input"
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
	// maxIdleArrays is how many arrays in a row may finish no run.
	maxIdleArrays = 3

	slurmDir = "slurm"
	jobFile  = "job.json"
)

// jobRecord is the latest array of a folder. It is written before sbatch is called,
// so that the next command finds the array whenever this one dies.
type jobRecord struct {
	Version int `json:"version"`
	slurm.Job
}

// submitter runs a sweep's shards as one array after another.
type submitter struct {
	*Sweep
	array  slurm.Array
	script string
	shards int
	runs   *journal.Journal
	log    hclog.Logger
	// before is how many runs the journal had at the start.
	before int
}

// RunOnSlurm is Run on a cluster. It waits for the folder's array if one is in the
// queue, submits shards again while that finishes more runs, and cancels the array
// when ctx ends.
func (s *Sweep) RunOnSlurm(ctx context.Context, dir string, cluster Slurm) (*Results, error) {
	if err := slurm.Check(cluster.Options); err != nil {
		return nil, err
	}
	logs, err := filepath.Abs(filepath.Join(dir, slurmDir))
	if err != nil {
		return nil, err
	}
	u := &submitter{Sweep: s, log: s.study.options.Host.Logger, array: slurm.Array{Throttle: cluster.AtOnce, LogDir: logs, Options: cluster.Options}}
	dealt := len(s.plan.Points)
	if !s.plan.adaptive() {
		_, dealt, _ = s.Size()
	}
	u.shards = min(cmp.Or(cluster.Shards, defaultShards), dealt)
	limit := u.array.MaxSize(ctx)
	if limit == 0 {
		return nil, input.Errorf("this cluster allows no job arrays (MaxArraySize is 0); submit jobs of your own that use --shard")
	}
	if u.shards > limit {
		u.log.Info("fewer shards, to fit the cluster's MaxArraySize", "shards", limit)
		u.shards = limit
	}
	u.script, err = s.script(cluster.Command, u.shards)
	if err != nil {
		return nil, err
	}
	return s.exclusively(ctx, dir, func(runs *journal.Journal) error {
		if err := os.MkdirAll(logs, 0o777); err != nil {
			return err
		}
		u.runs, u.before = runs, runs.Len()
		return u.run(ctx)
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

// run returns nil also where it gives up, since the results then name what is missing.
func (u *submitter) run(ctx context.Context) error {
	job, err := u.queuedJob(ctx)
	if err != nil {
		return err
	}
	for idle := 0; ; job = nil {
		known := u.runs.Len()
		indexes, left := u.unfinished(u.shards, u.runs)
		switch {
		case left == 0:
			return nil
		case idle == maxIdleArrays:
			u.log.Error(fmt.Sprintf("%d arrays in a row finished no run; their logs should say why", maxIdleArrays), "logs", u.array.LogDir)
			return nil
		case job == nil:
			job, err = u.submit(ctx, indexes, left)
			if err != nil {
				return err
			}
		}
		end, err := u.watch(ctx, job, known+left)
		if err != nil {
			return u.leave(ctx, job, err)
		}
		_, left = u.unfinished(u.shards, u.runs)
		if left > 0 && end.Cancelled {
			u.log.Error("someone cancelled the array or a task of it, so it is not submitted again; the same command resumes", "job", job.ID)
			return nil
		}
		if end.TimedOut {
			u.log.Warn("tasks reached their time limit, and lost the runs in progress; --sbatch=--time=MINUTES sets it", "job", job.ID)
		}
		idle++
		if u.runs.Len() > known {
			idle = 0
		}
	}
}

// leave cancels a job on Ctrl-C. No trouble of the watcher's own is a reason to.
func (u *submitter) leave(ctx context.Context, job *slurm.Job, cause error) error {
	if ctx.Err() == nil {
		return fmt.Errorf("%w; the array %s runs on, and the same command attaches to it", cause, job.ID)
	}
	if err := job.Cancel(); err != nil {
		u.log.Error("the array may still be running; the same command attaches to it, and scancel ends it", "job", job.ID, "error", err)
	}
	return ctx.Err()
}

// queuedJob is the array that an earlier command left in the queue, or nil.
func (u *submitter) queuedJob(ctx context.Context) (*slurm.Job, error) {
	record, err := readVersioned[jobRecord](filepath.Join(u.array.LogDir, jobFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if _, left := u.unfinished(u.shards, u.runs); left == 0 {
		return nil, nil
	}
	state, err := u.look(ctx, &record.Job, func() (bool, error) { return false, nil })
	if err != nil {
		return nil, err
	}
	if !state.Active {
		return nil, u.runs.Refresh() // it may have ended just now
	}
	u.log.Info("attached to the folder's array, which is still in the queue", "job", record.ID)
	return &record.Job, nil
}

func (u *submitter) record(job slurm.Job) error {
	return update(filepath.Join(u.array.LogDir, jobFile), indented(jobRecord{folderVersion, job}))
}

func (u *submitter) submit(ctx context.Context, indexes []int, left int) (*slurm.Job, error) {
	if _, err := u.study.programs.Open(u.study.manifest.Plugin.Path); err != nil {
		return nil, changedMidway(err)
	}
	job := u.array.NewJob(filepath.Join(u.array.LogDir, "array-"+rand.Text()[:12]+".sh"))
	if err := errors.Join(update(job.Script, []byte(u.script)), u.record(job)); err != nil {
		return nil, err
	}
	u.array.Indexes = indexes
	err := u.array.Submit(&job)
	if err != nil {
		err = u.findLost(ctx, &job, err)
	}
	if err != nil {
		return nil, err
	}
	u.log.Info("submitted to Slurm", "job", job.ID, "tasks", len(indexes), "runs", left)
	return &job, u.record(job)
}

// findLost looks for a job that the controller may have taken though sbatch failed.
func (u *submitter) findLost(ctx context.Context, job *slurm.Job, failure error) error {
	const looks, pause = 5, 2 * time.Second
	if !slurm.MayBeQueued(failure) {
		if state, _ := job.Look(ctx); state.Listed { // if squeue fails too, sbatch's error says more
			return nil
		}
		return failure
	}
	u.log.Warn("sbatch gave no answer; looking for the job in the queue", "error", failure)
	for range looks {
		state, err := u.look(ctx, job, func() (bool, error) { return false, nil })
		if err == nil && !state.Listed {
			err = sleep(ctx, pause)
		}
		if err != nil {
			return u.leave(ctx, job, err)
		}
		if state.Listed {
			return nil
		}
	}
	return fmt.Errorf("%w; the job is not in the queue, and the same command looks again before it submits", failure)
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
