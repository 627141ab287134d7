package msc_test

import (
	"math"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const (
	threeTier = "../../configs/msc.yaml"
	webServer = "../../configs/msc-web.yaml"
)

var (
	webCharts   = []string{"small", "medium", "large", "huge"}
	webStations = []string{"lan", "router", "outgoing", "incoming", "cpu", "disk"}
)

func TestThreeTierSystemMeetsTable3(t *testing.T) {
	solved, simulated := solve(t, threeTier), sdktest.Run(t, msc.Plugin, threeTier)
	if !solved.Exact || !strings.Contains(solved.Method, "Jackson") {
		t.Errorf("%s, exact %t", solved.Method, solved.Exact)
	}
	for name, want := range map[string]float64{
		"response.mean": 5.567, "throughput": 3, "station.application.utilisation": 6.0 / 7, "saturation.rate": 3.5,
		"chart.request.at.client": 1, "chart.request.at.lan1": 4.0 / 88, "chart.request.at.application": 2,
		"chart.request.at.wan": 0.5, "chart.request.at.lan2": 2.0 / 94, "chart.request.at.db_cpu": 1, "chart.request.at.db_disk": 1,
	} {
		near(t, solved.Metrics, name, want, 1e-4)
		near(t, simulated.Metrics, name, want, 0.05)
	}
	for name := range solved.Metrics {
		if _, known := simulated.Metrics[name]; !known {
			t.Errorf("the simulation lacks %s", name)
		}
	}
}

// printed compares with a table's figure: within a share of it, plus a unit of its last digit.
func printed(t *testing.T, metrics map[string]float64, name string, want, share float64) {
	t.Helper()
	near(t, metrics, name, want, share+0.001/want)
}

func TestWebServerMeetsTable9AndBeatsMINAAtTheDisk(t *testing.T) {
	testkit.Slow(t)
	solved, simulated := solve(t, webServer), sdktest.Run(t, msc.Plugin, webServer)
	for i, want := range []float64{0.079, 0.005, 0.501, 0.009, 0.063, 0.563} {
		printed(t, solved.Metrics, "station."+webStations[i]+".utilisation", want, 0)
		printed(t, simulated.Metrics, "station."+webStations[i]+".utilisation", want, 0.02)
	}
	mina := solve(t, webServer, "model.method=bcmp")
	for i, want := range []float64{0.069, 0.137, 0.529, 4.806} { // table 10
		name := "chart." + webCharts[i] + ".at.disk"
		printed(t, mina.Metrics, name, want, 0)
		near(t, solved.Metrics, name, simulated.Metrics[name], 0.1)
	}
	if solved.Exact || mina.Exact {
		t.Error("unequal classes at a first-come station have no exact answer")
	}
}

func TestWebServerWithEqualDemandsMeetsTables13And14(t *testing.T) {
	testkit.Slow(t)
	const tables = "model.tables=[../../configs/msc/web-equal-demands.csv]"
	solved, simulated := solve(t, webServer, tables), sdktest.Run(t, msc.Plugin, webServer, tables)
	utilisations, responses := []float64{0.194, 0.074, 0.719, 0.009, 0.038, 0.18}, []float64{0.04, 0.013, 0.429, 0.002, 0.007, 0.037}
	for i, station := range webStations {
		printed(t, solved.Metrics, "station."+station+".utilisation", utilisations[i], 1e-9)
		printed(t, simulated.Metrics, "station."+station+".utilisation", utilisations[i], 0.01)
		for _, chart := range webCharts {
			printed(t, solved.Metrics, "chart."+chart+".at."+station, responses[i], 0)
			printed(t, simulated.Metrics, "chart."+chart+".at."+station, responses[i], 0.05)
		}
	}
	if !solved.Exact || !strings.Contains(solved.Method, "BCMP") {
		t.Errorf("%s, exact %t", solved.Method, solved.Exact)
	}
}

func TestFigure28OnTable16(t *testing.T) {
	testkit.Slow(t)
	const umts = "../../configs/msc-umts.yaml"
	// The terminal gets two messages, the base station one each of classes 3 and 2,
	// and the controller five each of classes 1 and 2.
	const terminal, base, controller = 2.0 / 10, 3.0 + 2, (5*1.0 + 5*2) / 60
	near(t, solve(t, umts, "model.load_factor=1e-9").Metrics, "response.mean", terminal+base+controller, 1e-6)
	solved := solve(t, umts).Metrics
	near(t, solved, "station.cpu2.utilisation", 0.42*base/4, 1e-9)
	near(t, solved, "station.cpu3.utilisation", 0.42*controller/2, 1e-9)
	near(t, sdktest.Run(t, msc.Plugin, umts).Metrics, "response.mean", solved["response.mean"], 0.03)
}

func TestOverloadNamesTheStation(t *testing.T) {
	const want = "overloads application (102.9%); load_factor must stay below 1.16667"
	if _, err := sdktest.Solve(msc.Plugin, threeTier, "model.load_factor=1.2"); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("solved: %v", err)
	}
	r := sdktest.Run(t, msc.Plugin, threeTier, "model.load_factor=1.2")
	if _, has := r.Metrics["response.mean"]; has || r.StopReason != "unstable" || !strings.Contains(strings.Join(r.Warnings, ""), want) {
		t.Errorf("simulated: %s, %v", r.StopReason, r.Warnings)
	}
}

func TestShrinkReportsRealTimes(t *testing.T) {
	settings := []string{"hardware.network.startup=0.1", "model.load_factor=0.5", "model.analysis={batch_size: 500, relative_error: 0, max_batches: 10}"}
	whole := sdktest.Run(t, msc.Plugin, threeTier, settings...)
	shrunk := sdktest.Run(t, msc.Plugin, threeTier, append(settings, "model.shrink=0.25")...)
	for _, name := range []string{"response.mean", "throughput", "station.wan.utilisation", "station.wan.wait"} {
		near(t, shrunk.Metrics, name, whole.Metrics[name], 1e-6)
	}
	if math.Abs(shrunk.Makespan/whole.Makespan-4) > 1e-6 {
		t.Errorf("simulated time is %g, against %g", shrunk.Makespan, whole.Makespan)
	}
}
