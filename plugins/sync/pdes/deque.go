package pdes

import (
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/memory"
)

// blockSize is the items in a block of a deque.
const blockSize = 16

// deque is a list that grows and shrinks at its end, and is dropped from its front.
// Its blocks come from a store that all LPs share, so a history that grows copies
// nothing, and leaves no garbage.
type deque[T any] struct {
	// tail is the used part of the last block, and before counts the items ahead of
	// that block, less those dropped from it. Most work near the end needs nothing else.
	tail   []T
	before int
	*blockList[T]
}

type blockList[T any] struct {
	blocks []*[blockSize]T
	// dropped counts the items of the first block that are gone.
	dropped int
	store   *blockStore[T]
	// few is the storage of blocks until that needs more, which saves a cache miss.
	few [11]*[blockSize]T
}

// blockStore holds the blocks that are not in use.
type blockStore[T any] struct {
	spare []*[blockSize]T
	fresh [][blockSize]T
	made  int
}

func (s *blockStore[T]) take() (block *[blockSize]T) {
	const fewest, most = 16, 8192
	if last := len(s.spare) - 1; last >= 0 {
		block, s.spare = s.spare[last], s.spare[:last]
		if last > 0 { // a spare block has long left the cache
			sdk.Prefetch(&s.spare[last-1][0])
		}
		return block
	}
	if len(s.fresh) == 0 {
		s.fresh = memory.Table[[blockSize]T](min(max(s.made, fewest), most))
		s.made += len(s.fresh)
	}
	block, s.fresh = &s.fresh[0], s.fresh[1:]
	return block
}

func newDeque[T any](store *blockStore[T]) deque[T] {
	list := &blockList[T]{store: store}
	list.blocks = list.few[:0]
	return deque[T]{blockList: list}
}

func (d *deque[T]) len() int { return d.before + len(d.tail) }

func (d *deque[T]) at(i int) *T {
	if i >= d.before {
		return &d.tail[i-d.before]
	}
	place := uint(d.dropped + i)
	return &d.blocks[place/blockSize][place%blockSize]
}

// push adds an item, which holds whatever was left in its place.
func (d *deque[T]) push() *T {
	if len(d.tail) == cap(d.tail) {
		d.addBlock()
	}
	d.tail = d.tail[:len(d.tail)+1]
	return &d.tail[len(d.tail)-1]
}

func (d *deque[T]) addBlock() {
	d.before += len(d.tail)
	block := d.store.take()
	d.blocks, d.tail = append(d.blocks, block), block[:0]
}

// nextAddress is that of what the next push will touch first.
func (d *deque[T]) nextAddress() uintptr {
	if n := len(d.tail); n < cap(d.tail) {
		return memory.Address(&d.tail[:n+1][n])
	}
	return memory.Address(d.blockList)
}

// fetchEnd prefetches the last few items.
func (d *deque[T]) fetchEnd() {
	const few = 6
	sdk.Prefetch(d.blockList)
	sdk.PrefetchSlice(d.tail[max(0, len(d.tail)-few):])
}

// fetchAfter prefetches the block after that of item i, if i is the first of its own.
func (d *deque[T]) fetchAfter(i int) {
	if place := d.dropped + i; (i == 0 || place%blockSize == 0) && place/blockSize+1 < len(d.blocks) {
		sdk.Prefetch(d.blocks[place/blockSize+1])
	}
}

// truncate keeps the first n items.
func (d *deque[T]) truncate(n int) {
	if n > d.before {
		d.tail = d.tail[:n-d.before]
		return
	}
	end := d.dropped + n
	kept := (end + blockSize - 1) / blockSize
	d.store.spare = append(d.store.spare, d.blocks[kept:]...)
	d.blocks, d.tail = d.blocks[:kept], nil
	if kept > 0 {
		d.tail = d.blocks[kept-1][:end-(kept-1)*blockSize]
	}
	d.before = n - len(d.tail)
}

// dropFront drops the first n items.
func (d *deque[T]) dropFront(n int) {
	d.dropped, d.before = d.dropped+n, d.before-n
	if d.len() == 0 { // keep no block, for there may be a deque for each of millions of entities
		d.before, d.dropped = 0, 0
		d.truncate(0)
		return
	}
	emptied := d.dropped / blockSize
	d.store.spare = append(d.store.spare, d.blocks[:emptied]...)
	d.blocks, d.dropped = dropFront(d.blocks, emptied), d.dropped%blockSize
}

// dropFront reuses the array, unless moving the rest would cost far more than
// the dropped items did.
func dropFront[T any](items []T, n int) []T {
	if len(items) > 256+8*n || n == 0 {
		return items[n:]
	}
	return items[:copy(items, items[n:])]
}
