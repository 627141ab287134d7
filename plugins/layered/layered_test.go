package layered_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/layered"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const config = "../../configs/layered.yaml"

func solve(t *testing.T, settings ...string) sdk.Solution {
	t.Helper()
	solution, err := sdktest.Solve(layered.Plugin, config, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// The paper's table 1: its approximation's error in percent, for find rates 0.1, 0.3, 0.6 and 0.9.
var table1 = []struct {
	search, bidder, manager, searchers int
	errors                             [4]float64
}{
	{16, 20, 27, 3, [4]float64{0.7, -0.4, -2.5, -2.6}},
	{16, 20, 27, 10, [4]float64{1.4, 1.3, 0.7, -0.1}},
	{32, 38, 45, 3, [4]float64{0.5, -0.7, -3.1, -2.5}},
	{32, 38, 45, 10, [4]float64{0.9, 0.7, 0.6, 1.0}},
	{32, 380, 450, 3, [4]float64{17.2, 11.9, 9.8, 7.6}},
	{32, 380, 450, 10, [4]float64{28.2, 22.3, 24.6, 21.0}},
}

func TestTable1(t *testing.T) {
	testkit.Slow(t)
	for _, row := range table1 {
		for i, find := range []float64{0.1, 0.3, 0.6, 0.9} {
			// The standard error is then below 0.15% in every cell.
			cell := fmt.Sprintf("model={search_time: %d, bidder_timeout: %d, manager_timeout: %d, searchers: %d, find_rate: %g, requests: 12000}",
				row.search, row.bidder, row.manager, row.searchers, find)
			simulated, exact := sdktest.Run(t, layered.Plugin, config, cell).Metrics["response.mean"], solve(t, cell)
			off := 100 * (exact.Metrics["response.mean"]/simulated - 1)
			approximation := 100 * (solve(t, cell, "model.method=erlang").Metrics["response.mean"]/simulated - 1)
			t.Logf("%s: exact %+.2f%%, Erlang %+.1f%%, printed %+.1f%%", cell, off, approximation, row.errors[i])
			if math.Abs(off) > 0.5 || !exact.Exact {
				t.Errorf("%s: the convolution is %.2f%% off", cell, off)
			}
			// The last two rows hinge on how stages are rounded, and lie between 2% and 28%.
			if printed := row.bidder < 380; (printed && math.Abs(approximation-row.errors[i]) > 2) || (!printed && (approximation < 1.5 || approximation > 28.5)) {
				t.Errorf("%s: the approximation is %.1f%% off, and the paper has %g%%", cell, approximation, row.errors[i])
			}
		}
	}
}

func TestAChainWithNoTimeoutAddsItsMoments(t *testing.T) {
	// Four transmissions of 3 stages of rate 2, four latencies of 0.25, and a search of 2 × uniform(0, 6).
	got := solve(t, "model={bidders: 1, searchers: 1, find_rate: 1, search_time: 6, stages: 3, stage_rate: 2, bidder_timeout: 1e9, manager_timeout: 1e9}",
		"hardware={processor: {factor: 2}, network: {startup: 0.25}}").Metrics
	if math.Abs(got["response.mean"]-(6+1+6)) > 1e-6 || math.Abs(got["response.variance"]-(3+12)) > 1e-2 || math.Abs(got["answers.in_time"]-1) > 1e-9 {
		t.Errorf("got %v", got)
	}
}

func TestDeeperTreesAndSharesMeetTheSimulation(t *testing.T) {
	const requests = 20000
	for _, settings := range [][]string{
		{"model.brokers=[{count: 2, timeout: 32}, {count: 2, timeout: 26}]", "model.manager_timeout=37", "hardware.network.startup=0.3"},
		{"model.bidders=5", "model.manager_timeout=15", "model.find_rate=0.9", "model.search_time=7", "model.bidder_timeout=40"},
		{"model.search_time=0", "model.stages=1", "model.bidder_timeout=2", "model.manager_timeout=5"},
	} {
		simulated := sdktest.Run(t, layered.Plugin, config, append(settings, fmt.Sprint("model.requests=", requests))...).Metrics
		solved := solve(t, settings...).Metrics
		for name, want := range solved {
			// A mean of shares varies less than one share does.
			variance := want * (1 - want)
			if name == "response.mean" {
				variance = solved["response.variance"]
			} else if !strings.HasSuffix(name, "in_time") {
				continue
			}
			if got, ok := simulated[name]; !ok || math.Abs(got-want) > 4*math.Sqrt(max(variance, 0)/requests)+1e-6 {
				t.Errorf("%v: %s is simulated as %g and solved as %g", settings, name, got, want)
			}
		}
	}
}

func TestTheSolverSaysWhenItIsNotExact(t *testing.T) {
	for _, setting := range []string{"model.method=erlang", "hardware.processors=[{name: searcher1, factor: 2}]", "hardware.placement=[one]", "hardware.network.jitter=exp(1)"} {
		if solution := solve(t, setting); solution.Exact || len(solution.Notes) == 0 {
			t.Errorf("%s: %+v", setting, solution)
		}
	}
	if _, err := sdktest.Try(layered.Plugin, config, "model.bidders=1e6", "model.searchers=1e6"); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}
