package protocols

import (
	"math"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
)

// longestStep bounds the events of one step, so that a run can be stopped and stepped through.
const longestStep = 256

// GrantedWindow is ns-3's DistributedSimulatorImpl. An LP executes the events
// within its grant without looking for messages. Then it reads them, and joins an
// all-gather. If no message is in flight, its new grant is the first event of all
// plus the least delay of its own cut links; otherwise the LPs meet again.
func GrantedWindow(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	lookaheads := ownLookaheads(s)
	return func(lp *pdes.LP) pdes.Protocol {
		lookahead := lookaheads[lp.Index()]
		return &grantedWindow{lp: lp, box: pdes.NewMailbox(lp), lookahead: lookahead, grant: s.Begin + lookahead}
	}, needLookahead(s, "ns3_window", "each window would be empty, so no event would ever be safe")
}

// ownLookaheads gives each LP the least delay of the cut links that lead to it. One
// that has none takes the greatest of the others'.
func ownLookaheads(s pdes.Setting) []float64 {
	own := make([]float64, s.LPs)
	for i := range own {
		own[i] = math.Inf(1)
	}
	for _, link := range s.Links {
		if to := s.Owner(int(link.To)); to != s.Owner(int(link.From)) {
			own[to] = min(own[to], link.Delay)
		}
	}
	greatest := s.Lookahead
	for _, lookahead := range own {
		if !math.IsInf(lookahead, 1) {
			greatest = max(greatest, lookahead)
		}
	}
	for i := range own {
		own[i] = min(own[i], greatest)
	}
	return own
}

type grantedWindow struct {
	lp               *pdes.LP
	box              *pdes.Mailbox
	lookahead, grant float64
	meeting, ended   bool
}

func (w *grantedWindow) Receive(m *pdes.Message) { w.box.Deliver(m) }

func (w *grantedWindow) Step() bool {
	switch {
	case w.ended:
		return false
	case w.meeting:
		return w.meet()
	case w.lp.Next().Time < w.grant:
		executeBefore(w.lp, w.box, w.grant, longestStep)
		return true
	}
	more := w.box.Read(func(m *pdes.Message) { w.lp.Insert(m.Payload.Event) })
	if more {
		return true
	}
	w.meeting = true
	w.box.Reduce(w.lp.Next())
	return w.meet()
}

func (w *grantedWindow) meet() bool {
	first, quiet, done := w.box.Reduced()
	w.meeting = !done
	if quiet {
		w.box.Settle(first)
		w.grant, w.ended = first.Time+w.lookahead, first.IsNever()
	}
	return done
}

// executeBefore executes and commits the events before a time, but no more than most.
func executeBefore(lp *pdes.LP, box *pdes.Mailbox, time float64, most int) {
	for i := 0; i < most && lp.Next().Time < time; i++ {
		for _, e := range lp.Execute() {
			box.Send(lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
		}
	}
}

func (w *grantedWindow) Inspect() any {
	return struct {
		Grant   float64
		Meeting bool
		Unread  int
	}{w.grant, w.meeting, w.box.Unread()}
}
