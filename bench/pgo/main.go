// Command pgo remakes the profile that guides the compiler, from runs of the shipped configs.
// Run it from the root of a clone, on an idle machine:
//
//	go run ./bench/pgo [-each DURATION] [-out FILE]
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime/pprof"
	"time"

	"github.com/google/pprof/profile"

	"github.com/simsim-go/simsim/plugins"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// workload is a shipped config, which runs for at most a million events at a time.
type workload struct {
	plugin, config string
	settings       []string
}

var mix = []workload{
	{"phold", "phold", nil},
	{"phold", "phold", []string{"model.population=16"}},
	{"phold", "phold", []string{"model.lps=100000"}},
	{"phold", "phold", []string{"model.compute=0.1", "hardware.network.startup=1"}},
	{"phold", "phold", []string{"model.compute=0.1", "model.size=10", "hardware.network.per_byte=0.01"}},
	{"phold", "phold", []string{"model.compute=exp(1)", "model.lps=4", "model.population=16", "hardware.processor.discipline=sharing"}},
	{"pdevs", "pdevs", []string{"model.rounds=300"}},
	{"pdevs", "pdevs", []string{"model.balancer=predictive"}},
	{"pdevs", "pdevs", []string{"model.nodes=10000", "model.phases[0].span=6", "model.balancer=enhanced"}},
	{"pdesmas", "pdesmas", []string{"model.routing=address"}},
	{"pdesmas", "pdesmas", []string{"model.routing=range"}},
	{"pdesmas", "pdesmas", []string{"model={agents: 300, depth: 6, window: 4, migration: true, routing: range, application: synthetic, synthetic: {ssvs: 30000, dimensions: 2}}"}},
	{"sync", "sync", nil},
	{"sync", "sync-large", []string{"model.time_warp={}"}},
	{"sync", "sync-large", nil},
	{"agents", "agents", nil},
	{"msc", "msc", nil},
	{"layered", "layered", nil},
	{"cellular", "engset", nil},
	{"replog", "replog", nil},
}

func main() {
	log.SetFlags(0)
	each := flag.Duration("each", 2*time.Second, "how long to repeat each run")
	out := flag.String("out", "cmd/simsim/default.pgo", "the `FILE` to write")
	flag.Parse()
	if err := remake(*out, *each); err != nil {
		log.Fatal(err)
	}
}

func remake(file string, each time.Duration) error {
	var recorded bytes.Buffer
	if err := pprof.StartCPUProfile(&recorded); err != nil {
		return err
	}
	err := runMix(each)
	pprof.StopCPUProfile()
	if err != nil {
		return err
	}
	portable, err := withoutPaths(recorded.Bytes())
	if err != nil {
		return err
	}
	return os.WriteFile(file, portable, 0o666)
}

func runMix(each time.Duration) error {
	named := map[string]*sdk.Plugin{}
	for _, plugin := range plugins.All() {
		named[plugin.Name()] = plugin
	}
	for _, w := range mix {
		for began, more := time.Now(), true; more; more = time.Since(began) < each {
			_, err := sdktest.Try(named[w.plugin], "configs/"+w.config+".yaml", append(w.settings, "stop.events=1e6")...)
			if err != nil {
				return fmt.Errorf("%s %v: %w", w.config, w.settings, err)
			}
		}
	}
	return nil
}

// withoutPaths keeps what the compiler reads: functions, lines and counts.
func withoutPaths(recorded []byte) ([]byte, error) {
	p, err := profile.ParseData(recorded)
	if err != nil {
		return nil, err
	}
	p.Mapping, p.TimeNanos = nil, 0
	for _, location := range p.Location {
		location.Mapping, location.Address = nil, 0
	}
	for _, function := range p.Function {
		function.Filename = ""
	}
	var portable bytes.Buffer
	err = p.Compact().Write(&portable)
	return portable.Bytes(), err
}
