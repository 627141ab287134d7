package kernel

// entry is an Event as the queues hold it: four words with no pointer, which Go
// passes in registers and the collector never scans.
type entry struct {
	time  float64
	id    uint64
	route uint64 // from<<32 | to
	tag   uint64 // class<<48 | kind<<32 | handle
}

func route(from, to int32) uint64 { return uint64(uint32(from))<<32 | uint64(uint32(to)) }

func tag(class Class, kind uint16, handle uint32) uint64 {
	return uint64(class)<<48 | uint64(kind)<<32 | uint64(handle)
}

func (e entry) to() int32      { return int32(e.route) }
func (e entry) class() Class   { return Class(e.tag >> 48) }
func (e entry) kind() uint16   { return uint16(e.tag >> 32) }
func (e entry) handle() uint32 { return uint32(e.tag) }

func (e entry) before(other entry) bool {
	return e.time < other.time || (e.time == other.time && e.id < other.id)
}

func compareEntries(a, b entry) int {
	if a.before(b) {
		return -1
	}
	return 1
}

func (e entry) unpack(event *Event) {
	event.Time, event.ID, event.From, event.To = e.time, e.id, int32(e.route>>32), e.to()
	event.Handle, event.Kind, event.Class = e.handle(), e.kind(), Message
	if e.class() == Timer {
		event.Class = Timer
	}
}

func (e entry) event() Event {
	var event Event
	e.unpack(&event)
	return event
}

// heap is a binary heap: the reference queue, and the ladder's place for
// entries that fit nowhere cheaper.
type heap []entry

func (h *heap) push(e entry) {
	entries := append(*h, e)
	i := len(entries) - 1
	for ; i > 0 && e.before(entries[(i-1)/2]); i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
	}
	entries[i] = e
	*h = entries
}

func (h *heap) pop() entry {
	entries := *h
	n := len(entries) - 1
	least, moved := entries[0], entries[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && entries[child+1].before(entries[child]) {
			child++
		}
		if !entries[child].before(moved) {
			break
		}
		entries[i], i = entries[child], child
	}
	entries[i] = moved
	*h = entries[:n]
	return least
}
