package pingpong_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func TestMakespanMeetsItsFormula(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		rounds, size, compute := 1+r.IntN(50), float64(r.IntN(5000)), float64(r.IntN(3))*r.Float64()
		startup, perByte, factor := float64(r.IntN(3))*r.Float64(), float64(r.IntN(2))*r.Float64(), 0.1+r.Float64()
		config := fmt.Sprintf("{model: {rounds: %d, size: %g, compute: %g}, hardware: {processor: {factor: %g}, network: {startup: %g, per_byte: %g}}}",
			rounds, size, compute, factor, startup, perByte)
		result := sdktest.Run(t, pingpong.Plugin, config)
		if want := 2 * float64(rounds) * (startup + size*perByte + factor*compute); math.Abs(result.Makespan-want) > 1e-12*want || result.Events != uint64(2*rounds) {
			t.Errorf("%s: makespan %g after %d events, want %g", config, result.Makespan, result.Events, want)
		}
	}
}
