package wire

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/hardware"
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

func FuzzOtherRows(f *testing.F) {
	f.Add(AppendAgenda(nil, &kernel.Agenda{Events: make([]kernel.Event, 2), Certain: 2}))
	f.Add(append(make([]byte, 16), 1, 0, 0, 0, 0, 0, 0, 0))
	f.Add(slices.Repeat([]byte{255}, 48))
	f.Fuzz(func(t *testing.T, rows []byte) {
		if events, _ := UnpackCertain(nil, rows); len(events)*rowBytes > len(rows) {
			t.Errorf("%d events in %d bytes", len(events), len(rows))
		}
		_, _ = new(CarryServer).Serve(rows, func([]hardware.Crossing) ([]float64, error) { return nil, nil })
		_, _ = AppendDraws(nil, rows)
	})
}

func TestDrawsGoOnFromTheStateThatTheyReturn(t *testing.T) {
	want := rand.NewPCG(3, 4)
	state := little.AppendUint64(little.AppendUint64(nil, 4), 3)
	for count := range uint64(5) {
		answer, err := AppendDraws(nil, little.AppendUint64(state, count))
		if err != nil || len(answer) != 16+8*int(count) {
			t.Fatalf("%d bytes for %d numbers: %v", len(answer), count, err)
		}
		for numbers := answer[16:]; len(numbers) > 0; numbers = numbers[8:] {
			if little.Uint64(numbers) != want.Uint64() {
				t.Fatalf("the block of %d differs", count)
			}
		}
		state = answer[:16]
	}
}

type callerFunc func(argument []byte) ([]byte, error)

func (f callerFunc) Call(_ string, argument []byte) ([]byte, error) { return f(argument) }

func TestCrossingsComeWholeInRows(t *testing.T) {
	want := []hardware.Crossing{{From: "α", To: "beta", Departure: 0.1, Size: 64}, {To: "c", Departure: 2}}
	carry := RowCarrier(callerFunc(func(rows []byte) ([]byte, error) {
		return new(CarryServer).Serve(rows, func(got []hardware.Crossing) ([]float64, error) {
			if !slices.Equal(got, want) {
				t.Errorf("got %v", got)
			}
			return []float64{0.3, 7}, nil
		})
	}))
	if delays, err := carry(want); !slices.Equal(delays, []float64{0.3, 7}) {
		t.Errorf("got %v, %v", delays, err)
	}
}
