package pdevs_test

import (
	"fmt"

	"github.com/simsim-go/simsim/plugins/pdevs"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// A clock ticks three times, and tells its neighbour.
type clock struct {
	neighbour pdevs.ID
	ticks     int
}

func (c *clock) TimeAdvance() pdevs.Time {
	if c.ticks == 3 {
		return pdevs.Never
	}
	return pdevs.Unit
}

func (c *clock) Output(out []pdevs.Event[int]) []pdevs.Event[int] {
	return append(out, pdevs.Event[int]{To: c.neighbour, Size: 8, Value: c.ticks})
}

func (c *clock) Internal() float64 {
	c.ticks++
	return 10
}

func (c *clock) External(pdevs.Time, []pdevs.Event[int]) float64 { return 5 }

func ExampleSimulate() {
	plugin := sdk.Define("clocks", "two clocks", func(w *sdk.World[pdevs.Packet], options pdevs.Options) error {
		var m pdevs.Model[int]
		m.AddAtomic(pdevs.Top, &clock{neighbour: 2})
		m.AddAtomic(pdevs.Top, &clock{neighbour: 1})
		return pdevs.Simulate(w, options, &m)
	})
	// A plugin's main would call sdk.Serve(plugin).
	for _, lps := range []string{"model.lps=1", "model.lps=2"} {
		result, err := sdktest.Try(plugin, "", lps)
		if err != nil {
			panic(err)
		}
		fmt.Println(lps, result.Makespan)
	}
	// Output:
	// model.lps=1 90
	// model.lps=2 59
}

// gatherIdle moves each idle subtree to the LP of its parent.
type gatherIdle struct{}

func (gatherIdle) Next() pdevs.Request { return pdevs.Request{Steps: 2, Matrices: true} }

func (gatherIdle) Place(s *pdevs.Survey, placement []int32) {
	for model := int32(1); int(model) < len(placement); model++ {
		if steps, _ := s.Activity(model); steps == 0 {
			placement[model] = placement[s.Parent(model)]
		}
	}
}

func ExampleModel_SetBalancer() {
	plugin := sdk.Define("clocks", "a clock that has stopped, and two others", func(w *sdk.World[pdevs.Packet], options pdevs.Options) error {
		var m pdevs.Model[int]
		m.AddAtomic(pdevs.Top, &clock{ticks: 3})
		m.AddAtomic(pdevs.Top, &clock{neighbour: 3})
		m.AddAtomic(pdevs.Top, &clock{neighbour: 2})
		m.SetBalancer(gatherIdle{})
		return pdevs.Simulate(w, options, &m)
	})
	result, err := sdktest.Try(plugin, "model: {lps: 4, partition: modulo, balancer: custom}")
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Metrics["migrations"])
	// Output: 1
}
