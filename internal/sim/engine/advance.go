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

// Status is where a run stands.
type Status struct {
	Events      uint64
	Time        float64
	Fingerprint string
	// Stopped is why the run has ended, or "".
	Stopped kernel.Reason
	// Sliced says that the call may have ended short of its horizon.
	Sliced  bool
	Failure *kernel.Failure
}

// Advance runs up to a horizon, for one Slice at most.
var Advance = NewMethod("advance", func(e *Engine, h kernel.Horizon) (Status, error) { return e.Run(h), nil })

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
	status.Failure, _ = errors.AsType[*kernel.Failure](err)
	if status.Failure == nil {
		status.Stopped = k.Stopped()
	}
	return status
}

func fingerprint(k *kernel.Kernel) string { return fmt.Sprintf("%016x", k.Fingerprint()) }
