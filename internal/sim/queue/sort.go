package queue

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/simsim-go/simsim/internal/base/prefetch"
)

// cachedEntries is about as many as stay in the processor's cache.
const cachedEntries = 1 << 15

// sort makes a bucket the run. With a scale, (time-start)×scale has one whole part for
// all its entries, and a counting sort on the fraction leaves an insertion sort little to do.
func (q *Queue) sort(b *bucket, start, scale float64) {
	size := b.size()
	if size == 0 {
		return
	}
	run := slices.Grow(q.run[:0], size)[:size]
	if size <= 4 || size > maxSorted || scale == 0 {
		filled := 0
		for _, entries := range b.parts {
			filled += copy(run[filled:], entries)
		}
	} else {
		q.countingSort(run, b, start, scale)
	}
	b.last.next, q.spare = q.spare, b.first
	q.run = run
	sorted := insertionSort(run, 8*size+maxLoose*maxLoose)
	if !sorted {
		slices.SortFunc(run, compareEntries)
	}
}

// insertionSort gives up, and returns false, once it has moved more entries than its budget.
func insertionSort(run []Entry, budget int) bool {
	latest := run[0].Time
	for i := 1; i < len(run); i++ {
		if run[i].Time > latest {
			latest = run[i].Time
			continue
		}
		e, j := run[i], i
		for ; j > 0 && e.Before(run[j-1]); j-- {
			run[j] = run[j-1]
		}
		run[j] = e
		budget -= i - j
		if budget < 0 {
			return false
		}
	}
	return true
}

// countingSort uses two to four bins for each entry, since two entries in one cost a
// mispredicted branch later.
func (q *Queue) countingSort(run []Entry, b *bucket, start, scale float64) {
	count := 2 << bits.Len(uint(len(run)))
	q.counts = slices.Grow(q.counts[:0], count/4)[:count/4]
	clear(q.counts)
	bins := unsafe.Slice((*uint16)(unsafe.Pointer(&q.counts[0])), count)
	scale *= float64(count)
	for c, entries := range b.parts {
		if q.size > cachedEntries && c != b.last {
			prefetch.Range(unsafe.Pointer(c.next), unsafe.Sizeof(*c))
		}
		tally(bins, entries, start, scale)
	}
	sumUp(q.counts)
	for _, entries := range b.parts {
		scatter(run, bins, entries, start, scale)
	}
}

// The three loops below are faster on their own, with all registers to themselves.

//go:noinline
func tally(bins []uint16, entries []Entry, start, scale float64) {
	_ = bins[0]
	for i := range entries {
		bins[int((entries[i].Time-start)*scale)&(len(bins)-1)]++
	}
}

// sumUp replaces each count by the sum of those before it, for the four in a word at once. Where
// words lie in memory from their high end, it takes those four in the wrong order, which only
// leaves the insertion sort more to do.
//
//go:noinline
func sumUp(counts []uint64) {
	const ones = 0x0001_0001_0001_0001
	var before uint64
	for i, word := range counts {
		sums := word * ones
		counts[i] = before + sums<<16
		before += (sums >> 48) * ones
	}
}

//go:noinline
func scatter(run []Entry, bins []uint16, entries []Entry, start, scale float64) {
	_ = bins[0]
	for i := range entries {
		place := &bins[int((entries[i].Time-start)*scale)&(len(bins)-1)]
		at := *place
		*place = at + 1
		run[at] = entries[i]
	}
}
