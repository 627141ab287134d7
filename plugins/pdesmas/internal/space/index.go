package space

import (
	"cmp"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// Entry is a point with the id of its owner.
type Entry struct {
	Point
	ID int32
}

// Index is a set of entries: a k-d tree with tight boxes. A subtree is rebuilt
// when it grows lopsided, so a change takes amortised polylogarithmic time.
//
// The order in which Search finds entries decides the order of migrations, so the
// shape of the tree is part of a run's result.
type Index struct {
	bounds Box
	sieve  sieve
	// version counts the changes.
	version uint64
	// forks and subtrees are the two parts of each node, the root first. Searches are
	// far more common than changes, and read only forks and leaves.
	forks  []fork
	leaves []leaf
	*upkeep
}

// upkeep is what only changes need. An index that has always been empty has none.
type upkeep struct {
	subtrees                []subtree
	sparePairs, spareLeaves []int32
	changesToRefit          int
}

// fork is what a search needs of a node.
type fork struct {
	split float64
	// below is the left child, which the right one follows, or else the node's leaf.
	below          int32
	isLeaf, alongY bool
}

// subtree is what a change needs of a node.
type subtree struct {
	bounds Box
	// Entries that sort before pivot along the axis are on the left.
	pivot Entry
	count int
}

const root = 0

// NewIndex makes an index of distinct entries, which it reorders.
func NewIndex(entries []Entry) Index {
	var x Index
	if len(entries) == 0 { // a large tree of CLPs has millions of these
		x.bounds = Nowhere
	} else {
		x.plant(entries)
	}
	return x
}

func (x *Index) plant(entries []Entry) {
	x.forks, x.upkeep = make([]fork, 1), &upkeep{subtrees: make([]subtree, 1)}
	x.build(root, entries)
	x.bounds = x.subtrees[root].bounds
	x.fitSieve()
}

// build makes a node the top of a balanced tree.
func (x *Index) build(node int32, entries []Entry) {
	bounds := boundsOf(entries)
	x.subtrees[node] = subtree{bounds: bounds, count: len(entries)}
	if len(entries) <= leafSize {
		f := fork{below: take(&x.leaves, &x.spareLeaves, 1), isLeaf: true}
		x.forks[node] = f
		l := &x.leaves[f.below]
		if cap(l.entries) < len(entries) {
			l.entries = make([]Entry, 0, min(2*len(entries), leafSize))
		}
		l.entries = append(l.entries[:0], entries...)
		l.fitGrid(&bounds)
		return
	}
	f := fork{below: take(&x.forks, &x.sparePairs, 2), alongY: bounds.High.Y-bounds.Low.Y > bounds.High.X-bounds.Low.X}
	x.subtrees = append(x.subtrees, make([]subtree, len(x.forks)-len(x.subtrees))...)
	slices.SortFunc(entries, f.compare)
	half := len(entries) / 2
	f.split = entries[half].X
	if f.alongY {
		f.split = entries[half].Y
	}
	x.forks[node], x.subtrees[node].pivot = f, entries[half]
	x.build(f.below, entries[:half])
	x.build(f.below+1, entries[half:])
}

// take returns the first of n items, which are spare or new.
func take[T any](items *[]T, spare *[]int32, n int) (first int32) {
	if last := len(*spare) - 1; last >= 0 {
		first, *spare = (*spare)[last], (*spare)[:last]
		return first
	}
	*items = append(*items, make([]T, n)...)
	return int32(len(*items) - n)
}

// dismantle appends a node's entries to a list, and frees all that is below it.
func (x *Index) dismantle(node int32, entries []Entry) []Entry {
	f := x.forks[node]
	if f.isLeaf {
		x.spareLeaves = append(x.spareLeaves, f.below)
		return append(entries, x.leaves[f.below].entries...)
	}
	x.sparePairs = append(x.sparePairs, f.below)
	return x.dismantle(f.below+1, x.dismantle(f.below, entries))
}

// rebuild balances the tree from a node down, with some more entries.
func (x *Index) rebuild(node int32, more ...Entry) {
	var few [4 * leafSize]Entry
	entries := x.dismantle(node, slices.Grow(few[:0], x.subtrees[node].count))
	x.build(node, append(entries, more...))
}

func boundsOf(entries []Entry) Box {
	b := Nowhere
	for i := range entries {
		if p := entries[i].Point; p.X < b.Low.X || p.X > b.High.X || p.Y < b.Low.Y || p.Y > b.High.Y {
			b = b.With(p)
		}
	}
	return b
}

// compare is a total order, so that any number of equal coordinates can be split.
func (f fork) compare(a, b Entry) int {
	if f.alongY {
		a.X, a.Y, b.X, b.Y = a.Y, a.X, b.Y, b.X
	}
	switch {
	case a.X < b.X:
		return -1
	case a.X > b.X:
		return 1
	}
	return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.ID, b.ID))
}

// side is the child of a node that an entry belongs to.
func (x *Index) side(node int32, e Entry) int32 {
	f := x.forks[node]
	if along := [2]float64{e.X, e.Y}[bit(f.alongY)]; along != f.split {
		return f.below + bit(along > f.split)
	}
	return f.below + bit(f.compare(e, x.subtrees[node].pivot) >= 0)
}

// Bounds is the least box that holds every entry.
func (x *Index) Bounds() Box { return x.bounds }

// Insert adds an entry that is not in the index, and reports whether the bounds have grown.
func (x *Index) Insert(e Entry) bool {
	if x.forks == nil {
		x.plant(nil)
	}
	x.insert(root, e)
	if x.sieve.rows != nil {
		x.sieve.add(e.Point)
	}
	return x.noteChange()
}

// noteChange reports whether the bounds have changed.
func (x *Index) noteChange() bool {
	old := x.bounds
	x.bounds = x.subtrees[root].bounds
	x.version++
	x.changesToRefit--
	if x.changesToRefit < 0 {
		x.fitSieve()
	}
	return x.bounds != old
}

func (x *Index) insert(node int32, e Entry) {
	f, t := x.forks[node], &x.subtrees[node]
	t.count++
	grows := !t.bounds.Contains(e.Point)
	if grows {
		t.bounds = t.bounds.With(e.Point)
	}
	switch {
	case !f.isLeaf:
		x.insert(x.side(node, e), e)
		x.rebalance(node)
	case t.count > leafSize:
		x.rebuild(node, e)
	default:
		l := &x.leaves[f.below]
		if grows && !l.spans(e.Point) {
			l.fitGrid(&t.bounds)
		}
		l.add(e)
	}
}

// Remove drops an entry that is in the index, and reports whether the bounds have shrunk.
func (x *Index) Remove(e Entry) bool {
	x.remove(root, e)
	return x.noteChange()
}

func (x *Index) remove(node int32, e Entry) {
	f, t := x.forks[node], &x.subtrees[node]
	t.count--
	onEdge := e.X == t.bounds.Low.X || e.X == t.bounds.High.X || e.Y == t.bounds.Low.Y || e.Y == t.bounds.High.Y
	if f.isLeaf {
		l := &x.leaves[f.below]
		l.remove(e)
		if onEdge {
			t.bounds = boundsOf(l.entries)
		}
		return
	}
	x.remove(x.side(node, e), e)
	if onEdge { // a rebuild may have moved t
		x.subtrees[node].bounds = x.subtrees[f.below].bounds.Union(x.subtrees[f.below+1].bounds)
	}
	x.rebalance(node)
}

// rebalance rebuilds a node with children if it has grown too small or lopsided.
func (x *Index) rebalance(node int32) {
	count, left := x.subtrees[node].count, x.subtrees[x.forks[node].below].count
	if count <= leafSize/2 || 5*min(left, count-left) < count {
		x.rebuild(node)
	}
}

// Search appends the entries within a box to found.
func (x *Index) Search(within *Box, found []Entry) []Entry {
	if !x.bounds.Overlaps(within) || x.sieve.window(within).isEmpty() || x.forks == nil {
		return found
	}
	// The leaves are all asked for before any is read, so that their cache misses overlap.
	var few [8]*leaf
	leaves := x.leavesIn(root, within, few[:0])
	for _, l := range leaves {
		sdk.Prefetch(l)
	}
	for _, l := range leaves {
		found = l.pick(l.near(within), within, found)
	}
	return found
}

// leavesIn appends the leaves below a node that a box may touch.
func (x *Index) leavesIn(node int32, within *Box, leaves []*leaf) []*leaf {
	lows, highs := [2]float64{within.Low.X, within.Low.Y}, [2]float64{within.High.X, within.High.Y}
	for {
		f := &x.forks[node]
		if f.isLeaf {
			return append(leaves, &x.leaves[f.below])
		}
		axis := bit(f.alongY)
		left, right := bit(lows[axis] <= f.split), bit(highs[axis] >= f.split)
		if left&right != 0 {
			leaves = x.leavesIn(f.below, within, leaves)
		}
		node = f.below + right
	}
}

// bit lets an outcome that the processor cannot predict go into arithmetic, not into a branch.
func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
