package pdes

import "slices"

// Groups is History for an LP whose entities roll back in groups, as those of
// ROSS's kernel processes do. A straggler undoes only its own group's events, and
// then whatever they caused in other groups. Each event is undone on its own, so
// there is no coasting. The protocol chooses when to roll back: until then the LP goes
// on with events that may be doomed.
type Groups struct {
	lp     *LP
	groups []group
	// size is the number of entities in a group.
	size int32
	// held and cancelled wait for RollBack and Annihilate.
	held, cancelled []Event
}

type group struct {
	History
	// last stands in for the LP's while the group acts.
	last Event
}

// NewGroups divides the LP's entities into at most count runs. A rollback calls
// undone with each event that it had created for another LP.
func NewGroups(lp *LP, count int, undone func(Output)) *Groups {
	s := lp.sim
	if s.ranks == nil {
		s.ranks = make([]int32, len(s.owners))
		seen := make([]int32, s.LPs)
		for entity, owner := range s.owners {
			s.ranks[entity] = seen[owner]
			seen[owner]++
		}
	}
	entities := max(1, int(s.sizes[lp.index]))
	size := (entities + count - 1) / count
	g := &Groups{lp: lp, groups: make([]group, (entities+size-1)/size), size: int32(size)}
	for i := range g.groups {
		g.groups[i] = group{NewHistory(lp, 1, undone), beforeAll}
		g.groups[i].undoneLocally = g.Cancel
	}
	return g
}

func (g *Groups) of(e *Event) *group { return &g.groups[g.lp.sim.ranks[e.Entity]/g.size] }

// Ready reports whether there is a next event, and it may be executed before GVT moves on.
func (g *Groups) Ready() bool {
	next := g.lp.pending.first()
	return !next.IsNever() && g.of(next).Admits(0)
}

// Execute executes the next event, and returns the new events of other LPs.
func (g *Groups) Execute() []Event {
	own := g.of(g.lp.pending.first())
	created := own.execute()
	own.last = g.lp.last
	remote := created[:0]
	for _, e := range created {
		if g.lp.Owner(e) == g.lp.Index() {
			g.add(e, false)
		} else {
			remote = append(remote, e)
		}
	}
	return remote
}

// Insert takes an event from another LP. It waits for RollBack if it is a straggler,
// or comes after an anti-message that is still waiting.
func (g *Groups) Insert(e Event) { g.add(e, len(g.cancelled) > 0) }

func (g *Groups) add(e Event, hold bool) {
	if hold || e.Before(&g.of(&e).last) {
		g.held = append(g.held, e)
	} else {
		g.lp.pending.push(&e)
	}
}

// Cancel takes an anti-message, which waits for Annihilate.
func (g *Groups) Cancel(e Event) { g.cancelled = append(g.cancelled, e) }

// RollBack makes the waiting events pending, and undoes what came too early for them.
func (g *Groups) RollBack() {
	for _, e := range g.held {
		g.within(e, (*History).Insert)
	}
	g.held = g.held[:0]
}

// Annihilate acts on the anti-messages, and on what their rollbacks cancel in turn.
func (g *Groups) Annihilate() {
	for i := 0; i < len(g.cancelled); i++ { //nolint:intrange // cancelling adds to the list
		e := g.cancelled[i]
		if at := slices.Index(g.held, e); at >= 0 {
			g.held = slices.Delete(g.held, at, at+1)
		} else {
			g.within(e, (*History).Cancel)
		}
	}
	g.cancelled = g.cancelled[:0]
}

func (g *Groups) within(e Event, act func(*History, Event)) {
	own := g.of(&e)
	g.lp.last = own.last
	act(&own.History, e)
	own.last = g.lp.last
}

// First is the LP's part in GVT: the first of its pending and waiting events and anti-messages.
func (g *Groups) First() Event {
	first := g.lp.Next()
	for _, e := range g.held {
		first = Earlier(first, e)
	}
	for _, e := range g.cancelled {
		first = Earlier(first, e)
	}
	return first
}

// Commit is History.Commit for every group.
func (g *Groups) Commit(gvt Event) {
	for i := range g.groups {
		g.groups[i].Commit(gvt)
	}
}
