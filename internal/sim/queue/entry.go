// Package queue holds pending events in the order of their time, and then of their ID.
package queue

import "github.com/simsim-go/simsim/internal/base/heap"

// Entry is an event: four words with no pointer, which Go passes in registers and
// the collector never scans. Route and Tag are the caller's.
type Entry struct {
	Time       float64
	ID         uint64
	Route, Tag uint64
}

// Before is the order of the queue.
func (e Entry) Before(other Entry) bool {
	return e.Time < other.Time || (e.Time == other.Time && e.ID < other.ID)
}

func compareEntries(a, b Entry) int {
	if a.Before(b) {
		return -1
	}
	return 1
}

// content is the part of an Entry that does not order it.
type content struct{ route, tag uint64 }

func entryOf(item heap.Item[content]) Entry {
	return Entry{item.Key, item.Age, item.Value.route, item.Value.tag}
}
