package kernel

import (
	"math"
	"runtime/debug"
)

// Horizon bounds one call of Run.
type Horizon struct {
	// Events is the number of the last event to handle, and Time the latest time.
	Events uint64
	Time   float64
	// Preview, if not nil, sees each event before it is handled.
	Preview func(Event) `json:"-"`
}

// Unbounded is the horizon of a run to its end.
var Unbounded = UpTo(math.MaxUint64)

// UpTo is the horizon of a run up to an event.
func UpTo(event uint64) Horizon { return Horizon{Events: event, Time: math.MaxFloat64} }

// Run starts the LPs if it has not yet, and handles events up to the horizon or
// an interrupt. After an error, which is a *Failure, the run is over.
func (k *Kernel) Run(h Horizon) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			k.failure = k.Blame(k.origin, cause, debug.Stack())
		}
		if k.failure != nil {
			err = k.failure
		}
	}()
	if k.failure != nil {
		return nil
	}
	if end := k.options.Stop.Events; end != nil {
		h.Events = min(h.Events, *end)
	}
	if end := k.options.Stop.Time; end != nil {
		h.Time = min(h.Time, *end)
	}
	if !k.started {
		k.start()
	}
	if !k.started {
		return nil
	}
	switch remote, isRemote := k.model.(BatchModel); {
	case isRemote:
		k.runRemote(remote, h)
	case k.faults != nil:
		k.runAmidFaults(h)
	default:
		k.runEvents(h)
	}
	return nil
}

func (k *Kernel) mayGoOn(h *Horizon) bool {
	return k.events < h.Events && k.stopped == NotStopped && !k.interrupted.Load()
}

func (k *Kernel) runEvents(h Horizon) {
	k.deferral.isAllowed = k.warm.model != nil // a model that is wrapped must finish before its wrapper
	defer func() { k.deferral = deferral{} }()
	for k.mayGoOn(&h) {
		if k.events >= k.warm.due {
			k.warmUp()
		}
		if k.mayRunPlainly(&h) {
			handled := k.runPlainly(min(h.Events, k.warm.due), h.Time)
			if handled {
				continue
			}
		}
		if !k.alarms.isEmpty() && k.alarmIsNextBy(h.Time) {
			k.wake()
		}
		var e entry
		if h.Preview == nil && k.queue.HasNextBy(h.Time) && k.comesNext(k.queue.Next()) {
			e = k.queue.PopNext()
		} else {
			due := k.approach(h)
			if !due {
				return
			}
			e = k.queue.Pop()
		}
		k.arrive(e)
		k.actions = k.actions[:0]
		k.handle()
		k.play(k.actions)
	}
}

// alarmIsNextBy and comesNext are quick tests that spare most calls of approach.
func (k *Kernel) alarmIsNextBy(time float64) bool {
	_, due := k.alarms.first()
	q := &k.queue
	return due.Time <= time && (q.Len() == 0 || (q.HasNextBy(math.MaxFloat64) && due.Before(q.Next())))
}

func (k *Kernel) comesNext(e entry) bool { return !k.isDead(e) && !k.alarmPrecedes(e) }

// approach lets the hardware do what comes before the next event, and reports
// whether the head of the queue is then an event to handle.
func (k *Kernel) approach(h Horizon) bool {
	last := roundedUp(h.Time)
	e := k.nextEvent()
	for {
		due, crashes := k.hardwareBefore(e)
		if due > last {
			break
		}
		switch {
		case k.interrupted.Load():
			return false
		case crashes:
			k.crash()
		default:
			k.wake()
		}
		e = k.nextEvent()
	}
	if e.Time > last {
		if k.reached <= last {
			k.reached = h.Time
		}
		return false
	}
	if h.Preview != nil {
		h.Preview(eventOf(e))
	}
	return true
}

// hardwareBefore returns when the hardware next acts, or +Inf if that is not before an event.
func (k *Kernel) hardwareBefore(e entry) (due float64, crashes bool) {
	due = math.Inf(1)
	if k.alarmPrecedes(e) {
		_, e = k.alarms.first()
		due = e.Time
	}
	if k.faults != nil {
		if crash := k.crashBy(e.Time); crash <= math.MaxFloat64 {
			return crash, true
		}
	}
	return due, false
}

func (k *Kernel) alarmPrecedes(e entry) bool {
	if k.alarms.isEmpty() {
		return false
	}
	_, due := k.alarms.first()
	return due.Before(e)
}

// wake lets the resource with the first alarm act.
func (k *Kernel) wake() {
	resource, due := k.alarms.first()
	k.reached = due.Time
	check(k.machine.Wake(resource, due.Time))
}

// nextEvent drops cancelled timers from the head of the queue, and returns the
// entry there; one at +Inf if there is none.
func (k *Kernel) nextEvent() entry {
	for q := &k.queue; q.Len() > 0; k.dead-- {
		switch e := q.Peek(); {
		case k.isDead(e):
			q.Pop()
		case k.faults != nil:
			return k.amidFaults(e)
		default:
			return e
		}
	}
	return entry{Time: math.Inf(1)}
}

const (
	fingerprintStart  = 0xcbf29ce484222325
	fingerprintFactor = 0x9e3779b97f4a7c15
)

// hashed adds an event to a fingerprint. Its label is the hash of its kind's name, with its fate.
func hashed(fingerprint uint64, e entry, label uint64) uint64 {
	hash := (fingerprint ^ math.Float64bits(e.Time)) * fingerprintFactor
	hash = (hash ^ hash>>32 ^ (e.Route ^ label)) * fingerprintFactor
	return hash ^ hash>>32
}

// arrive makes e the present event.
func (k *Kernel) arrive(e entry) {
	unpack(e, &k.event)
	k.events++
	k.fingerprint = hashed(k.fingerprint, e, k.kinds.hash(kindOf(e))^e.Tag&fateBits)
	k.noteOrigin()
	k.remote = classOf(e) == remoteMessage
	switch {
	case k.remote && fateOf(e) <= Duplicated:
		k.machine.Account(k.origin.Processor).Receive()
	case classOf(e) == Timer:
		k.timers[handleOf(e)] = 0
	}
	if e.Time != k.now {
		k.moveTo(e.Time)
	} else {
		k.stayAt(e.ID)
	}
	if k.observer != nil {
		k.observer.Handling(k.events, k.event)
	}
}

func (k *Kernel) noteOrigin() {
	o := &k.origin
	o.Number, o.Time = k.events, k.event.Time
	o.LP, o.Kind = k.event.To, k.event.Kind
	o.Processor = k.machine.ProcessorOf(o.LP)
}

func (k *Kernel) moveTo(time float64) {
	k.now = time
	k.generation, k.generationEnd = 0, k.nextID
}

// stayAt counts the generations at one instant, given the ID of its next event.
func (k *Kernel) stayAt(id uint64) {
	if id >= k.generationEnd {
		k.nextGeneration()
	}
}

func (k *Kernel) nextGeneration() {
	k.generationEnd = k.nextID
	k.generation++
	if k.generation > k.options.Limits.Instant {
		failInLoop(k.options.Limits.Instant, "")
	}
}

func failInLoop(events int, advice string) {
	fail("an endless loop: %d events in a row have caused each other while no simulated time passed (limits.instant)%s", events, advice)
}

// start gives each LP of the build its turn at time 0. An interrupt leaves the rest to
// the next call, so that many slow starts are not taken for a hang.
func (k *Kernel) start() {
	remote, isRemote := k.model.(BatchModel)
	for k.nextToStart < k.built {
		if isRemote {
			k.startBatch(remote)
		} else {
			k.beginStart(k.nextToStart)
			k.actions = k.actions[:0]
			k.model.Handle(&k.event, &k.actions)
			k.play(k.actions)
			k.nextToStart++
		}
		if k.interrupted.Load() {
			break
		}
	}
	k.started = k.nextToStart == k.built
}

func (k *Kernel) beginStart(lp int32) {
	k.event = Event{From: lp, To: lp, Class: Start}
	k.origin = Origin{LP: lp, Processor: k.machine.ProcessorOf(lp)}
	if k.observer != nil {
		k.observer.Handling(0, k.event)
	}
}
