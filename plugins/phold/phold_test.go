package phold_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/simsim-go/simsim/plugins/phold"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const config = "../../configs/phold.yaml"

// Each message is a renewal process whose interval has mean 2 and variance 1. By
// time T, m of them make m·T/2 hops, with variance m·T/8.
func TestEventRateMeetsRenewalTheory(t *testing.T) {
	const messages, horizon = 256 * 4, 400.0
	r := sdktest.Run(t, phold.Plugin, config, "model={lps: 256, population: 4}", "stop={time: 400}")
	want := messages * (horizon/2 + (1.0-4)/(2*4)) // the constant is (σ²-μ²)/2μ²
	if deviation := math.Sqrt(messages * horizon / 8); math.Abs(float64(r.Events)-want) > 4*deviation {
		t.Errorf("%d events, want %.0f ± %.0f", r.Events, want, 4*deviation)
	}
	remote := r.Metrics["network.messages"] / float64(r.Events)
	if want := 255.0 / 256; math.Abs(remote-want) > 4*math.Sqrt(want*(1-want)/float64(r.Events)) {
		t.Errorf("a share of %g left its LP, want %g", remote, want)
	}
}

func BenchmarkEvent(b *testing.B) {
	for _, size := range [][2]int{{1024, 1}, {1024, 16}, {1 << 20, 1}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			b.ReportAllocs()
			r := sdktest.Run(b, phold.Plugin, config, fmt.Sprintf("model={lps: %d, population: %d}", size[0], size[1]), fmt.Sprint("stop.events=", b.N))
			b.ReportMetric(r.HostSeconds*1e9/float64(b.N), "ns/op")
		})
	}
}

// With no lookahead, many new events fall among those that the queue has sorted already.
func BenchmarkNoLookahead(b *testing.B) {
	for _, lps := range []int{4, 64, 1024, 16384} {
		b.Run(fmt.Sprint(lps), func(b *testing.B) {
			r := sdktest.Run(b, phold.Plugin, config, fmt.Sprintf("model={lps: %d, lookahead: 0}", lps), fmt.Sprint("stop.events=", b.N))
			b.ReportMetric(r.HostSeconds*1e9/float64(b.N), "ns/op")
		})
	}
}

func BenchmarkHardware(b *testing.B) {
	for name, sets := range map[string][]string{
		"latency":   {"hardware.network.startup=1"},
		"work":      {"hardware.network.startup=1", "model.compute=0.1"},
		"bandwidth": {"hardware.network={startup: 1, per_byte: 0.01}", "model.size=10", "model.compute=0.1"},
	} {
		b.Run(name, func(b *testing.B) {
			r := sdktest.Run(b, phold.Plugin, config, append(sets, fmt.Sprint("stop.events=", b.N))...)
			b.ReportMetric(r.HostSeconds*1e9/float64(b.N), "ns/op")
		})
	}
}

func BenchmarkJob(b *testing.B) {
	for _, discipline := range []string{"fifo", "sharing"} {
		for _, jobs := range []int{10, 1000} {
			b.Run(fmt.Sprint(discipline, jobs), func(b *testing.B) {
				sdktest.Run(b, phold.Plugin, config, fmt.Sprintf("model={lps: 1, population: %d, lookahead: 0, delay: 0, compute: exp(1)}", jobs),
					"hardware.processor.discipline="+discipline, fmt.Sprint("stop.events=", b.N))
			})
		}
	}
}
