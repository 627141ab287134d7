package kernel

const maxBatch = 4096

// batch is the events that are out with a BatchModel.
type batch struct {
	entries []entry
	events  []Event
	ends    []int
	// limit follows the length of recent batches, so that a model which often
	// cuts them short is not sent events again and again.
	limit int
}

func (k *Kernel) runBatches(model BatchModel, h Horizon) {
	b := &k.batch
	for k.events < h.Events && k.stopped == NotStopped && !k.interrupted.Load() && k.approach(h) {
		k.gather(h)
		k.exchange(model, func(i int) { k.arrive(b.entries[i]) })
		if b.limit = min(2*len(b.ends), maxBatch); len(b.ends) == len(b.entries) {
			b.limit = min(max(b.limit, 64), maxBatch)
		}
		for _, e := range b.entries[len(b.ends):] {
			k.queue.push(e)
		}
	}
}

// gather pops the events that no handler among them can get in front of: those
// within the lookahead of the first. Whatever they cause comes no earlier, and
// loses a tie. Where the hardware holds actions, earlier handlers can still
// send, so only one instant is safe.
func (k *Kernel) gather(h Horizon) {
	b := &k.batch
	b.entries, b.events = b.entries[:0], b.events[:0]
	first := k.queue.peek().time
	end := entry{time: min(first+k.lookahead, h.Time), id: k.nextID}
	if k.machine.Holds() {
		end.time = first
	}
	if len(k.alarms.heap) > 0 && k.alarms.heap[0].before(end) {
		end = k.alarms.heap[0]
	}
	room := min(uint64(b.limit), h.Events-k.events)
	for {
		e := k.queue.pop()
		b.entries, b.events = append(b.entries, e), append(b.events, e.event())
		if uint64(len(b.entries)) >= room || h.Pause != nil || !k.nextEvent().before(end) {
			return
		}
	}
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

func (k *Kernel) startBatches(model BatchModel, lps int32) {
	b := &k.batch
	for next := int32(0); next < lps; next += int32(len(b.ends)) {
		b.events = b.events[:0]
		for lp := next; lp < min(lps, next+maxBatch); lp++ {
			b.events = append(b.events, Event{From: lp, To: lp, Class: Start})
		}
		k.exchange(model, func(i int) { k.beginStart(next + int32(i)) })
	}
}
