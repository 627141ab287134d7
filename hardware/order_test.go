package hardware

import (
	"math/rand/v2"
	"testing"
)

func TestAMessageArrivesAfterAllThatLeaveNoLater(t *testing.T) {
	type sent struct{ departure, arrival float64 }
	// With many messages at each instant, channels collide and the table grows.
	for _, c := range []struct{ channels, perInstant int }{{1, 2}, {5, 2}, {500, 2}, {300, 15}, {5000, 100}} {
		channels := c.channels
		r := rand.New(rand.NewPCG(1, 1))
		var o order
		var now float64
		before := make([][]sent, channels)
		for range 1000 * c.perInstant {
			if r.IntN(c.perInstant) == 0 {
				now++
			}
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
