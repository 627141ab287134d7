package main

func init() { benchmarks["sync"] = benchSync }

const (
	syncConfig   = "configs/sync-large.yaml"
	syncShort    = "model.end_time=30"
	syncLong     = "model.end_time=120"
	syncNoWindow = "model.time_warp={}"
)

func benchSync(s *session) {
	// Both rates come from the same runs: the kernel's events, and the fewer that the model commits.
	var committed []float64
	rate := func() float64 {
		result, _ := s.run(syncConfig, syncLong)
		committed = append(committed, result.Metrics["committed"]/result.HostSeconds/1e6)
		return float64(result.Events) / result.HostSeconds / 1e6
	}
	s.compare("Time warp, 4096 LPs, with a window", eventRate, rate, "ns-3 1024×16", s.ns3(1024, 16), "≥ 0.25")
	s.report("Time warp, 4096 LPs, committed events alone", eventRate, median(committed), "")
	s.compare("Time warp, 4096 LPs, no window", eventRate, s.rate(syncConfig, syncShort, syncNoWindow), "ns-3 1024×16", s.ns3(1024, 16), "≥ 0.25")
	s.compare("Time warp, 4096 LPs, peak memory after 4 M committed events", "MiB", s.memory(syncConfig, syncLong), "after 1 M", s.memory(syncConfig, syncShort), "about 1")
}
