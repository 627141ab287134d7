package engine

import (
	"errors"
	"fmt"
	"time"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// Slice is the host time after which a call returns of its own accord, so that
// the host can show progress, pause, and tell a long run from a hung one.
const Slice = 100 * time.Millisecond

// Horizon is how far to advance; nil is no bound.
type Horizon struct {
	Events *uint64
	Time   *float64
}

// Kernel converts the horizon.
func (h Horizon) Kernel() kernel.Horizon {
	bound := kernel.Unbounded
	if h.Events != nil {
		bound.Events = *h.Events
	}
	if h.Time != nil {
		bound.Time = *h.Time
	}
	return bound
}

// Status is where a run stands.
type Status struct {
	Events      uint64
	Time        float64
	Fingerprint string
	// Stopped is why the run has ended, or "".
	Stopped kernel.Reason
	// Sliced says that the call may have ended short of its horizon.
	Sliced bool
	Fault  *kernel.Fault
}

// Advance runs up to a horizon, for one Slice at most.
var Advance = Define("advance", func(e *Engine, h Horizon) (Status, error) { return e.Run(h.Kernel()), nil })

// Run is Advance, for other calls to build on.
func (e *Engine) Run(h kernel.Horizon) Status {
	k := e.Kernel
	fired := make(chan struct{})
	timer := time.AfterFunc(Slice, func() {
		k.Interrupt(true)
		close(fired)
	})
	began := time.Now()
	err := k.Run(h)
	e.elapsed += time.Since(began)
	status := Status{Events: k.Events(), Time: k.Now(), Fingerprint: fingerprint(k), Sliced: !timer.Stop()}
	if status.Sliced {
		<-fired
		k.Interrupt(false)
	}
	if status.Fault, _ = errors.AsType[*kernel.Fault](err); status.Fault == nil {
		status.Stopped = k.Stopped()
	}
	return status
}

func fingerprint(k *kernel.Kernel) string { return fmt.Sprintf("%016x", k.Fingerprint()) }
