package balance_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/simsim-go/simsim/plugins/pdevs"
	"github.com/simsim-go/simsim/plugins/pdevs/internal/balance"
	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// chatter sends to random models at random whole times.
type chatter struct {
	random *rand.Rand
	others []pdevs.ID
	left   int
	wait   pdevs.Time
}

func (c *chatter) TimeAdvance() pdevs.Time {
	if c.left == 0 {
		return pdevs.Never
	}
	return c.wait
}

func (c *chatter) Output(out []pdevs.Event[int]) []pdevs.Event[int] {
	return append(out, pdevs.Event[int]{To: c.others[c.random.IntN(len(c.others))], Size: float64(c.random.IntN(200))})
}

func (c *chatter) Internal() float64 {
	c.left, c.wait = c.left-1, pdevs.Unit*pdevs.Time(1+c.random.IntN(8))
	return float64(c.random.IntN(20))
}

func (c *chatter) External(elapsed pdevs.Time, _ []pdevs.Event[int]) float64 {
	c.wait -= elapsed
	return float64(c.random.IntN(20))
}

// auditor sets the replay of each interval but the first beside the time that it took.
type auditor struct {
	star          bool // put the coordinators on LP 0
	calls         int
	replayed, ran float64
}

func (a *auditor) Next() pdevs.Request { return pdevs.Request{Steps: 20, Traced: 20} }

func (a *auditor) Place(s *pdevs.Survey, placement []int32) {
	if a.calls++; a.calls > 1 {
		a.replayed, a.ran = a.replayed+balance.Replay(s, placement), a.ran+s.Ran
	}
	for model := range placement {
		if a.star && len(s.Children(int32(model))) > 0 {
			placement[model] = 0
		}
	}
}

func audit(t *testing.T, a *auditor, settings ...string) {
	t.Helper()
	plugin := sdk.Define("audit", "", func(w *sdk.World[pdevs.Packet], options pdevs.Options) error {
		var m pdevs.Model[int]
		shape := tree.New(tree.Random(60, 3, w.Stream("tree")))
		for id := int32(1); int(id) < shape.Len(); id++ {
			if !shape.IsLeaf(id) {
				m.AddCoupled(pdevs.ID(shape.Parent[id]))
				continue
			}
			c := &chatter{random: rand.New(rand.NewPCG(uint64(id), 0)), left: 50, wait: pdevs.Unit}
			for other := range int32(shape.Len()) {
				if other != id && shape.IsLeaf(other) {
					c.others = append(c.others, pdevs.ID(other))
				}
			}
			m.AddAtomic(pdevs.ID(shape.Parent[id]), c)
		}
		m.SetBalancer(a)
		return pdevs.Simulate(w, options, &m)
	})
	sdktest.Run(t, plugin, `
model: {balancer: custom}
hardware: {processors: [{name: a}, {name: b, factor: 2}, {name: c, factor: 0.5}, {name: d}]}`, settings...)
}

// The replay lets a small message overtake a large one, so the network here does too.
func TestTheReplayTakesAsLongAsTheSimulatedSteps(t *testing.T) {
	for _, network := range []string{"{startup: 0}", "{startup: 3}", "{startup: 30}", "{startup: 1, per_byte: 0.05, reorder: true}"} {
		for _, c := range []struct {
			partition string
			star      bool
			lps       string
			// With coordinators on many LPs, or two LPs on a processor, the replay only
			// approximates who waits for whom.
			tolerance float64
		}{{"modulo", true, "4", 1e-9}, {"tree", false, "4", 0.05}, {"modulo", false, "5", 0.1}} {
			a := &auditor{star: c.star}
			audit(t, a, "model.partition="+c.partition, "model.lps="+c.lps, "hardware.network="+network)
			t.Logf("%s, %+v: %.4f", network, c, a.replayed/a.ran)
			if !(math.Abs(a.replayed/a.ran-1) <= c.tolerance) {
				t.Errorf("%s, %+v: replayed in %g, simulated in %g", network, c, a.replayed, a.ran)
			}
		}
	}
}
