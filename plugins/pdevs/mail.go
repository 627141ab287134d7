package pdevs

import "slices"

// mail holds the events of one step. They stay where they are, and messages hand on
// short linked lists of labels, so that a large tree keeps no buffers in the cache.
type mail[V any] struct {
	events []Event[V]
	// labels starts with a dummy, so that 0 ends a list.
	labels []label
	opened []Event[V]
	// order has the sender of each event being opened, above its index.
	order []int64
}

// label stands for an event on its way.
type label struct {
	next, event int32
	to          span
	size        float64
}

// span is a model with those within it, as a range of ranks in the tree.
type span struct{ first, count int32 }

func (s span) holds(other span) bool { return uint32(other.first-s.first) < uint32(s.count) }

// bag is the events of a y- or x-message.
type bag struct {
	first, count int32
	size         float64
}

func (m *mail[V]) reset() { m.events, m.labels = m.events[:0], append(m.labels[:0], label{}) }

// add makes a label, and puts it in a bag.
func (m *mail[V]) add(b *bag, l label) {
	m.labels = append(m.labels, l)
	m.put(b, int32(len(m.labels)-1))
}

// put takes a label for a bag. Its last bag must not be read any further.
func (m *mail[V]) put(b *bag, index int32) {
	l := &m.labels[index]
	l.next = b.first
	b.first = index
	b.count++
	b.size += l.size
}

// open returns a bag's events, by sender and then in the order of their sending.
// They last until the next call.
func (m *mail[V]) open(b bag) []Event[V] {
	if b.count == 1 {
		m.opened = append(m.opened[:0], m.events[m.labels[b.first].event])
		return m.opened
	}
	m.order, m.opened = m.order[:0], m.opened[:0]
	for i := b.first; i != 0; i = m.labels[i].next {
		event := m.labels[i].event
		m.order = append(m.order, int64(m.events[event].From)<<32|int64(event))
	}
	slices.Sort(m.order)
	for _, key := range m.order {
		m.opened = append(m.opened, m.events[int32(key)])
	}
	return m.opened
}
