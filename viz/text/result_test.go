package text

import (
	"regexp"
	"testing"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

func TestWhatLeadsDependsOnTheModelAndTheEnding(t *testing.T) {
	units := map[string]string{"rtt": "time", "makespan": "time", "disk.*": "bytes", "fill": "share"}
	for _, c := range []struct {
		stop         string
		legend       *wire.Legend
		want, refuse string
	}{
		{"drained", nil, `\n\n  Predicted run time +5\n  Speed-up +4.71×`, `ms`},
		{"time", nil, `\n\n  rtt.mean +0.00359 ± 0.00004\n  rtt.p99 +0.0121\n  Simulated time +5\n`, `Predicted|Speed-up`},
		{"time", &wire.Legend{Units: units, Headlines: []string{"makespan", "rtt"}, Seconds: true}, `\n\n  rtt.mean +3.59 ± 0.04 ms\n  Simulated time +5 s\n`, `Predicted|ci_low`},
		{"drained", &wire.Legend{Units: units, Seconds: true}, `p99 +p99.9 .*\n  rtt +3.59 ± 0.04 ms +2 ms +- +12.1 ms +20 ms +- +1000\n`, `rtt.p99`},
		{"drained", &wire.Legend{Units: units}, `disk.a.count +3\n  disk.a/b +44.4 MB`, `ms`},
		{"drained", &wire.Legend{Units: units, Seconds: true}, `fill +▁▅ █ +0% +70% +simulated time, 0 s to 4 ms`, `\x00`},
	} {
		got := Result(&host.Result{
			StopReason: c.stop, Makespan: 5, Processors: make([]hardware.Use, 2), Legend: c.legend,
			Series: []wire.Series{{Name: "fill", XLabel: "simulated time", X: []float64{0, 0.0012, 0.0035, 0.004}, Y: []float64{0, 0.4, 0.7, 0.7}}},
			Metrics: map[string]float64{
				"speedup": 4.71, "disk.a/b": 44.4e6, "disk.a.count": 3, "rtt.count": 1000, "rtt.variance": 4e-6, "rtt.p99": 0.0121, "rtt.p99.9": 0.02,
				"rtt.mean": 0.00358963, "rtt.ci_low": 0.00354963, "rtt.ci_high": 0.00362963,
			},
		})
		if !regexp.MustCompile(c.want).MatchString(got) || regexp.MustCompile(c.refuse).MatchString(got) {
			t.Errorf("want %s and no %s in:\n%s", c.want, c.refuse, got)
		}
	}
}

func TestAMisspeltHeadlineIsDoubted(t *testing.T) {
	r := &host.Result{Metrics: map[string]float64{"rtt.mean": 1}, Legend: &wire.Legend{Headlines: []string{"rtt", "makespan", "rtt.maen"}}}
	if doubts := Doubts(r); len(doubts) != 1 || !regexp.MustCompile(`"rtt.maen" is no metric.*rtt.mean`).MatchString(doubts[0]) {
		t.Error(doubts)
	}
}
