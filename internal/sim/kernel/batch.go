package kernel

import "time"

const maxBatch = 4096

// A loop at one instant crosses to the plugin one event at a time, and would take minutes
// to reach limits.instant. So it also ends after that limit's share of host time.
const (
	loopTimePerEvent = 25 * time.Microsecond
	leastLoopTime    = 5 * time.Second
	// A shorter chain is never taken for a loop, however slow its handlers are.
	leastLoop = 1000
	// A longer exchange counts as this much: its plugin may have stood at a breakpoint.
	longestExchange = 50 * time.Millisecond
)

// batch is the events that are out with a BatchModel.
type batch struct {
	entries []entry
	events  []Event
	ends    []int
	waiting int // entries that have not arrived yet
	// limit follows the length of recent batches, so that a model which often
	// cuts them short is not sent events again and again.
	limit int
	// loopTime is the host time that the present chain at one instant has taken.
	loopTime time.Duration
}

func (k *Kernel) runBatches(model BatchModel, h Horizon) {
	b := &k.batch
	for k.mayGoOn(&h) {
		due := k.approach(h)
		if !due {
			return
		}
		if k.faults != nil && k.isSilent(k.nextEvent()) {
			k.arrive(k.pop())
			k.play(nil)
			continue
		}
		began, generation := time.Now(), k.generation
		k.gather(h)
		k.exchange(model, k.arriveFromBatch)
		b.limit = min(2*len(b.ends), maxBatch)
		if len(b.ends) == len(b.entries) {
			b.limit = max(b.limit, 64)
		}
		for _, e := range b.entries[len(b.ends):] {
			k.queue.Push(e)
		}
		b.waiting = 0
		k.guardAgainstLoop(generation, time.Since(began))
	}
}

func (k *Kernel) guardAgainstLoop(generationBefore int, took time.Duration) {
	b := &k.batch
	if k.generation == 0 || k.generation < generationBefore {
		b.loopTime = 0
	} else if k.generation > generationBefore {
		b.loopTime += min(took, longestExchange)
	}
	allowed := max(leastLoopTime, time.Duration(min(k.options.Limits.Instant, 1<<30))*loopTimePerEvent)
	if b.loopTime > allowed && k.generation >= leastLoop {
		failInLoop(k.generation, "; with the kernel in the host, the limit also allows a chain only "+allowed.String())
	}
}

// gather pops the events that no handler among them can get in front of: those
// within the lookahead of the first. Whatever they cause comes no earlier, and
// loses a tie. Where the hardware holds actions, earlier handlers can still
// send, so only one instant is safe.
func (k *Kernel) gather(h Horizon) {
	b := &k.batch
	b.entries, b.events = b.entries[:0], b.events[:0]
	first := k.queue.Peek().Time
	end := entry{Time: min(k.earliest(first), h.Time), ID: k.nextID}
	if !k.alarms.isEmpty() {
		end.Time = first
	}
	if k.alarmPrecedes(end) {
		_, end = k.alarms.first()
	}
	room := min(uint64(b.limit), h.Events-k.events)
	if k.faults != nil {
		end = k.faults.boundBatch(first, end)
	}
	for {
		e := k.pop()
		b.entries = append(b.entries, e)
		b.events = append(b.events, eventOf(e))
		if uint64(len(b.entries)) >= room || h.Preview != nil || !k.joinsBatch(k.nextEvent(), end) {
			b.waiting = len(b.entries)
			return
		}
	}
}

func (k *Kernel) joinsBatch(e, end entry) bool { return e.Before(end) && !k.isSilent(e) }

// arriveFromBatch first lets the hardware do what earlier events of the batch gave it.
func (k *Kernel) arriveFromBatch(i int) {
	e := k.batch.entries[i]
	for k.alarmPrecedes(e) {
		k.wake()
	}
	k.batch.waiting--
	k.arrive(e)
}

// exchange has the batch handled, and plays each result after begin.
func (k *Kernel) exchange(model BatchModel, begin func(i int)) {
	b := &k.batch
	k.actions = k.actions[:0]
	var err error
	b.ends, err = model.HandleBatch(b.events, &k.actions, b.ends[:0])
	first := 0
	for i, end := range b.ends {
		begin(i)
		k.play(k.actions[first:end])
		first = end
	}
	if err != nil {
		begin(len(b.ends))
		panic(err)
	}
}

func (k *Kernel) startBatch(model BatchModel) {
	b := &k.batch
	b.events = b.events[:0]
	for lp := k.nextToStart; lp < min(k.built, k.nextToStart+maxBatch); lp++ {
		b.events = append(b.events, Event{From: lp, To: lp, Class: Start})
	}
	k.exchange(model, func(i int) { k.beginStart(k.nextToStart + int32(i)) })
	k.nextToStart += int32(len(b.ends))
}
