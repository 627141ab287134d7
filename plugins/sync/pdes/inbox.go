package pdes

// inbox is the messages that came while an LP was busy: a ring through the
// simulation's letters, so that an empty one has no memory to keep in the cache.
type inbox struct{ last, count int32 }

// letters holds the messages of all inboxes.
type letters struct {
	messages []Message
	// next leads from an inbox's last letter to its first, and on from there.
	next  []int32
	spare []int32
}

func (l *letters) add(to *inbox, m *Message) {
	if len(l.spare) == 0 {
		l.spare = append(l.spare, int32(len(l.messages)))
		l.messages, l.next = append(l.messages, Message{}), append(l.next, 0)
	}
	slot := l.spare[len(l.spare)-1]
	l.spare = l.spare[:len(l.spare)-1]
	l.messages[slot], l.next[slot] = *m, slot
	if to.count > 0 {
		l.next[slot], l.next[to.last] = l.next[to.last], slot
	}
	to.last = slot
	to.count++
}

// take removes an inbox's first message, which lasts until the next add.
func (l *letters) take(from *inbox) *Message {
	slot := l.next[from.last]
	l.next[from.last] = l.next[slot]
	l.spare = append(l.spare, slot)
	from.count--
	return &l.messages[slot]
}
