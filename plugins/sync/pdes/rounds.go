package pdes

// The messages of Rounds.
const (
	kindReport  = "report"
	kindRecount = "recount"
	kindGVT     = "gvt"
)

// Rounds finds global virtual time (GVT) again and again, by Mattern's algorithm
// with one counter, over a tree of the LPs.
//
// An LP's first report of a round is its cut. Messages sent before the cut are
// white, and those after it red. Reports carry up the tree the white messages sent
// less those received, and the first of the pending events and red messages. If
// the sum is 0, that is GVT, and the root's answer begins the next round.
// Otherwise the root asks for a recount. If LPs report only when they have
// stopped, this is a barrier.
type Rounds struct {
	lp *LP

	// colour counts this LP's cuts. Only two colours are ever in flight, and the
	// balances of a finished round sum to 0, so none needs a reset.
	colour   int64
	balance  [2]int64
	firstRed Event

	asked, cut bool
	// awaited counts the children yet to report.
	awaited int32
	*tally
}

// tally is the part of Rounds that only its own messages touch. It lies apart, so
// that an LP's turn fetches less memory.
type tally struct {
	settled func(gvt Event)
	// sum and first gather the children's reports.
	sum   int64
	first Event

	recounts int
	cutAt    float64
}

// NewRounds calls settled with each GVT. The last is Never.
func NewRounds(lp *LP, settled func(gvt Event)) Rounds {
	r := Rounds{lp: lp, tally: &tally{settled: settled}}
	r.ask()
	return r
}

func (r *Rounds) children() (first, end int) {
	s := r.lp.sim
	first = min(r.lp.Index()*s.FanOut+1, s.LPs)
	return first, min(first+s.FanOut, s.LPs)
}

func (r *Rounds) ask() {
	first, end := r.children()
	r.asked = true
	r.awaited = int32(end - first)
	r.sum = 0
	r.first = Never
}

// Send is LP.Send for an event or anti-message, whose Count becomes its colour:
// the number of rounds in which this LP has reported.
func (r *Rounds) Send(to int, kind string, p Payload) {
	p.Count = r.colour
	r.balance[r.colour&1]++
	if r.cut {
		r.firstRed = Earlier(r.firstRed, p.earliest())
	}
	r.lp.Send(to, kind, p)
}

// Receive must see every message. It reports whether the message was its own.
func (r *Rounds) Receive(m *Message) bool {
	switch p := &m.Payload; m.Kind {
	case KindEvent, KindAnti:
		r.balance[p.Count&1]--
		return false
	case kindReport:
		r.awaited, r.sum, r.first = r.awaited-1, r.sum+p.Count, Earlier(r.first, p.Event)
	case kindRecount:
		r.recount()
	case kindGVT:
		r.settle(p.Event)
	default:
		return false
	}
	return true
}

// Reported tells whether this LP has made its cut in the present round.
func (r *Rounds) Reported() bool { return r.cut }

// Report does nothing, and returns false, unless it is this LP's turn to report.
// First is the first event that the LP has yet to execute or to send.
func (r *Rounds) Report(first Event) bool {
	if !r.asked || r.awaited > 0 {
		return false
	}
	r.report(first)
	return true
}

func (r *Rounds) report(first Event) {
	lp, now := r.lp, r.lp.sim.context.Now()
	if !r.cut {
		r.colour++
		r.cut = true
		r.firstRed = Never
		r.recounts = 0
		r.cutAt = now
	}
	r.asked = false
	lp.spend(waiting, lp.sim.Costs.RoundCost)
	sum, first := r.sum+r.balance[(r.colour-1)&1], Earlier(Earlier(first, r.first), r.firstRed)
	const eagerRecounts = 4
	switch {
	case lp.index > 0:
		lp.Send((lp.Index()-1)/lp.sim.FanOut, kindReport, Payload{Event: first, Count: sum})
	case sum == 0:
		lp.sim.gvt = first
		lp.sim.totals.rounds++
		r.settle(first)
	case r.recounts < eagerRecounts:
		r.recount()
	default:
		// Back off, or a tree with free links would spin while a message crosses a slow one.
		lp.After(max((now-r.cutAt)/8, now*1e-9, 1e-12), kindRecount)
	}
}

func (r *Rounds) recount() {
	r.recounts++
	r.tellChildren(kindRecount, Payload{})
	r.ask()
}

func (r *Rounds) settle(gvt Event) {
	r.tellChildren(kindGVT, Payload{Event: gvt})
	r.cut, r.lp.gvt = false, gvt.Time
	if !gvt.IsNever() {
		r.ask()
	}
	r.settled(gvt)
}

func (r *Rounds) tellChildren(kind string, p Payload) {
	for child, end := r.children(); child < end; child++ {
		r.lp.Send(child, kind, p)
	}
}
