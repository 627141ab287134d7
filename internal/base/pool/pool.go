// Package pool keeps values under small numbers that are used again.
package pool

// Pool hands out the latest released slot first, since that is still in the cache.
type Pool[T any] struct {
	Slots  []T
	unused []uint32
}

// Take returns the number of a slot, which holds what was left in it.
func (p *Pool[T]) Take() uint32 {
	if last := len(p.unused) - 1; last >= 0 {
		slot := p.unused[last]
		p.unused = p.unused[:last]
		return slot
	}
	p.Slots = append(p.Slots, *new(T))
	return uint32(len(p.Slots) - 1)
}

// Release gives a slot back.
func (p *Pool[T]) Release(slot uint32) { p.unused = append(p.unused, slot) }

// Clear is Release that also drops the slot's value.
func (p *Pool[T]) Clear(slot uint32) {
	p.Slots[slot] = *new(T)
	p.unused = append(p.unused, slot)
}
