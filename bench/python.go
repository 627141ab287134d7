package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

func init() {
	benchmarks["python"] = benchPython
	benchmarks["transport"] = benchTransport
}

// debianPython has Debian's SimPy, gRPC and protobuf.
const debianPython = "/usr/bin/python3"

// pythonConfig writes a config that runs a script with this clone's SDK. Its
// bytecode is kept, as that of an installed package is.
func (s *session) pythonConfig(script string) string {
	base := filepath.Join(s.dir, filepath.Base(script))
	launcher := fmt.Sprintf("#!/bin/sh\nunset PYTHONDONTWRITEBYTECODE\nPYTHONPYCACHEPREFIX=%q PYTHONPATH=%q exec %s %q\n",
		filepath.Join(s.dir, "bytecode"), must(filepath.Abs("sdk/python")), debianPython, must(filepath.Abs(script)))
	must(0, os.WriteFile(base+".sh", []byte(launcher), 0o777))
	must(0, os.WriteFile(base+".yaml", []byte("plugin: "+strconv.Quote(base+".sh")), 0o666))
	return base + ".yaml"
}

// cpuSeconds is the time of a command and of the processes that it waited for.
func cpuSeconds(command *exec.Cmd) float64 {
	execute(command)
	return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
}

func benchPython(s *session) {
	models, bank := s.pythonConfig("bench/python/models.py"), s.pythonConfig("sdk/python/examples/bank.py")
	for i, c := range []struct {
		label, config, peer string
		time                float64
		settings            []string
	}{
		{"M/M/4 with timeouts, handlers", models, "bank", 50_000, []string{"model.name=bank"}},
		{"M/M/4 with timeouts, processes", bank, "bank", 50_000, nil},
		{"5 queues in tandem", models, "tandem", 100_000, []string{"model.name=tandem"}},
		{"5 queues in tandem, two-core processors", models, "tandem", 100_000, []string{"model.name=tandem", "hardware.processor.cores=2"}},
		{"PHOLD 1024×1, no lookahead", models, "phold", 1000, []string{"model.name=phold"}},
	} {
		settings := append([]string{fmt.Sprint("stop.time=", c.time), "hardware.network.startup=0"}, c.settings...)
		simpy := func() *exec.Cmd {
			return exec.Command(debianPython, "bench/python/peers.py", c.peer, fmt.Sprint(c.time))
		}
		result, _ := s.run(c.config, settings...)
		ours, measured := result.Metrics["response.mean"]
		if !measured {
			ours = float64(result.Events)
		}
		theirs := must(strconv.ParseFloat(strings.TrimSpace(string(execute(simpy()).stdout)), 64))
		if len(c.settings) < 2 && math.Abs(ours/theirs-1) > 0.1 {
			log.Panicf("%s gives %g, and in SimPy %g", c.label, ours, theirs)
		}
		wall := func() float64 { _, out := s.run(c.config, settings...); return out.seconds }
		s.compare("Python, "+c.label, "s", wall, "SimPy", func() float64 { return execute(simpy()).seconds }, "≤ 1")

		runs, sweeps := 2*runtime.NumCPU(), 0
		sweep := func() float64 {
			sweeps++
			line := []string{"sweep", c.config, "--out", filepath.Join(s.dir, fmt.Sprint("python-", i, "-", sweeps)), fmt.Sprint("--set=sweep.replications=", runs)}
			for _, setting := range settings {
				line = append(line, "--set="+setting)
			}
			return cpuSeconds(exec.Command(s.binary, line...)) / float64(runs)
		}
		s.compare("The same in a sweep, a job for each core", "CPU s a run", sweep, "SimPy", func() float64 { return cpuSeconds(simpy()) }, "≤ 2")
	}
}

// benchTransport crosses once for each event, and with a network plugin twice.
func benchTransport(s *session) {
	for _, c := range [][2]string{{"Go, `--kernel host`", "--kernel=host"}, {"Go, with a network plugin", "hardware.network={plugin: ethernet}"}} {
		ring := s.rate("configs/pingpong.yaml", "model.rounds=100000", c[1])
		grpc := func() float64 {
			must(0, os.Setenv("SIMSIM_TRANSPORT", "grpc"))
			defer os.Unsetenv("SIMSIM_TRANSPORT")
			return s.rate("configs/pingpong.yaml", "model.rounds=3000", c[1])()
		}
		s.compare("Ping-pong in "+c[0], eventRate, ring, "gRPC", grpc, "≥ 10")
	}
}
