package space

import "math/bits"

const (
	leafSize = 32
	// A leaf's grid has that many cells along each axis, so that a cell's number
	// leaves the top bit of a byte free.
	gridSize = 128

	eachByte = 0x0101010101010101
	topBits  = 0x80 * eachByte
)

// leaf is a few entries, with each one's cell in a grid. The cells fill one cache
// line where the entries take twelve, so a search reads only those entries whose
// cell touches its box.
type leaf struct {
	// A byte for each entry.
	columns, rows [leafSize / 8]uint64
	x, y          axis
	entries       []Entry
	_             uint64 // makes two cache lines
}

// axis numbers the cells from low on. The first and the last reach without end.
type axis struct{ low, scale float64 }

func newAxis(low, high float64) axis {
	if low > high {
		return axis{scale: 1e300}
	}
	// A scale of 0 or infinity could make a cell NaN.
	return axis{low, min(max(gridSize/(high-low), 1e-300), 1e300)}
}

// cell never falls as x rises.
func (a *axis) cell(x float64) uint64 {
	const far = 1 << 60
	at := (x - a.low) * a.scale
	if at > far {
		at = far
	} else if at < -far {
		at = -far
	}
	// Whole numbers are the quicker to clamp.
	return uint64(min(max(int64(at), 0), gridSize-1))
}

// spans reports whether the grid reaches about as far as a point. Any grid gives
// right answers, so this need not be exact.
func (l *leaf) spans(p Point) bool {
	const slack = gridSize / 4
	x, y := (p.X-l.x.low)*l.x.scale, (p.Y-l.y.low)*l.y.scale
	return min(x, y) >= -slack && max(x, y) <= gridSize+slack
}

// fitGrid spreads the grid over a box.
func (l *leaf) fitGrid(over *Box) {
	l.x, l.y = newAxis(over.Low.X, over.High.X), newAxis(over.Low.Y, over.High.Y)
	for i := range l.entries {
		l.noteCell(i)
	}
}

func (l *leaf) noteCell(i int) {
	e, word, shift := &l.entries[i], i/8, i%8*8
	l.columns[word] = l.columns[word]&^(0xff<<shift) | l.x.cell(e.X)<<shift
	l.rows[word] = l.rows[word]&^(0xff<<shift) | l.y.cell(e.Y)<<shift
}

func (l *leaf) add(e Entry) {
	l.entries = append(l.entries, e)
	l.noteCell(len(l.entries) - 1)
}

// remove puts the last entry in the place of e.
func (l *leaf) remove(e Entry) {
	near := l.near(&Box{e.Point, e.Point})
	for l.entries[bits.TrailingZeros64(near)] != e {
		near &= near - 1
	}
	at, last := bits.TrailingZeros64(near), len(l.entries)-1
	l.entries[at] = l.entries[last]
	l.noteCell(at)
	l.entries = l.entries[:last]
}

// near has a bit for each entry whose cell touches a box. It compares eight at a
// time: with a byte's top bit set, a subtraction clears that bit only if it borrows.
func (l *leaf) near(b *Box) (near uint64) {
	const packTopBits = 0x0002040810204081 // as a factor, moves them into the highest byte
	left, right := l.x.cell(b.Low.X)*eachByte, l.x.cell(b.High.X)*eachByte|topBits
	bottom, top := l.y.cell(b.Low.Y)*eachByte, l.y.cell(b.High.Y)*eachByte|topBits
	for i := range l.columns {
		x, y := l.columns[i], l.rows[i]
		inside := ((x | topBits) - left) & (right - x) & ((y | topBits) - bottom) & (top - y) & topBits
		near |= inside * packTopBits >> 56 << (8 * i)
	}
	return near & (1<<len(l.entries) - 1)
}

// pick appends those of the near entries that are within a box.
func (l *leaf) pick(near uint64, within *Box, found []Entry) []Entry {
	for ; near != 0; near &= near - 1 {
		if e := &l.entries[bits.TrailingZeros64(near)]; within.Contains(e.Point) {
			found = append(found, *e)
		}
	}
	return found
}
