package hardware_test

import (
	"math"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// step is what an LP does at a time: some work, and then a message.
type step struct {
	at       float64
	lp, to   sdk.LP
	work     []float64
	size     float64
	priority float64
	weight   float64
}

type scripted struct {
	steps    []step
	arrivals []float64
}

func (s *scripted) Start(c *sdk.Context[int]) {
	for i, step := range s.steps {
		if step.lp == c.Self() {
			c.After(step.at, "act", i)
		}
	}
}

func (s *scripted) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	if m.Kind == "arrive" {
		s.arrivals[m.Payload] = c.Now()
		return
	}
	step := s.steps[m.Payload]
	if step.priority != 0 {
		c.SetPriority(c.Self(), step.priority)
	}
	if step.weight != 0 {
		c.SetWeight(c.Self(), step.weight)
	}
	for _, work := range step.work {
		c.Compute(work)
	}
	c.Send(step.to, "arrive", step.size, m.Payload)
}

// try plays steps on the hardware, and returns when each one's message arrives.
func try(hardware string, steps ...step) ([]float64, *sdktest.Result, error) {
	s := &scripted{steps, make([]float64, len(steps))}
	plugin := sdk.Define("scripted", "", func(w *sdk.World[int], _ struct{}) error {
		var last sdk.LP
		for _, step := range steps {
			last = max(last, step.lp, step.to)
		}
		w.AddMany("lp", int(last)+1, func(int) sdk.Handler[int] { return s })
		return nil
	})
	result, err := sdktest.Try(plugin, "hardware: "+hardware)
	return s.arrivals, result, err
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }

func expect(t *testing.T, hardware string, steps []step, want ...float64) *sdktest.Result {
	t.Helper()
	got, result, err := try(hardware, steps...)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(got, want, near) {
		t.Errorf("%s:\n got %v\nwant %v", hardware, got, want)
	}
	return result
}

// jobs are steps of one LP, from pairs of arrival and work.
func jobs(pairs ...float64) []step {
	var steps []step
	for pair := range slices.Chunk(pairs, 2) {
		steps = append(steps, step{at: pair[0], work: pair[1:]})
	}
	return steps
}
