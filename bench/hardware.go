package main

import (
	"fmt"
	"os"
	"path/filepath"
)

func init() { benchmarks["hardware"] = benchHardware }

const crossbar = `<platform version="4.1"><zone id="world" routing="Full">
<cluster id="all" prefix="node-" radical="0-65535" suffix=".cluster.org" speed="1Gf" bw="125MBps" lat="50us"/>
</zone></platform>`

func benchHardware(s *session) {
	for _, jobs := range []int{10, 1000} {
		// Each job, when done, comes straight back to the one processor.
		cost := func(discipline string) measure {
			rate := s.rate(pholdConfig, fmt.Sprintf("model={lps: 1, population: %d, lookahead: 0, delay: 0, compute: exp(1)}", jobs),
				"hardware.processor.discipline="+discipline, "stop.events=3e6")
			return func() float64 { return 1000 / rate() }
		}
		s.compare(fmt.Sprintf("A job under `sharing`, %d present", jobs), "ns", cost("sharing"), "`fifo`", cost("fifo"), "≤ 2")
	}
	platform := filepath.Join(s.dir, "crossbar.xml")
	must(0, os.WriteFile(platform, []byte(crossbar), 0o644))
	s.report("A SimGrid cluster of 65,536 hosts, peak memory", "MiB", s.memory("configs/pingpong.yaml", "hardware.platform="+platform)(), "< 100")
}
