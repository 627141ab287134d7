package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
)

func init() { benchmarks["sweep"] = benchSweep }

// sweepSeconds measures a whole simsim sweep into a new folder, plots and report included.
func (s *session) sweepSeconds(config string, args ...string) measure {
	return func() float64 {
		out := must(os.MkdirTemp(s.dir, "sweep"))
		defer os.RemoveAll(out)
		return s.simsim(append([]string{"sweep", config, "--out", out}, args...)...).seconds
	}
}

// perSecond turns the seconds that some runs take into their rate.
func perSecond(runs int, seconds measure) measure {
	return func() float64 { return float64(runs) / seconds() }
}

func benchSweep(s *session) {
	const tiny, runRate, looped = "configs/pingpong.yaml", "runs/s", 25
	tinyRunsOf := func(build *session, rows int) measure {
		grid := fmt.Sprintf("--set=sweep.axes=[{path: model.compute, from: 1, to: 100, step: 1}, {path: model.size, from: 1, to: %d, step: 1}]", rows)
		return perSecond(100*rows, build.sweepSeconds(tiny, grid))
	}
	tinyRuns := func(rows int) measure { return tinyRunsOf(s, rows) }
	shellLoop := perSecond(looped, func() float64 {
		const script = `for i in $(seq "$2"); do "$0" run "$1" --set model.compute=$i --json >/dev/null; done`
		return execute(exec.Command("sh", "-ec", script, s.binary, tiny, strconv.Itoa(looped))).seconds
	})
	s.compare("Sweep of 10,000 tiny runs", runRate, tinyRuns(100), "a shell loop of `simsim run`", shellLoop, "≥ 20")
	s.compare("Sweep of 10,000 tiny runs", runRate, tinyRuns(100), "of 1,000", tinyRuns(10), "≥ about 1")

	s.compare("Sweep of 100,000 tiny runs", runRate, tinyRuns(1000), "of 10,000", tinyRuns(100), "≥ about 1")

	if s.baseline != "" {
		baseline := &session{binary: s.baseline, dir: s.dir}
		s.compare("Sweep of 100,000 tiny runs", runRate, tinyRuns(1000), "baseline", tinyRunsOf(baseline, 1000), "≥ 1")
	}

	const long = 8
	longRuns := func(jobs string) measure {
		return perSecond(long, s.sweepSeconds(pholdConfig, "--jobs", jobs, "--set=stop.events=3e7", fmt.Sprintf("--set=sweep.replications=%d", long)))
	}
	s.compare("Sweep of 8 PHOLD runs of 30 M events, two jobs", runRate, longRuns("2"), "one job", longRuns("1"), "≥ 1.8")
}
