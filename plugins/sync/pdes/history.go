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
	lp *LP
	// records begin at a checkpoint. The first few may be committed, and are
	// kept for coasting.
	records   deque[record]
	committed int

	interval, sinceCheckpoint int
	checkpoints               int
	serial                    uint64

	*archive
}

// archive is the part of a History that most events leave alone. It lies apart, so
// that an LP's turn fetches less memory.
type archive struct {
	undone func(Output)
	// undoneLocally, if not nil, takes the undone events' creations for this LP.
	undoneLocally func(Event)

	// more holds the events that records have created beyond their first.
	more  []Event
	notes []float64
	// states holds the State of each imaged record's entity.
	states             []float64
	lastCommitted, gvt Event

	// horizon is the first event that the uncommitted ones among the first scanned
	// records have created. Those records have scannedMore entries in more.
	horizon              Event
	scanned, scannedMore int
}

// record is an executed event, which has created that many others. Until it is
// committed it has entries in notes.
type record struct {
	event Event
	cost  float64
	// random is, if the record is imaged, the entity's stream as it was.
	random       rand.PCG
	firstCreated Event
	created      int32
	// marks has the count of notes above its flags.
	marks uint32
}

const (
	checkpointFlag = 1 << iota
	imagedFlag     // the entity's first event since the checkpoint
	oneNote
)

func (r *record) isCheckpoint() bool { return r.marks&checkpointFlag != 0 }

func (r *record) isImaged() bool { return r.marks&imagedFlag != 0 }

// more counts its entries in the history's more.
func (r *record) more() int { return max(int(r.created)-1, 0) }

func (r *record) notes() int { return int(r.marks / oneNote) }

// NewHistory saves the LP's state before every interval-th event. A rollback
// calls undone with each event that it had created for another LP, the last first.
func NewHistory(lp *LP, interval int, undone func(Output)) History {
	return History{
		lp: lp, interval: interval, sinceCheckpoint: interval,
		records: newDeque(&lp.sim.recordBlocks),
		archive: &archive{undone: undone, scanned: -1, lastCommitted: beforeAll, gvt: beforeAll},
	}
}

// Len counts the events that are executed and not committed.
func (h *History) Len() int { return h.records.len() - h.committed }

// At returns the i-th of them, or Never.
func (h *History) At(i int) Event {
	if i >= h.Len() {
		return Never
	}
	return h.records.at(h.committed + i).event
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
	r := h.records.push()
	r.event, r.marks = *lp.pending.first(), 0
	if h.sinceCheckpoint == h.interval {
		r.marks = checkpointFlag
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
	if len(created) > 0 {
		r.firstCreated = created[0]
	}
	if len(created) > 1 {
		h.more = append(h.more, created[1:]...)
	}
	if notes := s.population.current.notes; len(notes) > 0 {
		r.marks += uint32(len(notes)) * oneNote
		h.notes = append(h.notes, notes...)
	}
	lp.uncommitted++
	if lp.history == nil {
		lp.history = h
	}
	s.totals.uncommittedPeak = max(s.totals.uncommittedPeak, int(lp.uncommitted))
	return created
}

// preserve copies an entity into the present checkpoint, unless it is there.
func (h *History) preserve(r *record) {
	p := h.lp.sim.population
	e := &p.entities[r.event.Entity]
	if e.savedIn == h.serial {
		r.marks &^= imagedFlag
		return
	}
	r.marks |= imagedFlag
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
	lp.insert(&e)
}

// Cancel takes an anti-message, whether its event is executed, pending or still
// on its way.
func (h *History) Cancel(e Event) {
	for i := h.records.len() - 1; i >= h.committed && !h.records.at(i).event.Before(&e); i-- {
		if h.records.at(i).event == e {
			h.Rollback(e)
			break
		}
	}
	h.lp.pending.cancel(&e)
}

// Rollback undoes the uncommitted events that are not before to.
func (h *History) Rollback(to Event) {
	lp, s := h.lp, h.lp.sim
	keep := h.records.len()
	for keep > h.committed && !h.records.at(keep-1).event.Before(&to) {
		keep--
		h.undo(h.records.at(keep))
	}
	count := h.records.len() - keep
	if count == 0 {
		return
	}
	lp.spend(undoing, s.Costs.RollbackCost+float64(float64(count)*s.Costs.UndoCost))
	s.totals.rollbacks++
	s.totals.rolledBack += count
	lp.rollbacks++
	lp.rolledBack += count
	lp.uncommitted -= int32(count)
	s.watchThrashing()

	from := h.checkpointOf(keep)
	for i := h.records.len() - 1; i >= from; i-- {
		if r := h.records.at(i); r.isImaged() {
			h.restore(r)
		}
	}
	h.records.truncate(keep)
	h.scanned = -1
	h.coast(from)
	lp.last = h.lastCommitted
	if keep > 0 {
		lp.last = h.records.at(keep - 1).event
	}
}

// undo makes an event pending again, and takes back what it created.
func (h *History) undo(r *record) {
	rest := len(h.more) - r.more()
	h.lp.pending.push(&r.event)
	for _, e := range slices.Backward(h.more[rest:]) {
		h.takeBack(e, &r.event)
	}
	if r.created > 0 {
		h.takeBack(r.firstCreated, &r.event)
	}
	h.more, h.notes = h.more[:rest], h.notes[:len(h.notes)-r.notes()]
	if r.isCheckpoint() {
		h.checkpoints--
	}
}

func (h *History) takeBack(e Event, cause *Event) {
	switch lp := h.lp; {
	case lp.Owner(e) != lp.Index():
		h.undone(Output{e, *cause})
	case h.undoneLocally != nil:
		h.undoneLocally(e)
	default:
		lp.pending.cancel(&e)
	}
}

func (h *History) checkpointOf(record int) int {
	for !h.records.at(record).isCheckpoint() {
		record--
	}
	return record
}

// coast executes the records after a restored checkpoint again.
func (h *History) coast(from int) {
	s := h.lp.sim
	h.serial++
	for i := from; i < h.records.len(); i++ {
		r := h.records.at(i)
		h.preserve(r)
		_, cost := s.population.execute(&r.event)
		h.lp.spend(undoing, s.inParallel(cost))
		s.totals.coasted++
	}
	h.sinceCheckpoint = h.records.len() - from
	if h.sinceCheckpoint == 0 {
		h.sinceCheckpoint = h.interval
	}
}

// Commit commits the events before gvt, and collects the fossils: whatever no
// rollback can need any more.
func (h *History) Commit(gvt Event) {
	h.gvt = gvt
	for ; h.committed < h.records.len() && h.records.at(h.committed).event.Before(&gvt); h.committed++ {
		h.records.fetchAfter(h.committed)
		r := h.records.at(h.committed)
		h.lp.commit(&r.event, r.cost, h.notes[:r.notes()])
		h.notes = h.notes[r.notes():]
		h.lp.spend(overhead, h.lp.sim.Costs.FossilCost)
		h.lp.uncommitted--
		h.lastCommitted = r.event
	}
	fossils := h.records.len()
	if h.committed < fossils {
		fossils = h.checkpointOf(h.committed)
	} else {
		h.sinceCheckpoint = h.interval
	}
	var more, images int
	for i := range fossils {
		r := h.records.at(i)
		more += r.more()
		if r.isImaged() {
			images++
		}
		if r.isCheckpoint() {
			h.checkpoints--
		}
	}
	h.records.dropFront(fossils)
	h.more = dropFront(h.more, more)
	h.states = dropFront(h.states, images*h.lp.sim.shape.StateSize)
	h.committed, h.scanned = h.committed-fossils, -1
}

// Horizon is the first of the events that uncommitted ones have created, for
// this LP or another, or Never.
func (h *History) Horizon() Event {
	if h.scanned < 0 {
		h.horizon, h.scanned = Never, h.committed
		h.scannedMore = 0
		for i := range h.committed {
			h.scannedMore += h.records.at(i).more()
		}
	}
	for ; h.scanned < h.records.len(); h.scanned++ {
		if r := h.records.at(h.scanned); r.created > 0 {
			h.horizon = Earlier(h.horizon, r.firstCreated)
		}
	}
	for ; h.scannedMore < len(h.more); h.scannedMore++ {
		h.horizon = Earlier(h.horizon, h.more[h.scannedMore])
	}
	return h.horizon
}
