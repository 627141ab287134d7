package protocols

import (
	"cmp"
	"math"
	"slices"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// BreathingTimeWarp is the protocol of SPEEDES: time warp near GVT, and time
// buckets further ahead.
type BreathingTimeWarp struct {
	NRisk int `key:"n_risk" default:"16" min:"0" help:"events beyond GVT whose messages an LP sends at once"`
	NOpt  int `key:"n_opt" default:"64" min:"1" help:"events beyond GVT after which it stops"`
}

// With returns the protocol's factory.
func (options BreathingTimeWarp) With(saving Saving) pdes.Factory {
	return func(pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
		if options.NRisk > options.NOpt {
			return nil, sdk.Invalid("breathing_time_warp.n_risk", "%d is above n_opt, %d, at which an LP stops", options.NRisk, options.NOpt)
		}
		return breathing{BreathingTimeWarp: options, Saving: saving, coalesce: 1}.start, nil
	}
}

// TimeBuckets is Steinman's breathing time buckets, which needs no anti-messages.
type TimeBuckets struct {
	Variant  string `default:"apostle" choices:"apostle,ides" help:"apostle holds events back until their causes are committed; ides sends them at once, and the receiver holds them"`
	Coalesce int    `default:"1" min:"1" help:"most events in one message"`
}

// With returns the protocol's factory.
func (options TimeBuckets) With(saving Saving) pdes.Factory {
	return func(pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
		if options.Variant == "ides" {
			return ides{memoryLimit: saving.MemoryLimit, saveInterval: saving.SaveInterval, coalesce: options.Coalesce}.start, nil
		}
		riskFree := BreathingTimeWarp{NRisk: 0, NOpt: math.MaxInt}
		return breathing{BreathingTimeWarp: riskFree, Saving: saving, coalesce: options.Coalesce, localHorizon: true}.start, nil
	}
}

// breathing executes events up to its event horizon, which is the first event
// that it holds back, and then joins a round. GVT is the least horizon.
type breathing struct {
	BreathingTimeWarp
	Saving
	coalesce int
	// localHorizon lets new events for the LP itself end a bucket too.
	localHorizon bool

	lp      *pdes.LP
	history pdes.History
	rounds  pdes.Rounds
	// held are the latest outputs, in order of creation. horizon is the first of
	// held[:scanned].
	held    []pdes.Output
	horizon pdes.Event
	scanned int
}

func (b breathing) start(lp *pdes.LP) pdes.Protocol {
	b.lp, b.history, b.rounds = lp, pdes.NewHistory(lp, b.SaveInterval, b.takeBack), pdes.NewRounds(lp, b.settle)
	return &b
}

func (b *breathing) Receive(m *pdes.Message) {
	switch {
	case b.rounds.Receive(m):
	case m.Kind == pdes.KindAnti:
		b.history.Cancel(m.Payload.Event)
	case len(m.Payload.Batch) == 0:
		b.history.Insert(m.Payload.Event)
	default:
		for _, o := range m.Payload.Batch {
			b.history.Insert(o.Event)
		}
	}
}

func (b *breathing) Step() bool {
	next, horizon := b.lp.Next(), b.eventHorizon()
	if !next.Before(&horizon) || b.history.Len() >= b.NOpt || !b.history.Admits(b.MemoryLimit) {
		return b.rounds.Report(pdes.Earlier(next, horizon))
	}
	for _, e := range b.history.Execute() {
		b.held = append(b.held, pdes.Output{Event: e, Cause: next})
	}
	b.release()
	return true
}

func (b *breathing) eventHorizon() pdes.Event {
	if b.localHorizon {
		return b.history.Horizon()
	}
	if b.scanned == 0 {
		b.horizon = pdes.Never
	}
	for ; b.scanned < len(b.held); b.scanned++ {
		b.horizon = pdes.Earlier(b.horizon, b.held[b.scanned].Event)
	}
	return b.horizon
}

// release sends what committed events, and the first NRisk after them, created.
func (b *breathing) release() {
	tooRisky, n := b.history.At(b.NRisk), 0
	for n < len(b.held) && b.held[n].Cause.Before(&tooRisky) {
		n++
	}
	if n == 0 {
		return
	}
	if b.coalesce > 1 {
		sendCoalesced(b.lp, &b.rounds, b.held[:n], b.coalesce)
	} else {
		for _, o := range b.held[:n] {
			b.rounds.Send(b.lp.Owner(o.Event), pdes.KindEvent, pdes.Payload{Event: o.Event})
		}
	}
	b.held, b.scanned = slices.Delete(b.held, 0, n), 0
}

// takeBack gets the latest output first, so one that was never sent ends held.
func (b *breathing) takeBack(o pdes.Output) {
	if len(b.held) > 0 {
		b.held, b.scanned = b.held[:len(b.held)-1], 0
		return
	}
	b.rounds.Send(b.lp.Owner(o.Event), pdes.KindAnti, pdes.Payload{Event: o.Event})
}

func (b *breathing) settle(gvt pdes.Event) {
	b.history.Commit(gvt)
	b.release()
}

func (b *breathing) Inspect() any { return struct{ HeldBack int }{len(b.held)} }

// sendCoalesced sends outputs in messages of up to most events, the earliest first.
func sendCoalesced(lp *pdes.LP, rounds *pdes.Rounds, outputs []pdes.Output, most int) {
	rest := slices.Clone(outputs)
	slices.SortStableFunc(rest, func(a, b pdes.Output) int {
		if byOwner := lp.Owner(a.Event) - lp.Owner(b.Event); byOwner != 0 {
			return byOwner
		}
		return cmp.Compare(a.Event.Time, b.Event.Time)
	})
	for len(rest) > 0 {
		to, n := lp.Owner(rest[0].Event), 1
		for n < min(len(rest), most) && lp.Owner(rest[n].Event) == to {
			n++
		}
		rounds.Send(to, pdes.KindEvent, pdes.Payload{Batch: rest[:n]})
		rest = rest[n:]
	}
}
