package hardware

import (
	"math/rand/v2"
	"testing"
)

func TestAMessageArrivesAfterAllThatLeaveNoLater(t *testing.T) {
	type sent struct{ departure, arrival float64 }
	for _, channels := range []int{1, 5, 500} {
		r := rand.New(rand.NewPCG(1, 1))
		var o order
		var now float64
		before := make([][]sent, channels)
		for range 2000 {
			now += float64(r.IntN(2))
			channel, departure := r.IntN(channels), now+float64(r.IntN(2)*r.IntN(6))
			unhindered := departure + float64(r.IntN(12))
			want := unhindered
			for _, s := range before[channel] {
				if s.departure <= departure {
					want = max(want, s.arrival)
				}
			}
			if got := o.behind(uint64(channel), departure, unhindered, now); got != want {
				t.Fatalf("among %d channels, one that is sent at %g and leaves at %g arrives at %g, want %g", channels, now, departure, got, want)
			}
			before[channel] = append(before[channel], sent{departure, want})
		}
	}
}
