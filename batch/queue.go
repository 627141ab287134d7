package batch

import (
	"context"
	"time"

	"github.com/simsim-go/simsim/batch/internal/slurm"
)

// The queue is asked ever less often, to spare the controller.
const (
	firstPause   = 250 * time.Millisecond
	longestPause = 15 * time.Second
)

func longer(pause time.Duration) time.Duration { return min(pause*9/8, longestPause) }

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err()
}

// look asks the queue until it answers, however long a busy controller takes, or
// until done says that the answer no longer matters.
func (u *submitter) look(ctx context.Context, job *slurm.Job, done func() (bool, error)) (slurm.State, error) {
	const quietFailures, warnEvery = 3, 10 * time.Minute
	var warned time.Time
	for pause, failures := firstPause, 1; ; pause, failures = longer(pause), failures+1 {
		state, failure := job.Look(ctx)
		if failure == nil {
			return state, nil
		}
		if failures >= quietFailures && time.Since(warned) > warnEvery {
			warned = time.Now()
			u.log.Warn("Slurm does not answer; waiting, while the array runs on. If this command is killed, the same command attaches to the array",
				"job", job.ID, "error", failure)
		}
		finished, err := done()
		if err == nil && !finished {
			err = sleep(ctx, pause)
		}
		if err != nil || finished {
			return slurm.State{}, err
		}
	}
}

// watch follows a job to its end, while the journal grows towards total runs, and
// tells whether any of its tasks was cancelled or timed out.
func (u *submitter) watch(ctx context.Context, job *slurm.Job, total int) (end slurm.State, err error) {
	refresh := func() error {
		err := u.runs.Refresh()
		if tell := u.study.options.Progress; tell != nil {
			tell(u.runs.Len()-u.before, max(total, u.runs.Len()+1)-u.before)
		}
		return err
	}
	allDone := func() (bool, error) {
		if err := refresh(); err != nil || u.runs.Len() < total {
			return false, err
		}
		_, left := u.unfinished(u.shards, u.runs)
		return left == 0, nil
	}
	for pause := firstPause; ; pause = longer(pause) {
		if err := sleep(ctx, pause); err != nil {
			return end, err
		}
		state, err := u.look(ctx, job, allDone)
		if err == nil {
			err = refresh()
		}
		end.Cancelled = end.Cancelled || state.Cancelled
		end.TimedOut = end.TimedOut || state.TimedOut
		if err != nil || !state.Active {
			return end, err
		}
	}
}
