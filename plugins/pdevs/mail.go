package pdevs

import (
	"slices"

	"github.com/simsim-go/simsim/sdk/memory"
)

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
	// to is the receiver's rank.
	to   int32
	size float64
}

// span is a model with those within it, as a range of ranks in the tree.
type span struct{ first, count int32 }

func (s span) holds(rank int32) bool { return uint32(rank-s.first) < uint32(s.count) }

// bag is the events of a y- or x-message.
type bag struct {
	first, count int32
	size         float64
}

// newMail has room for that many events, which spares most copying as the steps grow.
func newMail[V any](events int) mail[V] {
	return mail[V]{events: make([]Event[V], 0, events), labels: make([]label, 1, 1+events)}
}

func (m *mail[V]) reset() { m.events, m.labels = m.events[:0], m.labels[:1] }

// post keeps an event for the model of that rank, and puts its label in a bag.
func (m *mail[V]) post(b *bag, from ID, e *Event[V], to int32) {
	m.events = append(m.events, Event[V]{from, e.To, e.Size, e.Value})
	m.label(b, int32(len(m.events)-1), to, e.Size)
}

// label makes a label, and puts it in a bag.
func (m *mail[V]) label(b *bag, event, to int32, size float64) {
	index := int32(len(m.labels))
	m.labels = append(m.labels, label{event: event, to: to, size: size})
	b.put(&m.labels[index], index)
}

// put takes a label, with its index. Its last bag must not be read any further.
func (b *bag) put(l *label, index int32) {
	l.next = b.first
	b.first = index
	b.count++
	b.size += l.size
}

// firstAddress is that of a bag's first event, or any if it is empty.
func (m *mail[V]) firstAddress(b *bag) uintptr {
	return memory.Address(&m.events[:cap(m.events)][m.labels[b.first].event])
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
