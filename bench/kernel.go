package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

func init() { benchmarks["kernel"] = benchKernel }

const (
	pholdConfig = "configs/phold.yaml"
	eventRate   = "M events/s"
)

func benchKernel(s *session) {
	for _, size := range []struct {
		lps, population int
		goal            string
	}{{1024, 1, "≥ 3.5"}, {1024, 16, "≥ 4.5"}, {1 << 20, 1, "≥ 6"}} {
		label := fmt.Sprintf("PHOLD %d×%d", size.lps, size.population)
		ours := s.rate(pholdConfig, fmt.Sprintf("model={lps: %d, population: %d}", size.lps, size.population))
		s.compare(label, eventRate, ours, "ns-3", s.ns3(size.lps, size.population), size.goal)
		s.compare(label, eventRate, ours, "a bare Go loop", s.peer("bare", size.lps, size.population, 10_000_000), "≥ 0.5")
	}
	s.compare("PHOLD 1024×1, as a plugin from `simsim new`", eventRate, s.rate(pholdConfig, "plugin="+s.newPHOLD()), "built in", s.rate(pholdConfig), "≥ 0.85")
	s.compare("PHOLD 1024×16, `--kernel host`", eventRate,
		s.rate(pholdConfig, "model.population=16", "stop.events=4e6", "--kernel=host"), "ns-3", s.ns3(1024, 16), "≥ 0.2")
	s.compare("PDEVS, 300 rounds", eventRate, s.rate("configs/pdevs.yaml", "model.rounds=300"), "ns-3 1024×1", s.ns3(1024, 1), "≥ 1")
	s.report("PHOLD 1048576×1, peak memory of the process", "bytes an LP", s.memory(pholdConfig, "model.lps=1048576")(), "≤ 256")
	s.compare("PHOLD 1024×16, peak memory after 50 M events", "MiB", s.memory(pholdConfig, "model.population=16", "stop.events=5e7"),
		"after 5 M", s.memory(pholdConfig, "model.population=16", "stop.events=5e6"), "about 1")
}

// newPHOLD is the built-in model as a plugin of its own.
func (s *session) newPHOLD() (plugin string) {
	source := bytes.Replace(must(os.ReadFile("plugins/phold/phold.go")), []byte("\npackage phold"), []byte("\npackage main"), 1)
	return s.newPlugin("hops", append(source, "func main() { sdk.Serve(Plugin) }"...))
}

// newPlugin builds a source in a new plugin's folder, as its user would.
func (s *session) newPlugin(name string, source []byte) (plugin string) {
	folder := filepath.Join(s.dir, name)
	s.simsim("new", folder)
	must(0, os.WriteFile(filepath.Join(folder, "main.go"), source, 0o644))
	execute(exec.Command("go", "build", "-C", folder))
	return filepath.Join(folder, name)
}
