// Package slurm submits and watches job arrays through Slurm's own commands.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Array is tasks that each run one script.
type Array struct {
	// Indexes rise.
	Indexes []int
	// Throttle is the most tasks to run at once; 0 is no limit.
	Throttle int
	Script   string
	// LogDir gets each task's output.
	LogDir string
	// Options are the user's, for sbatch, and override ours.
	Options []string
}

// Job is the id of a submitted array.
type Job struct{ ID, cluster string }

var (
	reserved  = regexp.MustCompile(`^(-a|-W|--(array|wait|wrap|test-only)(=|$))`)
	submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)
)

// Check refuses options that would undo the array, and a machine with no Slurm.
func Check(options []string) error {
	for _, option := range options {
		if reserved.MatchString(option) {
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

// call is never interrupted, so that no job is submitted without our learning its id.
func call(stdin, program string, args ...string) (string, error) {
	ctx, release := context.WithTimeout(context.Background(), 2*time.Minute)
	defer release()
	command := exec.CommandContext(ctx, program, args...)
	shield(command)
	var stderr bytes.Buffer
	command.Stdin, command.Stderr = strings.NewReader(stdin), &stderr
	stdout, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err, terminal.Clean(strings.Join(strings.Fields(stderr.String()), " ")))
	}
	return string(stdout), nil
}

// Submit queues the array.
func (a Array) Submit() (Job, error) {
	indexes := ranges(a.Indexes)
	if a.Throttle > 0 {
		indexes += "%" + strconv.Itoa(a.Throttle)
	}
	log := filepath.Join(strings.ReplaceAll(a.LogDir, "%", "%%"), "%A_%a.log")
	// A requeued task waits minutes; submitting again is quicker.
	ours := []string{"--parsable", "--job-name=simsim", "--no-requeue", "--output=" + log}
	stdout, err := call(a.Script, "sbatch", slices.Concat(ours, a.Options, []string{"--array=" + indexes})...)
	if err != nil {
		return Job{}, err
	}
	match := submitted.FindStringSubmatch(stdout)
	if match == nil {
		return Job{}, fmt.Errorf("sbatch gave no job id, but %s", input.Quote(stdout))
	}
	return Job{match[1], match[2]}, nil
}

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
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}

func (j Job) call(program string, args ...string) (string, error) {
	if j.cluster != "" {
		args = append([]string{"--clusters=" + j.cluster}, args...)
	}
	return call("", program, args...)
}

// Active reports whether any task still waits or runs.
func (j Job) Active() (bool, error) {
	stdout, err := j.call("squeue", "--noheader", "--format=%F", "--jobs="+j.ID)
	if _, ran := errors.AsType[*exec.ExitError](err); ran && strings.Contains(err.Error(), "Invalid job id") {
		return false, nil // Slurm has forgotten it
	}
	return slices.Contains(strings.Fields(stdout), j.ID), err
}

// Cancel ends all tasks.
func (j Job) Cancel() error {
	_, err := j.call("scancel", j.ID)
	return err
}
