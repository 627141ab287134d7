package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/simsim-go/simsim/host"
)

// session is one sitting: a fresh binary and a scratch folder.
type session struct {
	rounds   int
	peers    string
	baseline string
	dir      string
	binary   string
	headed   bool
}

func (s *session) build() {
	s.binary = filepath.Join(s.dir, "simsim")
	execute(exec.Command("go", "build", "-o", s.binary, "./cmd/simsim"))
}

// outcome is what a command printed and cost.
type outcome struct {
	stdout  []byte
	seconds float64
	// peakBytes is the resident memory of its largest process.
	peakBytes float64
}

func execute(command *exec.Cmd) outcome {
	var stderr bytes.Buffer
	command.Stderr = &stderr
	began := time.Now()
	stdout, err := command.Output()
	if err != nil {
		log.Panicf("%s: %v\n%s", command, err, &stderr)
	}
	return outcome{stdout, time.Since(began).Seconds(), peakBytes(command.ProcessState)}
}

func (s *session) simsim(args ...string) outcome { return execute(exec.Command(s.binary, args...)) }

// run runs a config. An argument that is no flag is a PATH=VALUE setting.
func (s *session) run(config string, args ...string) (host.Result, outcome) {
	line := []string{"run", config, "--json"}
	for _, arg := range args {
		if !strings.HasPrefix(arg, "--") {
			arg = "--set=" + arg
		}
		line = append(line, arg)
	}
	var result host.Result
	out := s.simsim(line...)
	must(0, json.Unmarshal(out.stdout, &result))
	return result, out
}

// A measure gives one figure each time that it is called.
type measure func() float64

// rate measures a config's millions of events a second.
func (s *session) rate(config string, args ...string) measure {
	return func() float64 {
		result, _ := s.run(config, args...)
		return float64(result.Events) / result.HostSeconds / 1e6
	}
}

// memory measures a config's peak MiB.
func (s *session) memory(config string, args ...string) measure {
	return func() float64 {
		_, out := s.run(config, args...)
		return out.peakBytes / (1 << 20)
	}
}

var peerRate = regexp.MustCompile(`events_per_second=([\d.]+)`)

// peer measures a peer's millions of PHOLD events a second. It is nil for a peer
// other than ns3, unless -peers is given.
func (s *session) peer(name string, lps, population, events int) measure {
	line := []string{s.peers, name}
	if s.peers == "" {
		if name != "ns3" {
			return nil
		}
		line = []string{filepath.Join(s.dir, "hold")}
		if _, err := os.Stat(line[0]); err != nil {
			execute(exec.Command("g++", "-std=c++17", "-O2", "-o", line[0], "bench/ns3/hold.cc", "-lns3-core"))
		}
	}
	line = append(line, strconv.Itoa(lps), strconv.Itoa(population), strconv.Itoa(events))
	return func() float64 {
		match := peerRate.FindSubmatch(execute(exec.Command(line[0], line[1:]...)).stdout)
		if match == nil {
			log.Panicf("%v printed no rate", line)
		}
		return must(strconv.ParseFloat(string(match[1]), 64)) / 1e6
	}
}

func (s *session) ns3(lps, population int) measure { return s.peer("ns3", lps, population, 4_000_000) }

// compare alternates two measures in one unit, and prints their medians and the
// median of their ratios.
func (s *session) compare(label, unit string, ours measure, rival string, theirs measure, goal string) {
	if theirs == nil {
		log.Printf("skipped: %s beside %s needs -peers", label, rival)
		return
	}
	var own, other []float64
	for range s.rounds {
		own, other = append(own, ours()), append(other, theirs())
	}
	s.reportPairs(label, unit, own, rival, other, goal)
}

// reportPairs prints the medians of figures that were measured in pairs, and the median of their ratios.
func (s *session) reportPairs(label, unit string, own []float64, rival string, other []float64, goal string) {
	var ratios []float64
	for i := range own {
		ratios = append(ratios, own[i]/other[i])
	}
	s.row("| %s | %.3g %s | %s: %.3g %s | %.2f | %s |\n", label, median(own), unit, rival, median(other), unit, median(ratios), goal)
}

// report prints a figure that has nothing beside it.
func (s *session) report(label, unit string, figure float64, goal string) {
	s.row("| %s | %.3g %s | | | %s |\n", label, figure, unit, goal)
}

func (s *session) row(format string, args ...any) {
	if !s.headed {
		s.headed = true
		fmt.Println("| Measure | SimSim | Beside | Ratio | Goal |\n|---|---|---|---|---|")
	}
	fmt.Printf(format, args...)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}
