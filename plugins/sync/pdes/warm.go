package pdes

import (
	"reflect"
	"unsafe"

	"github.com/simsim-go/simsim/sdk"
)

// warm fetches what an LP's turn will touch. With thousands of LPs, a turn would
// otherwise wait for a dozen cache misses, one after another.
func (s *simulation) warm(index sdk.LP, stage int) {
	const heapTop = 24
	lp := &s.processes[index].LP
	switch stage {
	case 0:
		sdk.Prefetch(lp)
	case 1:
		events := lp.pending.events
		sdk.PrefetchSlice(events[:min(len(events), heapTop)])
		sdk.PrefetchSlice(lp.inbox[:min(len(lp.inbox)+1, cap(lp.inbox), 4)])
		sdk.PrefetchSlice(lp.protocolMemory)
	case 2:
		if len(lp.pending.events) > 0 {
			sdk.Prefetch(&s.population.entities[lp.pending.events[0].Entity])
		}
		if len(lp.pending.cancelled) > 0 {
			sdk.Prefetch(&lp.pending.cancelled[0])
		}
		if h := lp.history; h != nil {
			sdk.PrefetchSlice(spare(h.records))
			sdk.PrefetchSlice(spare(h.created))
		}
	}
}

// spare is the place of the next item to be appended.
func spare[T any](items []T) []T { return items[len(items):min(len(items)+1, cap(items))] }

// memoryOf returns the bytes that a protocol points at, only to prefetch them.
func memoryOf(p Protocol) []byte {
	const most = 512
	v := reflect.ValueOf(p)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return nil
	}
	return unsafe.Slice((*byte)(v.UnsafePointer()), min(v.Type().Elem().Size(), most))
}
