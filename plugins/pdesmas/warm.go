package pdesmas

import (
	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/memory"
)

// cachedSSVs is about as many SSVs as stay in the processor's cache anyway.
const cachedSSVs = 16_000

// warmer fetches what the coming messages will need. It goes over them several times, and each
// time asks for what the memory of the last time points at. It changes no result.
type warmer[S any] struct {
	sim    *simulation
	agents []alp[S]
	lines  []uintptr
	// These are the messages that need more than one pass.
	searches, accesses []arrival
	turns              []*alp[S]
}

type arrival struct {
	at *clp
	*Message
}

const line = memory.Line

func (w *warmer[S]) warm(coming []sdk.Coming[Message]) {
	w.fetch(w.receivers(coming, w.lines))
	w.fetch(w.lists(w.lines))
	found := w.sim.searches.Run()
	w.fetch(w.tails(found, w.lines))
	w.fetch(w.histories(found, w.lines))
}

func (w *warmer[S]) fetch(lines []uintptr) {
	memory.Prefetch(lines...)
	w.lines = lines[:0]
}

// receivers sorts the messages, and lists the memory that each names.
func (w *warmer[S]) receivers(coming []sdk.Coming[Message], lines []uintptr) []uintptr {
	s := w.sim
	w.searches, w.accesses = w.searches[:0], w.accesses[:0]
	w.turns = w.turns[:0]
	s.searches.Clear()
	for _, next := range coming {
		node, m := int(next.To)+1, next.Payload
		if agent := node - len(s.clps); agent >= 0 {
			if agent < len(w.agents) { // the plugin may have added LPs of its own
				at := memory.Address(&w.agents[agent])
				w.turns = append(w.turns, &w.agents[agent])
				lines = append(lines, at, at+line, at+2*line, at+3*line, at+4*line)
			}
			continue
		}
		n := &s.clps[node]
		lines = append(lines, memory.Address(&n.links[m.port]))
		switch m.op {
		case opAnswer:
			if m.isRange() {
				g := &s.merges.slots[m.merge]
				lines = append(lines, memory.Address(&g.port), memory.Address(&g.matches))
			}
		case opRange, opProbe:
			sh := &n.shelves[m.typ]
			at := memory.Address(sh)
			s.searches.Add(&sh.index, &m.box)
			w.searches = append(w.searches, arrival{n, m})
			lines = append(lines, at, at+line, at+2*line, at+3*line)
		case opRead, opWrite, opAnti, opMigrate:
			w.accesses = append(w.accesses, arrival{n, m})
			lines = append(lines, memory.Address(&s.routes[m.id]))
		}
	}
	return lines
}

// lists gives the lists of standing queries and of agents, and the SSVs that have been reached.
func (w *warmer[S]) lists(lines []uintptr) []uintptr {
	s := w.sim
	for _, m := range w.searches {
		if queries := m.standing(); queries != nil {
			lines = append(lines, memory.Address(queries), memory.Address(queries)+16)
		}
	}
	reached := w.accesses[:0]
	for _, m := range w.accesses {
		if s.routes[m.id] == m.at.node || m.op == opMigrate {
			reached = append(reached, m)
			lines = append(lines, memory.Address(&s.variables[m.id]))
			if s.Migration {
				lines = append(lines, memory.Address(&s.accesses[m.id]))
			}
			if m.op == opWrite || m.op == opMigrate {
				sh := &m.at.shelves[m.typ]
				at := memory.Address(sh)
				s.searches.AddChange(&sh.index, m.box.Low)
				lines = append(lines, at+line, at+2*line, at+3*line)
			}
		}
	}
	w.accesses = reached
	for _, a := range w.turns {
		lines = addEnds(lines, a.answers)
		lines = addEnds(lines, a.log)
		lines = addEnds(lines, a.written)
		lines = addEnds(lines, a.writes)
	}
	return lines
}

// tails gives the places that will be added to, and the SSVs that the searches have found.
func (w *warmer[S]) tails(found []space.Entry, lines []uintptr) []uintptr {
	s := w.sim
	for i := range found {
		id := found[i].ID
		if s.Migration {
			lines = append(lines, memory.Address(&s.accesses[id][parentPort]), memory.Address(&s.accesses[id][rightPort]))
		}
		if s.changing.has(id) {
			lines = append(lines, memory.Address(&s.variables[id]))
		}
	}
	for _, m := range w.searches {
		if queries := m.standing(); queries != nil && len(*queries) > 0 {
			lines = append(lines, memory.Address(&(*queries)[len(*queries)-1]))
		}
	}
	spare := s.spareHistories
	for _, m := range w.accesses {
		h := s.variables[m.id].history
		if last := len(spare) - 1; h == nil && last >= 0 {
			h, spare = spare[last], spare[:last]
		}
		lines = addHistory(lines, h)
	}
	for _, a := range w.turns {
		if a.waiting == 1 && !a.thinking {
			for _, found := range a.answers {
				lines = addEnds(lines, found)
			}
		}
	}
	return lines
}

func (w *warmer[S]) histories(found []space.Entry, lines []uintptr) []uintptr {
	for i := range found {
		if id := found[i].ID; w.sim.changing.has(id) {
			lines = addHistory(lines, w.sim.variables[id].history)
		}
	}
	return lines
}

// fetchUnsettled prepares collectFossils, so that its cache misses overlap.
func (n *clp) fetchUnsettled() {
	s := n.sim
	if len(s.variables) <= cachedSSVs {
		return
	}
	var room [256]uintptr
	lines := room[:0]
	for _, id := range n.unsettled[:min(len(n.unsettled), len(room)/3)] {
		lines = addHistory(lines, s.variables[id].history)
	}
	memory.Prefetch(lines...)
}

// standing is the list that a range query will join, or nil if there is none yet.
func (m arrival) standing() *[]standingQuery {
	standing, ahead := m.at.shelves[m.typ].standing, uint(m.step-m.at.gvt)
	if ahead >= uint(len(standing)) {
		return nil
	}
	return &standing[ahead]
}

func addEnds[T any](lines []uintptr, items []T) []uintptr {
	if len(items) == 0 {
		return lines
	}
	return append(lines, memory.Address(&items[0]), memory.Address(&items[len(items)-1]))
}

func addHistory(lines []uintptr, h *history) []uintptr {
	if h == nil {
		return lines
	}
	at := memory.Address(h)
	return append(lines, at, at+line, at+2*line)
}
