package main

import (
	"cmp"
	"log"
)

func init() { benchmarks["models"] = benchModels }

// workload is a run of a built-in model that an earlier release can make too.
type workload struct {
	label  string
	config string
	args   []string
	// counted names the metric that counts the run's work. If it is empty, events do.
	counted string
	// goal, if not empty, replaces the usual one.
	goal string
}

var workloads = []workload{
	{label: "PHOLD 1024×1", config: pholdConfig, goal: "≥ 1"},
	{label: "PHOLD 1024×1 with latency and work", config: pholdConfig, goal: "≥ 1", args: []string{"hardware.network.startup=1", "model.compute=0.1"}},
	{label: "PHOLD 1024×1 with bandwidth too", config: pholdConfig, goal: "≥ 1",
		args: []string{"hardware.network={startup: 1, per_byte: 0.01}", "model.compute=0.1", "model.size=10", "stop.events=5e6"}},
	{label: "PDEVS, 10,000 models, `none`", config: pdevsConfig, args: largePDEVS("none")},
	{label: "PDEVS, 10,000 models, `enhanced`", config: pdevsConfig, args: largePDEVS("enhanced")},
	{label: "PDEVS, `predictive`", config: pdevsConfig, args: smallPDEVS("predictive")},
	{label: "PDES-MAS, range routing", config: pdesmasConfig, args: []string{pdesmasModel, "model.routing=range", "model.steps=30"}},
	{label: "Time warp, no window, committed events", config: syncConfig, args: []string{syncShort, syncNoWindow}, counted: "committed"},
}

// benchModels measures each workload beside the binary of -baseline.
func benchModels(s *session) {
	if s.baseline == "" {
		log.Print("skipped: models needs -baseline")
		return
	}
	baseline := &session{binary: s.baseline}
	for _, w := range workloads {
		var fingerprint string
		rateOf := func(build *session) measure {
			return func() float64 {
				result, _ := build.run(w.config, w.args...)
				if fingerprint != "" && result.Fingerprint != fingerprint {
					log.Panicf("%s: the fingerprints %s and %s differ, so the runs do not compare", w.label, fingerprint, result.Fingerprint)
				}
				fingerprint = result.Fingerprint
				work := float64(result.Events)
				if w.counted != "" {
					work = result.Metrics[w.counted]
				}
				return work / result.HostSeconds / 1e6
			}
		}
		s.compare(w.label, eventRate, rateOf(s), "baseline", rateOf(baseline), cmp.Or(w.goal, "≥ 1.5"))
	}
}
