package engine_test

import (
	"testing"

	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// atOnce is a script in which LP i gets the handle i+1 at time 0.
func atOnce(lps int, react func(lp int32) []action) script {
	return script{lps: lps, react: func(handle uint32, _ int) (actions []action) {
		if handle > 0 && int(handle) <= lps {
			return react(int32(handle - 1))
		}
		for lp := range int32(lps) {
			if handle == 0 {
				actions = append(actions, send(lp, 0, uint32(lp)+1))
			}
		}
		return actions
	}}
}

func TestTheBusiestProcessorsAreListed(t *testing.T) {
	const lps = engine.MaxListed + 44
	s := atOnce(lps, func(lp int32) []action { return []action{compute(float64(lp + 1))} })
	listed := open(s, "hardware: {network: {startup: 0}}").finish(t).Processors
	if len(listed) != engine.MaxListed || listed[0].Name != "p44" || listed[0].Busy != 45 {
		t.Errorf("%d are listed, from %+v", len(listed), listed[0])
	}
}

// Each node sends 10 bytes to the first, and the last 30 more. The run ends at 1 + 30 × 0.5.
func TestLinksAndNodesShowTheirLoad(t *testing.T) {
	for _, lps := range []int{3, 3000} {
		s := atOnce(lps, func(lp int32) []action {
			if int(lp) == lps-1 {
				return []action{send(0, 10, 1e6), send(0, 30, 2e6)}
			}
			return []action{send(0, 10, 3e6+uint32(lp))}
		})
		got := open(s, "hardware: {network: {startup: 0.5, per_byte: 0.5}}").finish(t)
		if len(got.Links) != min(lps-1, engine.MaxListed) || got.Links[0].Bytes != 40 || got.Links[0].Load != 20.0/16 || got.Links[1].Bytes != 10 ||
			!near(got.Nodes[0].Receiving, float64(10*(lps-1)+30)/16) {
			t.Errorf("%d nodes: %d links, %+v, %+v", lps, len(got.Links), got.Links[:min(2, len(got.Links))], got.Nodes[:min(1, len(got.Nodes))])
		}
	}
}

type causes struct{ ofEvent map[uint32]uint64 }

func (causes) Handling(uint64, kernel.Event)   {}
func (causes) Worked(kernel.Work)              {}
func (c causes) Scheduled(s kernel.Scheduling) { c.ofEvent[s.Event.Handle] = s.Number }

// Under these, a message leaves or arrives long after other handlers have run.
func TestAHeldMessageKeepsItsCause(t *testing.T) {
	s := table(plan{0: {timer(1, 1), timer(2, 2), timer(3, 3)}, 1: {compute(5), send(1, 8, 11)}, 2: {compute(9), send(1, 80, 12)}})
	for _, hardware := range []string{"{processor: {discipline: sharing}}", "{network: {model: shared, per_byte: 1}}"} {
		r, c := open(s, "hardware: "+hardware), causes{map[uint32]uint64{}}
		r.Kernel.Observe(c)
		r.finish(t)
		if c.ofEvent[11] != 1 || c.ofEvent[12] != 2 {
			t.Errorf("%s: the causes are %v", hardware, c.ofEvent)
		}
	}
}

// Work of 6 runs at speed 1 up to 2, and at half speed from there.
func TestANamedProcessorInheritsItsSpeedSteps(t *testing.T) {
	const config = "hardware: {processor: {speed: [{at: 0, speed: 0.5}], speed_start: 2}, processors: [{name: a}], placement: [a]}"
	if got := open(table(plan{0: {compute(6)}}), config).finish(t); got.Makespan != 10 {
		t.Errorf("it ends at %g", got.Makespan)
	}
}
