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

// Len counts the slots in use.
func (p *Pool[T]) Len() int { return len(p.Slots) - len(p.unused) }

// Pointers is a Pool for values that others point at, and that so must not move.
type Pointers[T any] struct{ pool Pool[*T] }

// Take returns a value, which holds what was left in it, and its slot for Release.
func (p *Pointers[T]) Take() (*T, uint32) {
	slot := p.pool.Take()
	if p.pool.Slots[slot] == nil {
		p.pool.Slots[slot] = new(T)
	}
	return p.pool.Slots[slot], slot
}

// Release gives a slot back.
func (p *Pointers[T]) Release(slot uint32) { p.pool.Release(slot) }
