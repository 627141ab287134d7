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
