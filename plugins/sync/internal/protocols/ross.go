package protocols

import "github.com/simsim-go/simsim/plugins/sync/pdes"

// ROSS is the loop of ROSS's two schedulers, with its defaults. In each turn an LP
// reads its messages and executes a batch of events. Every so many turns, all LPs
// block in all-reduces: until no message is in flight, and once more for GVT.
type ROSS struct {
	Batch       int `default:"16" min:"1" max:"1e6" help:"most events in one turn of the loop; ROSS's --batch"`
	GVTInterval int `key:"gvt_interval" default:"16" min:"1" max:"1e6" help:"turns between two GVT rounds; ROSS's --gvt-interval"`
	Groups      int `default:"16" min:"1" max:"65536" help:"groups of entities on an LP, each of which rolls back on its own; ROSS's --nkp"`
}

// Conservative executes only the events within one lookahead of GVT.
func (options ROSS) Conservative(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	return func(lp *pdes.LP) pdes.Protocol {
		return &ross{ROSS: options, lp: lp, box: pdes.NewMailbox(lp), lookahead: s.Lookahead, gvt: s.Begin, phase: reading}
	}, needLookahead(s, "ross_conservative", "each window would be empty, so no event would ever be safe")
}

// Optimistic executes any event, and undoes those that came too early.
func (options ROSS) Optimistic(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	return func(lp *pdes.LP) pdes.Protocol {
		r := &ross{ROSS: options, lp: lp, box: pdes.NewMailbox(lp), gvt: s.Begin, phase: reading}
		r.groups = pdes.NewGroups(lp, options.Groups, func(o pdes.Output) {
			r.sentAnti = true
			r.box.Send(lp.Owner(o.Event), pdes.KindAnti, pdes.Payload{Event: o.Event})
		})
		return r
	}, nil
}

// rossPhase is where an LP stands in the loop.
type rossPhase string

const (
	reading    rossPhase = "in a turn"
	cancelling rossPhase = "cancelling"
	draining   rossPhase = "reading for GVT"
	counting   rossPhase = "counting messages in flight"
	agreeing   rossPhase = "agreeing on GVT"
	ended      rossPhase = "ended"
)

type ross struct {
	ROSS
	lp  *pdes.LP
	box *pdes.Mailbox
	// groups is nil for the conservative scheduler.
	groups         *pdes.Groups
	lookahead, gvt float64
	phase          rossPhase
	turns          int
	// sentAnti says that an anti-message has left since the last read.
	sentAnti bool
}

func (r *ross) Receive(m *pdes.Message) { r.box.Deliver(m) }

func (r *ross) Step() bool {
	switch r.phase {
	case ended:
		return false
	case counting, agreeing:
		return r.reduce()
	}
	more := r.box.Read(r.take)
	switch {
	case more:
	case r.phase == draining:
		r.box.Reduce(pdes.Never)
		r.phase = counting
		return r.reduce()
	default:
		r.turn()
	}
	return true
}

func (r *ross) take(m *pdes.Message) {
	switch {
	case r.groups == nil:
		r.lp.Insert(m.Payload.Event)
	case m.Kind == pdes.KindAnti:
		r.groups.Cancel(m.Payload.Event)
	default:
		r.groups.Insert(m.Payload.Event)
	}
}

func (r *ross) turn() {
	// ROSS also begins a round when it has no event, and decides that before it rolls back.
	// Where events are few, the LPs then fall into taking turns, and undo much of each.
	if r.phase == reading && r.lp.Next().IsNever() {
		r.turns = r.GVTInterval
	}
	if r.groups != nil {
		r.sentAnti = false
		if r.phase == reading {
			r.groups.RollBack()
		}
		r.groups.Annihilate()
		if r.sentAnti { // ROSS reads the network with each, and so may find more to cancel
			r.phase = cancelling
			return
		}
	}
	r.phase = reading
	r.turns++
	switch {
	case r.turns >= r.GVTInterval:
		r.phase = draining
	case r.groups == nil && r.lp.Next().Time >= r.gvt+r.lookahead:
		// Nothing that arrives can lie within the window, so the turns up to the last are idle.
		r.box.Spin(r.GVTInterval - 1 - r.turns)
		r.turns = r.GVTInterval - 1
	default:
		r.executeBatch()
	}
}

func (r *ross) executeBatch() {
	if r.groups == nil {
		executeBefore(r.lp, r.box, r.gvt+r.lookahead, r.Batch)
		return
	}
	for i := 0; i < r.Batch && r.groups.Ready(); i++ {
		for _, e := range r.groups.Execute() {
			r.box.Send(r.lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
		}
	}
}

func (r *ross) reduce() bool {
	gvt, quiet, done := r.box.Reduced()
	switch {
	case !done:
		return false
	case !quiet:
		r.phase = draining
	case r.phase == counting:
		first := r.lp.Next()
		if r.groups != nil {
			first = r.groups.First()
		}
		r.box.Reduce(first)
		r.phase = agreeing
	default:
		r.settle(gvt)
	}
	return true
}

func (r *ross) settle(gvt pdes.Event) {
	r.box.Settle(gvt)
	r.gvt, r.turns = gvt.Time, 0
	if r.groups != nil {
		r.groups.Commit(gvt)
	}
	if gvt.IsNever() {
		r.phase = ended
		return
	}
	r.phase = reading
	r.executeBatch()
}

func (r *ross) Inspect() any {
	return struct {
		Phase        rossPhase
		Turn, Unread int
	}{r.phase, r.turns, r.box.Unread()}
}
