package hardware

import (
	"math"
	"math/rand/v2"
	"slices"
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

func TestAnArrivalThatIsNoNumberStaysSo(t *testing.T) {
	for _, departure := range []float64{0, 1} {
		var o order
		o.behind(1, departure, 2, 0)
		if got := o.behind(1, departure, math.NaN(), 0); !math.IsNaN(got) {
			t.Errorf("behind a message that leaves at %g, it arrives at %g", departure, got)
		}
	}
}

// At a load of at most a quarter, a random hash puts a channel a sixth of a slot from its home
// (Knuth, The Art of Computer Programming, 6.4).
func TestChannelsOfEvenlySpacedLPsLieNearTheirHomes(t *testing.T) {
	const channels = 500
	for shift := range 44 { // from 32 on it is the senders that are spaced
		var o order
		for i := range uint64(channels) {
			o.behind(i<<shift, 0, 1, 0)
		}
		o.remake(0)
		steps := 0
		for at, c := range o.slots {
			if c.latest > 0 {
				steps += (at - int(o.home(c.key))) & (len(o.slots) - 1)
			}
		}
		if steps > channels {
			t.Errorf("%d keys that are 1<<%d apart lie %d slots from their homes", channels, shift, steps)
		}
	}
}

func TestTimingListsTheChannelsWithAMessageInFlight(t *testing.T) {
	m := machineOf(t, "{network: {per_byte: 1}}", 3)
	for _, message := range []Message{{From: 2, To: 1, Channel: 2<<32 | 1, Size: 8}, {To: 1, Channel: 1, Size: 1}} {
		if _, err := m.Transfer(message, 0); err != nil {
			t.Fatal(err)
		}
	}
	if got := m.Timing(2).InFlight; !slices.Equal(got, [][3]float64{{2, 1, 9}}) {
		t.Errorf("in flight at time 2 are %v", got)
	}
}

// Messages leave in the order of the calls up to some time, and from then on in any order.
func TestTheFirstMessageThatSlipsInFrontFindsAllBeforeIt(t *testing.T) {
	type sent struct{ departure, arrival float64 }
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 2))
		m := machineOf(t, "{network: {startup: 1, per_byte: 1}}", 4)
		var now float64
		before := map[uint64][]sent{}
		for i := range 400 {
			now += float64(r.IntN(2))
			from := r.Int32N(4)
			to := (from + 1 + r.Int32N(3)) % 4
			message := Message{From: from, To: to, Channel: uint64(from)<<32 | uint64(to), Size: float64(r.IntN(60))}
			message.Departure = now + float64(r.IntN(2)*r.IntN(50))
			earlier := before[message.Channel]
			if len(earlier) > 0 && i < 2*int(seed) {
				message.Departure = max(message.Departure, earlier[len(earlier)-1].departure)
			}
			want := message.Departure + 1 + message.Size
			for _, s := range earlier {
				if s.departure <= message.Departure {
					want = max(want, s.arrival)
				}
			}
			if got, err := m.Transfer(message, now); got != want || err != nil {
				t.Fatalf("seed %d: %+v, sent at %g, arrives at %g, want %g (%v)", seed, message, now, got, want, err)
			}
			if i < 2*int(seed) && m.network.order.unlisted == nil {
				t.Fatalf("seed %d: lists are kept before they are needed", seed)
			}
			before[message.Channel] = append(earlier, sent{message.Departure, want})
		}
	}
}

func TestAMessageWithinANodeWaitsOnlyForThoseThatLeaveBeforeIt(t *testing.T) {
	m := machineOf(t, "{network: {startup: 1, per_byte: 1}}", 2)
	arrives := func(to int32, departure, size, want float64) {
		t.Helper()
		got, err := m.Transfer(Message{To: to, Channel: 1, Departure: departure, Size: size}, 0)
		if got != want || err != nil {
			t.Errorf("what leaves at %g arrives at %g, want %g (%v)", departure, got, want, err)
		}
	}
	arrives(1, 2, 1, 4)
	m.Move(1, 0)
	arrives(0, 9, 0, 9)
	arrives(0, 1, 0, 1)
	arrives(0, 3, 0, 4)
}

func TestANetworkThatReordersKeepsNoChannelsAfterAMove(t *testing.T) {
	m := machineOf(t, "{network: {startup: 20, reorder: true}}", 3)
	send(t, m, Message{To: 2, Channel: 2}, 0)
	m.Move(1, 0)
	send(t, m, Message{Channel: 1}, 0)
	send(t, m, Message{Channel: 1, Departure: 1}, 1)
	if got := m.Timing(1).InFlight; got != nil {
		t.Errorf("later messages may wait for %v", got)
	}
}
