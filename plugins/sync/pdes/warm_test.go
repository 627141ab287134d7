package pdes

import (
	"testing"
	"unsafe"

	"github.com/simsim-go/simsim/sdk/memory"
)

func TestATurnFindsItsLPInThreeCacheLines(t *testing.T) {
	var p process
	if unsafe.Sizeof(uintptr(0)) < 8 {
		t.Skip("the layout is made for 64 bits")
	}
	end := unsafe.Offsetof(p.sleepsSince) - unsafe.Sizeof(cap(p.pending.orphans)) // which no turn reads
	if end > 3*memory.Line || unsafe.Sizeof(p)%memory.Line != 0 {
		t.Errorf("a turn touches %d bytes of %d", end, unsafe.Sizeof(p))
	}
}

func TestWarmingNeedsNoEntities(*testing.T) {
	s := &simulation{population: new(population), processes: make([]process, 1)}
	for _, stage := range []int{fetchLP, fetchParts, fetchTails} {
		s.warm(0, stage)
	}
}
