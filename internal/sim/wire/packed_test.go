package wire

import (
	"testing"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

func FuzzUnpackOutcome(f *testing.F) {
	rows := make([]byte, 4+2*rowBytes)
	rows[4], rows[4+rowBytes] = eventOp, byte(kernel.Compute)
	f.Add(rows)
	f.Add(rows[:40])
	f.Add([]byte{3, 0, 0, 0, 0x42, 1, 'a'})
	f.Add([]byte{255, 255, 255, 255})
	f.Fuzz(func(t *testing.T, reply []byte) {
		var out kernel.Outcome
		if _, err := UnpackOutcome(reply, new(kernel.Kinds), &out); err != nil {
			return
		}
		if n := len(out.Ends); n != len(out.Events) || (n > 0 && out.Ends[n-1] != len(out.Actions)) {
			t.Errorf("%d events, %d actions, ends %v", len(out.Events), len(out.Actions), out.Ends)
		}
	})
}
