package space

import (
	"cmp"
	"slices"
)

// Entry is a point with the id of its owner.
type Entry struct {
	Point
	ID int32
}

const leafSize = 32

// Index is a set of entries: a k-d tree with tight boxes. A subtree is rebuilt
// when it grows lopsided, so a change takes amortised polylogarithmic time.
type Index struct {
	bounds Box
	// Entries that sort before pivot along the axis are on the left.
	left, right *Index
	alongY      bool
	pivot       Entry
	entries     []Entry
	count       int
}

// NewIndex makes an index of distinct entries, which it reorders.
func NewIndex(entries []Entry) Index {
	n := Index{bounds: boundsOf(entries), count: len(entries)}
	if len(entries) <= leafSize {
		n.entries = slices.Clone(entries)
		return n
	}
	n.alongY = n.bounds.High.Y-n.bounds.Low.Y > n.bounds.High.X-n.bounds.Low.X
	slices.SortFunc(entries, n.compare)
	half := len(entries) / 2
	n.pivot = entries[half]
	children := &[2]Index{NewIndex(entries[:half]), NewIndex(entries[half:])}
	n.left, n.right = &children[0], &children[1]
	return n
}

func boundsOf(entries []Entry) Box {
	b := Nowhere
	for i := range entries {
		if p := entries[i].Point; !b.Contains(p) {
			b = b.With(p)
		}
	}
	return b
}

// compare is a total order, so that any number of equal coordinates can be split.
func (n *Index) compare(a, b Entry) int {
	if n.alongY {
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

func (n *Index) side(e Entry) *Index {
	if n.compare(e, n.pivot) < 0 {
		return n.left
	}
	return n.right
}

// Bounds is the least box that holds every entry.
func (n *Index) Bounds() Box { return n.bounds }

// Insert adds an entry that is not in the index.
func (n *Index) Insert(e Entry) {
	n.count++
	if !n.bounds.Contains(e.Point) {
		n.bounds = n.bounds.With(e.Point)
	}
	if n.left == nil {
		n.entries = append(n.entries, e)
	} else {
		n.side(e).Insert(e)
	}
	n.rebalance()
}

// Remove drops an entry that is in the index.
func (n *Index) Remove(e Entry) {
	n.count--
	onEdge := e.X == n.bounds.Low.X || e.X == n.bounds.High.X || e.Y == n.bounds.Low.Y || e.Y == n.bounds.High.Y
	if n.left == nil {
		n.entries[slices.Index(n.entries, e)] = n.entries[n.count]
		n.entries = n.entries[:n.count]
		if onEdge {
			n.bounds = boundsOf(n.entries)
		}
		return
	}
	n.side(e).Remove(e)
	if onEdge {
		n.bounds = n.left.bounds.Union(n.right.bounds)
	}
	n.rebalance()
}

func (n *Index) rebalance() {
	sound := n.count <= leafSize
	if n.left != nil {
		sound = n.count > leafSize/2 && 5*min(n.left.count, n.right.count) >= n.count
	}
	if !sound {
		*n = NewIndex(n.Search(&Everywhere, make([]Entry, 0, n.count)))
	}
}

// Search appends the entries within a box to found.
func (n *Index) Search(within *Box, found []Entry) []Entry {
	if !n.bounds.Overlaps(within) {
		return found
	}
	for n.left != nil {
		low, high, split := within.Low.X, within.High.X, n.pivot.X
		if n.alongY {
			low = within.Low.Y
			high = within.High.Y
			split = n.pivot.Y
		}
		switch {
		case high < split:
			n = n.left
		case low > split:
			n = n.right
		default:
			return n.right.Search(within, n.left.Search(within, found))
		}
	}
	// Each entry is copied and then kept or not, as a branch here is unpredictable.
	kept, box := len(found), *within
	found = slices.Grow(found, len(n.entries))[:kept+len(n.entries)]
	for _, e := range n.entries {
		found[kept] = e
		kept += bit(box.Low.X <= e.X) & bit(e.X <= box.High.X) & bit(box.Low.Y <= e.Y) & bit(e.Y <= box.High.Y)
	}
	return found[:kept]
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
