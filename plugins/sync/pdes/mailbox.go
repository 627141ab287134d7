package pdes

import (
	"math/bits"
	"slices"
)

// kindReduce is the messages of an all-reduce.
const kindReduce = "reduce"

// Mailbox is an LP's end of a library such as MPI. A message costs nothing until
// the protocol reads it, those from one LP are read in the order of sending, and
// the LPs can meet in an all-reduce. The LP's turn is then a single Step, so a
// protocol returns from Step to see what has arrived during its work.
type Mailbox struct {
	lp     *LP
	unread []Message
	// sent and delivered number the messages to and from each peer, and early holds
	// those that have overtaken another.
	sent, delivered map[int32]int64
	early           map[place]Message
	// balance is the events and anti-messages sent, less those read.
	balance int64

	plan      []exchange
	reduction reduction
	arrived   []Message
	// retries counts the all-reduces in a row that found messages in flight, from retriesSince on.
	retries      int
	retriesSince float64
}

type place struct {
	peer  int32
	count int64
}

// exchange is one step of an all-reduce.
type exchange struct {
	peer           int
	send, receive  bool
	receivesResult bool
}

type reduction struct {
	serial   int64
	step     int
	hasSent  bool
	inFlight int64
	first    Event
}

// NewMailbox makes the LP's mailbox. The protocol's Receive must pass every message to Deliver.
func NewMailbox(lp *LP) *Mailbox {
	lp.polls = true
	return &Mailbox{
		lp: lp, sent: map[int32]int64{}, delivered: map[int32]int64{}, early: map[place]Message{},
		plan: recursiveDoubling(lp.Index(), lp.sim.LPs),
	}
}

// recursiveDoubling plans one LP's part in an all-reduce. LPs beyond the greatest
// power of two hand their values to a partner, and get the result from it.
func recursiveDoubling(self, lps int) (plan []exchange) {
	power := 1 << (bits.Len(uint(lps)) - 1)
	if self >= power {
		return []exchange{{peer: self - power, send: true, receive: true, receivesResult: true}}
	}
	if self+power < lps {
		plan = append(plan, exchange{peer: self + power, receive: true})
	}
	for distance := 1; distance < power; distance *= 2 {
		plan = append(plan, exchange{peer: self ^ distance, send: true, receive: true})
	}
	if self+power < lps {
		plan = append(plan, exchange{peer: self + power, send: true})
	}
	return plan
}

// Send is LP.Send. It takes the payload's Count for itself.
func (b *Mailbox) Send(to int, kind string, p Payload) {
	p.Count = b.sent[int32(to)]
	b.sent[int32(to)]++
	if carriesEvents(kind) {
		b.balance++
	}
	b.lp.Send(to, kind, p)
}

// Deliver puts a message in the mailbox.
func (b *Mailbox) Deliver(m *Message) {
	if m.Kind == kindReduce {
		b.arrived = append(b.arrived, *m)
		return
	}
	next := place{int32(m.From), b.delivered[int32(m.From)]}
	if m.Payload.Count != next.count {
		b.early[place{next.peer, m.Payload.Count}] = *m
		return
	}
	for message, found := *m, true; found; message, found = b.early[next] {
		delete(b.early, next)
		b.unread = append(b.unread, message)
		next.count++
	}
	b.delivered[next.peer] = next.count
}

// Unread counts the messages that Read would find.
func (b *Mailbox) Unread() int { return len(b.unread) }

// Read polls once, and hands over all that has arrived. It reports whether there was any.
func (b *Mailbox) Read(take func(*Message)) bool {
	b.lp.spend(overhead, b.lp.sim.Costs.PollCost)
	found := len(b.unread) > 0
	for i := range b.unread {
		m := &b.unread[i]
		b.lp.accept(m)
		if carriesEvents(m.Kind) {
			b.balance--
		}
		take(m)
	}
	b.unread = b.unread[:0]
	return found
}

// Spin pays for polls in which the LP has nothing to do.
func (b *Mailbox) Spin(polls int) { b.lp.spend(waiting, float64(polls)*b.lp.sim.Costs.PollCost) }

// Reduce begins an all-reduce, to which the LP brings its first event. Until
// Reduced is done, the LP must neither send nor read.
func (b *Mailbox) Reduce(first Event) {
	b.reduction = reduction{serial: b.reduction.serial + 1, inFlight: b.balance, first: first}
}

// Reduced takes the all-reduce as far as the messages so far allow. When it is
// done, first is the first of all the LPs' events, and quiet says that every event
// and anti-message has been read.
func (b *Mailbox) Reduced() (first Event, quiet, done bool) {
	r := &b.reduction
	for ; r.step < len(b.plan); r.step++ {
		step := b.plan[r.step]
		if step.send && !r.hasSent {
			b.lp.Send(step.peer, kindReduce, Payload{Event: r.first, Count: r.inFlight, Promise: float64(r.serial)})
			r.hasSent = true
		}
		if step.receive && !b.combine(step) {
			return Never, false, false
		}
		r.hasSent = false
	}
	b.backOff(r.inFlight == 0)
	return r.first, r.inFlight == 0, true
}

// combine takes in the peer's message of a step, if that has come.
func (b *Mailbox) combine(step exchange) bool {
	r := &b.reduction
	at := slices.IndexFunc(b.arrived, func(m Message) bool { return int(m.From) == step.peer && m.Payload.Promise == float64(r.serial) })
	if at < 0 {
		return false
	}
	m := &b.arrived[at]
	b.lp.accept(m)
	b.lp.spend(waiting, b.lp.sim.Costs.RoundCost)
	if step.receivesResult {
		r.inFlight, r.first = m.Payload.Count, m.Payload.Event
	} else {
		r.inFlight, r.first = r.inFlight+m.Payload.Count, Earlier(r.first, m.Payload.Event)
	}
	b.arrived = slices.Delete(b.arrived, at, at+1)
	return true
}

// backOff stands for the many rounds that LPs would spin through while a message
// crosses a link far slower than theirs. With free links, no time would pass at all.
func (b *Mailbox) backOff(quiet bool) {
	const eagerRetries = 32
	now := b.lp.sim.context.Now()
	if quiet {
		b.retries = 0
		return
	}
	if b.retries == 0 {
		b.retriesSince = now
	}
	b.retries++
	if b.retries > eagerRetries {
		b.lp.spend(waiting, max((now-b.retriesSince)/eagerRetries, now*1e-9, 1e-12)/b.lp.factor)
	}
}

// Settle records a GVT that an all-reduce has found, for the metrics and the audit.
func (b *Mailbox) Settle(gvt Event) {
	s := b.lp.sim
	b.lp.gvt = gvt.Time
	if b.lp.index == 0 {
		s.gvt = gvt
		s.totals.rounds++
	}
}
