package msc_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

var (
	networks     = flag.Int("networks", 0, "simulate this many random networks, and report the solver's error")
	firstNetwork = flag.Int("first-network", 1001, "the seed of the first of them")
)

// network is random traffic on two to five stations.
type network struct {
	resources []string
	routes    []route
}

// route is a chart of two to five messages in a row, which may return to a station.
type route struct {
	rate, arrivalCV float64
	stops           []stop
}

type stop struct {
	station  int
	mean, cv float64
}

func randomNetwork(seed int) network {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	pick := func(values ...float64) float64 { return values[r.IntN(len(values))] }
	count := 2 + r.IntN(4)
	usual, servers := make([]stop, count), make([]float64, count)
	for i := range usual {
		usual[i], servers[i] = stop{i, 0.5 + r.Float64(), pick(0, 0.5, 1, 1, 2, 3)}, pick(1, 1, 1, 2)
	}
	var n network
	loads := make([]float64, count)
	for range 1 + r.IntN(3) {
		way := route{rate: 0.2 + r.Float64(), arrivalCV: pick(1, 1, 1, 1, 0.5, 3)}
		size := pick(1, 1, 1, 5)
		for range 2 + r.IntN(4) {
			s := usual[r.IntN(count)]
			s.mean *= size
			way.stops = append(way.stops, s)
			loads[s.station] += way.rate * s.mean / servers[s.station]
		}
		n.routes = append(n.routes, way)
	}
	scale := (0.3 + 0.55*r.Float64()) / slices.Max(loads)
	for i := range n.routes {
		n.routes[i].rate *= scale
	}
	for i, load := range loads {
		discipline := []string{"sharing", "fifo", "fifo", "fifo", "fifo", "fifo"}[r.IntN(6)]
		if load > 0 {
			n.resources = append(n.resources, fmt.Sprintf("{name: s%d, servers: %g, discipline: %s}", i, servers[i], discipline))
		}
	}
	return n
}

func spread(mean, cv float64) string {
	if cv == 1 {
		return fmt.Sprintf("'exp(%g)'", mean)
	}
	return fmt.Sprintf("'cv(%g, %g)'", mean, cv)
}

// config names the charts by a prefix and their places.
func (n network) config(prefix string) string {
	var charts, costs []string
	for i, way := range n.routes {
		text, from := "", "user"
		for j, s := range way.stops {
			text += fmt.Sprintf("%s -> s%d: m%d\n", from, s.station, j)
			from = fmt.Sprint("s", s.station)
			costs = append(costs, fmt.Sprintf("{chart: %s%d, message: m%d, service: %s}", prefix, i, j, spread(s.mean, s.cv)))
		}
		charts = append(charts, fmt.Sprintf("{name: %s%d, text: %q, rate: %g, arrivals: %s}", prefix, i, text, way.rate, spread(1, way.arrivalCV)))
	}
	return config(fmt.Sprintf("charts: [%s], costs: [%s], resources: [%s]", strings.Join(charts, ", "), strings.Join(costs, ", "), strings.Join(n.resources, ", ")))
}

// split divides each chart of Poisson traffic at random, which leaves the traffic as it is, and shuffles the charts.
func (n network) split(r *rand.Rand) network {
	var routes []route
	for _, way := range n.routes {
		for way.arrivalCV == 1 && r.IntN(4) > 0 {
			part := way
			part.rate *= 0.1 + 0.8*r.Float64()
			way.rate -= part.rate
			routes = append(routes, part)
		}
		routes = append(routes, way)
	}
	r.Shuffle(len(routes), func(i, j int) { routes[i], routes[j] = routes[j], routes[i] })
	return network{n.resources, routes}
}

func TestRenamingOrSplittingChartsChangesNoSolution(t *testing.T) {
	for seed := 1; seed <= 100; seed++ {
		n := randomNetwork(seed)
		whole := solve(t, n.config("c"))
		divided := solve(t, n.split(rand.New(rand.NewPCG(uint64(seed), 1))).config("other"))
		for name, want := range whole.Metrics {
			if got := divided.Metrics[name]; !strings.HasPrefix(name, "chart.") && !(math.Abs(got-want) <= 1e-7*(1+want)) {
				t.Errorf("network %d: %s is %g, and %g when split", seed, name, want, got)
			}
		}
		if verdict(whole.Notes) != verdict(divided.Notes) {
			t.Errorf("network %d: the notes are %q, and %q when split", seed, whole.Notes, divided.Notes)
		}
	}
}

// verdict is what the notes say of the response time.
func verdict(notes []string) string {
	for _, way := range []string{"too low", "too high", "off either way"} {
		if slices.ContainsFunc(notes, func(note string) bool { return strings.HasPrefix(note, "the response time may be far "+way) }) {
			return way
		}
	}
	return "no warning"
}

func TestSolversErrorOverRandomNetworks(t *testing.T) {
	if *networks == 0 {
		t.Skip("takes a fifth of a second for each network; run it with -networks 200")
	}
	errors := map[string][]float64{}
	for seed := *firstNetwork; seed < *firstNetwork+*networks; seed++ {
		model := randomNetwork(seed).config("c")
		solved, simulated := solve(t, model), sdktest.Run(t, msc.Plugin, model, batches("60"))
		for _, group := range []string{"all", verdict(solved.Notes)} {
			errors[group] = append(errors[group], 100*(solved.Metrics["response.mean"]/simulated.Metrics["response.mean"]-1))
		}
	}
	t.Log("| The solver's note | Networks | Median size of the error | Solved too low | 90% of the errors | Worst |")
	for _, group := range []string{"all", "no warning", "too low", "too high", "off either way"} {
		signed := slices.Sorted(slices.Values(errors[group]))
		sizes := slices.SortedFunc(slices.Values(signed), func(a, b float64) int { return int(1e9 * (math.Abs(a) - math.Abs(b))) })
		low, _ := slices.BinarySearch(signed, 0)
		if count := len(signed); count > 0 {
			t.Logf("| %s | %d | %.1f%% | %d | %+.0f%% to %+.0f%% | %+.0f%% |", group, count, math.Abs(sizes[count/2]), low, signed[count/20], signed[count-1-count/20], sizes[count-1])
		}
	}
}

// In QNA a constant service after M/G/1 at the utilisation 0.8 has arrivals of ca² = 1 + 0.64 × 8,
// and Krämer and Langenbach-Belz's wait follows from that.
func TestAStreamStaysWholeBetweenStations(t *testing.T) {
	const ca = 1 + 0.64*8
	want := 0.8 / 0.2 * ca / 2 * math.Exp(-0.2*(ca-1)/ca)
	for _, charts := range []int{1, 8} {
		n := network{routes: slices.Repeat([]route{{0.8 / float64(charts), 1, []stop{{0, 1, 3}, {1, 1, 0}}}}, charts)}
		solution := solve(t, n.config("c"))
		near(t, solution.Metrics, "station.s1.wait", want, 1e-9)
		if !slices.ContainsFunc(solution.Notes, func(note string) bool { return strings.HasPrefix(note, "the wait at s1 is likely to be too low") }) {
			t.Errorf("the notes are %q", solution.Notes)
		}
	}
}

// A station that is all but idle changes nothing for the next, however often it is passed.
func TestAStreamStaysWholeThroughAStationVisitedTwice(t *testing.T) {
	idle, busy := stop{0, 1e-6, 1}, stop{1, 1, 1}
	wait := func(stops ...stop) map[string]float64 {
		return solve(t, network{routes: []route{{0.7, 3, stops}}}.config("c")).Metrics
	}
	want := wait(busy)["station.s1.wait"]
	near(t, wait(idle, busy, idle), "station.s1.wait", want, 1e-6)
	near(t, wait(idle, idle, busy), "station.s1.wait", want, 1e-6)
}

func TestVisitsInARowAreSolvedCloseToTheirSimulation(t *testing.T) {
	model := network{routes: []route{{0.175, 1, slices.Repeat([]stop{{0, 1, 3}}, 4)}}}.config("c")
	near(t, solve(t, model).Metrics, "response.mean", sdktest.Run(t, msc.Plugin, model, batches("40")).Metrics["response.mean"], 0.1)
}

func TestTheNotesSayWhichWayTheSolverIsOff(t *testing.T) {
	for want, way := range map[string]route{
		"no warning": {0.5, 1, []stop{{0, 1, 0.8}, {1, 1, 1.2}}},
		"too low":    {0.6, 1, []stop{{0, 1, 4}, {1, 1.2, 0}}},
		"too high":   {0.3, 3, []stop{{0, 1, 0}, {0, 0.2, 0}}},
	} {
		model := network{routes: []route{way}}.config("c")
		solved := solve(t, model)
		ratio := solved.Metrics["response.mean"] / sdktest.Run(t, msc.Plugin, model, batches("40")).Metrics["response.mean"]
		holds := map[string]bool{"no warning": math.Abs(ratio-1) < 0.05, "too low": ratio < 1, "too high": ratio > 1}
		if verdict(solved.Notes) != want || !holds[want] || !strings.Contains(strings.Join(solved.Notes, ""), "--compare") {
			t.Errorf("want %s: solved over simulated is %g, and the notes are %q", want, ratio, solved.Notes)
		}
	}
}
