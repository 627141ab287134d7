// Package live plays a model's actions for real: a thread for each processor, work
// as CPU time, messages as bytes over loopback TCP, and timers on the clock.
package live

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// MaxProcessors keeps the sockets between all pairs below the 1024 that select takes.
const MaxProcessors = 28

// poll is how long Wait takes at most. Each call disturbs the threads a little.
const poll = 500 * time.Millisecond

// settle lets the calls that start a run and wait for it get out of its way.
const settle = 10 * time.Millisecond

// Plan is how to run.
type Plan struct {
	// Unit is the seconds that one unit of time lasts.
	Unit float64
	// Dedicated names the processors that have a core to themselves, and so poll for
	// messages without sleeping.
	Dedicated map[string]bool
	// Solo runs all processors on one thread, to time the handlers.
	Solo bool
	// StandIn, if not nil, runs in the model's place.
	StandIn *StandIn
	// Longest, if not 0, ends the run after that time.
	Longest time.Duration
}

// Outcome is a live run's state, in the config's units of time.
type Outcome struct {
	Done     bool
	Events   uint64
	Makespan float64
	Metrics  map[string]float64
	// Lost is the greatest share of the run in which a thread had work and no core.
	Lost float64
	// Handlers is the outcome of a Solo run or of a StandIn.
	Handlers *HandlerCosts
}

const tool = "live"

// Start runs the open model, whose LPs must not have started, in the background.
var Start = engine.NewMethod("live.start", func(e *engine.Engine, plan Plan) (wire.None, error) {
	r, err := newRun(e, plan)
	if err == nil {
		e.Tools[tool] = r
		r.start()
	}
	return wire.None{}, err
})

// Wait waits a moment for the end; with true, it brings the end about.
var Wait = engine.NewMethod("live.wait", func(e *engine.Engine, abandon bool) (Outcome, error) {
	r, _ := e.Tools[tool].(*run)
	if r == nil {
		return Outcome{}, errors.New("no live run has started")
	}
	if abandon {
		return Outcome{}, r.Close()
	}
	select {
	case <-r.ended:
		return r.outcome(e)
	case <-time.After(poll):
		return Outcome{}, nil
	}
})

// run is one live run.
type run struct {
	kernel  *kernel.Kernel
	machine *hardware.Machine
	model   kernel.Model
	ending  kernel.Ending
	unit    float64
	workers []*worker // by processor; nil for one with no LP
	threads []*worker // each once
	began   time.Time
	ended   chan struct{}
	// stopwatch is nil but in a Solo run of the model.
	stopwatch *stopwatch

	// Handlers share memory, so they run one at a time, under turn.
	turn      sync.Mutex
	events    uint64
	lastEvent time.Duration
	timers    map[uint32]uint64 // the live timer under each handle
	nextTimer uint64

	// open counts the messages, timers and jobs that are not over.
	open atomic.Int64
	// A run that is stopped ends at stopTime, as a simulation does, whatever work is left.
	stopped, aborted atomic.Bool
	stopTime         atomic.Int64
	failure          atomic.Pointer[error]
}

func newRun(e *engine.Engine, plan Plan) (*run, error) {
	k := e.Kernel
	r := &run{kernel: k, machine: k.Machine(), ending: e.Setup.Stop, unit: plan.Unit, ended: make(chan struct{}), timers: map[uint32]uint64{}}
	r.model, _ = e.Plugin.Model()
	r.workers = make([]*worker, r.machine.Processors())
	if plan.StandIn != nil {
		r.model, r.ending = &standIn{*plan.StandIn, r, map[*worker]float64{}}, kernel.Ending{}
	}
	if end := r.units(plan.Longest); end > 0 && (r.ending.Time == nil || *r.ending.Time > end) {
		r.ending.Time = &end
	}
	if plan.Solo {
		r.useOneThread(plan.StandIn == nil)
	}
	for lp := range int32(k.Names().Len()) {
		if p := r.machine.ProcessorOf(lp); r.workers[p] == nil {
			if len(r.threads) == MaxProcessors {
				return nil, input.AtPath("hardware", "a live run has at most %d processors; use fewer LPs, or a placement", MaxProcessors)
			}
			described := r.machine.Processor(p)
			r.workers[p] = &worker{run: r, Processor: described, index: p, dedicated: plan.Dedicated[described.Name], to: map[int32]*link{}}
			r.threads = append(r.threads, r.workers[p])
		}
	}
	for i, a := range r.threads {
		for _, b := range r.threads[:i] {
			near, far, err := loopback()
			if err != nil {
				r.closeLinks()
				return nil, fmt.Errorf("connecting the processors: %w", err)
			}
			a.to[b.index], a.links = near, append(a.links, near)
			b.to[a.index], b.links = far, append(b.links, far)
		}
	}
	return r, nil
}

// useOneThread lets a plain first-come thread stand in for every processor.
func (r *run) useOneThread(timed bool) {
	w := &worker{run: r, dedicated: true}
	w.Settings = hardware.Settings{Factor: 1, Cores: 1, CPUs: 1, Discipline: hardware.FIFO}
	for p := range r.workers {
		r.workers[p] = w
	}
	r.threads = []*worker{w}
	if timed {
		r.stopwatch = &stopwatch{byKind: map[uint16][]time.Duration{}}
	}
}

// start lets the LPs start before the clock does, as in a simulation.
func (r *run) start() {
	for lp := range int32(r.kernel.Names().Len()) {
		r.workers[r.machine.ProcessorOf(lp)].callModel(kernel.Event{From: lp, To: lp, Class: kernel.Start})
	}
	runtime.GC() // of the build and of earlier runs, which would else fall into this one
	var ready, finished sync.WaitGroup
	var going atomic.Bool
	threads, cores := 0, 0
	for _, w := range r.threads {
		threads++
		w.core = anyCore
		if w.dedicated {
			w.core, cores = cores, cores+1
		}
		ready.Add(1)
		finished.Go(func() { w.main(&ready, &going) })
	}
	restore := widen(threads)
	go func() {
		ready.Wait()
		r.began = time.Now().Add(settle)
		going.Store(true)
		finished.Wait()
		restore()
		r.closeLinks()
		close(r.ended)
	}()
}

func (r *run) closeLinks() {
	for _, w := range r.threads {
		for _, l := range w.links {
			l.socket.close()
		}
	}
}

func (r *run) stopAt(at time.Duration) {
	first := r.stopped.CompareAndSwap(false, true)
	if first {
		r.stopTime.Store(int64(at))
	}
}

func (r *run) stopIfTimeIsUp(now time.Duration) {
	if end := r.ending.Time; end != nil && now > r.duration(*end) && r.open.Load() > 0 {
		r.stopAt(r.duration(*end))
	}
}

func (r *run) fail(err error) {
	r.failure.CompareAndSwap(nil, &err)
	r.aborted.Store(true)
}

// Close ends the run at once.
func (r *run) Close() error {
	r.aborted.Store(true)
	<-r.ended
	return nil
}

func (r *run) duration(units float64) time.Duration {
	return time.Duration(min(units*r.unit, 1e9) * float64(time.Second))
}

func (r *run) units(d time.Duration) float64 { return d.Seconds() / r.unit }

func (r *run) outcome(e *engine.Engine) (Outcome, error) {
	if failure := r.failure.Load(); failure != nil {
		return Outcome{}, fmt.Errorf("in the live run: %w", *failure)
	}
	end := r.lastEvent
	var busy, busiest, lost time.Duration
	var count float64
	for _, w := range r.threads {
		end = max(end, w.lastWork)
		own := w.busy + w.handlers.total() // as in a prediction, whose handlers are charged
		busy += own
		busiest = max(busiest, own)
		lost = max(lost, w.lost)
		count++
	}
	handled := r.lastEvent
	if r.stopped.Load() {
		end = time.Duration(r.stopTime.Load())
		handled = end
	}
	o := Outcome{Done: true, Events: r.events, Makespan: r.units(end), Metrics: map[string]float64{}}
	if end > 0 {
		o.Lost = lost.Seconds() / end.Seconds()
		o.Metrics["utilisation.mean"], o.Metrics["utilisation.max"] = min(1, busy.Seconds()/end.Seconds()/count), min(1, busiest.Seconds()/end.Seconds())
	}
	if probe, stoodIn := r.model.(*standIn); stoodIn {
		o.Handlers = &HandlerCosts{Mean: probe.timePerHandler()}
		return o, nil
	}
	if r.stopwatch != nil {
		w := r.threads[0]
		o.Handlers = r.stopwatch.costs(w.left-w.busy-w.lost, r.events, r.kernel)
		return o, nil
	}
	report, err := wire.Summary.Call(e.Plugin, wire.Moment{Now: r.units(handled), Makespan: o.Makespan})
	maps.Copy(o.Metrics, report.Metrics)
	return o, err
}
