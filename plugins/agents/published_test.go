package agents_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/agents"
	"github.com/simsim-go/simsim/sdk/sdktest"
	"github.com/simsim-go/simsim/sdk/stats"
)

var tables = flag.Bool("tables", false, "run every published scenario, and rewrite the tables of "+page)

const page = "../../docs/plugins/agents-results.md"

type interval struct{ low, high float64 }

func (i interval) String() string { return fmt.Sprintf("%.1f to %.1f", i.low, i.high) }

// scenario is a row of Flüs's tables A-6 (file) and A-14 (compute), with the
// saving of CPU time in per cent from her tables 4-2 and 4-6.
type scenario struct {
	serverType, stations   string
	rate                   float64
	detailed, concatenated interval
	saving                 float64
}

var scenarios = []scenario{
	{"file", "G/D4/1", 0.05, interval{70.479, 70.760}, interval{70.476, 70.755}, 23.8},
	{"file", "G/D4/1", 0.20, interval{145.516, 155.066}, interval{145.515, 155.407}, 23.2},
	{"file", "G/D4/1", 0.27, interval{264.235, 306.123}, interval{266.441, 308.919}, 21.6},
	{"file", "M/H4/1", 0.05, interval{72.140, 72.680}, interval{72.140, 72.680}, 25.9},
	{"file", "M/H4/1", 0.20, interval{170.454, 175.201}, interval{170.454, 175.201}, 24.8},
	{"file", "M/H4/1", 0.27, interval{369.215, 390.498}, interval{369.215, 390.498}, 22.1},
	{"file", "G/G/1", 0.05, interval{303.896, 331.969}, interval{302.665, 330.961}, 20.5},
	{"file", "G/G/1", 0.20, interval{1832.054, 2075.205}, interval{1810.408, 2177.041}, 9.8},
	{"file", "G/G/1", 0.27, interval{4483.073, 5973.983}, interval{4611.951, 5977.817}, 3.9},
	{"compute", "G/D4/1", 0.05, interval{73.450, 73.842}, interval{73.589, 73.964}, 90.3},
	{"compute", "G/D4/1", 0.20, interval{140.593, 148.497}, interval{141.609, 150.04}, 89.5},
	{"compute", "G/D4/1", 0.27, interval{228.465, 259.650}, interval{230.934, 263.378}, 88.2},
	{"compute", "M/H4/1", 0.05, interval{68.534, 68.918}, interval{68.681, 68.996}, 89.3},
	{"compute", "M/H4/1", 0.20, interval{139.499, 143.911}, interval{141.918, 145.642}, 88.7},
	{"compute", "M/H4/1", 0.27, interval{270.685, 284.050}, interval{273.61, 289.662}, 87.5},
	{"compute", "G/G/1", 0.05, interval{137.079, 142.569}, interval{132.537, 142.033}, 89.0},
	{"compute", "G/G/1", 0.20, interval{857.766, 1019.822}, interval{848.530, 973.256}, 84.3},
	{"compute", "G/G/1", 0.27, interval{2867.265, 3227.301}, interval{2483.47, 3250.030}, 72.4},
}

// stationTypes holds the coefficients of variation, and how far outside her interval our mean may lie.
var stationTypes = map[string]struct{ arrivalCV, serviceCV, bound float64 }{
	"G/D4/1": {3, 0, 0.03}, "M/H4/1": {1, 1, 0.03}, "G/G/1": {3, 5, 0.10},
}

// errata holds, by rate, what a separate program gives for compute servers with G/D4/1,
// where her means are low. The deviation is that of one run of 50,000 agents.
var errata = map[float64]struct{ mean, deviation float64 }{0.05: {74.4, 0.15}, 0.20: {153.1, 2.9}, 0.27: {270.9, 11.7}}

func (s scenario) hasErratum() bool { return s.serverType == "compute" && s.stations == "G/D4/1" }

// meet runs the shipped config, and returns a row's cells: hers, ours, and the distance.
func (s scenario) meet(t *testing.T, concatenate bool) (cells string, eventsPerVisit float64) {
	stations, hers := stationTypes[s.stations], s.detailed
	if concatenate {
		hers = s.concatenated
	}
	r := sdktest.Run(t, agents.Plugin, shipped, "model.server_type="+s.serverType, fmt.Sprint("model.concatenate=", concatenate),
		fmt.Sprint("model.arrival.rate=", s.rate), fmt.Sprint("model.arrival.cv=", stations.arrivalCV), fmt.Sprint("model.service.cv=", stations.serviceCV))
	mean := r.Metrics["rtt.mean"]
	outside := mean/min(max(mean, hers.low), hers.high) - 1
	if s.hasErratum() {
		// Three deviations of a run of that many agents.
		right := errata[s.rate]
		bound := 3 * right.deviation * math.Sqrt(50_000/min(r.Metrics["rtt.count"], 50_000))
		if !(math.Abs(mean-right.mean) <= bound) {
			t.Errorf("compute G/D4/1 at %g, concatenate=%t: %g, want %g ± %.2g", s.rate, concatenate, mean, right.mean, bound)
		}
	} else if math.Abs(outside) > stations.bound {
		t.Errorf("%s %s at %g, concatenate=%t: %g, and she has %v", s.serverType, s.stations, s.rate, concatenate, mean, hers)
	}
	cells = fmt.Sprintf("%v | %.1f ± %.1f | %+.1f%%", hers, mean, r.Metrics["rtt.ci_high"]-mean, 100*outside)
	return strings.Replace(cells, "+0.0%", "inside", 1), float64(r.Events) / r.Metrics["network.messages"]
}

func TestPublishedSteadyStates(t *testing.T) {
	testkit.Slow(t)
	if !*tables {
		scenarios[0].meet(t, true)
		scenarios[3].meet(t, false)
		scenarios[6].meet(t, true)
		scenarios[11].meet(t, true)
		scenarios[13].meet(t, true)
		return
	}
	for _, s := range scenarios {
		t.Run(fmt.Sprint(s.serverType, " ", s.stations, " ", s.rate), func(t *testing.T) {
			t.Parallel()
			detailed, many := s.meet(t, false)
			concatenated, few := s.meet(t, true)
			rewrite(t, fmt.Sprintf("| %s | %s | %.2f |", s.serverType, s.stations, s.rate),
				fmt.Sprintf(" %s | %s | %.1f, %.1f | %.1f%% |", detailed, concatenated, many, few, s.saving))
		})
	}
}

// tableA8 has her 90% intervals from ten replications, for the windows that end at 8000, 12000 and so on.
var tableA8 = []interval{
	{70.393, 72.653}, {71.178, 73.287}, {70.303, 72.333}, {72.448, 74.295}, {443.881, 467.398}, {614.890, 673.824},
	{680.229, 763.850}, {685.658, 759.084}, {631.734, 708.812}, {633.999, 744.512}, {618.968, 703.962}, {568.485, 647.371},
	{610.399, 697.407}, {569.018, 704.506}, {300.373, 405.879}, {71.840, 73.864}, {70.571, 72.326}, {69.972, 71.187},
}

func TestPublishedTimeSeries(t *testing.T) {
	testkit.Slow(t)
	windows := make([]stats.Batches, len(tableA8))
	for seed := 1; seed <= 10; seed++ {
		s := series(t, sdktest.Run(t, agents.Plugin, "../../configs/agents-peak.yaml", fmt.Sprint("seed=", seed)), "rtt.mean")
		for i := range windows {
			windows[i].Add(s.Y[i+1])
			windows[i].Cut()
		}
	}
	overlaps := 0
	for i, hers := range tableA8 {
		in := windows[i].Interval(0.9, 10)
		ours, overlap := interval{in.Mean - in.HalfWidth, in.Mean + in.HalfWidth}, "no"
		if ours.low <= hers.high && hers.low <= ours.high {
			overlaps, overlap = overlaps+1, "yes"
		}
		if *tables {
			rewrite(t, fmt.Sprintf("| %d |", 4000*(i+2)), fmt.Sprintf(" %v | %v | %s |", hers, ours, overlap))
		}
	}
	if 2*overlaps <= len(tableA8) {
		t.Errorf("only %d windows overlap", overlaps)
	}
}

var pageLock sync.Mutex

// rewrite replaces the rest of the page's row that begins with those cells.
func rewrite(t *testing.T, first, rest string) {
	t.Log(first + rest)
	pageLock.Lock()
	defer pageLock.Unlock()
	old, err := os.ReadFile(page)
	row := regexp.MustCompile("(?m)^" + regexp.QuoteMeta(first) + ".*$")
	if err != nil || !row.Match(old) {
		t.Fatalf("no row %s in %s: %v", first, page, err)
	}
	if err := os.WriteFile(page, row.ReplaceAllLiteral(old, []byte(first+rest)), 0o644); err != nil {
		t.Fatal(err)
	}
}
