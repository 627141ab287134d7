package debugger

import (
	"testing"

	"github.com/simsim-go/simsim/host"
)

// Pingpong's first message arrives at 1 and brings 100 of work, and the second at 102.
func TestAPauseHasTheSameAccountsUnderEveryDiscipline(t *testing.T) {
	for _, discipline := range disciplines {
		s := open(t, host.InPlugin, "{plugin: pingpong, model: {compute: 100}}", "hardware.processor.discipline="+discipline)
		expect := func(makespan, busy, messages float64) {
			t.Helper()
			r := must(s.Result())
			if r.Makespan != makespan || !near(1+r.Processors[1].Busy, 1+busy) || r.Metrics["network.messages"] != messages {
				t.Errorf("%s: makespan %g and %+v, want %g, busy for %g and %g messages", discipline, r.Makespan, r.Processors, makespan, busy, messages)
			}
		}
		must(s.Step(t.Context(), 1))
		expect(1, 0, 1)
		must(s.UntilTime(t.Context(), 50))
		expect(50, 49, 1)
		must(0, s.again(t.Context(), true, nil))
		expect(50, 49, 1)
		must(s.UntilTime(t.Context(), 20))
		expect(20, 19, 1)
		must(s.Step(t.Context(), 1))
		if r := must(s.Result()); !near(r.Makespan, 102) || !near(r.Processors[1].Busy, 100) {
			t.Errorf("%s: makespan %g and %+v", discipline, r.Makespan, r.Processors)
		}
	}
}
