package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

func init() { benchmarks["flows"] = benchFlows }

const star = `<?xml version="1.0"?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="world" routing="Full">
<cluster id="all" prefix="n" suffix="" radical="1-%d" speed="1Gf" bw="125MBps" lat="50us"/>
</zone></platform>`

// benchFlows keeps a number of transfers going between random hosts of a star.
func benchFlows(s *session) {
	program := filepath.Join(s.dir, "flows")
	execute(exec.Command("gcc", "-O2", "-o", program, "bench/simgrid/flows.c", "-lsimgrid"))
	for _, hosts := range []int{10, 100} {
		platform := filepath.Join(s.dir, "star.xml")
		must(0, os.WriteFile(platform, fmt.Appendf(nil, star, hosts), 0o644))
		ours := func(flows, count int) measure {
			return func() float64 {
				result, _ := s.run(pholdConfig, fmt.Sprintf("model={lps: %d, population: %d, lookahead: 0, delay: 0, size: 1e6}", hosts, flows/hosts),
					"hardware={network: {model: shared, reorder: true}}", "hardware.platform="+platform, fmt.Sprint("stop.events=", flows+count))
				return 1e6 * result.HostSeconds / float64(count)
			}
		}
		for flows := 100; flows <= 10_000; flows *= 100 {
			count := max(10_000, flows)
			theirs := func() float64 {
				out := execute(exec.Command(program, platform, strconv.Itoa(flows), strconv.Itoa(count),
					"--cfg=network/model:CM02", "--cfg=network/crosstraffic:0", "--cfg=contexts/stack-size:64"))
				return 1e6 * must(strconv.ParseFloat(strings.TrimSpace(string(out.stdout)), 64))
			}
			s.compare(fmt.Sprintf("A `shared` transfer, %d at once among %d hosts", flows, hosts), "µs", ours(flows, count), "SimGrid", theirs, "< 1")
		}
		for flows := 1000; flows <= 10_000; flows *= 10 {
			s.compare(fmt.Sprintf("The same over 50,000 transfers, %d at once", flows), "µs", ours(flows, 50_000), "a tenth as many", ours(flows/10, 50_000), "≤ 2")
		}
	}
}
