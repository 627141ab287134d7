package hardware

import (
	"math"
	"testing"
)

// Work of 4, 6 and 8 comes at time 0, and the backlog is asked for at time 1.
func TestBacklogIsTheTimeThatTheWorkPresentNeeds(t *testing.T) {
	for processor, want := range map[string]float64{
		"discipline: sharing":                 18 - 1,
		"discipline: sharing, factor: 2":      36 - 1,
		"discipline: round_robin, quantum: 2": 18 - 1,
		"discipline: sharing, cores: 2":       (18 - 2) / 2,
		"discipline: sharing, cores: 8":       (18 - 3) / 3, // three jobs use three cores
		"discipline: priority, cpus: 2":       4 + 8 - 1,    // the second CPU has only the 6
	} {
		m := machineOf(t, "{processor: {"+processor+"}}", 1)
		if time, jobs := m.Backlog(0, 0); time != 0 || jobs != 0 {
			t.Errorf("%s: an idle processor has %d jobs, for %g", processor, jobs, time)
		}
		for id, work := range []float64{4, 6, 8} {
			if err := m.Submit(0, 0, uint32(id), work, 0); err != nil {
				t.Fatal(err)
			}
		}
		if time, jobs := m.Backlog(0, 1); math.Abs(time-want) > 1e-12 || jobs != 3 {
			t.Errorf("%s: %d jobs need %g, want 3 and %g", processor, jobs, time, want)
		}
	}
}
