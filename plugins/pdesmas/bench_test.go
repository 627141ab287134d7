package pdesmas

import (
	"fmt"
	"testing"

	"github.com/simsim-go/simsim/sdk/sdktest"
)

// BenchmarkStep is for profiles of a model that overflows the cache. Give it -benchtime 30x.
func BenchmarkStep(b *testing.B) {
	const large = "model={agents: 1000, depth: 6, migration: true, application: synthetic, synthetic: {ssvs: 100000, dimensions: 2}}"
	for _, routing := range []string{"range", "address"} {
		b.Run(routing, func(b *testing.B) {
			r := sdktest.Run(b, Plugin, "../../configs/pdesmas.yaml", large, "model.routing="+routing, fmt.Sprint("model.steps=", b.N))
			b.ReportMetric(r.HostSeconds*1e9/float64(r.Events), "ns/event")
			b.Log(r.Events, "events with the fingerprint", r.Fingerprint)
		})
	}
}
