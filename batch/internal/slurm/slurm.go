// Package slurm submits and watches job arrays through Slurm's own commands.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Array is tasks that each run one script.
type Array struct {
	// Indexes rise.
	Indexes []int
	// Throttle is the most tasks to run at once; 0 is no limit.
	Throttle int
	// LogDir gets each task's output.
	LogDir string
	// Options are the user's, for sbatch, and override ours.
	Options []string
}

// Job is an array that is, or may be, in the queue.
type Job struct {
	// Script is a file that no other job has. Slurm shows it, so it tells the job
	// from all others, also where the ID is lost or has been given out again.
	Script string `json:"script"`
	// ID is empty until it is known.
	ID      string `json:"id,omitempty"`
	Cluster string `json:"cluster,omitempty"`
}

var (
	reserved  = lazy.Regexp(`^(-a|-W|--(array|wait|wrap|test-only)(=|$))`)
	clusters  = lazy.Regexp(`^(?:-M|--clusters?=)(.+)`)
	submitted = lazy.Regexp(`(?m)^(\d+)(?:;(\S+))?$`)
	// meddling are the variables that would hide a job, spare it, or undo the array.
	meddling = lazy.Regexp(`^(SQUEUE_|SCANCEL_|SCONTROL_|SACCT_|SBATCH_(WAIT|ARRAY_INX)=)`)
	// unanswered is what sbatch says when the controller may have taken the job all the same.
	unanswered  = lazy.Regexp(`(?i)timed out|zero bytes|receive failure|connection reset|signal: |no job id`)
	arrayLimits = lazy.Regexp(`(?m)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`)
)

// Check refuses options that would undo the array, and a machine with no Slurm.
func Check(options []string) error {
	for _, option := range options {
		if reserved().MatchString(option) {
			return input.Errorf("the sbatch option %s does not go with a sweep, which submits and watches its own array", input.Quote(option))
		} else if !strings.HasPrefix(option, "-") {
			return input.Errorf("write each sbatch option as one word, such as --time=30, and not %s", input.Quote(option))
		}
	}
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return input.Errorf("Slurm's %s is not on PATH; run this on a cluster's login node, or use --shard with another scheduler", program)
		}
	}
	return nil
}

func call(ctx context.Context, program string, args ...string) (string, error) {
	ctx, release := context.WithTimeout(ctx, 2*time.Minute)
	defer release()
	command := exec.CommandContext(ctx, program, args...)
	shield(command)
	command.WaitDelay = time.Second
	command.Env = slices.DeleteFunc(os.Environ(), meddling().MatchString)
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err, terminal.Clean(strings.Join(strings.Fields(stderr.String()), " ")))
	}
	return string(stdout), nil
}

// NewJob is the job that a script will be, on the cluster that the options choose.
func (a Array) NewJob(script string) Job {
	job := Job{Script: script, Cluster: os.Getenv("SBATCH_CLUSTERS")}
	for _, option := range a.Options {
		if match := clusters().FindStringSubmatch(option); match != nil {
			job.Cluster = match[1]
		}
	}
	return job
}

// MaxSize is the most tasks that the cluster allows in an array. It is Slurm's
// default if the cluster does not tell.
func (a Array) MaxSize(ctx context.Context) int {
	const slurmDefault = 1001
	settings, _ := a.NewJob("").call(ctx, "scontrol", "show", "config") // sbatch will say if the default is too many
	var limits []int
	for _, match := range arrayLimits().FindAllStringSubmatch(settings, -1) {
		limit, _ := strconv.Atoi(match[1])
		limits = append(limits, limit)
	}
	if limits == nil {
		return slurmDefault
	}
	return slices.Min(limits)
}

// Submit queues the array, and gives the job its ID. It is never interrupted, so
// that the ID is not lost.
func (a Array) Submit(job *Job) error {
	indexes := ranges(a.Indexes)
	if a.Throttle > 0 {
		indexes += "%" + strconv.Itoa(a.Throttle)
	}
	log := filepath.Join(strings.ReplaceAll(a.LogDir, "%", "%%"), "%A_%a.log")
	// A requeued task waits minutes; submitting again is quicker.
	ours := []string{"--parsable", "--job-name=simsim", "--no-requeue", "--open-mode=append", "--output=" + log}
	stdout, err := call(context.Background(), "sbatch", slices.Concat(ours, a.Options, []string{"--array=" + indexes, job.Script})...)
	if err != nil {
		return err
	}
	match := submitted().FindStringSubmatch(stdout)
	if match == nil {
		return fmt.Errorf("sbatch gave no job id, but %s", input.Quote(stdout))
	}
	job.ID, job.Cluster = match[1], match[2]
	return nil
}

// MayBeQueued reports whether the controller may have taken a job though Submit failed with err.
func MayBeQueued(err error) bool { return unanswered().MatchString(err.Error()) }

// ranges writes 0, 1, 2, 5 as 0-2,5.
func ranges(indexes []int) string {
	var parts []string
	for first := 0; first < len(indexes); {
		last := first
		for last+1 < len(indexes) && indexes[last+1] == indexes[last]+1 {
			last++
		}
		part := strconv.Itoa(indexes[first])
		if last > first {
			part += "-" + strconv.Itoa(indexes[last])
		}
		parts = append(parts, part)
		first = last + 1
	}
	return strings.Join(parts, ",")
}

func (j Job) call(ctx context.Context, program string, args ...string) (string, error) {
	if j.Cluster != "" {
		args = append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return call(ctx, program, args...)
}

// State is what the queue shows of a job's tasks. It shows an ended one for some minutes.
type State struct {
	Listed bool
	// Active says that a task still waits or runs.
	Active              bool
	Cancelled, TimedOut bool
}

var endedStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Look asks the queue about the job, and learns its ID if that was unknown.
func (j *Job) Look(ctx context.Context) (state State, err error) {
	which := "--jobs=" + j.ID
	if j.ID == "" {
		which = "--user=" + strconv.Itoa(os.Getuid())
	}
	stdout, err := j.call(ctx, "squeue", "--noheader", "--all", "--states=all", "--format=%F %T %o", which)
	if _, ran := errors.AsType[*exec.ExitError](err); ran && strings.Contains(err.Error(), "Invalid job id") {
		return state, nil // Slurm has forgotten it
	}
	for line := range strings.Lines(stdout) {
		fields := strings.Fields(line)
		if len(fields) < 3 || !strings.Contains(line, filepath.Base(j.Script)) {
			continue
		}
		j.ID, state.Listed = fields[0], true
		state.Active = state.Active || !slices.Contains(endedStates, fields[1])
		state.Cancelled = state.Cancelled || fields[1] == "CANCELLED"
		state.TimedOut = state.TimedOut || fields[1] == "TIMEOUT"
	}
	return state, err
}

// Cancel ends all tasks.
func (j Job) Cancel() error {
	if j.ID == "" {
		state, err := j.Look(context.Background())
		if !state.Listed {
			return err
		}
	}
	_, err := j.call(context.Background(), "scancel", j.ID)
	return err
}
