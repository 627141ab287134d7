package pdes

import (
	"cmp"

	"github.com/simsim-go/simsim/sdk"
)

// Protocol synchronises one LP. The LP works in turns: it hands over the messages
// that have arrived, calls Step up to batch times, and starts its next turn when its
// processor has got through all that. Messages may arrive in any order.
type Protocol interface {
	// Receive takes one message, which does not outlive the call.
	Receive(m *Message)
	// Step executes at most one event. If it returns false, the LP sleeps until
	// a message arrives.
	Step() bool
}

// Message is what LPs send each other: Kind, From and Payload.
type Message = sdk.Message[Payload]

// Payload is the content of a message.
type Payload struct {
	Event Event
	// Batch, if not empty, stands for Event: several events in one message.
	Batch []Output
	// Count and Promise are the protocol's own.
	Count   int64
	Promise float64
}

// The kinds of message that have a metric of their own. A protocol may add
// others, which count as control messages.
const (
	KindEvent = "event"
	KindAnti  = "anti"
	KindNull  = "null"
)

// kindReady is the message that an LP sends itself, to learn when its work is done.
const kindReady = "ready"

func carriesEvents(kind string) bool { return kind == KindEvent || kind == KindAnti }

// earliest returns the first event that a payload carries.
func (p *Payload) earliest() Event {
	if len(p.Batch) == 0 {
		return p.Event
	}
	first := Never
	for i := range p.Batch {
		first = Earlier(first, p.Batch[i].Event)
	}
	return first
}

// LP is a logical process: some entities, their pending events and a protocol.
type LP struct {
	// What every turn touches comes first, in three cache lines.
	sim      *simulation
	protocol Protocol
	index    int32
	busy     bool
	blocked  bool
	// polls says that the protocol has a Mailbox, and reads it when it chooses.
	polls bool
	inbox inbox
	// last is the latest event executed and not undone.
	last Event
	// factor is the processor's.
	factor float64
	// untilStall is how long the LP can work before it next loses its core.
	untilStall  float64
	uncommitted int32

	// These serve only to prefetch.
	warmedIn   uint32 // the count of all LPs' turns
	protocolAt uintptr
	history    *History

	pending queue

	sleepsSince float64
	gvt         float64
	// work is the cost of the committed events.
	work                             float64
	committed, rollbacks, rolledBack int
	_                                [8]byte // fills the last cache line
}

// Index is the LP's number.
func (lp *LP) Index() int { return int(lp.index) }

// Owner is the number of the LP that holds an event's entity.
func (lp *LP) Owner(e Event) int { return int(lp.sim.owners[e.Entity]) }

// Next is the first pending event, or Never.
func (lp *LP) Next() Event { return *lp.pending.first() }

// Insert adds a pending event. It fails the run if a later one has been executed.
func (lp *LP) Insert(e Event) { lp.insert(&e) }

func (lp *LP) insert(e *Event) {
	if e.Before(&lp.last) {
		lp.sim.context.Failf("the protocol broke causality: an event for model time %g came after one at %g was executed", e.Time, lp.last.Time)
	}
	lp.pending.push(e)
}

// Execute executes the next event and commits it. It returns the new events of
// other LPs, for the protocol to send in this turn.
func (lp *LP) Execute() []Event {
	created, cost := lp.execute()
	lp.commit(&lp.last, cost, lp.sim.population.current.notes)
	return lp.keepLocal(created)
}

func (lp *LP) execute() (created []Event, cost float64) {
	s := lp.sim
	if lp.pending.isEmpty() {
		s.context.Failf("the protocol executes an event, but none is pending")
	}
	lp.last = *lp.pending.first()
	lp.pending.drop()
	s.audit(&lp.last, "pending")
	created, cost = s.population.execute(&lp.last)
	lp.spend(executing, s.inParallel(cost))
	s.totals.executed++
	s.advanced = true
	return created, cost
}

// keepLocal queues the LP's own events, and returns the others.
func (lp *LP) keepLocal(created []Event) []Event {
	remote := created[:0]
	for i := range created {
		if e := &created[i]; lp.sim.owners[e.Entity] == lp.index {
			lp.pending.push(e)
		} else {
			remote = append(remote, *e)
		}
	}
	return remote
}

func (lp *LP) commit(e *Event, cost float64, notes []float64) {
	s := lp.sim
	s.population.commit(e)
	lp.committed++
	lp.work += cost
	s.totals.committed++
	s.totals.work += cost
	if s.reporter != nil {
		s.reporter.Commit(*e, notes)
	}
}

// Send sends a message to another LP, at the cost of send_cost.
func (lp *LP) Send(to int, kind string, p Payload) {
	s := lp.sim
	size := s.Costs.ControlSize
	switch kind {
	case KindEvent:
		size = s.sizeOfEvents(&p)
		s.totals.eventMessages++
		s.totals.inFlight++
	case KindAnti:
		s.totals.antiMessages++
		s.totals.inFlight++
	case KindNull:
		s.totals.nullMessages++
		s.advanced = true
	default:
		s.totals.controlMessages++
	}
	lp.spendOnMessage(kind, &p, s.Costs.SendCost)
	s.pay()
	s.context.Send(sdk.LP(to), kind, size, p)
}

// sizeOfEvents is the size of a message that carries events.
func (s *simulation) sizeOfEvents(p *Payload) float64 {
	if s.shape.Size == nil {
		return s.Costs.EventSize * float64(max(1, len(p.Batch)))
	}
	if len(p.Batch) == 0 {
		return cmp.Or(s.shape.Size(p.Event.Data), s.Costs.EventSize)
	}
	var size float64
	for i := range p.Batch {
		size += cmp.Or(s.shape.Size(p.Batch[i].Event.Data), s.Costs.EventSize)
	}
	return size
}

// After hands the protocol a message of that kind after a simulated time.
func (lp *LP) After(delay float64, kind string) { lp.sim.context.After(delay, kind, Payload{}) }

// process is an LP as the kernel sees it.
type process struct{ LP }

func (p *process) Start(c *sdk.Context[Payload]) {
	s := p.sim
	s.context = c
	if p.index == 0 {
		s.begin()
	}
	p.protocol = s.newProtocol(&p.LP)
	p.protocolAt = addressOf(p.protocol)
	if s.Costs.StallTime > 0 {
		p.untilStall = c.Rand().ExpFloat64() * s.Costs.StallInterval
	}
	p.step()
}

func (p *process) Handle(c *sdk.Context[Payload], m *Message) {
	s := p.sim
	s.context = c
	switch {
	case m.Kind == kindReady:
		s.warmNow(&p.LP)
		for p.inbox.count > 0 {
			p.receive(s.letters.take(&p.inbox))
		}
	case p.busy:
		s.letters.add(&p.inbox, m)
		return
	default:
		s.warmNow(&p.LP)
		if p.blocked {
			s.totals.blocked += c.Now() - p.sleepsSince
		}
		p.receive(m)
	}
	p.step()
	s.reference.keepUp(s.totals.committed)
}

func (p *process) receive(m *Message) {
	if !p.polls {
		p.accept(m)
	}
	p.protocol.Receive(m)
}

// accept takes a message off the network, and pays for that.
func (lp *LP) accept(m *Message) {
	s := lp.sim
	if carriesEvents(m.Kind) {
		first := m.Payload.earliest()
		s.audit(&first, "in flight")
		s.totals.inFlight--
	}
	if m.From != sdk.LP(lp.index) {
		lp.spendOnMessage(m.Kind, &m.Payload, s.Costs.ReceiveCost)
	}
}

// step ends a turn. One turn at a time keeps an LP serial on any processor.
func (p *process) step() {
	s, c := p.sim, p.sim.context
	if s.Costs.StallTime > 0 {
		p.stall()
	}
	more := p.protocol.Step()
	if !p.polls {
		for i := 1; i < s.Batch && more; i++ {
			more = p.protocol.Step()
		}
		if s.advanced { // an LP that only waits must not keep itself awake
			p.spend(overhead, s.Costs.PollCost)
		}
	}
	s.pay()
	if s.advanced && !s.worked {
		c.Progress()
	}
	p.busy, p.blocked = more || s.worked, false
	s.advanced, s.worked = false, false
	if p.busy {
		c.Send(c.Self(), kindReady, 0, Payload{})
	} else {
		p.blocked, p.sleepsSince = !p.pending.isEmpty(), c.Now()
	}
}
