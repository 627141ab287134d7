package hardware_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/sdktest"
	"github.com/simsim-go/simsim/sdk/stats"
)

type class struct {
	Rate    float64
	Service dist.Dist
}

type visit struct {
	class   int
	arrived float64
}

// The first class has the highest priority. LP 1 hears of each departure.
type queue struct {
	classes   []class
	responses []*stats.Tally
}

func (q *queue) Start(c *sdk.Context[visit]) {
	for i, class := range q.classes {
		if c.Self() == 0 {
			c.Every(dist.Must("exp(%g)", 1/class.Rate), fmt.Sprint("arrive ", i), visit{class: i})
		}
	}
}

func (q *queue) Handle(c *sdk.Context[visit], m *sdk.Message[visit]) {
	if v := m.Payload; m.Kind != "leave" {
		c.SetPriority(0, float64(-v.class))
		c.Compute(q.classes[v.class].Service.Sample(c.Rand()))
		c.Send(1, "leave", 0, visit{v.class, c.Now()})
	} else if v.arrived > 500 { // after the warm-up
		q.responses[v.class].Add(c.Now() - v.arrived)
	}
}

var queuePlugin = sdk.Define("queue", "", func(w *sdk.World[visit], p struct{ Classes []class }) error {
	q := &queue{classes: p.Classes}
	for i := range p.Classes {
		q.responses = append(q.responses, w.Tally(fmt.Sprint("response", i), ""))
	}
	w.Add("station", q)
	w.Add("sink", q)
	return nil
})

func erlangC(servers int, load float64) float64 {
	blocking := 1.0
	for k := 1; k <= servers; k++ {
		blocking = load * blocking / (float64(k) + load*blocking)
	}
	return blocking / (1 - load/float64(servers)*(1-blocking))
}

func TestStationsMeetQueueingTheory(t *testing.T) {
	testkit.Slow(t)
	// The two classes have loads 0.3 and 0.4, and second moments 2 and 4.
	const twoClasses, residual = "{rate: 0.3, service: exp(1)}, {rate: 0.2, service: 2}", (0.3*2 + 0.2*4) / 2
	for _, c := range []struct {
		name, processor, classes string
		utilisation              float64
		responses                []float64
	}{
		{"M/M/1", "factor: 0.5", "{rate: 1.4, service: exp(1)}", 0.7, []float64{1 / (2 - 1.4)}},
		{"M/M/4", "cores: 4", "{rate: 3, service: exp(1)}", 0.75, []float64{1 + erlangC(4, 3)/(4-3)}},
		{"M/M/3 under sharing", "cores: 3, discipline: sharing", "{rate: 2, service: exp(1)}", 2.0 / 3, []float64{1 + erlangC(3, 2)/(3-2)}},
		{"M/D/1", "", "{rate: 0.7, service: 1}", 0.7, []float64{1 + 0.7/(2*0.3)}},
		{"M/G/1", "", "{rate: 0.5, service: cv(1, 2)}", 0.5, []float64{1 + 0.5*5/(2*0.5)}},
		{"M/G/1 under sharing", "discipline: sharing", "{rate: 0.5, service: cv(1, 2)}", 0.5, []float64{1 / (1 - 0.5)}},
		{"M/M/1 under round robin", "discipline: round_robin, quantum: 0.5", "{rate: 0.6, service: exp(1)}", 0.6, []float64{1 / (1 - 0.6)}},
		{"M/G/∞", "discipline: delay", "{rate: 1, service: uniform(0, 3)}", 1 - math.Exp(-1.5), []float64{1.5}},
		{"priority", "discipline: priority", twoClasses, 0.7, []float64{1 + residual/0.7, 2 + residual/(0.7*0.3)}},
		{"pre-emptive priority", "discipline: priority, preemptive: true", twoClasses, 0.7, []float64{1 / 0.7, 2/0.7 + residual/(0.7*0.3)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			const replications = 12
			want := map[string]float64{"utilisation.max": c.utilisation}
			for i, response := range c.responses {
				want[fmt.Sprintf("response%d.mean", i)] = response
			}
			samples := map[string][]float64{}
			for seed := range replications {
				r := sdktest.Run(t, queuePlugin, fmt.Sprintf(
					"{seed: %d, model: {classes: [%s]}, hardware: {processor: {%s}, network: {startup: 0}}, stop: {time: 25000}}", seed, c.classes, c.processor))
				for name := range want {
					samples[name] = append(samples[name], r.Metrics[name])
				}
			}
			for name, theory := range want {
				mean, deviation := stat.MeanStdDev(samples[name], nil)
				half := distuv.StudentsT{Sigma: 1, Nu: replications - 1}.Quantile(0.9995) * deviation / math.Sqrt(replications)
				if math.Abs(mean-theory) > half || half > 0.1*theory {
					t.Errorf("%s: the 99.9%% interval is %g ± %g, and theory gives %g", name, mean, half, theory)
				}
			}
		})
	}
}
