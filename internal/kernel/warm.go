package kernel

const (
	// cachedLPs is about as many LPs as stay in the processor's cache anyway.
	cachedLPs = 8192
	warmAhead = 48
)

// warming fetches the state of the coming events' LPs together, so that their
// cache misses overlap instead of coming one to an event.
type warming struct {
	due  uint64 // the event count at which to fetch again
	lps  []int32
	sink float64 // keeps the loads from being optimised away
}

func (k *Kernel) warmUp() {
	w := &k.warm
	if k.names.Len() <= cachedLPs {
		w.due = k.events + 1<<16
		return
	}
	upcoming := k.queue.upcoming()
	upcoming = upcoming[:min(len(upcoming), warmAhead)]
	w.due = k.events + uint64(len(upcoming)) + 1
	w.lps = w.lps[:0]
	var sum float64
	for i := range upcoming {
		if e := upcoming[i]; e.class() != wake {
			w.lps = append(w.lps, e.to())
			sum += k.machine.Account(k.machine.ProcessorOf(e.to())).Free()
		}
	}
	w.sink = sum
	if model, ok := k.model.(Warmer); ok {
		model.Warm(w.lps)
	}
}
