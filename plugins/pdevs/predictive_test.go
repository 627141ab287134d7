package pdevs

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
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
	cost, startup := logUniform(r, 1, 100), 30*r.Float64()
	switch r.IntN(4) {
	case 0:
		startup = max(0, logUniform(r, 0.1, 30.2)-0.2)
	case 1, 2: // around the cross-over, where the choice is hardest
		cost = logUniform(r, 1, 7)
		startup = min(30, cost*logUniform(r, 2, 12))
	}
	return []string{
		"model.rounds=3", fmt.Sprint("seed=", r.Uint32()),
		fmt.Sprintf("model.transition_cost=%.3g", cost), fmt.Sprintf("hardware.network.startup=%.3g", startup),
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
	testkit.Slow(t)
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
	testkit.Slow(t)
	r := rand.New(rand.NewPCG(*cellsSeed, 1))
	for range *cells {
		cell := append(granularity(r), fmt.Sprint("model.tree_seed=", r.Uint32()), fmt.Sprint("model.nodes=", int(logUniform(r, 20, 200))),
			fmt.Sprint("model.branch=", 2+r.IntN(7)), fmt.Sprint("model.lps=", int(logUniform(r, 2, 40))))
		if ratio := overBest(t, cell); ratio > 1.1 {
			t.Errorf("%.3f times the better at %v", ratio, cell)
		}
	}
}

func TestPredictiveWinsOnAMovingHotSpotAndOnUnequalProcessors(t *testing.T) {
	testkit.Slow(t)
	for _, name := range []string{"hotspot", "unequal"} {
		for seed := range max(2, *cells/5) {
			with := func(balancer string) float64 {
				return sdktest.Run(t, Plugin, "../../configs/balancing/"+name+".yaml", fmt.Sprint("seed=", seed), "model.balancer="+balancer).Makespan
			}
			ours := with("predictive")
			overFixed, overEnhanced := with("none")/ours, with("enhanced")/ours
			t.Logf("%s, seed %d: %.3f times as fast as the fixed partition, %.3f as enhanced", name, seed, overFixed, overEnhanced)
			if overFixed < 1.3 || overEnhanced <= 1 {
				t.Fail()
			}
		}
	}
}

func TestPredictiveDoesNotOscillate(t *testing.T) {
	for seed := range max(2, *cells/5) {
		if calls := callsThatMove(t, "model.balancer=predictive", fmt.Sprint("seed=", seed), fmt.Sprint("model.tree_seed=", seed+1)); calls != 1 {
			t.Errorf("seed %d: %d calls moved models", seed, calls)
		}
	}
}

func TestPredictiveSeesMessageSizes(t *testing.T) {
	// A message of 100 bytes takes 100, and a transition 1.
	cell := []string{"model.rounds=3", "model.transition_cost=1", "hardware.network={startup: 0, per_byte: 1}"}
	if ratio := overBest(t, cell); ratio > 1.1 {
		t.Errorf("%.3f times the better", ratio)
	}
}

func TestPredictiveAvoidsASlowLink(t *testing.T) {
	const star = `
model: {lps: 3, balancer: predictive, tree: [0, 0, 0, 0, 0, 0, 0, 0, 0], transition_cost: 100}
hardware:
  processors: [{name: hub, factor: 10}, {name: far, factor: 0.9}, {name: near}]
  links: [{from: hub, to: near}, {from: hub, to: far, startup: 5000}]`
	r := sdktest.Run(t, Plugin, star)
	made := transitions(r)
	// Everything on near is the plain choice: four messages a step, and all the work.
	if plain := 4*r.Metrics["steps"] + 100*(made[0]+made[1]+2*made[2]); r.Makespan > 1.25*plain {
		t.Errorf("makespan %g, against %g on the near processor", r.Makespan, plain)
	}
}
