package pdes

import (
	"math/rand/v2"
	"slices"
)

// History lets an LP execute events that may have to be undone. It takes a
// checkpoint before every so many events. A rollback restores the last checkpoint
// before the straggler, and coasts forward from there with sending turned off.
// A checkpoint copies an entity only when an event first touches it.
type History struct {
	lp       *LP
	interval int
	undone   func(Output)

	// records begin at a checkpoint. The first few may be committed, and are
	// kept for coasting.
	records   []record
	committed int
	created   []Event
	images    []image
	states    []float64

	checkpoints     int
	sinceCheckpoint int
	serial          uint64
	lastCommitted   Event

	// horizon is the first of the uncommitted events' created[:scanned].
	horizon Event
	scanned int
}

// record is an executed event, which has that many entries in created.
type record struct {
	event      Event
	cost       float64
	created    int32
	imaged     bool
	checkpoint bool
}

// image is an entity as it was at a checkpoint. Its State lies in states.
type image struct {
	random rand.PCG
	entity int32
}

// NewHistory saves the LP's state before every interval-th event. A rollback
// calls undone with each event that it had created for another LP, the last first.
func NewHistory(lp *LP, interval int, undone func(Output)) History {
	return History{lp: lp, interval: interval, undone: undone, sinceCheckpoint: interval, scanned: -1, lastCommitted: beforeAll}
}

// Len counts the events that are executed and not committed.
func (h *History) Len() int { return len(h.records) - h.committed }

// At returns the i-th of them, or Never.
func (h *History) At(i int) Event {
	if i >= h.Len() {
		return Never
	}
	return h.records[h.committed+i].event
}

// Fits reports whether one more event keeps the saved states within limit; 0 is
// no limit. It does once everything is committed.
func (h *History) Fits(limit int) bool {
	return limit == 0 || h.checkpoints < limit || h.sinceCheckpoint < h.interval
}

// Execute is LP.Execute, but commits nothing.
func (h *History) Execute() []Event {
	lp, s := h.lp, h.lp.sim
	r := record{checkpoint: h.sinceCheckpoint == h.interval}
	if r.checkpoint {
		h.serial, h.sinceCheckpoint = h.serial+1, 0
		h.checkpoints++
		s.owed += s.Costs.SaveCost
		s.totals.saved++
		s.totals.savedPeak = max(s.totals.savedPeak, h.checkpoints)
	}
	h.sinceCheckpoint++
	r.imaged = h.preserve(lp.pending.first().Entity)
	created, cost := lp.execute()
	r.event, r.cost, r.created = lp.last, cost, int32(len(created))
	h.records = append(h.records, r)
	for _, e := range created {
		h.created = append(h.created, e)
	}
	lp.uncommitted++
	s.totals.uncommittedPeak = max(s.totals.uncommittedPeak, lp.uncommitted)
	return lp.keepLocal(created)
}

// preserve copies an entity into the present checkpoint, unless it is there.
func (h *History) preserve(index int32) bool {
	p := h.lp.sim.population
	e := &p.entities[index]
	if e.savedIn == h.serial {
		return false
	}
	e.savedIn = h.serial
	h.images = append(h.images, image{e.random, index})
	if len(p.states) > 0 {
		h.states = append(h.states, p.state(index)...)
	}
	return true
}

func (h *History) restoreLast() {
	p, last := h.lp.sim.population, h.images[len(h.images)-1]
	state := p.state(last.entity)
	rest := len(h.states) - len(state)
	p.entities[last.entity].random = last.random
	copy(state, h.states[rest:])
	h.images, h.states = h.images[:len(h.images)-1], h.states[:rest]
}

// Insert adds a pending event, and rolls back if it is a straggler.
func (h *History) Insert(e Event) {
	lp := h.lp
	if len(lp.pending.orphans) > 0 && lp.pending.adopt(e) {
		return
	}
	if e.Before(&lp.last) {
		h.Rollback(e)
	}
	lp.Insert(e)
}

// Cancel takes an anti-message, whether its event is executed, pending or still
// on its way.
func (h *History) Cancel(e Event) {
	for i := len(h.records) - 1; i >= h.committed && !h.records[i].event.Before(&e); i-- {
		if h.records[i].event == e {
			h.Rollback(e)
			break
		}
	}
	h.lp.pending.cancel(e)
}

// Rollback undoes the uncommitted events that are not before to.
func (h *History) Rollback(to Event) {
	lp, s := h.lp, h.lp.sim
	keep := len(h.records)
	for keep > h.committed && !h.records[keep-1].event.Before(&to) {
		keep--
		h.undo(&h.records[keep])
	}
	count := len(h.records) - keep
	if count == 0 {
		return
	}
	s.owed += s.Costs.RollbackCost
	s.totals.rollbacks++
	s.totals.rolledBack += count
	lp.rollbacks, lp.rolledBack, lp.uncommitted = lp.rollbacks+1, lp.rolledBack+count, lp.uncommitted-count

	from := h.checkpointOf(keep)
	for i := len(h.records) - 1; i >= from; i-- {
		if h.records[i].imaged {
			h.restoreLast()
		}
	}
	h.records, h.scanned = h.records[:keep], -1
	h.coast(from)
	if lp.last = h.lastCommitted; keep > 0 {
		lp.last = h.records[keep-1].event
	}
}

// undo makes an event pending again, and takes back what it created.
func (h *History) undo(r *record) {
	lp, rest := h.lp, len(h.created)-int(r.created)
	lp.pending.push(r.event)
	for _, e := range slices.Backward(h.created[rest:]) {
		if lp.Owner(e) == lp.Index() {
			lp.pending.cancel(e)
		} else {
			h.undone(Output{e, r.event})
		}
	}
	if h.created = h.created[:rest]; r.checkpoint {
		h.checkpoints--
	}
}

func (h *History) checkpointOf(record int) int {
	for !h.records[record].checkpoint {
		record--
	}
	return record
}

// coast executes the records after a restored checkpoint again.
func (h *History) coast(from int) {
	s := h.lp.sim
	h.serial++
	for i := from; i < len(h.records); i++ {
		r := &h.records[i]
		r.imaged = h.preserve(r.event.Entity)
		_, cost := s.population.execute(&r.event)
		s.owed += cost
		s.totals.coasted++
	}
	if h.sinceCheckpoint = len(h.records) - from; h.sinceCheckpoint == 0 {
		h.sinceCheckpoint = h.interval
	}
}

// Commit commits the events before gvt, and collects the fossils: whatever no
// rollback can need any more.
func (h *History) Commit(gvt Event) {
	for ; h.committed < len(h.records) && h.records[h.committed].event.Before(&gvt); h.committed++ {
		r := &h.records[h.committed]
		h.lp.commit(&r.event, r.cost)
		h.lp.uncommitted--
		h.lastCommitted = r.event
	}
	fossils := len(h.records)
	if h.committed < fossils {
		fossils = h.checkpointOf(h.committed)
	} else {
		h.sinceCheckpoint = h.interval
	}
	var created, images int
	for i := range h.records[:fossils] {
		r := &h.records[i]
		created += int(r.created)
		if r.imaged {
			images++
		}
		if r.checkpoint {
			h.checkpoints--
		}
	}
	h.records, h.created = dropFront(h.records, fossils), dropFront(h.created, created)
	h.images, h.states = dropFront(h.images, images), dropFront(h.states, images*h.lp.sim.shape.StateSize)
	h.committed, h.scanned = h.committed-fossils, -1
}

// dropFront reuses the array, unless moving the rest would cost far more than
// the dropped items did.
func dropFront[T any](items []T, n int) []T {
	if len(items) > 256+8*n || n == 0 {
		return items[n:]
	}
	return items[:copy(items, items[n:])]
}

// Horizon is the first of the events that uncommitted ones have created, for
// this LP or another, or Never.
func (h *History) Horizon() Event {
	if h.scanned < 0 {
		h.horizon, h.scanned = Never, 0
		for i := range h.records[:h.committed] {
			h.scanned += int(h.records[i].created)
		}
	}
	for ; h.scanned < len(h.created); h.scanned++ {
		h.horizon = Earlier(h.horizon, h.created[h.scanned])
	}
	return h.horizon
}
