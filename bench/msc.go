package main

import (
	"math"
	"os"
	"strings"
)

func init() { benchmarks["msc"] = benchMSC }

const (
	mscConfig = "configs/msc.yaml"
	// A request is 13 messages in 15 events.
	mscMillionMessages = "stop.events=1153846"
)

func benchMSC(s *session) {
	served := func() float64 {
		result, _ := s.run(mscConfig, "model.analysis={warmup_batches: 0, relative_error: 0, max_batches: 60}")
		var perTime float64
		for name, value := range result.Metrics {
			if strings.HasPrefix(name, "station.") && strings.HasSuffix(name, ".throughput") {
				perTime += value
			}
		}
		requests := result.Metrics["response.count"]
		return 1e9 * result.HostSeconds / math.Round(requests*perTime/result.Metrics["throughput"])
	}
	ns3 := s.ns3(1024, 1)
	s.compare("Three-tier chart, a served message", "ns", served, "an event of ns-3 1024×1", func() float64 { return 1e3 / ns3() }, "≤ 3")

	sweep := func() float64 {
		out := must(os.MkdirTemp(s.dir, "solved"))
		return s.simsim("sweep", mscConfig, "--solve", "--jobs=1", "--out", out,
			"--set=sweep.axes=[{path: model.load_factor, from: 0.001, to: 1, step: 0.001}]").seconds
	}
	simulations := func() (seconds float64) {
		for range 10 {
			_, out := s.run(mscConfig, mscMillionMessages)
			seconds += out.seconds
		}
		return seconds
	}
	s.compare("Three-tier chart, a solved sweep of 1,000 points", "s", sweep, "ten simulations of a million messages", simulations, "< 1")
}
