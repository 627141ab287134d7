package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
)

func init() { benchmarks["flows"] = benchFlows }

const cluster = `<?xml version="1.0"?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="world" routing="Full">
<cluster id="all" prefix="n" suffix="" radical="1-%d" speed="1Gf" bw="125MBps" lat="50us" %s/>
</zone></platform>`

// flowPlatform is a cluster on which a number of transfers keep going between random hosts.
type flowPlatform struct {
	name, path string
	hosts      int
}

func benchFlows(s *session) {
	program := filepath.Join(s.dir, "flows")
	execute(exec.Command("gcc", "-O2", "-o", program, "bench/simgrid/flows.c", "-lsimgrid"))
	for _, hosts := range []int{10, 100} {
		star := s.flowPlatform("star", hosts, "")
		s.flowsBesideSimGrid(program, star, 100, 10_000)
		s.flowsBesideSimGrid(program, star, 10_000, 50_000/hosts) // five times as many as stay on their host at first
		s.flowGrowth(star, s.rounds)
	}
	rounds := min(s.rounds, 3) // these take longer
	s.flowGrowth(s.flowPlatform("backbone", 100, `bb_bw="6GBps" bb_lat="10us"`), rounds)
	s.flowGrowth(s.flowPlatform("fat tree", 100, `topology="FAT_TREE" topo_parameters="2;10,10;1,5;1,1"`), rounds)
	s.flowGrowth(s.flowPlatform("star", 1000, ""), 1)
}

func (s *session) flowPlatform(shape string, hosts int, attributes string) flowPlatform {
	p := flowPlatform{fmt.Sprintf("a %s of %d hosts", shape, hosts), filepath.Join(s.dir, "cluster.xml"), hosts}
	must(0, os.WriteFile(p.path, fmt.Appendf(nil, cluster, hosts, attributes), 0o644))
	return p
}

// transferCost returns the µs for each of the first count transfers that end.
func (s *session) transferCost(p flowPlatform, flows, count int) float64 {
	result, _ := s.run(pholdConfig, fmt.Sprintf("model={lps: %d, population: %d, lookahead: 0, delay: 0, size: 1e6}", p.hosts, flows/p.hosts),
		"hardware={network: {model: shared, reorder: true}}", "hardware.platform="+p.path, fmt.Sprint("stop.events=", flows+count))
	return 1e6 * result.HostSeconds / float64(count)
}

// flowsBesideSimGrid runs SimGrid only once, since it takes seconds.
func (s *session) flowsBesideSimGrid(program string, p flowPlatform, flows, count int) {
	ours := func() float64 { return s.transferCost(p, flows, count) }
	theirs := sync.OnceValue(func() float64 {
		out := execute(exec.Command(program, p.path, strconv.Itoa(flows), strconv.Itoa(count),
			"--cfg=network/model:CM02", "--cfg=network/crosstraffic:0", "--cfg=contexts/stack-size:64"))
		return 1e6 * must(strconv.ParseFloat(strings.TrimSpace(string(out.stdout)), 64))
	})
	s.compare(fmt.Sprintf("Each of the first %d `shared` transfers, %d at once on %s", count, flows, p.name), "µs", ours, "SimGrid", theirs, "< 1")
}

func (s *session) flowGrowth(p flowPlatform, rounds int) {
	fewest := max(100, p.hosts)
	costs := map[int][]float64{}
	for range rounds {
		for flows := fewest; flows <= 10_000; flows *= 10 {
			costs[flows] = append(costs[flows], s.transferCost(p, flows, 50_000))
		}
	}
	for flows := 10 * fewest; flows <= 10_000; flows *= 10 {
		label := fmt.Sprintf("Each of 50,000 `shared` transfers, %d at once on %s", flows, p.name)
		s.reportPairs(label, "µs", slices.Clone(costs[flows]), "a tenth as many", slices.Clone(costs[flows/10]), "≤ 2")
	}
}
