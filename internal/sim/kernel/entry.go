package kernel

import "github.com/simsim-go/simsim/internal/sim/queue"

// entry is an Event as the queue holds it.
type entry = queue.Entry

// route packs an entry's source and target. It also names their channel.
func route(from, to int32) uint64 { return uint64(uint32(from))<<32 | uint64(uint32(to)) }

func tag(class Class, kind uint16, handle uint32) uint64 {
	return uint64(class)<<48 | uint64(kind)<<32 | uint64(handle)
}

const fateBits = 0xff << 56

func withFate(tag uint64, fate Fate) uint64 { return tag&^fateBits | uint64(fate)<<56 }

func fateOf(e entry) Fate     { return Fate(e.Tag >> 56) }
func targetOf(e entry) int32  { return int32(e.Route) }
func classOf(e entry) Class   { return Class(e.Tag >> 48) }
func kindOf(e entry) uint16   { return uint16(e.Tag >> 32) }
func handleOf(e entry) uint32 { return uint32(e.Tag) }

// unpack runs for every event. Its fields lie as the words do, so that it compiles to four stores.
func unpack(e entry, event *Event) {
	label := e.Tag &^ (uint64(overNetwork) << 48)
	event.Time = e.Time
	event.ID = e.ID
	event.To = int32(e.Route)
	event.From = int32(e.Route >> 32)
	event.Handle = uint32(label)
	event.Kind = uint16(label >> 32)
	event.Class = Class(label >> 48)
	event.Fate = Fate(label >> 56)
}

func eventOf(e entry) Event {
	var event Event
	unpack(e, &event)
	return event
}
