package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Audit lists the laws that the run breaks as it stands. It must have gone by Record.
var Audit = NewMethod("audit", func(e *Engine, _ wire.None) ([]string, error) {
	a := auditor{kernel: e.Kernel, makespan: e.Kernel.Makespan()}
	if r, ok := e.Tools[recordTool].(*eventRecorder); ok {
		a.broken, a.factors = slices.Clone(r.broken), r.factors
	}
	a.audit()
	return a.broken, nil
})

type auditor struct {
	kernel   *kernel.Kernel
	makespan float64
	broken   []string
	factors  map[int32]float64
}

func (a *auditor) require(holds bool, format string, args ...any) {
	const most = 10
	if !holds && len(a.broken) < most {
		a.broken = append(a.broken, fmt.Sprintf(format, args...))
	}
}

// leastFactor allows for a what-if that has slowed a processor since it worked.
func (a *auditor) leastFactor(processor int32, present float64) float64 {
	if earlier, ok := a.factors[processor]; ok {
		return min(earlier, present)
	}
	return present
}

func isClose(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(math.Abs(a), math.Abs(b)) }

func (a *auditor) audit() {
	m := a.kernel.Machine()
	statement := m.Statement(a.makespan)
	// The last statement counts every message that has been booked to leave.
	booked := m.Statement(math.MaxFloat64)
	var capacity float64
	var sent, received uint64
	for p := range int32(m.Processors()) {
		use, described := statement.Use(p), m.Processor(p)
		a.require(use.Utilisation >= 0 && use.Utilisation <= 1, "the utilisation of %s is %g", described.Name, use.Utilisation)
		a.require(use.MeanWait >= 0 && isClose(use.MeanQueue*a.makespan, use.MeanWait*float64(use.Jobs)),
			"at %s, a mean queue of %g and a mean wait of %g break Little's law", described.Name, use.MeanQueue, use.MeanWait)
		if use.Jobs > 0 {
			capacity += topSpeed(described.Settings) * a.makespan / a.leastFactor(p, described.Factor)
		}
		sent += booked.Use(p).Sent
		received += use.Received
	}
	a.require(statement.Served <= capacity*(1+1e-6), "work of %g is done, and all cores together could do only %g", statement.Served, capacity)
	given, held := a.kernel.WorkGiven()
	a.require(isClose(statement.Served+statement.Left+held, given), "work of %g is done and %g is left, but %g was given", statement.Served, statement.Left+held, given)
	flying := a.kernel.InFlight()
	faults := cmp.Or(a.kernel.Losses(), new(kernel.Losses))
	a.require(sent+faults.Duplicated == received+faults.Lost+flying, "%d messages were sent and %d duplicated, but %d have arrived, %d are lost and %d are on their way",
		sent, faults.Duplicated, received, faults.Lost, flying)
}

// topSpeed is the most that a processor can do at once, in cores at full speed.
func topSpeed(s hardware.Settings) float64 {
	if s.Discipline == hardware.Delay {
		return math.MaxFloat32
	}
	rate, speed := 1.0, 1.0
	for _, r := range s.Rates {
		rate = max(rate, r)
	}
	for _, step := range s.Speed {
		speed = max(speed, step.Speed)
	}
	return float64(s.Cores*s.CPUs) * rate * speed
}
