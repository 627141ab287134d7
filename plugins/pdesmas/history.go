package pdesmas

import (
	"cmp"
	"slices"
	"sort"
)

// variable is an SSV. Only the CLP that holds it touches it.
type variable struct {
	// value is the latest committed one.
	value Value
	// history is nil while nothing is uncommitted.
	history *history
	typ     uint8
}

// idSet has a bit for each SSV.
type idSet []uint64

func (s idSet) has(id int32) bool { return s[id>>6]>>(id&63)&1 != 0 }

func (s idSet) add(id int32) { s[id>>6] |= 1 << (id & 63) }

func (s idSet) remove(id int32) { s[id>>6] &^= 1 << (id & 63) }

type history struct {
	// versions are in model-time order.
	versions []version
	readers  []ticket
	// cancelled are writes that their anti-messages overtook, as the SSV moved.
	cancelled []ticket
	// listedAt is the CLP whose unsettled list has the SSV.
	listedAt int32
}

// newHistory has room within itself for the few entries that most get.
func newHistory() *history {
	h := new(struct {
		history
		fewVersions [2]version
		fewReaders  [2]ticket
	})
	h.versions, h.readers = h.fewVersions[:0], h.fewReaders[:0]
	return &h.history
}

type version struct {
	ticket
	value Value
}

func inModelOrder(v version, t ticket) int {
	return cmp.Or(cmp.Compare(v.step, t.step), cmp.Compare(v.agent, t.agent), cmp.Compare(v.serial, t.serial))
}

func (v *variable) versions() []version {
	if v.history == nil {
		return nil
	}
	return v.history.versions
}

// at is the value that a read at that step sees.
func (v *variable) at(step int32) Value {
	if v.history == nil {
		return v.value
	}
	versions := v.history.versions
	return v.before(sort.Search(len(versions), func(i int) bool { return versions[i].step >= step }))
}

// before is the value that version i replaces.
func (v *variable) before(i int) Value {
	if i == 0 {
		return v.value
	}
	return v.history.versions[i-1].value
}

func hasValue(versions []version, value Value) bool {
	return slices.ContainsFunc(versions, func(w version) bool { return w.value == value })
}

func (v *variable) has(value Value) bool { return v.value == value || hasValue(v.versions(), value) }

// distinctValues yields each value of the SSV's history once.
func (v *variable) distinctValues(yield func(Value) bool) {
	if !yield(v.value) {
		return
	}
	versions := v.versions()
	for i, w := range versions {
		if w.value != v.value && !hasValue(versions[:i], w.value) && !yield(w.value) {
			return
		}
	}
}

// historyOf returns an SSV's history, ready to be added to.
func (n *clp) historyOf(id int32) *history {
	s := n.sim
	v := &s.variables[id]
	if v.history == nil {
		if last := len(s.spareHistories) - 1; last >= 0 {
			v.history, s.spareHistories = s.spareHistories[last], s.spareHistories[:last]
		} else {
			v.history = newHistory()
		}
	}
	if v.history.listedAt != n.node {
		v.history.listedAt = n.node
		n.unsettled = append(n.unsettled, id)
	}
	return v.history
}

// change applies a write or an anti-message.
func (n *clp) change(c *context, m *Message) {
	s := n.sim
	if m.step < n.gvt {
		c.Failf("a write of step %d came after GVT had reached %d", m.step, n.gvt)
	}
	if m.op == opWrite {
		s.countHops(&s.writeHops, m.hops)
	}
	v, h := &s.variables[m.id], n.historyOf(m.id)
	sh := &n.shelves[v.typ]
	i, known := slices.BinarySearchFunc(h.versions, m.ticket, inModelOrder)
	var value Value
	next := i
	switch overtaken := slices.Index(h.cancelled, m.ticket); {
	case overtaken >= 0:
		h.cancelled = slices.Delete(h.cancelled, overtaken, overtaken+1)
		return
	case m.op == opWrite:
		value = m.box.Low
		if !v.has(value) {
			sh.insert(m.id, value)
		}
		s.changing.add(m.id)
		h.versions = slices.Insert(h.versions, i, version{m.ticket, value})
		s.versions++
		s.mostVersions = max(s.mostVersions, s.versions)
		next++
	case known:
		value = h.versions[i].value
		h.versions = slices.Delete(h.versions, i, i+1)
		s.versions--
		if !v.has(value) {
			sh.remove(m.id, value)
		}
	default:
		h.cancelled = append(h.cancelled, m.ticket)
		return
	}
	if other := v.before(i); s.optimistic && other != value {
		until := int32(never)
		if next < len(h.versions) {
			until = h.versions[next].step
		}
		n.rollBackReaders(c, h, m.step, until)
		n.rollBackRanges(c, v.typ, m.step, until, value, other)
	}
	if s.byRange {
		n.advertise(c, v.typ)
		if s.optimistic {
			n.lowestApplied = min(n.lowestApplied, m.step)
		}
	}
}

// rollBackReaders tells those who read an SSV in the steps (after, until].
func (n *clp) rollBackReaders(c *context, h *history, after, until int32) {
	kept := h.readers[:0]
	for _, reader := range h.readers {
		if after < reader.step && reader.step <= until {
			n.rollBack(c, reader)
		} else {
			kept = append(kept, reader)
		}
	}
	h.readers = kept
}

// collectFossils drops the history that lies before GVT.
func (n *clp) collectFossils() {
	s := n.sim
	n.fetchUnsettled()
	// An SSV that left and came back is listed twice, so first strike each off.
	listed := n.unsettled[:0]
	for _, id := range n.unsettled {
		if s.routes[id] == n.node {
			if h := s.variables[id].history; h != nil && h.listedAt == n.node {
				h.listedAt, listed = 0, append(listed, id)
			}
		}
	}
	n.unsettled = listed[:0]
	for _, id := range listed {
		v := &s.variables[id]
		n.commit(id, v)
		if h := v.history; len(h.versions)+len(h.readers)+len(h.cancelled) > 0 {
			n.historyOf(id)
		} else {
			s.changing.remove(id)
			v.history, s.spareHistories = nil, append(s.spareHistories, h)
		}
	}
}

func (n *clp) commit(id int32, v *variable) {
	h := v.history
	h.readers = slices.DeleteFunc(h.readers, func(reader ticket) bool { return reader.step <= n.gvt })
	done := 0
	for ; done < len(h.versions) && h.versions[done].step < n.gvt; done++ {
		if !hasValue(h.versions[done:], v.value) {
			n.shelves[v.typ].remove(id, v.value)
		}
		v.value = h.versions[done].value
	}
	h.versions = slices.Delete(h.versions, 0, done)
	n.sim.versions -= done
}
