package queue

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
)

const (
	perBucket  = 48      // entries that a new rung aims at for each bucket
	minBuckets = 8       // of a rung
	maxBuckets = 2048    // of a rung, so that the open end of each stays in the cache
	maxSorted  = 1 << 15 // entries of a bucket that is sorted whole rather than split
	maxLoose   = 48      // entries of an overflow that are sorted rather than spread
	maxShift   = 24      // entries that an insertion into the run may move
	traySize   = 64
	headroom   = 3 // a rung made from an overflow spans this many times its entries' range
)

// Queue is a ladder queue (Tang, Goh and Thng, "Ladder Queue: An O(1) Priority
// Queue Structure for Large-Scale Discrete Event Simulation"). Each rung is a
// row of unsorted buckets that subdivides the current bucket of the rung before
// it, sized from the entries that it was made for, so nothing needs tuning.
// Only the earliest bucket is sorted.
type Queue struct {
	rungs []rung
	// Entries for the rungs wait in the tray. All from the time open on are such.
	open   float64
	tray   [traySize]Entry
	trayed uint
	// The bottom holds all that precedes every rung's next bucket: a sorted run
	// from head on, and a heap for what would have shifted too much of the run.
	run  []Entry
	head int
	late heap.Heap[content]
	// parked is the end of a long run, set aside while entries are added just before it,
	// as those of the present instant are. It is empty while late has entries.
	parked []Entry

	size     int
	strays   int  // pushes to late since the bottom was filled
	heapOnly bool // makes this the reference queue

	spare  *chunk
	counts []uint64 // four to a word
}

// rung puts time t in bucket (t-start)×scale. Its last bucket is the overflow,
// which takes all later times.
type rung struct {
	start, scale float64
	next         float64 // the first bucket that is not yet taken
	last         float64 // the overflow's number
	buckets      []bucket
}

func (r *rung) position(time float64) float64 { return (time - r.start) * r.scale }

func (r *rung) takes(time float64) bool { return r.position(time) >= r.next }

// New returns a ladder queue, or the plain heap that is its reference. A ladder
// starts with a rung that is all overflow, so that the first real one is sized from
// all the first entries.
func New(heapOnly bool) Queue {
	if heapOnly {
		return Queue{heapOnly: true, open: math.Inf(1)}
	}
	return Queue{rungs: []rung{{buckets: make([]bucket, 1)}}}
}

// Len counts the entries.
func (q *Queue) Len() int { return q.size }

// Push adds an entry.
func (q *Queue) Push(e Entry) {
	if q.trayed == traySize {
		q.deal()
	}
	q.size++
	for i := range q.rungs {
		if q.rungs[i].takes(e.Time) {
			q.tray[q.trayed] = e
			q.trayed++
			return
		}
	}
	q.pushBottom(e)
}

// TryPush is Push where it returns true, and inlines.
func (q *Queue) TryPush(e Entry) bool {
	n := q.trayed
	if n >= traySize || e.Time < q.open {
		return false
	}
	q.tray[n] = e
	q.trayed = n + 1
	q.size++
	return true
}

// noteOpen follows a change of the rungs.
func (q *Queue) noteOpen() {
	q.open = math.Inf(1)
	if len(q.rungs) == 0 {
		return
	}
	finest := &q.rungs[len(q.rungs)-1]
	open := finest.start + (finest.next+0.01)/finest.scale // a little late, for the rounding
	if finest.takes(open) {
		q.open = open
	}
}

// deal empties the tray. Here the work on one entry overlaps with that on the next,
// where a handler would have had to wait for it.
func (q *Queue) deal() {
	for i := range q.tray[:q.trayed] {
		e, r := &q.tray[i], &q.rungs[0]
		for level := 1; !r.takes(e.Time); level++ {
			r = &q.rungs[level]
		}
		position := r.position(e.Time)
		if position > r.last {
			position = r.last
		}
		if b := &r.buckets[int(position)]; b.hasRoom() {
			b.addInRoom(*e)
		} else {
			q.extend(b, *e)
		}
	}
	q.trayed = 0
}

// pushBottom makes room by moving the nearer end of the run.
func (q *Queue) pushBottom(e Entry) {
	if len(q.parked) > 0 {
		if n := len(q.run); e.Before(q.parked[0]) && q.run[n-1].Before(e) && n < cap(q.run) {
			q.run = q.run[:n+1]
			q.run[n] = e
			return
		}
		q.unpark()
	}
	run, head, n := q.run, q.head, len(q.run)
	if head > 0 && head < n && e.Before(run[min(head+maxShift, (head+n)/2)]) {
		for ; run[head].Before(e); head++ {
			run[head-1] = run[head]
		}
		run[head-1] = e
		q.head--
		return
	}
	if q.heapOnly || (n-head > maxShift && e.Before(run[n-maxShift])) {
		q.late.Push(e.Time, e.ID, content{e.Route, e.Tag})
		q.strays++
		if !q.heapOnly && q.strays > maxLoose+(n-head)/2 {
			q.spreadBottom()
		}
		return
	}
	if n == cap(run) && 2*head >= n {
		n, head = copy(run, run[head:]), 0
		run = run[:n]
	}
	for run = append(run, e); n > head && e.Before(run[n-1]); n-- {
		run[n] = run[n-1]
	}
	run[n] = e
	if n-head > maxShift && len(q.late) == 0 {
		q.parked, run = append(q.parked, run[n+1:]...), run[:n+1]
	}
	q.run, q.head = run, head
}

// unpark uses the room of the popped entries before it asks for more, or a run that never
// empties would grow with every event.
func (q *Queue) unpark() {
	if n := len(q.run); n+len(q.parked) > cap(q.run) && 2*q.head >= n {
		q.run, q.head = q.run[:copy(q.run, q.run[q.head:])], 0
	}
	q.run, q.parked = append(q.run, q.parked...), q.parked[:0]
}

// Peek returns the earliest entry of a queue that is not empty.
func (q *Queue) Peek() Entry {
	if q.lateIsNext() {
		return entryOf(q.late[0])
	}
	for q.head == len(q.run) {
		q.refill()
	}
	return q.run[q.head]
}

// Pop removes it.
func (q *Queue) Pop() Entry {
	if q.lateIsNext() {
		q.size--
		return entryOf(q.late.Pop())
	}
	for q.head == len(q.run) {
		q.refill()
	}
	return q.PopNext()
}

func (q *Queue) lateIsNext() bool {
	return len(q.late) > 0 && (q.head == len(q.run) || entryOf(q.late[0]).Before(q.run[q.head]))
}

// HasNextBy reports whether the earliest entry is sorted already, and no later than a time.
func (q *Queue) HasNextBy(time float64) bool {
	return uint(q.head) < uint(len(q.run)) && len(q.late) == 0 && q.run[q.head].Time <= time
}

// Next is Peek after HasNextBy, and inlines.
func (q *Queue) Next() Entry { return q.run[q.head] }

// PopNext is Pop after HasNextBy, and inlines.
func (q *Queue) PopNext() Entry {
	e := q.run[q.head]
	q.size--
	q.head++
	return e
}

// Upcoming returns some of the entries that come next.
func (q *Queue) Upcoming() []Entry { return q.run[q.head:] }

// refill takes the next bucket of the finest rung, and sorts it into the empty
// bottom or spreads it over a new rung.
func (q *Queue) refill() {
	if len(q.parked) > 0 {
		q.run, q.head = q.run[:0], 0
		q.unpark()
		return
	}
	q.deal()
	defer q.noteOpen()
	r := &q.rungs[len(q.rungs)-1]
	i, overflow := int(r.next), len(r.buckets)-1
	for i < overflow && r.buckets[i].last == nil {
		i++
	}
	b, start, scale := r.buckets[i], r.start, r.scale
	r.buckets[i], r.next = bucket{}, float64(i+1)
	q.run, q.head = q.run[:0], 0
	q.strays = 0
	switch {
	case i == overflow:
		q.rungs = q.rungs[:len(q.rungs)-1]
		if b.size() <= maxLoose || !q.spread(&b, headroom) {
			q.sort(&b, 0, 0)
		}
	case b.size() <= maxSorted || !q.spread(&b, 1):
		q.sort(&b, start, scale)
	}
}

// spreadBottom turns a bottom that gets many insertions into a rung.
func (q *Queue) spreadBottom() {
	q.deal()
	defer q.noteOpen()
	q.strays = 0
	var b bucket
	for _, e := range q.run[q.head:] {
		q.add(&b, e)
	}
	for _, item := range q.late {
		q.add(&b, entryOf(item))
	}
	q.run, q.head = q.run[:0], 0
	q.late = q.late[:0]
	if !q.spread(&b, headroom) {
		q.sort(&b, 0, 0)
	}
}

// spread deals a bucket onto a new rung, unless its times are too close to tell apart.
func (q *Queue) spread(b *bucket, stretch float64) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, entries := range b.parts {
		for i := range entries {
			// The built-ins would also pay for NaN, which no time is.
			if entries[i].Time < low {
				low = entries[i].Time
			}
			if entries[i].Time > high {
				high = entries[i].Time
			}
		}
	}
	count := min(max(int(stretch)*b.size()*4/perBucket, minBuckets), maxBuckets)
	scale := float64(count-1) / stretch / (high - low)
	if math.IsInf(scale, 1) {
		return false
	}
	// A spent rung left its buckets empty, to be used again.
	q.rungs = slices.Grow(q.rungs, 1)[:len(q.rungs)+1]
	r := &q.rungs[len(q.rungs)-1]
	*r = rung{start: low, scale: scale, last: float64(count), buckets: slices.Grow(r.buckets[:0], count+1)[:count+1]}
	for c, entries := range b.parts {
		for _, e := range entries {
			q.add(&r.buckets[min(int((e.Time-low)*scale), count)], e)
		}
		c.next, q.spare = q.spare, c
	}
	return true
}

// All yields every entry, in no order.
func (q *Queue) All(yield func(Entry) bool) {
	each := func(entries []Entry) bool {
		return !slices.ContainsFunc(entries, func(e Entry) bool { return !yield(e) })
	}
	if !each(q.run[q.head:]) || !each(q.parked) || !each(q.tray[:q.trayed]) {
		return
	}
	for _, item := range q.late {
		if !yield(entryOf(item)) {
			return
		}
	}
	for _, r := range q.rungs {
		for _, b := range r.buckets {
			for _, entries := range b.parts {
				if !each(entries) {
					return
				}
			}
		}
	}
}

// DeleteFunc removes the entries for which drop is true, and frees their memory.
func (q *Queue) DeleteFunc(drop func(Entry) bool) {
	kept := slices.DeleteFunc(slices.Collect(q.All), drop)
	*q = New(q.heapOnly)
	for _, e := range kept {
		q.Push(e)
	}
}
