package replog

import (
	"fmt"
	"math"
	"testing"

	"github.com/simsim-go/simsim/sdk/sdktest"
)

const config = "{stop: {time: 2s}, hardware: {network: {startup: 250us}}}"

// A write crosses four links, costs three messages' work and is stored twice.
func TestALoneWriteTakesTwoRoundTrips(t *testing.T) {
	r := sdktest.Run(t, Plugin, config, "model={rate: 20/s, work: 20us}")
	if got, want := r.Metrics["commit.min"], 4*250e-6+3*20e-6+2*50e-6; math.Abs(got-want) > 1e-9 || r.Metrics["elections"] != 1 {
		t.Errorf("want a least latency of %g after one election, and got %v", want, r.Metrics)
	}
}

// At 1% loss, 2% of the writes lose their request or reply and wait for the retry. A crash
// holds up those of one election timeout, which are 5% and more.
func TestTheTailShowsEachFault(t *testing.T) {
	for faults, bounds := range map[string][2]float64{
		"{}": {1e-3, 2e-3}, "{loss: 0.01}": {0.05, 0.053}, `{crashes: [{nodes: ["replica[0]"], at: 0.5s, time_to_repair: 0.5s}]}`: {0.08, 0.3},
	} {
		m := sdktest.Run(t, Plugin, config, "hardware.faults="+faults).Metrics
		if p99 := m["commit.p99"]; p99 < bounds[0] || p99 > bounds[1] || m["unanswered"] > 10 {
			t.Errorf("%s: %v", faults, m)
		}
	}
}

// A replica fails the run if it commits an entry that differs from another's.
func TestNoFaultBreaksAgreement(t *testing.T) {
	for seed := range 10 {
		m := sdktest.Run(t, Plugin, config, fmt.Sprint("seed=", seed), "model={rate: 100/s, store: 1ms, election: 'uniform(30ms, 60ms)', heartbeat: 10ms}", `hardware.faults={loss: 0.05, duplication: 0.05,
			crashes: [{nodes: [p0, p1, p2], time_to_failure: exp(0.3), time_to_repair: exp(0.03)}], partitions: [{groups: [[p0]], time_to_failure: exp(0.3), time_to_repair: 0.1}]}`).Metrics
		if m["commit.count"] < 100 || m["elections"] < 2 {
			t.Errorf("seed %d: %v", seed, m)
		}
	}
}
