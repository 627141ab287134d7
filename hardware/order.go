package hardware

import "math/bits"

// order remembers each channel's last message while that is in flight. It is an
// open-addressed table, which sheds past messages whenever it would grow.
type order struct {
	slots, spare []lastMessage
	used         int
}

type lastMessage struct {
	channel            uint64 // plus 1, so that 0 is a free slot
	departure, arrival float64
}

// behind returns the arrival, put off until that of the channel's last message.
// With several cores a later handler's message may leave first; that one is free.
func (o *order) behind(message *Message, arrival, now float64) float64 {
	if 2*o.used >= len(o.slots) {
		o.shed(now)
	}
	last := o.find(message.Channel + 1)
	if last.channel == 0 {
		o.used++
	} else if message.Departure < last.departure {
		return arrival
	}
	*last = lastMessage{message.Channel + 1, message.Departure, later(arrival, last.arrival)}
	return last.arrival
}

func (o *order) find(channel uint64) *lastMessage {
	mask := uint64(len(o.slots) - 1)
	for at := channel * 0x9e3779b97f4a7c15 >> 32; ; at++ {
		if slot := &o.slots[at&mask]; slot.channel == channel || slot.channel == 0 {
			return slot
		}
	}
}

func (o *order) shed(now float64) {
	flying := o.spare[:0]
	for _, slot := range o.slots {
		if slot.channel != 0 && slot.arrival > now {
			flying = append(flying, slot)
		}
	}
	if size := max(256, 4<<bits.Len(uint(len(flying)))); size > len(o.slots) {
		o.slots = make([]lastMessage, size)
	} else {
		clear(o.slots)
	}
	for _, slot := range flying {
		*o.find(slot.channel) = slot
	}
	o.spare, o.used = flying, len(flying)
}
