package kernel

import (
	"unsafe"

	"github.com/simsim-go/simsim/internal/base/prefetch"
)

const (
	// cachedLPs is about as many LPs as stay in the processor's cache anyway.
	cachedLPs = 8192
	// cachedLargeLPs is the same for LPs of a kilobyte or more.
	cachedLargeLPs = 512
	// WarmStride is how many events' LPs are fetched together.
	WarmStride = 8
)

// warming fetches the state of the coming events' LPs, so that cache misses
// overlap with handlers instead of coming one to an event.
type warming struct {
	model    Warmer
	due      uint64 // the event count at which to fetch again
	left     int    // the sorted entries at the last fetch; more than that are a new run
	lps      [WarmStride]int32
	handles  [WarmStride]uint32
	accounts [WarmStride]unsafe.Pointer
}

// Foresight tells a model whose events are slow which LPs come next, as far as is known.
type Foresight struct{ kernel *Kernel }

// Next returns the LPs of the next three events.
func (f Foresight) Next() (first, second, third int32, known bool) {
	if f.kernel == nil {
		return 0, 0, 0, false
	}
	upcoming := f.kernel.queue.Upcoming()
	if len(upcoming) < 3 {
		return 0, 0, 0, false
	}
	return targetOf(upcoming[0]), targetOf(upcoming[1]), targetOf(upcoming[2]), true
}

// Known counts the coming events that are known.
func (f Foresight) Known() int { return len(f.kernel.queue.Upcoming()) }

// Delivery is a coming message's target, and the handle of its payload.
type Delivery struct {
	To     int32
	Handle uint32
}

// Deliveries lists the messages among the next known events, of which it looks at len(room).
func (f Foresight) Deliveries(room []Delivery) []Delivery {
	count := 0
	for _, e := range f.kernel.queue.Upcoming()[:len(room)] {
		if classOf(e)&^overNetwork == Message && fateOf(e) == Delivered {
			room[count] = Delivery{targetOf(e), handleOf(e)}
			count++
		}
	}
	return room[:count]
}

func (k *Kernel) warmUp() {
	w := &k.warm
	if lps := k.names.Len(); lps <= cachedLPs && (lps <= cachedLargeLPs || w.model == nil || !w.model.HasLargeLPs()) {
		w.due = k.events + 1<<16
		return
	}
	// The sorted run is all that is known of the future. The event after its last begins the next.
	upcoming := k.queue.Upcoming()
	isNew := len(upcoming) > w.left
	w.left = len(upcoming)
	w.due = k.events + uint64(min(WarmStride, len(upcoming)+1))
	if isNew {
		k.fetch(upcoming, 0)
		k.fetch(upcoming, 1)
	}
	// Two strides ahead, since the model needs one to find each state and one to fetch it.
	if len(upcoming) > 0 {
		k.fetch(upcoming, 2)
	}
}

// fetch repeats the run's last entry beyond its end, so that the model's stages go on.
func (k *Kernel) fetch(upcoming []entry, stride int) {
	w := &k.warm
	for i := range WarmStride {
		e := &upcoming[min(stride*WarmStride+i, len(upcoming)-1)]
		w.lps[i], w.handles[i] = targetOf(*e), handleOf(*e)
		w.accounts[i] = unsafe.Pointer(k.machine.Account(k.machine.ProcessorOf(w.lps[i])))
	}
	prefetch.Prefetch(w.accounts[:])
	if w.model != nil {
		w.model.Warm(&w.lps, &w.handles)
	}
}
