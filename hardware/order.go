package hardware

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/simsim-go/simsim/internal/base/pool"
)

// order keeps the messages of each channel in the order in which they leave. It is an
// open-addressed table of the channels with a message in flight, which sheds the others
// whenever it would grow.
type order struct {
	slots, spare []channel
	used         int
	booked       pool.Pool[bookedMessage]
	latest       float64 // arrival
}

type channel struct {
	key uint64 // plus 1, so that 0 is a free slot
	// departed is the latest arrival among the messages that have left, and latest that among all.
	departed, latest float64
	// first and last are the ends of the list of those that have not left. Mostly there is
	// at most one, which needs no list: it leaves at lone, and arrives at latest.
	first, last link
	lone        float64
}

// link is the slot of a bookedMessage plus 1; 0 ends a list.
type link uint32

type bookedMessage struct {
	departure, arrival float64
	next               link
}

func (o *order) at(l link) *bookedMessage { return &o.booked.Slots[l-1] }

// behind returns a message's arrival, put off until those that leave no later than it
// have arrived. An arrival that it has given stands, even if a later call slips a
// message in front of that one.
func (o *order) behind(key uint64, departure, arrival, now float64) float64 {
	if 2*o.used >= len(o.slots) {
		o.shed(now)
	}
	c := o.find(key + 1)
	if c.key == 0 {
		c.key = key + 1
		o.used++
	}
	if c.first != 0 || c.lone > now {
		return o.behindBooked(c, departure, arrival, now)
	}
	arrival = later(arrival, c.latest)
	c.departed, c.latest, c.lone = c.latest, arrival, departure
	o.latest = later(o.latest, arrival)
	return arrival
}

// behindBooked is behind for a channel with messages that may not have left.
func (o *order) behindBooked(c *channel, departure, arrival, now float64) float64 {
	if c.lone > now {
		o.insert(c, 0, bookedMessage{departure: c.lone, arrival: c.latest})
		c.lone = 0
	}
	o.depart(c, now)
	before, floor := c.last, c.latest
	if before != 0 && o.at(before).departure > departure {
		before, floor = 0, c.departed
		for l := c.first; o.at(l).departure <= departure; l = o.at(l).next {
			before, floor = l, later(floor, o.at(l).arrival)
		}
	}
	arrival = later(arrival, floor)
	c.latest = later(c.latest, arrival)
	o.latest = later(o.latest, arrival)
	if departure > now {
		o.insert(c, before, bookedMessage{departure: departure, arrival: arrival})
	} else {
		c.departed = arrival
	}
	return arrival
}

// depart takes the messages that have left by now off a channel's list.
func (o *order) depart(c *channel, now float64) {
	for c.first != 0 && o.at(c.first).departure <= now {
		gone := c.first
		c.departed = later(c.departed, o.at(gone).arrival)
		c.first = o.at(gone).next
		o.booked.Release(uint32(gone - 1))
	}
	if c.first == 0 {
		c.last = 0
	}
}

func (o *order) insert(c *channel, before link, message bookedMessage) {
	own := link(o.booked.Take() + 1)
	place := &c.first
	if before != 0 {
		place = &o.at(before).next
	}
	message.next, *place = *place, own
	*o.at(own) = message
	if message.next == 0 {
		c.last = own
	}
}

func (o *order) find(key uint64) *channel {
	mask := uint64(len(o.slots) - 1)
	for at := key * 0x9e3779b97f4a7c15 >> 32; ; at++ {
		if slot := &o.slots[at&mask]; slot.key == key || slot.key == 0 {
			return slot
		}
	}
}

func (o *order) shed(now float64) {
	flying := o.spare[:0]
	for i := range o.slots {
		if c := &o.slots[i]; c.latest > now {
			flying = append(flying, *c)
		} else if c.first != 0 {
			o.depart(c, now)
		}
	}
	if size := max(256, 4<<bits.Len(uint(len(flying)))); size > len(o.slots) {
		o.slots = make([]channel, size)
	} else {
		clear(o.slots)
	}
	for _, c := range flying {
		*o.find(c.key) = c
	}
	o.spare, o.used = flying, len(flying)
}

// flight is a message between nodes whose arrival is known.
type flight struct {
	channel                  uint64
	departure, arrival, size float64
	// In this order they are copied from a Message one by one, and not by a read that would wait for both writes.
	to, from int32
}

// flightKeeper has nothing to credit: a message is counted when it is sent.
type flightKeeper struct{}

func (flightKeeper) end(f *flight) float64 { return f.arrival }
func (flightKeeper) retire([]flight)       {}

// keepOrder comes before a change after which a message may take less time than the one
// before it, even on a network of constant costs: a move, or new costs. Such a network
// keeps no table of channels otherwise, so this makes one of the messages in flight.
func (m *Machine) keepOrder() {
	n := &m.network
	if !n.ordered && !m.spec.Network.Reorder {
		var flying []flight
		for f := range n.flights.all {
			if f.arrival > m.now {
				flying = append(flying, *f)
			}
		}
		slices.SortStableFunc(flying, func(a, b flight) int { return cmp.Compare(a.departure, b.departure) })
		for _, f := range flying {
			n.order.behind(f.channel, f.departure, f.arrival, m.now)
		}
	}
	n.disturbed, n.disturbedUntil = true, n.order.latest
	m.classify()
}

// relaxOrder goes back to the quick way once every message that a change could affect has
// arrived. A station may hold back sends from before the change for any time.
func (m *Machine) relaxOrder(now float64) {
	if n := &m.network; now > n.disturbedUntil && n.constant && m.stations == nil {
		n.disturbed = false
		m.classify()
	}
}
