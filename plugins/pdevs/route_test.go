package pdevs

import (
	"math"
	"testing"
	"unsafe"

	"github.com/simsim-go/simsim/sdk/memory"
)

func TestBothSearchesFindTheSpanOfEachRank(t *testing.T) {
	var spans []span
	for first := int32(7); len(spans) < 20; first += spans[len(spans)-1].count {
		spans = append(spans, span{first, 1 + first%3})
		var few fewSpans
		for i := range few {
			few[i] = math.MaxInt32
			if i < len(spans) {
				few[i] = spans[i].first
			}
		}
		for want, s := range spans {
			for rank := s.first; rank < s.first+s.count; rank++ {
				if int(holder(spans, rank)) != want || len(spans) <= len(few) && int(few.holder(rank)) != want {
					t.Fatalf("rank %d is not found in span %d of %v", rank, want, spans)
				}
			}
		}
	}
}

func TestANodeFitsInACacheLine(t *testing.T) {
	if size := unsafe.Sizeof(node[letter]{}); size > memory.Line {
		t.Errorf("%d bytes", size)
	}
}
