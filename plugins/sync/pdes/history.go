package pdes

import (
	"math/rand/v2"
	"slices"
)

// History lets an LP execute events that may have to be undone. It takes a
// checkpoint before every so many events. A rollback restores the last checkpoint
// before the straggler, and coasts forward from there with sending turned off.
// A checkpoint copies a record's entity only when an event first touches it.
type History struct {
	lp       *LP
	interval int
	undone   func(Output)
	// undoneLocally, if not nil, takes the undone events' creations for this LP.
	undoneLocally func(Event)

	// records begin at a checkpoint. The first few may be committed, and are
	// kept for coasting.
	records   []record
	committed int
	created   []Event
	notes     []float64
	// states holds the State of each imaged record's entity.
	states []float64

	checkpoints        int
	sinceCheckpoint    int
	serial             uint64
	lastCommitted, gvt Event

	// horizon is the first of the uncommitted events' created[:scanned].
	horizon Event
	scanned int
}

// record is an executed event, which has that many entries in created and, until it is committed, in notes.
type record struct {
	event          Event
	cost           float64
	created, notes int32
	// imaged marks the entity's first event since the checkpoint, and random is
	// then the entity's stream as it was.
	imaged     bool
	checkpoint bool
	random     rand.PCG
}

// NewHistory saves the LP's state before every interval-th event. A rollback
// calls undone with each event that it had created for another LP, the last first.
func NewHistory(lp *LP, interval int, undone func(Output)) History {
	return History{lp: lp, interval: interval, undone: undone, sinceCheckpoint: interval, scanned: -1, lastCommitted: beforeAll, gvt: beforeAll}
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

// Admits reports whether the next event may be executed before GVT moves on. The
// event at GVT always may. Another must keep the saved states within limit, if
// that is not 0, and must not lie far down a chain of events without delay: a wrong
// chain could run ahead of its anti-messages for ever, at one model time.
func (h *History) Admits(limit int) bool {
	const leash = 64
	if next := h.lp.pending.first(); next.depth >= leash && (next.Time > h.gvt.Time || next.depth/leash > h.gvt.depth/leash) {
		return false
	}
	return limit == 0 || h.checkpoints < limit || h.sinceCheckpoint < h.interval
}

// Execute is LP.Execute, but commits nothing.
func (h *History) Execute() []Event { return h.lp.keepLocal(h.execute()) }

func (h *History) execute() []Event {
	lp, s := h.lp, h.lp.sim
	h.records = append(h.records, record{event: lp.Next(), checkpoint: h.sinceCheckpoint == h.interval})
	r := &h.records[len(h.records)-1]
	if r.checkpoint {
		h.serial, h.sinceCheckpoint = h.serial+1, 0
		h.checkpoints++
		lp.spend(overhead, s.Costs.SaveCost)
		s.totals.saved++
		s.totals.savedPeak = max(s.totals.savedPeak, h.checkpoints)
	}
	h.sinceCheckpoint++
	h.preserve(r)
	created, cost := lp.execute()
	r.cost, r.created = cost, int32(len(created))
	h.created = append(h.created, created...)
	if notes := s.population.current.notes; len(notes) > 0 {
		r.notes, h.notes = int32(len(notes)), append(h.notes, notes...)
	}
	lp.uncommitted++
	if lp.history == nil {
		lp.history = h
	}
	s.totals.uncommittedPeak = max(s.totals.uncommittedPeak, lp.uncommitted)
	return created
}

// preserve copies an entity into the present checkpoint, unless it is there.
func (h *History) preserve(r *record) {
	p := h.lp.sim.population
	e := &p.entities[r.event.Entity]
	r.imaged = e.savedIn != h.serial
	if !r.imaged {
		return
	}
	e.savedIn, r.random = h.serial, e.random
	if len(p.states) > 0 {
		h.states = append(h.states, p.state(r.event.Entity)...)
	}
}

// restore takes back the last copy that preserve made.
func (h *History) restore(r *record) {
	p := h.lp.sim.population
	state := p.state(r.event.Entity)
	rest := len(h.states) - len(state)
	p.entities[r.event.Entity].random = r.random
	copy(state, h.states[rest:])
	h.states = h.states[:rest]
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
	lp.spend(undoing, s.Costs.RollbackCost+float64(float64(count)*s.Costs.UndoCost))
	s.totals.rollbacks++
	s.totals.rolledBack += count
	lp.rollbacks++
	lp.rolledBack += count
	lp.uncommitted -= count
	s.watchThrashing()

	from := h.checkpointOf(keep)
	for i := len(h.records) - 1; i >= from; i-- {
		if r := &h.records[i]; r.imaged {
			h.restore(r)
		}
	}
	h.records, h.scanned = h.records[:keep], -1
	h.coast(from)
	lp.last = h.lastCommitted
	if keep > 0 {
		lp.last = h.records[keep-1].event
	}
}

// undo makes an event pending again, and takes back what it created.
func (h *History) undo(r *record) {
	lp, rest := h.lp, len(h.created)-int(r.created)
	lp.pending.push(r.event)
	for _, e := range slices.Backward(h.created[rest:]) {
		switch {
		case lp.Owner(e) != lp.Index():
			h.undone(Output{e, r.event})
		case h.undoneLocally != nil:
			h.undoneLocally(e)
		default:
			lp.pending.cancel(e)
		}
	}
	h.created, h.notes = h.created[:rest], h.notes[:len(h.notes)-int(r.notes)]
	if r.checkpoint {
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
		h.preserve(r)
		_, cost := s.population.execute(&r.event)
		h.lp.spend(undoing, s.inParallel(cost))
		s.totals.coasted++
	}
	h.sinceCheckpoint = len(h.records) - from
	if h.sinceCheckpoint == 0 {
		h.sinceCheckpoint = h.interval
	}
}

// Commit commits the events before gvt, and collects the fossils: whatever no
// rollback can need any more.
func (h *History) Commit(gvt Event) {
	h.gvt = gvt
	for ; h.committed < len(h.records) && h.records[h.committed].event.Before(&gvt); h.committed++ {
		r := &h.records[h.committed]
		h.lp.commit(&r.event, r.cost, h.notes[:r.notes])
		h.notes = h.notes[r.notes:]
		h.lp.spend(overhead, h.lp.sim.Costs.FossilCost)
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
	h.states = dropFront(h.states, images*h.lp.sim.shape.StateSize)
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
