package agents_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// Constant times in whole numbers make many events fall on one instant, where the
// two kinds of server could most easily part ways.
func TestConcatenatedFileServersGiveTheDetailedRoundTrips(t *testing.T) {
	testkit.Slow(t)
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for seed := range 120 {
		model := fmt.Sprintf("servers: %s, arrival: {%s}, service: {%s}, itinerary: {order: %s}, overhead: {%s}, gateway: %s, "+
			"migration: {state: 1, request_size: 1, classes: [{size: 1, use: 0.5}], cache: 0, strategy: %s}, records: 1000, analysis: {horizon: 1000}",
			pick("1", "3", "7"), pick("rate: 0.27", "rate: 0.27, cv: 3", "interval: 4", "interval: 12, users: 3"),
			pick("cv: 0", "cv: 0", "cv: 1", "cv: 5", "times: [0, 2, 4]"), pick("random", "listed", "star"),
			pick("", "", "fixed: 1", "system: 1, migration: 1, migration_rates: [1, 2]", "ghost: {delay: 1, on: 3, off: 3}"),
			pick("null", "null", "{request: 1, result: 1}"), pick("push_all_to_next", "push_all_to_next", "pull_per_unit", "pull_all_units", "push_all_to_all"))
		settings := []string{byteWise, fmt.Sprint("seed=", seed), "hardware.processor.cores=" + pick("1", "1", "2")}
		detailed, concatenated := run(t, model, settings...), run(t, model+", concatenate: true", settings...)
		if !reflect.DeepEqual(table(t, detailed, "Round trips"), table(t, concatenated, "Round trips")) {
			t.Errorf("the round trips differ for %s %v", model, settings)
		}
		if concatenated.Events >= detailed.Events {
			t.Errorf("%d events, and only %d in detail, for %s", concatenated.Events, detailed.Events, model)
		}
	}
}

func TestSharingIsTheLimitOfRoundRobin(t *testing.T) {
	const model = "servers: 3, server_type: compute, arrival: {rate: 0.2}, analysis: {horizon: 5000}"
	sharing := run(t, model+", concatenate: true").Metrics["rtt.mean"]
	near(t, "the round trip with a quantum of 0.01", run(t, model, "hardware.processor.quantum=0.01").Metrics["rtt.mean"], sharing, 0.01)
}
