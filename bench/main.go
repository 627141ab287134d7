// Command bench measures SimSim beside a peer or beside itself, and prints the
// ratios as a Markdown table. Run it from the root of a clone, on an idle machine:
//
//	go run ./bench [-rounds N] [-peers PROGRAM] [-baseline FILE] [NAME...]
package main

import (
	"flag"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// benchmarks holds a function for each topic. Each topic's file adds its own.
var benchmarks = map[string]func(*session){}

func main() {
	log.SetFlags(0)
	s := new(session)
	flag.IntVar(&s.rounds, "rounds", 5, "times to alternate each pair; the median ratio counts")
	flag.StringVar(&s.peers, "peers", "", "a `PROGRAM` that, given PEER LPS POPULATION EVENTS, runs PHOLD and prints events_per_second=R; without it, bench/ns3 is built")
	flag.StringVar(&s.baseline, "baseline", "", "the `FILE` of another simsim binary, to measure beside")
	flag.Parse()
	known := slices.Sorted(maps.Keys(benchmarks))
	names := flag.Args()
	if len(names) == 0 {
		names = known
	}
	for _, name := range names {
		if benchmarks[name] == nil {
			log.Fatalf("unknown benchmark %q; there are %v", name, known)
		}
	}
	if s.baseline != "" {
		s.baseline = must(filepath.Abs(s.baseline)) // a bare name would be sought on PATH
		_, err := exec.LookPath(s.baseline)
		if err != nil {
			log.Fatalf("-baseline: %v", err)
		}
	}
	s.dir = must(os.MkdirTemp("", "simsim-bench"))
	defer os.RemoveAll(s.dir)
	s.build()
	for _, name := range names {
		benchmarks[name](s)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err) // unlike Fatal, this lets main remove its folder
	}
	return value
}
