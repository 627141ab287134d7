package pdesmas

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// process is the part of an agent LP that does not depend on the agent's type.
type process struct {
	sim         *simulation
	agent, leaf int32
	link        link
	// step is the first that is not finished.
	step, gvt int32
	// serial is the latest ticket's, and firstSerial that of the step's first query.
	serial, firstSerial uint64
	// waiting counts the answers to come, or is 1 while the agent thinks. After a
	// rollback they are void, and the step begins again once they are in.
	waiting        int
	thinking, void bool
	owesReport     bool
	askedAt        float64
	rollbacks      int

	answers []answer
	// writes are those of the step that the agent is thinking about.
	writes []Match
	// written is the writes that may yet be cancelled, oldest first.
	written []sentWrite
}

type sentWrite struct {
	ticket
	id  int32
	typ uint8
}

// alp is an agent LP.
type alp[S any] struct {
	process
	app *Application[S]
	now snapshot[S]
	// log has the steps from GVT on that have begun.
	log []checkpoint[S]
}

// snapshot is all that a rollback restores.
type snapshot[S any] struct {
	state          S
	choice, effort rand.PCG
}

type checkpoint[S any] struct {
	before      snapshot[S]
	firstSerial uint64
	answers     int
	checksum    uint64
	work        float64
}

// activeAgent is what the application sees of the agent whose turn it is. All agents
// share one, so that it stays in the cache.
type activeAgent struct {
	sensor Sensor
	actor  Actor
	stream dist.Switch
	random *rand.Rand
}

func (s *activeAgent) init(types, variables int) {
	s.random = rand.New(&s.stream)
	s.sensor.turn = turn{types: types, variables: variables}
	s.actor.turn = s.sensor.turn
}

// drawFrom returns a generator that draws from a stream until the next call.
func (s *activeAgent) drawFrom(stream *rand.PCG) *rand.Rand {
	s.stream.Current = stream
	return s.random
}

func (a *alp[S]) beginTurn(t *turn) {
	t.Agent, t.Step = int(a.agent), int(a.step)
	t.Rand = a.sim.active.drawFrom(&a.now.choice)
}

func (a *alp[S]) init(s *simulation, app *Application[S], agent int, choice, effort rand.PCG) {
	a.app, a.now = app, snapshot[S]{choice: choice, effort: effort}
	a.sim, a.agent, a.leaf = s, int32(agent), s.leafOf(int32(agent))
	if app.Start != nil {
		a.now.state = app.Start(agent)
	}
}

func (a *alp[S]) Start(c *context) { a.proceed(c) }

func (a *alp[S]) Handle(c *context, envelope *sdk.Message[Message]) {
	m := &envelope.Payload
	if m.op == opThought {
		a.waiting, a.thinking = 0, false
		if !a.void {
			a.finishStep(c)
		}
	} else {
		for due := a.link.admit(m); due; due = a.link.next(m) {
			switch m.op {
			case opAnswer:
				a.takeAnswer(c, m)
			case opRollback:
				a.rollBack(c, m.ticket)
			case opGVT:
				a.commit(m.step)
			}
		}
	}
	a.proceed(c)
}

// limit is the first step that the agent may not begin yet.
func (a *process) limit() int {
	switch s := a.sim; {
	case !s.optimistic:
		return min(s.Steps, int(a.gvt)+1)
	case s.Window > 0:
		return min(s.Steps, int(a.gvt)+1+s.Window)
	default:
		return s.Steps
	}
}

// proceed reports to a wave and begins a step, if it may. GVT cannot advance
// before this agent has, so holding the report back paces the waves.
func (a *alp[S]) proceed(c *context) {
	limit := a.limit()
	if a.owesReport && int(a.step) >= min(limit, int(a.gvt)+a.sim.GVTInterval) {
		a.owesReport = false
		a.send(c, &Message{op: opReport, ticket: ticket{step: a.step}})
	}
	if a.waiting == 0 && int(a.step) < limit {
		a.sense(c)
	}
}

func (a *process) send(c *context, m *Message) { a.sim.send(c, &a.link, m, m.values()) }

func (a *process) newTicket() ticket {
	a.serial++
	return ticket{a.step, a.agent, a.serial}
}

func (a *process) check(c *context, t *turn) {
	if t.misuse != nil {
		c.Failf("agent %d at step %d: %v", a.agent, a.step, t.misuse)
	}
}

func (a *alp[S]) sense(c *context) {
	a.firstSerial = a.serial + 1
	a.log = append(a.log, checkpoint[S]{before: a.now, firstSerial: a.firstSerial})
	s, sensor := a.sim, &a.sim.active.sensor
	a.beginTurn(&sensor.turn)
	sensor.queries = sensor.queries[:0]
	a.app.Sense(sensor, &a.now.state)
	a.check(c, &sensor.turn)
	s.store.recycle(a.answers) // void ones
	a.answers = slices.Grow(a.answers[:0], len(sensor.queries))[:len(sensor.queries)]
	for i, q := range sensor.queries {
		m := Message{op: opRead, ticket: a.newTicket(), box: q.within}
		if q.isRange {
			m.op, m.typ = opRange, uint8(q.typ)
			m.answer = &a.answers[i]
			if s.optimistic {
				m.id = s.ranges.add(c, &m)
			}
		} else {
			m.id, m.typ = int32(q.id), s.typeOf[q.id]
		}
		a.send(c, &m)
	}
	a.sim.begun++
	a.waiting, a.void, a.askedAt = len(a.answers), false, c.Now()
	if a.waiting == 0 {
		a.think(c)
	}
}

func (a *alp[S]) takeAnswer(c *context, m *Message) {
	a.sim.countAnswer(m, c.Now()-a.askedAt)
	a.waiting--
	if a.void {
		return
	}
	if !m.isRange() {
		read := &a.answers[m.serial-a.firstSerial]
		a.sim.store.open(read, 1)
		*read = append(*read, finding{value: m.box.Low, id: m.id})
	}
	if a.waiting == 0 {
		a.think(c)
	}
}

func (a *alp[S]) think(c *context) {
	s, actor := a.sim, &a.sim.active.actor
	entry := &a.log[len(a.log)-1]
	answers := s.store.sort(a.answers)
	s.store.recycle(a.answers)
	for i, matches := range answers {
		entry.checksum += hashAnswer(int(a.agent), int(a.step), i, matches)
	}
	actor.writes, actor.work = a.writes[:0], s.Think.Sample(s.active.drawFrom(&a.now.effort))
	a.beginTurn(&actor.turn)
	a.app.Act(actor, &a.now.state, answers)
	a.check(c, &actor.turn)
	a.writes = actor.writes
	entry.answers, entry.work = len(answers), actor.work
	a.sim.workDone += entry.work
	a.waiting, a.thinking = 1, true
	c.Compute(entry.work)
	c.Send(c.Self(), "thought", 0, Message{op: opThought, ticket: ticket{step: a.step, agent: a.agent}})
}

func (a *process) finishStep(c *context) {
	for _, w := range a.writes {
		m := Message{op: opWrite, ticket: a.newTicket(), id: int32(w.ID), typ: a.sim.typeOf[w.ID]}
		m.box.Low = w.Value
		a.send(c, &m)
		a.written = append(a.written, sentWrite{m.ticket, m.id, m.typ})
	}
	a.step++
	c.Progress()
}

// rollBack returns to the step of a query, unless an earlier rollback withdrew it.
func (a *alp[S]) rollBack(c *context, query ticket) {
	kept := int(query.step - a.gvt)
	if kept < 0 || kept >= len(a.log) || query.serial < a.log[kept].firstSerial {
		return
	}
	a.rollbacks++
	a.sim.undone += len(a.log) - kept
	a.now = a.log[kept].before
	a.log = a.log[:kept]
	a.step = query.step
	a.void = true
	standing := a.writesBefore(a.step)
	for _, w := range a.written[standing:] {
		a.send(c, &Message{op: opAnti, ticket: w.ticket, id: w.id, typ: w.typ})
	}
	a.written = a.written[:standing]
}

func (a *process) writesBefore(step int32) int {
	i, _ := slices.BinarySearchFunc(a.written, step, func(w sentWrite, step int32) int { return cmp.Compare(w.step, step) })
	return i
}

func (a *alp[S]) commit(gvt int32) {
	s, steps := a.sim, int(gvt-a.gvt)
	for i := range steps {
		s.checksum += a.log[i].checksum
		s.answers += a.log[i].answers
		s.workCommitted += a.log[i].work
		if a.app.Commit != nil {
			a.app.Commit(int(a.agent), int(a.gvt)+i, a.stateAfter(i))
		}
	}
	s.committed += steps
	a.log, a.written = slices.Delete(a.log, 0, steps), slices.Delete(a.written, 0, a.writesBefore(gvt))
	a.gvt, a.owesReport = gvt, int(gvt) < s.Steps
}

// stateAfter is the state that a finished step of the log has left.
func (a *alp[S]) stateAfter(i int) S {
	if i+1 < len(a.log) {
		return a.log[i+1].before.state
	}
	return a.now.state
}

// hashAnswer is an answer's term in the checksum, which is a sum so that the
// order of commitment does not matter.
func hashAnswer(agent, step, query int, matches []Match) uint64 {
	h := mix(mix(mix(0, uint64(agent)), uint64(step)), uint64(query))
	for _, m := range matches {
		h = mix(mix(mix(h, uint64(m.ID)), math.Float64bits(m.Value.X)), math.Float64bits(m.Value.Y))
	}
	return h
}

// mix stirs x into h, with the finaliser of SplitMix64.
func mix(h, x uint64) uint64 {
	h = (h ^ x) + 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
