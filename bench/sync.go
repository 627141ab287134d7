package main

func init() { benchmarks["sync"] = benchSync }

func benchSync(s *session) {
	const config, short, long = "configs/sync-large.yaml", "model.end_time=30", "model.end_time=120"
	// Both rates come from the same runs: the kernel's events, and the fewer that the model commits.
	var committed []float64
	rate := func() float64 {
		result, _ := s.run(config, long)
		committed = append(committed, result.Metrics["committed"]/result.HostSeconds/1e6)
		return float64(result.Events) / result.HostSeconds / 1e6
	}
	s.compare("Time warp, 4096 LPs, with a window", eventRate, rate, "ns-3 1024×16", s.ns3(1024, 16), "≥ 0.25")
	s.report("Time warp, 4096 LPs, committed events alone", eventRate, median(committed), "")
	s.compare("Time warp, 4096 LPs, no window", eventRate, s.rate(config, short, "model.time_warp={}"), "ns-3 1024×16", s.ns3(1024, 16), "≥ 0.25")
	s.compare("Time warp, 4096 LPs, peak memory after 4 M committed events", "MiB", s.memory(config, long), "after 1 M", s.memory(config, short), "about 1")
}
