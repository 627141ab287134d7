package space

import (
	"math/bits"

	"github.com/simsim-go/simsim/sdk/memory"
)

// maxVisits bounds the leaves that a batch reads, since what it finds should stay in the cache.
const maxVisits = 256

// Batch makes searches ahead of need. One search waits for five cache misses in turn. A batch
// takes all its searches through each of those stages together, so that their misses overlap.
type Batch struct {
	searches []search
	// next is the first that has not been asked for.
	next int
	// open lists the searches that may yet find something.
	open    []*search
	leaves  []*leaf
	visits  []visit
	changes []change
	found   []Entry
	lines   []uintptr
	// unforeseen is for the result of a search that is not in the batch.
	unforeseen []Entry
}

type search struct {
	index  *Index
	within Box
	// The result is found[first:end], for as long as the index has this version.
	version    uint64
	first, end int32
	window     window
}

// outdated is a version that no index has.
const outdated = 1<<64 - 1

type visit struct {
	search *search
	leaf   *leaf
	near   uint64
}

// change is an insertion to come, for which only memory is fetched.
type change struct {
	index *Index
	at    Point
	leaf  *leaf
}

// Clear begins a new batch.
func (b *Batch) Clear() {
	b.searches, b.changes = b.searches[:0], b.changes[:0]
	b.next = 0
}

// AddChange says that a point may be inserted.
func (b *Batch) AddChange(x *Index, at Point) {
	b.changes = append(b.changes, change{index: x, at: at})
}

// Add says that a search will be asked for, after those that were added before.
func (b *Batch) Add(x *Index, within *Box) {
	b.searches = append(b.searches, search{})
	s := &b.searches[len(b.searches)-1]
	s.index, s.within = x, *within
}

// Run makes the searches, and returns all that they find.
func (b *Batch) Run() []Entry {
	b.checkBounds()
	b.sift()
	b.descend()
	b.readCells()
	b.found = b.found[:0]
	for _, v := range b.visits {
		if v.search.end == 0 {
			v.search.first = int32(len(b.found))
		}
		b.found = v.leaf.pick(v.near, &v.search.within, b.found)
		v.search.end = int32(len(b.found))
	}
	return b.found
}

// Search returns what Index.Search finds now, whether or not it was foreseen. The
// caller may overwrite that, and use it until the next call.
func (b *Batch) Search(x *Index, within *Box) []Entry {
	for i := b.next; i < len(b.searches); i++ {
		s := &b.searches[i]
		if s.index != x || s.within != *within {
			continue
		}
		b.next = i + 1
		if s.version == x.version {
			return b.found[s.first:s.end:s.end]
		}
		break
	}
	b.unforeseen = x.Search(within, b.unforeseen[:0])
	return b.unforeseen
}

func (b *Batch) fetch(lines []uintptr) {
	memory.Prefetch(lines...)
	b.lines = lines[:0]
}

func (b *Batch) checkBounds() {
	open, lines := b.open[:0], b.lines
	for i := range b.searches {
		s := &b.searches[i]
		x := s.index
		s.version = x.version
		if x.bounds.Overlaps(&s.within) && x.forks != nil {
			s.window = x.sieve.window(&s.within)
			rows := s.window.rows
			open = append(open, s)
			lines = append(lines, memory.Address(&rows[0]), memory.Address(&rows[len(rows)-1]))
		}
	}
	b.open = open
	b.fetch(lines)
}

func (b *Batch) sift() {
	open, lines := b.open[:0], b.lines
	for _, s := range b.open {
		if !s.window.isEmpty() {
			open = append(open, s)
			lines = s.index.addForks(lines)
		}
	}
	changes := b.changes[:0]
	for _, c := range b.changes {
		if x := c.index; x.forks != nil {
			changes = append(changes, c)
			lines = append(x.addForks(lines), memory.Address(x.upkeep), memory.Address(x.upkeep)+memory.Line)
			if x.sieve.rows != nil {
				lines = append(lines, memory.Address(x.sieve.rows)+8*uintptr(x.sieve.y.cell(c.at.Y)/cellsPerBit))
			}
		}
	}
	b.open, b.changes = open, changes
	b.fetch(lines)
}

// addForks lists the first forks, which are all those of most indexes.
func (x *Index) addForks(lines []uintptr) []uintptr {
	top := memory.Address(&x.forks[root])
	return append(lines, top, top+memory.Line, top+2*memory.Line, top+3*memory.Line, top+4*memory.Line)
}

func (b *Batch) descend() {
	visits, lines := b.visits[:0], b.lines
	for _, s := range b.open {
		if len(visits) > maxVisits {
			s.version = outdated
			continue
		}
		b.leaves = s.index.leavesIn(root, &s.within, b.leaves[:0])
		for _, l := range b.leaves {
			visits = append(visits, visit{search: s, leaf: l})
			lines = append(lines, memory.Address(l), memory.Address(l)+memory.Line)
		}
	}
	for i := range b.changes {
		c := &b.changes[i]
		x, f := c.index, c.index.forks[root]
		lines = append(lines, memory.Address(&x.subtrees[root]))
		for !f.isLeaf {
			lines = append(lines, memory.Address(&x.subtrees[f.below]), memory.Address(&x.subtrees[f.below+1]))
			f = x.forks[f.below+bit([2]float64{c.at.X, c.at.Y}[bit(f.alongY)] > f.split)]
		}
		c.leaf = &x.leaves[f.below]
		lines = append(lines, memory.Address(c.leaf), memory.Address(c.leaf)+memory.Line)
	}
	b.visits = visits
	b.fetch(lines)
}

func (b *Batch) readCells() {
	lines := b.lines
	for i := range b.visits {
		v := &b.visits[i]
		v.near = v.leaf.near(&v.search.within)
		for near := v.near; near != 0; near &= near - 1 {
			e := &v.leaf.entries[bits.TrailingZeros64(near)]
			lines = append(lines, memory.Address(&e.X), memory.Address(&e.ID))
		}
	}
	for _, c := range b.changes {
		if entries := c.leaf.entries; len(entries) > 0 {
			last := memory.Address(&entries[len(entries)-1].ID)
			lines = append(lines, last, last+memory.Line)
		}
	}
	b.fetch(lines)
}
