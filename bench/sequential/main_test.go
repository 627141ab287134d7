package main

import (
	"fmt"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func BenchmarkEvent(b *testing.B) {
	for _, lps := range []int{16, 1024, 65536} {
		b.Run(fmt.Sprint(lps), func(b *testing.B) {
			r := sdktest.Run(b, sdk.Define("sequential", "", build), "../../configs/phold.yaml", fmt.Sprint("model.lps=", lps), fmt.Sprint("stop.events=", b.N))
			b.ReportMetric(r.HostSeconds*1e9/float64(b.N), "ns/op")
		})
	}
}
