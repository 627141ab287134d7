// Package protocols is the built-in synchronisation protocols. They use only what
// package pdes offers to anyone's.
package protocols

import (
	"cmp"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// Sequential executes events in order, on a simulator that has them all on one LP.
func Sequential(pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	return func(lp *pdes.LP) pdes.Protocol { return sequential{lp} }, nil
}

type sequential struct{ lp *pdes.LP }

func (sequential) Receive(*pdes.Message) {}

func (s sequential) Step() bool {
	if s.lp.Next().IsNever() {
		return false
	}
	s.lp.Execute()
	return true
}

// needLookahead refuses a lookahead that would not move the latest time on.
func needLookahead(s pdes.Setting, protocol, consequence string) error {
	const others = "time_warp, time_buckets, breathing_time_warp and ross_optimistic need none"
	switch {
	case s.Lookahead == 0:
		return sdk.Invalid("lookahead", "%s needs a lookahead above zero, but %s: %s; %s",
			protocol, cmp.Or(s.ZeroLookahead, "it is 0"), consequence, others)
	case s.Lookahead < s.End*0x1p-52:
		return sdk.Invalid("lookahead", "%s needs a lookahead above zero, but %g is lost in rounding at model time %g: %s; %s",
			protocol, s.Lookahead, s.End, consequence, others)
	}
	return nil
}

// Barrier is SSF's protocol. The LPs execute the events that lie within one
// lookahead of the first, and meet at a barrier until every message has arrived.
func Barrier(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	return func(lp *pdes.LP) pdes.Protocol {
		b := &barrier{lp: lp, windowEnd: s.Begin + s.Lookahead}
		b.rounds = pdes.NewRounds(lp, func(gvt pdes.Event) { b.windowEnd = gvt.Time + s.Lookahead })
		return b
	}, needLookahead(s, "barrier", "each window would be empty, so no event would ever be safe")
}

type barrier struct {
	lp        *pdes.LP
	rounds    pdes.Rounds
	windowEnd float64
}

func (b *barrier) Receive(m *pdes.Message) {
	if !b.rounds.Receive(m) {
		b.lp.Insert(m.Payload.Event)
	}
}

func (b *barrier) Step() bool {
	if next := b.lp.Next(); next.Time >= b.windowEnd {
		return b.rounds.Report(next)
	}
	for _, e := range b.lp.Execute() {
		b.rounds.Send(b.lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
	}
	return true
}

func (b *barrier) Inspect() any { return struct{ WindowEnd float64 }{b.windowEnd} }
