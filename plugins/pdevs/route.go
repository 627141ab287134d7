package pdevs

import (
	"math"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/bit"
)

// This file passes events between a coordinator and its children. Each event takes that step
// on every level between its sender and its receiver, so the loops here make no calls.

// gatherOutputs parts the children's events into those that stay and those that go up.
// It goes by the order of the children, not of their messages, so that no placement changes it.
func (s *simulation[V]) gatherOutputs(place int32) {
	n, within, labels := &s.nodes[place], s.spans[place], s.mail.labels
	out, innerEnd := bag{}, &n.inner
	for _, child := range s.involvedIn(n) {
		from := &s.nodes[child].bag
		for index := from.first; index != 0; {
			l := &labels[index]
			next := l.next
			if within.holds(l.to) {
				*innerEnd = index
				innerEnd = &l.next
			} else {
				l.next = out.first
				out = bag{index, out.count + 1, out.size + l.size} // as put would, but in registers
			}
			index = next
		}
		*from = bag{}
		if s.leaving != nil {
			s.leaving[place] += s.leaving[child]
			s.leaving[child] = 0
		}
	}
	n.bag, *innerEnd = out, 0
}

// deliver puts each event of a list in the bag of the child that it is for, or of every
// child if it is for this coupled model or one around it.
func (s *simulation[V]) deliver(n *node[V], list int32, t Time) {
	for list != 0 {
		list = s.deliverToOne(n, list, t)
		if list != 0 {
			l := s.mail.labels[list]
			for i := range n.children {
				s.mail.label(s.bagOf(n, n.firstChild+i, t), l.event, l.to, l.size)
			}
			list = l.next
		}
	}
}

// deliverToOne is deliver up to the first event that is for every child, which it returns.
func (s *simulation[V]) deliverToOne(n *node[V], list int32, t Time) int32 {
	const none = math.MaxInt32
	labels, spans := s.mail.labels, s.spans[n.firstChild:n.firstChild+n.children]
	few := fewSpans{none, none, none, none, none, none, none, none}
	for i := range min(len(spans), len(few)) {
		few[i] = spans[i].first
	}
	for list != 0 {
		l := &labels[list]
		if l.to < few[0] {
			break
		}
		var child int32
		if len(spans) <= len(few) {
			child = few.holder(l.to)
		} else {
			child = holder(spans, l.to)
		}
		next := l.next
		s.bagOf(n, n.firstChild+child, t).put(l, list)
		list = next
	}
	return list
}

// bagOf returns the bag of a child that is about to get an event, and sees that the child is listed as involved.
func (s *simulation[V]) bagOf(n *node[V], child int32, t Time) *bag {
	b := &s.nodes[child].bag
	if b.count == 0 && s.due[child] != t {
		s.involved[n.firstChild+n.involved] = child
		n.involved++
	}
	return b
}

// holder is the index of the span that holds a rank, by a binary search without branches.
func holder(spans []span, rank int32) (at int32) {
	for left := int32(len(spans)); left > 1; left -= left >> 1 {
		at += left >> 1 & -bit.Of(rank >= spans[at+left>>1].first)
	}
	return at
}

// fewSpans is the first ranks of up to eight spans, and then ranks that are too high for any.
type fewSpans [8]int32

// holder is the function of that name, unrolled.
func (f *fewSpans) holder(rank int32) int32 {
	at := 4 * bit.Of(rank >= f[4])
	at += 2 * bit.Of(rank >= f[at+2])
	return at + bit.Of(rank >= f[at+1])
}
