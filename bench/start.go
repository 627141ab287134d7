package main

import (
	"log"
	"strings"
)

func init() { benchmarks["start"] = benchStart }

// benchStart measures commands that are nearly all start-up, beside the binary of -baseline.
func benchStart(s *session) {
	if s.baseline == "" {
		log.Print("skipped: start needs -baseline")
		return
	}
	const repeats = 9
	milliseconds := func(build *session, line string) measure {
		return func() float64 {
			var times []float64
			for range repeats {
				times = append(times, 1000*build.simsim(strings.Fields(line)...).seconds)
			}
			return median(times)
		}
	}
	baseline := &session{binary: s.baseline}
	for _, row := range []struct{ line, goal string }{
		{"--version", "≤ 0.5"},
		{"run configs/pingpong.yaml", "≤ 0.5"},
		{"--help", "< 1"}, // has no short cut, and so shows what every other command pays
	} {
		s.compare("`simsim "+row.line+"`", "ms", milliseconds(s, row.line), "baseline", milliseconds(baseline, row.line), row.goal)
	}
}
