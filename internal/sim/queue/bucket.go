package queue

import "github.com/simsim-go/simsim/internal/base/hugepages"

const chunkSize = 64

// bucket is unsorted entries, in a list of chunks.
type bucket struct {
	open        []Entry // those in the last chunk
	first, last *chunk
	closed      int // counts those in the others, which are full
}

type chunk struct {
	next    *chunk
	_       [3]uint64 // keeps each entry within one cache line
	entries [chunkSize]Entry
}

func (b *bucket) size() int { return b.closed + len(b.open) }

func (b *bucket) hasRoom() bool { return len(b.open) < cap(b.open) }

func (b *bucket) addInRoom(e Entry) {
	n := len(b.open)
	b.open = b.open[:n+1]
	b.open[n] = e
}

func (q *Queue) add(b *bucket, e Entry) {
	if b.hasRoom() {
		b.addInRoom(e)
	} else {
		q.extend(b, e)
	}
}

// extend adds e in a new chunk.
func (q *Queue) extend(b *bucket, e Entry) {
	c := q.spare
	if c == nil {
		// Chunks come in slabs, which keeps them dense and the allocations few.
		slab := make([]chunk, min(1+q.size/(4*chunkSize), 8192))
		hugepages.ForTable(slab)
		for i := range slab[1:] {
			slab[i].next = &slab[i+1]
		}
		c = &slab[0]
	}
	q.spare = c.next
	if b.last == nil {
		b.first = c
	} else {
		b.last.next = c
	}
	b.last = c
	b.closed += len(b.open)
	b.open = c.entries[:1]
	b.open[0] = e
}

// part returns the entries in one of the bucket's chunks, and the next chunk or nil.
func (b *bucket) part(c *chunk) ([]Entry, *chunk) {
	if c == b.last {
		return b.open, nil
	}
	return c.entries[:], c.next
}

// parts yields the entries of each chunk, and may recycle the chunk after.
func (b *bucket) parts(yield func(*chunk, []Entry) bool) {
	for c := b.first; c != nil; {
		entries, next := b.part(c)
		if !yield(c, entries) {
			return
		}
		c = next
	}
}
