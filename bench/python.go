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

// cpuSeconds is the time of a finished command and of the processes that it waited for.
func cpuSeconds(command *exec.Cmd) float64 {
	return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
}

// pythonModel is a model in both SimSim and SimPy.
type pythonModel struct {
	label, config, peer string
	time                float64
	settings            []string
	// differs says that SimPy's has other hardware, and so other results.
	differs bool
}

// pythonRounds keeps the topic short, since each command takes seconds.
const pythonRounds = 3

func benchPython(s *session) {
	models, bank := s.pythonConfig("bench/python/models.py"), s.pythonConfig("sdk/python/examples/bank.py")
	s.run(bank, "stop.time=1") // compiles the SDK
	for _, m := range []pythonModel{
		{"M/M/4 with timeouts, handlers", models, "bank", 50_000, []string{"model.name=bank"}, false},
		{"M/M/4 with timeouts, processes", bank, "bank", 50_000, nil, false},
		{"5 queues in tandem", models, "tandem", 100_000, []string{"model.name=tandem"}, false},
		{"5 queues in tandem, two-core processors", models, "tandem", 100_000, []string{"model.name=tandem", "hardware.processor.cores=2"}, true},
		{"PHOLD 1024×1, beside SimPy with mailboxes", models, "mailboxes", 1000, []string{"model.name=phold"}, false},
		{"PHOLD 1024×1, beside SimPy with no messages", models, "phold", 1000, []string{"model.name=phold"}, false},
	} {
		s.compareWithSimPy(m)
	}
}

// compareWithSimPy sets each run of SimPy beside both a run and a sweep.
func (s *session) compareWithSimPy(m pythonModel) {
	settings := append([]string{fmt.Sprint("stop.time=", m.time), "hardware.network.startup=0"}, m.settings...)
	var wall, cpu, peerWall, peerCPU []float64
	for range min(s.rounds, pythonRounds) {
		result, ours := s.run(m.config, settings...)
		simpy := exec.Command(debianPython, "bench/python/peers.py", m.peer, fmt.Sprint(m.time))
		theirs := execute(simpy)
		got, measured := result.Metrics["response.mean"]
		if !measured {
			got = float64(result.Events)
		}
		want := must(strconv.ParseFloat(strings.TrimSpace(string(theirs.stdout)), 64))
		if !m.differs && math.Abs(got/want-1) > 0.1 {
			log.Panicf("%s gives %g, and in SimPy %g", m.label, got, want)
		}
		wall, peerWall = append(wall, ours.seconds), append(peerWall, theirs.seconds)
		cpu, peerCPU = append(cpu, s.cpuInSweep(m.config, settings)), append(peerCPU, cpuSeconds(simpy))
	}
	s.reportPairs("Python, "+m.label, "s", wall, "SimPy", peerWall, "≤ 1")
	s.reportPairs("The same in a sweep, a job for each core", "CPU s a run", cpu, "SimPy", peerCPU, "≤ 2")
}

// cpuInSweep is the CPU time of each run, when there is one for each core.
func (s *session) cpuInSweep(config string, settings []string) float64 {
	runs := runtime.NumCPU()
	out := filepath.Join(must(os.MkdirTemp(s.dir, "python")), "sweep")
	line := []string{"sweep", config, "--out", out, fmt.Sprint("--jobs=", runs), fmt.Sprint("--set=sweep.replications=", runs)}
	for _, setting := range settings {
		line = append(line, "--set="+setting)
	}
	sweep := exec.Command(s.binary, line...)
	execute(sweep)
	return cpuSeconds(sweep) / float64(runs)
}

// benchTransport crosses once for each event, and with a network plugin twice.
func benchTransport(s *session) {
	for _, c := range [][2]string{{"Go, `--kernel host`", "--kernel=host"}, {"Go, with a network plugin", "hardware.network={plugin: ethernet}"}} {
		ring := s.rate("configs/pingpong.yaml", "model.rounds=30000", c[1])
		grpc := func() float64 {
			must(0, os.Setenv("SIMSIM_TRANSPORT", "grpc"))
			defer os.Unsetenv("SIMSIM_TRANSPORT")
			return s.rate("configs/pingpong.yaml", "model.rounds=1500", c[1])()
		}
		s.compare("Ping-pong in "+c[0], eventRate, ring, "gRPC", grpc, "≥ 10")
	}
}
