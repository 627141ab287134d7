package hardware

import "slices"

const pageSize = 128

// journal keeps entries until they are over. It adds and drops them a page at a time,
// since every piece of work and most messages pass through one.
type journal[T any] struct {
	open   page[T]
	full   []page[T] // from first on, the oldest first
	first  int
	spare  [][]T
	sweeps int // the number of full pages at which to go through all of them
}

type page[T any] struct {
	entries []T
	end     float64 // when all of them are over
}

// keeper is the owner of a journal.
type keeper[T any] interface {
	end(entry *T) float64
	// retire gets the entries that the journal drops.
	retire(entries []T)
}

func (j *journal[T]) isFull() bool { return len(j.open.entries) == cap(j.open.entries) }

// add returns room for an entry that is over at end. The journal must not be full.
func (j *journal[T]) add(end float64) *T {
	n := len(j.open.entries)
	j.open.entries = j.open.entries[:n+1]
	j.open.end = later(j.open.end, end)
	return &j.open.entries[n]
}

// turn opens a new page, and drops the old ones that are over by now.
func (j *journal[T]) turn(now float64, k keeper[T]) {
	if len(j.open.entries) > 0 {
		j.full = append(j.full, j.open)
	}
	for ; j.first < len(j.full) && j.full[j.first].end <= now; j.first++ {
		k.retire(j.full[j.first].entries)
		j.spare = append(j.spare, j.full[j.first].entries)
	}
	if 2*j.first >= len(j.full) {
		j.full, j.first = slices.Delete(j.full, 0, j.first), 0
	}
	j.openPage()
	if len(j.full)-j.first > j.sweeps {
		j.sweep(now, k)
	}
}

func (j *journal[T]) openPage() {
	if len(j.spare) == 0 {
		j.spare = append(j.spare, make([]T, pageSize))
	}
	last := len(j.spare) - 1
	j.open = page[T]{entries: j.spare[last][:0]}
	j.spare = j.spare[:last]
}

// sweep packs what is not over into fewer pages, so that one long entry keeps no others.
func (j *journal[T]) sweep(now float64, k keeper[T]) {
	pages := j.full[j.first:]
	j.full, j.first = j.full[:0], 0 // fills no faster than pages is read
	for _, p := range pages {
		over := p.entries[:0]
		for i := range p.entries {
			end := k.end(&p.entries[i])
			if end <= now {
				over = append(over, p.entries[i])
				continue
			}
			*j.add(end) = p.entries[i]
			if j.isFull() {
				j.full = append(j.full, j.open)
				j.openPage()
			}
		}
		k.retire(over)
		j.spare = append(j.spare, p.entries)
	}
	j.sweeps = 64 + 2*len(j.full)
}

// all yields the entries, some of which may be over.
func (j *journal[T]) all(yield func(*T) bool) {
	for _, p := range append(slices.Clip(j.full[j.first:]), j.open) {
		for i := range p.entries {
			if !yield(&p.entries[i]) {
				return
			}
		}
	}
}
