package protocols

import "github.com/simsim-go/simsim/plugins/sync/pdes"

// ides is time buckets as IDES has them. Events go out at once, and the receiver
// keeps them aside until the bucket ends. Then every LP rolls back to the global
// horizon, and drops what was sent from beyond it. Events within an LP end no bucket.
type ides struct {
	memoryLimit, saveInterval, coalesce int

	lp      *pdes.LP
	history pdes.History
	rounds  pdes.Rounds
	// unsent wait for the LP to stop, if events are coalesced.
	unsent []pdes.Output
	// buckets are the present one and the next, which another LP may have begun.
	buckets [2]bucket
	number  int
}

type bucket struct {
	received []pdes.Output
	// horizon is the first event received or sent. Without those sent, an LP that
	// receives nothing would run to the end of the model in every bucket.
	horizon pdes.Event
}

func (p ides) start(lp *pdes.LP) pdes.Protocol {
	p.lp, p.history, p.rounds = lp, pdes.NewHistory(lp, p.saveInterval, func(pdes.Output) {}), pdes.NewRounds(lp, p.settle)
	p.buckets[0].horizon, p.buckets[1].horizon = pdes.Never, pdes.Never
	return &p
}

func (p *ides) Receive(m *pdes.Message) {
	if p.rounds.Receive(m) {
		return
	}
	b := &p.buckets[m.Payload.Count&1]
	for _, o := range m.Payload.Batch {
		b.received, b.horizon = append(b.received, o), pdes.Earlier(b.horizon, o.Event)
	}
}

func (p *ides) Step() bool {
	b, next := &p.buckets[p.number&1], p.lp.Next()
	if !next.Before(&b.horizon) || !p.history.Admits(p.memoryLimit) {
		p.flush()
		return p.rounds.Report(pdes.Earlier(next, b.horizon))
	}
	for _, e := range p.history.Execute() {
		p.unsent, b.horizon = append(p.unsent, pdes.Output{Event: e, Cause: next}), pdes.Earlier(b.horizon, e)
	}
	if p.coalesce == 1 {
		p.flush()
	}
	return true
}

func (p *ides) flush() {
	if len(p.unsent) > 0 {
		sendCoalesced(p.lp, &p.rounds, p.unsent, p.coalesce)
		p.unsent = p.unsent[:0]
	}
}

func (p *ides) settle(horizon pdes.Event) {
	p.history.Rollback(horizon)
	p.history.Commit(horizon)
	b := &p.buckets[p.number&1]
	for _, o := range b.received {
		if o.Cause.Before(&horizon) {
			p.history.Insert(o.Event)
		}
	}
	b.received, b.horizon = b.received[:0], pdes.Never
	p.number++
}

func (p *ides) Inspect() any {
	b := &p.buckets[p.number&1]
	return struct {
		Horizon   float64
		KeptAside int
	}{b.horizon.Time, len(b.received)}
}
