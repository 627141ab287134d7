package main

import (
	"log"
	"os"
)

func init() { benchmarks["sequential"] = benchSequential }

func benchSequential(s *session) {
	plugin := s.newPlugin("sequential", must(os.ReadFile("bench/sequential/main.go")))
	functions, _ := s.run(pholdConfig, "plugin="+plugin, "stop.events=1e5")
	if handlers, _ := s.run(pholdConfig, "stop.events=1e5"); functions.Fingerprint != handlers.Fingerprint {
		log.Panic("the two styles do not run the same PHOLD")
	}
	const label = "PHOLD 1024×1, sequential style"
	ours := s.rate(pholdConfig, "plugin="+plugin, "stop.events=3e6")
	s.compare(label, eventRate, ours, "SimGrid", s.peer("simgrid", 1024, 1, 200_000), "≥ 10")
	s.compare(label, eventRate, ours, "handlers", s.rate(pholdConfig), "")
	if s.baseline != "" {
		baseline := &session{binary: s.baseline}
		s.compare(label, eventRate, ours, "baseline", baseline.rate(pholdConfig, "plugin="+s.baseline+"-sequential", "stop.events=3e6"), "≥ 1.5")
	}
}
