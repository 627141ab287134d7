package pdevs

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/sdk/sdktest"
)

var (
	cells     = flag.Int("cells", 10, "random cells in each test of predictive")
	cellsSeed = flag.Uint64("cells-seed", 1, "seed of those cells")
)

// logUniform favours small values, where a migration weighs most.
func logUniform(r *rand.Rand, from, to float64) float64 {
	return from * math.Pow(to/from, r.Float64())
}

func granularity(r *rand.Rand) []string {
	startup := 30 * r.Float64()
	if r.IntN(2) == 0 {
		startup = max(0, logUniform(r, 0.1, 30.2)-0.2)
	}
	return []string{
		"model.rounds=3", fmt.Sprint("seed=", r.Uint32()),
		fmt.Sprintf("model.transition_cost=%.3g", logUniform(r, 1, 100)), fmt.Sprintf("hardware.network.startup=%.3g", startup),
	}
}

// overBest is predictive's run time over the better of one LP and the fixed partition.
func overBest(t *testing.T, cell []string) float64 {
	t.Helper()
	with := func(setting string) *sdktest.Result {
		return sdktest.Run(t, Plugin, defaultExperiment, append(slices.Clone(cell), setting)...)
	}
	fixed, ours := with("model.balancer=none"), with("model.balancer=predictive")
	oneLP := with("model.lps=1")
	ratio := ours.Makespan / min(fixed.Makespan, oneLP.Makespan)
	t.Logf("%.3f with %g migrations: %v", ratio, ours.Metrics["migrations"], cell)
	return ratio
}

func TestPredictiveIsNearTheBetterOfOneLPAndTheFixedPartition(t *testing.T) {
	r := rand.New(rand.NewPCG(*cellsSeed, 0))
	var all [][]string
	for _, cost := range []string{"1", "100"} {
		for _, startup := range []string{"0", "30"} {
			all = append(all, append(granularity(r)[:2], "model.transition_cost="+cost, "hardware.network.startup="+startup))
		}
	}
	for range *cells {
		all = append(all, granularity(r))
	}
	for _, cell := range all {
		if ratio := overBest(t, cell); ratio > 1.1 {
			t.Errorf("%.3f times the better at %v", ratio, cell)
		}
	}
}

func TestPredictiveIsAsNearOnOtherTrees(t *testing.T) {
	r := rand.New(rand.NewPCG(*cellsSeed, 1))
	for range *cells {
		cell := append(granularity(r), fmt.Sprint("model.tree_seed=", r.Uint32()), fmt.Sprint("model.nodes=", int(logUniform(r, 20, 200))),
			fmt.Sprint("model.branch=", 2+r.IntN(7)), fmt.Sprint("model.lps=", int(logUniform(r, 2, 40))))
		if ratio := overBest(t, cell); ratio > 1.1 {
			t.Errorf("%.3f times the better at %v", ratio, cell)
		}
	}
}
