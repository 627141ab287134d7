package hardware

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/simsim-go/simsim/internal/base/pool"
)

// order keeps the messages of each channel in the order in which they leave. It is an
// open-addressed table of the channels with a message in flight. Nothing is deleted from
// it: a slot is free again once its time is over.
type order struct {
	slots, spare []channel
	collisions   int // since the table was made
	booked       pool.Pool[bookedMessage]
	latest       float64 // arrival
	// unlisted, if not nil, has every message that had not left when it was sent. As long as
	// those of each channel leave in the order of the calls, the channels then keep no lists.
	unlisted *journal[flight]
}

type channel struct {
	key uint64
	// taken is until when this channel needs the slot, or another whose search passes it.
	taken float64
	// departed is the latest arrival among the messages that have left, and latest that among all.
	departed, latest float64
	// first and last are the ends of the list of those that have not left. Mostly there is
	// at most one, which needs no list: it leaves at lone, and arrives at latest. While they are
	// unlisted, that is the last of them, and departed may leave out some that the journal has.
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
// message in front of that one. A NaN stays one, for the kernel to refuse.
func (o *order) behind(key uint64, departure, arrival, now float64) float64 {
	if home := o.home(key); home < uint64(len(o.slots)) {
		if c := &o.slots[home]; c.first == 0 && (c.taken <= now || (c.key == key && o.needsNoList(c, departure, now))) {
			c.key = key
			return o.behindAll(c, departure, arrival, now)
		}
	}
	return o.searchBehind(key, departure, arrival, now)
}

// searchBehind is behind for any channel.
func (o *order) searchBehind(key uint64, departure, arrival, now float64) float64 {
	c := o.find(key, now)
	for ; c == nil; c = o.find(key, now) {
		o.remake(now)
	}
	c.key = key
	switch {
	case c.first == 0 && o.needsNoList(c, departure, now):
		arrival = o.behindAll(c, departure, arrival, now)
	case o.unlisted != nil:
		o.beginLists(now)
		return o.searchBehind(key, departure, arrival, now)
	default:
		arrival = o.behindBooked(c, departure, arrival, now)
	}
	o.keepWayTo(c)
	return arrival
}

func (o *order) needsNoList(c *channel, departure, now float64) bool {
	return c.lone <= now || (c.lone <= departure && o.unlisted != nil)
}

// beginLists makes the lists from the journal, if they are not kept yet.
func (o *order) beginLists(now float64) {
	flights := o.unlisted
	if flights == nil {
		return
	}
	o.unlisted = nil
	for i := range o.slots {
		if c := &o.slots[i]; c.lone > now {
			c.latest, c.lone = c.departed, 0
		}
	}
	o.addFlights(flights, now)
}

func (o *order) addFlights(flights *journal[flight], now float64) {
	var flying []flight
	for f := range flights.all {
		if f.arrival > now {
			flying = append(flying, *f)
		}
	}
	slices.SortStableFunc(flying, func(a, b flight) int { return cmp.Compare(a.departure, b.departure) })
	for _, f := range flying {
		o.behind(f.channel, f.departure, f.arrival, now)
	}
}

// behindAll is behind for a message that leaves last of its channel, and needs no list. What
// another channel has left in a free slot is over, and so holds nothing back.
func (o *order) behindAll(c *channel, departure, arrival, now float64) float64 {
	if c.lone <= now {
		c.departed = c.latest
	}
	arrival = later(c.latest, arrival)
	c.latest, c.lone = arrival, departure
	c.taken = later(c.taken, arrival)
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
	arrival = later(floor, arrival)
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

// home is where the search for a channel begins. It lies beyond an empty table. Without the
// product's high word, senders whose numbers differ by multiples of the table's size would collide.
func (o *order) home(key uint64) uint64 {
	high, low := bits.Mul64(key, 0x9e3779b97f4a7c15)
	return (high ^ low>>32) & uint64(len(o.slots)-1)
}

func (o *order) after(at uint64) uint64 { return (at + 1) & uint64(len(o.slots)-1) }

// find returns a channel's slot or a free one, or nil if the table is due to be remade.
func (o *order) find(key uint64, now float64) *channel {
	for at := o.home(key); 2*o.collisions < len(o.slots); at = o.after(at) {
		if c := &o.slots[at]; c.taken <= now || c.key == key {
			return c
		}
		o.collisions++
	}
	return nil
}

// keepWayTo lets no search end before a channel's slot while it has a message in flight.
func (o *order) keepWayTo(c *channel) {
	for at := o.home(c.key); ; at = o.after(at) {
		passed := &o.slots[at]
		passed.taken = later(passed.taken, c.latest)
		if passed == c {
			return
		}
	}
}

// remake sizes the table for the channels that have a message in flight. The collisions before it
// pay for it. A table that fits the cache is kept emptier, since each collision is a mispredicted branch.
func (o *order) remake(now float64) {
	flying := o.spare[:0]
	for i := range o.slots {
		if c := &o.slots[i]; c.latest > now {
			flying = append(flying, *c)
		} else if c.first != 0 {
			o.depart(c, now)
		}
	}
	least := 1 << bits.Len(uint(len(flying)))
	if size := max(256, min(8*least, 1<<14), 4*least); size > len(o.slots) {
		o.slots = make([]channel, size)
	} else {
		clear(o.slots)
	}
	for _, c := range flying {
		at := o.home(c.key)
		for o.slots[at].taken > now {
			at = o.after(at)
		}
		o.slots[at] = c
		o.slots[at].taken = c.latest
		o.keepWayTo(&o.slots[at])
	}
	o.spare, o.collisions = flying, 0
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
		n.order.unlisted = nil
		n.order.addFlights(&n.flights, m.now)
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
