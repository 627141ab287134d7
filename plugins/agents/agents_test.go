package agents_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/agents"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const shipped = "../../configs/agents.yaml"

// free is a network that takes no time, and byteWise one that takes 1 for each byte.
const (
	free     = "hardware.network={startup: 0, per_byte: 0}"
	byteWise = "hardware.network={startup: 0, per_byte: 1}"
)

// run takes the model section without its braces.
func run(t *testing.T, model string, settings ...string) *sdktest.Result {
	t.Helper()
	return sdktest.Run(t, agents.Plugin, "model: {"+model+"}", settings...)
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s is %.10g, want %.10g within %g of it", what, got, want, relative)
	}
}

// covers checks the mean round trip against a 99.9% interval of at most 5%.
func covers(t *testing.T, model string, want float64, settings ...string) *sdktest.Result {
	t.Helper()
	r := run(t, model+", analysis: {confidence: 0.999, relative_error: 0.05}", append([]string{free}, settings...)...)
	if low, high := r.Metrics["rtt.ci_low"], r.Metrics["rtt.ci_high"]; r.StopReason != "converged" || want < low || want > high {
		t.Errorf("%s with [%g, %g], want %g", r.StopReason, low, high, want)
	}
	return r
}

func table(t *testing.T, r *sdktest.Result, title string) sdk.Table {
	t.Helper()
	for _, table := range r.Tables {
		if strings.HasPrefix(table.Title, title) {
			return table
		}
	}
	t.Fatalf("no table %q", title)
	return sdk.Table{}
}

func series(t *testing.T, r *sdktest.Result, name string) sdk.Series {
	t.Helper()
	for _, s := range r.Series {
		if s.Name == name {
			return s
		}
	}
	t.Fatalf("no series %q", name)
	return sdk.Series{}
}

// roundTrips lists the recorded ones, in the order of their ends.
func roundTrips(t *testing.T, r *sdktest.Result) []float64 {
	t.Helper()
	var times []float64
	for _, row := range table(t, r, "Round trips").Rows {
		time, err := strconv.ParseFloat(row[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		times = append(times, time)
	}
	return times
}

func TestOneServerMeetsQueueingTheory(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		model    string
		settings []string
		want     float64
	}{
		// Pollaczek-Khinchine, which holds for any order that ignores a job's own length.
		"M/D/1": {model: "service: {means: [1], cv: 0}", want: 1 + 0.6/(2*0.4)},
		"M/G/1": {model: "service: {means: [1], cv: 2}", want: 1 + 0.6*5/(2*0.4)},
		// With as many service agents as this, few requests wait for one.
		"M/D/1-PS": {model: "server_type: compute, concatenate: true, service: {cv: 0, means: [" + strings.Repeat("1, ", 99) + "1]}", want: 1 / 0.4},
		"M/M/1-RR": {model: "server_type: compute, service: {means: [1, 1, 1]}", want: 1 / 0.4},
		// Each service agent has a CPU to itself, and is an M/M/1 queue at half the rate.
		"two CPUs": {model: "server_type: compute, service: {means: [1, 1]}", settings: []string{"hardware.processor.cpus=2"}, want: 1 / 0.7},
		"SHRiNK":   {model: "shrink: 0.25, service: {means: [1]}, overhead: {fixed: 1}, migration: {state: 2}", settings: []string{byteWise}, want: 1/0.4 + 3 + 4},
		"faster":   {model: "service: {means: [1]}, sites: [{name: server1, speed: 2}]", want: 1 / 1.4},
	} {
		t.Run(name, func(t *testing.T) {
			r := covers(t, "servers: 1, arrival: {rate: 0.6}, "+c.model, c.want, c.settings...)
			near(t, "throughput", r.Metrics["throughput"], 0.6, 0.02)
			want := 0.6
			if name == "two CPUs" || name == "faster" {
				want = 0.3
			}
			near(t, "utilisation", r.Metrics["utilisation.max"], want, 0.03)
		})
	}
}

// The number in an M/M/1 queue is geometric, and the time in it exponential.
func TestDistributionsMeetTheory(t *testing.T) {
	testkit.Slow(t)
	r := run(t, "servers: 1, arrival: {rate: 0.1, users: 5}, service: {means: [1]}, histogram: {cells: 4, to: 8}, analysis: {min_batches: 60}", free)
	for metric, want := range map[string]float64{
		"queue.mean": 1, "queue.variance": 2, "residence.mean": 2, "rtt.variance": 4, "rtt.p80": 2 * math.Log(5),
	} {
		near(t, metric, r.Metrics[metric], want, 0.05)
	}
	for i, share := range series(t, r, "rtt.histogram").Y {
		near(t, fmt.Sprint("cell ", i), share, math.Exp(-float64(i))-math.Exp(-float64(i+1)), 0.08)
	}
}

// alone sends agents too far apart to meet.
const alone = "arrival: {interval: 1000}, analysis: {horizon: 3999}, records: 3, "

func TestRoundTripsAddUp(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "times.txt")
	if err := os.WriteFile(trace, []byte("\ufeffservice time\r\n1,5\r\n\r\n4\r\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	const plain = "servers: 2, service: {times: [7]}, migration: {state: 1}, "
	const classes = "servers: 2, service: {times: [7]}, migration: {state: 1, request_size: 2, classes: [{size: 10}, {size: 20}, {size: 40, use: 0}], "
	const bare = 3 + 2*7
	for name, c := range map[string]struct {
		model string
		want  [3]float64
	}{
		"a trace wraps round": {"servers: 2, migration: {state: 0}, service: {times: ['trace(" + trace + ")']}", [3]float64{3, 8, 3}},
		"star":                {plain + "itinerary: {order: star}", thrice(bare + 1)},
		"listed stops":        {plain + "itinerary: {order: listed, stops: [server2, server2, server1]}", thrice(bare + 7)},
		"found at once":       {plain + "itinerary: {found: 1}", thrice(2 + 7)},
		"growth":              {plain + "itinerary: {growth: 5}", thrice(bare + 5 + 10)},
		// Four messages; four starts and three departures.
		"overhead":        {plain + "overhead: {system: 0.5, migration: 0.25, fixed: 2}", thrice(bare + 4*0.5 + 7*0.25 + 4*2)},
		"site's overhead": {plain + "overhead: {fixed: 2, system: 1}, sites: [{name: server1, overhead: {system_rates: [0.25]}}]", thrice(bare + 8 + 2 + 8)},
		"gateway":         {plain + "gateway: {request: 100, result: 3}", thrice(bare + 3)},
		"push to next":    {classes + "strategy: push_all_to_next}", thrice(bare + 3*70)},
		"pull all":        {classes + "strategy: pull_all_units}", thrice(bare + 2*(2+70))},
		"pull per unit":   {classes + "strategy: pull_per_unit}", [3]float64{bare + 2*(12+22), bare, bare}},
		"small cache":     {classes + "strategy: pull_per_unit, cache: 15}", [3]float64{bare + 2*(12+22), bare + 2*22, bare + 2*22}},
		"thrashing cache": {classes + "strategy: pull_per_unit, cache: 25}", thrice(bare + 2*(12+22))},
		// The classes reach both servers at 70, and the agent starts at the first.
		"push to all": {classes + "strategy: push_all_to_all}", thrice(70 + 2 + 2*7)},
	} {
		for _, concatenate := range []string{"false", "true"} {
			t.Run(name+"/"+concatenate, func(t *testing.T) {
				r := run(t, alone+c.model, byteWise, "model.concatenate="+concatenate)
				if got := roundTrips(t, r); [3]float64(got) != c.want || len(r.Warnings) > 0 {
					t.Errorf("got %v %v, want %v", got, r.Warnings, c.want)
				}
			})
		}
	}
}

func thrice(x float64) [3]float64 { return [3]float64{x, x, x} }

// Two agents arrive together, and the second finds two jobs at the overhead's processor.
func TestOverheadSlowsWithLoad(t *testing.T) {
	r := run(t, "servers: 1, service: {times: [0]}, sites: [{name: server1, overhead: {migration: 1, migration_rates: [1, 0.25]}}], "+
		"arrival: {interval: 100, users: 2}, analysis: {horizon: 199}, records: 2", free)
	// The jobs end at 1 and 5; those for the departures, each behind another, at 9 and 13.
	if got := roundTrips(t, r); [2]float64(got) != [2]float64{9, 13} {
		t.Errorf("got %v", got)
	}
	if title := table(t, r, "Resources").Title; !strings.HasSuffix(title, "server1.migration") {
		t.Error(title)
	}
}

func TestGhostDelaysItsShareOfAgents(t *testing.T) {
	covers(t, "servers: 1, service: {times: [0]}, sites: [{name: server1, overhead: {ghost: {delay: 3, on: 2, off: 8}}}]", 3*0.2)
}

func TestScheduleSetsTheLoadOfEachWindow(t *testing.T) {
	r := run(t, "servers: 1, service: {times: [0.125]}, observe: [server1], analysis: {horizon: 400, window: 100}, "+
		"arrival: {rate: 1, cv: 0, schedule: [{at: 100.5, users: 4}, {at: 200.75, users: 0}, {at: 300, users: 2}]}", free)
	for i, want := range []float64{1, 4, 0.04, 2} {
		rate, busy := series(t, r, "throughput"), series(t, r, "server.server1.utilisation")
		if rate.X[i] != float64(100*(i+1)) || math.Abs(rate.Y[i]-want) > 0.031 || math.Abs(busy.Y[i]-rate.Y[i]/8) > 0.002 {
			t.Errorf("at %g: throughput %g and utilisation %g, want %g and an eighth", rate.X[i], rate.Y[i], busy.Y[i], want)
		}
	}
	if r.StopReason != "horizon" {
		t.Error(r.StopReason)
	}
}

func TestOverloadEndsAsUnstable(t *testing.T) {
	testkit.Slow(t)
	for name, model := range map[string]string{
		"at capacity": "arrival: {rate: 1}, service: {means: [1]}",
		"overhead":    "arrival: {rate: 1}, service: {means: [0.1]}, overhead: {migration: exp(0.55)}",
		"gateway":     "arrival: {rate: 1}, service: {means: [0.1]}, gateway: {request: 1.2}",
	} {
		r := run(t, "servers: 1, "+model, free)
		if _, has := r.Metrics["rtt.mean"]; r.StopReason != "unstable" || has || len(r.Warnings) != 1 {
			t.Errorf("%s: %s, %v", name, r.StopReason, r.Warnings)
		}
	}
}

func TestBadInputNamesItsKey(t *testing.T) {
	for model, want := range map[string]string{
		"sites: [{name: serevr1}]":                                    `model.sites[0].name: unknown server "serevr1"`,
		"sites: [{name: home}, {name: home}]":                         "listed twice",
		"names: [a, a]":                                               "model.names",
		"itinerary: {visits: 20}":                                     "more than the 19 stops",
		"servers: 1, itinerary: {stops: [server2]}":                   "model.itinerary.stops[0]",
		"observe: [bond]":                                             "model.observe[0]",
		"arrival: {schedule: [{at: 1, users: 2}]}":                    "set analysis.horizon",
		"arrival: {users: 0}":                                         "nothing would happen",
		"migration: {strategy: pull_per_unit}":                        "needs migration.classes",
		"analysis: {horizon: 1e9, window: 1}":                         "model.analysis.window",
		"arrival: {schedule: [{at: 2, users: 2}, {at: 1, users: 1}]}": "must be later",
	} {
		if _, err := sdktest.Try(agents.Plugin, "model: {"+model+"}"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", model, err, want)
		}
	}
}

func TestViewShowsTheMigration(t *testing.T) {
	view, err := sdktest.View(agents.Plugin, 1, "model: {servers: 3, concatenate: true, itinerary: {order: listed}}")
	if err != nil || len(view.Nodes) != 4 || len(view.Edges) != 1 || view.Edges[0].From != 0 || view.Edges[0].To != 1 {
		t.Errorf("%+v, %v", view, err)
	}
}

func BenchmarkVisit(b *testing.B) {
	for _, kind := range []string{"file", "compute"} {
		for _, concatenate := range []bool{false, true} {
			b.Run(fmt.Sprint(kind, "/concatenate=", concatenate), func(b *testing.B) {
				r := sdktest.Run(b, agents.Plugin, shipped, "model.server_type="+kind, fmt.Sprint("model.concatenate=", concatenate),
					"model.arrival.rate=0.2", fmt.Sprint("model.analysis.horizon=", 1000+float64(b.N)/(19*0.2)))
				b.ReportMetric(r.HostSeconds*1e9/r.Metrics["residence.count"], "ns/op")
			})
		}
	}
}
