package pdevs

import (
	"math/rand/v2"
	"sort"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/bit"
)

// letter is what the benchmark's atomic models send each other.
type letter struct {
	purpose purpose
	// number is the sender of a request, or the group whose members a roster lists.
	number  int32
	members *[]int32
}

type purpose uint8

const (
	original purpose = iota
	returned
	request // for another group
	roster
)

// indexBytes is the size of a model's number in a request or roster.
const indexBytes = 4

// agent is an atomic model of the benchmark (Ewald 5.3). What every transition
// touches comes first, where the simulator fetches it ahead.
type agent struct {
	// due is the earliest of nextMessage, phaseEnd and the outbox's times.
	now, due, nextMessage, phaseEnd Time
	outbox                          []posting

	present *phase `inspect:"-"`
	// Costs have a stream of their own, so that they leave the transitions as they are.
	choices, efforts rand.PCG    `inspect:"-"`
	all              *population `inspect:"-"`
	members          *[]int32    // of its group, itself included, in order
	index            int32
	leavesGroup      bool // when this phase ends

	// shortOutbox is the outbox's storage while that is short.
	shortOutbox [6]posting `inspect:"-"`

	phases       []phase `inspect:"-"`
	phase, round int32
	group        int
	manager      *manager
}

// posting is a returned message or a roster that waits for its time.
type posting struct {
	due  Time
	size float64
	to   ID
	// group and members are a roster's.
	group   int32
	members *[]int32
}

func (p *posting) event() Event[letter] {
	what := returned
	if p.members != nil {
		what = roster
	}
	return Event[letter]{To: p.to, Size: p.size, Value: letter{what, p.group, p.members}}
}

// Inspect shows the debugger the event that waits.
func (p *posting) Inspect() any {
	return &struct {
		due   Time
		event Event[letter]
	}{p.due, p.event()}
}

func newAgent(all *population, phases []phase, choices, efforts rand.PCG) *agent {
	a := &agent{now: all.start, all: all, phases: phases, index: int32(len(all.ids)), choices: choices, efforts: efforts}
	a.outbox = a.shortOutbox[:0]
	a.beginPhase()
	a.schedule()
	return a
}

func (a *agent) choice() *rand.Rand { return a.all.drawFrom(&a.choices) }

func (a *agent) effort() *rand.Rand { return a.all.drawFrom(&a.efforts) }

func (a *agent) Group() int { return a.group }

func (a *agent) beginPhase() {
	p := &a.phases[a.phase]
	a.present = p
	a.phaseEnd, a.leavesGroup = a.now.plus(Ticks(p.Span)), a.choice().Float64() < p.Change
	a.planMessage()
}

func (a *agent) planMessage() {
	a.nextMessage = a.now.plus(max(1, Ticks(a.present.Interval.Sample(a.choice()))))
}

func (a *agent) schedule() {
	a.due = min(a.nextMessage, a.phaseEnd)
	if len(a.outbox) > 0 {
		a.due = min(a.due, a.outbox[0].due)
	}
}

func (a *agent) TimeAdvance() Time {
	if a.due == Never {
		return Never
	}
	return a.due.since(a.now)
}

func (a *agent) Output(out []Event[letter]) []Event[letter] {
	due := a.due
	for i := 0; i < len(a.outbox) && a.outbox[i].due == due; i++ {
		out = append(out, a.outbox[i].event())
	}
	if a.nextMessage == due && len(a.all.ids) > 1 {
		out = append(out, Event[letter]{To: a.all.ids[a.recipient()], Size: a.present.Size.Sample(a.choice())})
	}
	if a.phaseEnd == due && a.leavesGroup && a.manager == nil {
		out = append(out, Event[letter]{To: a.all.ids[0], Size: indexBytes, Value: letter{purpose: request, number: a.index}})
	}
	return out
}

// recipient picks from the group with the probability of eq. 5.1, else from the rest.
func (a *agent) recipient() int32 {
	members := *a.members
	others, mates := len(a.all.ids)-1, len(members)-1
	share := (float64(mates) + float64(a.present.Preference*float64(others-mates))) / float64(others)
	if mates == others || (mates > 0 && a.choice().Float64() < share) {
		k := a.choice().IntN(mates)
		return members[k+int(bit.Of(members[k] >= a.index))]
	}
	// The k-th agent outside the group comes after every member that has at most k such agents before it.
	k := a.choice().IntN(others - mates)
	return int32(k + sort.Search(len(members), func(i int) bool { return int(members[i])-i > k }))
}

func (a *agent) Internal() float64 {
	cost := a.present.InternalCost.Sample(a.effort())
	a.now = a.due
	a.dropSent()
	if a.phaseEnd == a.now {
		a.endPhase()
	} else if a.nextMessage == a.now {
		a.planMessage()
	}
	a.schedule()
	return cost
}

func (a *agent) dropSent() {
	rest := a.outbox
	for len(rest) > 0 && rest[0].due == a.now {
		rest = rest[1:]
	}
	if len(rest) == len(a.outbox) {
		return
	}
	if len(rest) <= len(a.shortOutbox)/2 {
		a.outbox = a.shortOutbox[:0]
	}
	a.outbox = append(a.outbox[:0], rest...)
}

func (a *agent) endPhase() {
	if a.leavesGroup && a.manager != nil {
		a.regroup([]int32{a.index})
	}
	switch {
	case int(a.phase)+1 < len(a.phases):
		a.phase++
	case int(a.round)+1 < a.all.rounds:
		a.phase, a.round = 0, a.round+1
	default: // it still returns messages, by its last phase
		a.phaseEnd, a.nextMessage = Never, Never
		return
	}
	a.beginPhase()
}

func (a *agent) External(elapsed Time, in []Event[letter]) float64 {
	a.now = a.now.plus(elapsed)
	p := a.present
	var requests []int32
	for i := range in {
		switch e := &in[i]; e.Value.purpose {
		case original:
			a.post(posting{due: a.now.plus(Ticks(p.Reaction.Sample(a.choice()))), size: e.Size, to: e.From})
		case request:
			requests = append(requests, e.Value.number)
		case roster:
			a.group, a.members = int(e.Value.number), e.Value.members
		}
	}
	if requests != nil {
		a.regroup(requests)
	}
	return p.ExternalCost.Sample(a.effort())
}

func (a *agent) post(p posting) {
	at := len(a.outbox)
	a.outbox = append(a.outbox, posting{})
	for ; at > 0 && a.outbox[at-1].due > p.due; at-- {
		a.outbox[at] = a.outbox[at-1]
	}
	a.outbox[at] = p
	a.due = min(a.due, p.due)
}

// manager is the group manager's knowledge. Lists of members are never changed,
// only replaced, since agents share them.
type manager struct {
	groupOf []int
	members []*[]int32 // nil for an empty group
}

// list renews the members of the changed groups, or of all if that is nil.
func (m *manager) list(changed map[int]bool) {
	for group := range changed {
		m.members[group] = nil
	}
	for index, group := range m.groupOf {
		if changed != nil && !changed[group] {
			continue
		}
		if m.members[group] == nil {
			m.members[group] = new([]int32)
		}
		*m.members[group] = append(*m.members[group], int32(index))
	}
}

// regroup moves each requester to another group at random, and at once tells
// every member of a group that has changed.
func (a *agent) regroup(requesters []int32) {
	m := a.manager
	if len(m.members) == 1 {
		return
	}
	changed := map[int]bool{}
	for _, index := range requesters {
		old := m.groupOf[index]
		m.groupOf[index] = (old + 1 + a.choice().IntN(len(m.members)-1)) % len(m.members)
		changed[old], changed[m.groupOf[index]] = true, true
	}
	m.list(changed)
	for index, group := range m.groupOf {
		switch members := m.members[group]; {
		case !changed[group]:
		case int32(index) == a.index:
			a.group, a.members = group, members
		default:
			a.post(posting{due: a.now, size: float64(indexBytes * len(*members)), to: a.all.ids[index], group: int32(group), members: members})
		}
	}
}
