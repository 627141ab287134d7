package live

import (
	"slices"
	"time"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// HandlerCosts are the seconds that a handler and its dispatch take, besides the work
// that it lists. A simulation takes them for 0.
type HandlerCosts struct {
	Mean float64 `json:"mean"`
	// ByKind has the kinds of event that were seen. Mean stands in for the others.
	ByKind map[string]float64 `json:"by_kind,omitempty"`
	// Contention is what each costs more while other threads run handlers too.
	Contention float64 `json:"contention"`
}

// timedEvery is how many handlers go to one that is timed. Timing each would add a third to a short one.
const timedEvery = 7

// handlerTime is a thread's handlers, of which those timed took that long together.
type handlerTime struct {
	count, timed int
	took         time.Duration
}

func (h handlerTime) total() time.Duration {
	return time.Duration(float64(h.took) * float64(h.count) / float64(max(1, h.timed)))
}

func (w *worker) timeHandler(kind uint16, took time.Duration) {
	w.handlers.timed++
	w.handlers.took += took
	if s := w.stopwatch; s != nil {
		s.byKind[kind] = append(s.byKind[kind], took)
	}
}

// stopwatch times the handlers of a run on one thread.
type stopwatch struct {
	byKind map[uint16][]time.Duration
	idle   time.Duration
}

// costs shares out the time in which the thread did none of the listed work. What the
// handlers themselves did not take went into the queues, and is spread evenly.
func (s *stopwatch) costs(notWorking time.Duration, events uint64, k *kernel.Kernel) *HandlerCosts {
	costs := &HandlerCosts{Mean: max(0, notWorking-s.idle).Seconds() / float64(max(1, events)), ByKind: map[string]float64{}}
	var sum, count float64
	for kind, times := range s.byKind {
		typical := median(times)
		costs.ByKind[k.KindName(kind)] = typical
		sum += typical * float64(len(times))
		count += float64(len(times))
	}
	for kind, typical := range costs.ByKind {
		costs.ByKind[kind] = max(0, typical+costs.Mean-sum/count)
	}
	return costs
}

// Charges are handlers' costs for a simulation in which a unit of time lasts Unit seconds.
type Charges struct {
	HandlerCosts
	Unit float64
}

// Charge makes each handler of the open simulation take its cost on its processor.
var Charge = engine.NewMethod("live.charge", func(e *engine.Engine, c Charges) (wire.None, error) {
	e.Kernel.Wrap(func(model kernel.Model) kernel.Model { return &chargedModel{model, c, e.Kernel} })
	return wire.None{}, nil
})

type chargedModel struct {
	model kernel.Model
	Charges
	kernel *kernel.Kernel
}

func (m *chargedModel) Handle(e *kernel.Event, out *kernel.Actions) {
	first := len(*out)
	m.model.Handle(e, out)
	if e.Class == kernel.Start { // starts come before a live run's clock
		return
	}
	cost, seen := m.ByKind[m.kernel.KindName(e.Kind)]
	if !seen {
		cost = m.Mean
	}
	machine := m.kernel.Machine()
	processor := machine.Processor(machine.ProcessorOf(e.To))
	if processor.Factor == 0 {
		return
	}
	if processor.Discipline != hardware.FIFO { // a live handler's sends do not wait for a turn
		first = len(*out)
	}
	*out = slices.Insert(*out, first, kernel.Action{Op: kernel.Compute, Value: (cost + m.Contention) / m.Unit / processor.Factor})
}
