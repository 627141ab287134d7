package space

const (
	// A sieve has that many cells along each axis, so that a row is a word.
	sieveSize = 64
	// maxSieved is about as many entries as leave a sieve some empty cells.
	maxSieved = sieveSize * sieveSize
)

// sieve has a bit for each cell of a grid that may hold an entry. A few outlying
// entries make an index's bounds wide, so that most searches within them find
// nothing. The sieve tells that from one cache line.
type sieve struct {
	x, y axis
	rows *[sieveSize]uint64
}

// window is the cells of a sieve that a box touches.
type window struct {
	rows    []uint64
	columns uint64
}

// anywhere is what an index with no sieve shows.
var anywhere = window{[]uint64{1}, 1}

func (s *sieve) window(b *Box) window {
	if s.rows == nil {
		return anywhere
	}
	left, right := s.x.cell(b.Low.X)/cellsPerBit, s.x.cell(b.High.X)/cellsPerBit
	bottom, top := s.y.cell(b.Low.Y)/cellsPerBit, s.y.cell(b.High.Y)/cellsPerBit
	return window{s.rows[bottom : top+1], 2<<(right%sieveSize) - 1<<(left%sieveSize)}
}

func (w window) isEmpty() bool {
	var occupied uint64
	for _, row := range w.rows {
		occupied |= row
	}
	return occupied&w.columns == 0
}

const cellsPerBit = gridSize / sieveSize

func (s *sieve) add(p Point) {
	s.rows[s.y.cell(p.Y)/cellsPerBit] |= 1 << (s.x.cell(p.X) / cellsPerBit)
}

// fitSieve is due now and then, since a removal clears no bit and the bounds move.
func (x *Index) fitSieve() {
	count := x.subtrees[root].count
	x.changesToRefit = max(count, leafSize) / 2
	if x.forks[root].isLeaf || count > maxSieved {
		x.sieve.rows = nil
		return
	}
	if x.sieve.rows == nil {
		x.sieve.rows = new([sieveSize]uint64)
	}
	clear(x.sieve.rows[:])
	x.sieve.x, x.sieve.y = newAxis(x.bounds.Low.X, x.bounds.High.X), newAxis(x.bounds.Low.Y, x.bounds.High.Y)
	x.fillSieve(root)
}

// fillSieve follows the tree, since most leaves are spare in an index that was once large.
func (x *Index) fillSieve(node int32) {
	f := x.forks[node]
	if !f.isLeaf {
		x.fillSieve(f.below)
		x.fillSieve(f.below + 1)
		return
	}
	for _, e := range x.leaves[f.below].entries {
		x.sieve.add(e.Point)
	}
}
