package protocols

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
)

// Saving is how the optimistic protocols keep old states.
type Saving struct {
	SaveInterval int `default:"1" min:"1" help:"an optimistic LP saves its state before every so many events"`
	MemoryLimit  int `default:"0" min:"0" help:"most saved states of an optimistic LP, which then waits for GVT; 0 is no limit"`
}

// TimeWarp is Jefferson's protocol, with the options of GTW and WARPED.
type TimeWarp struct {
	Cancellation string  `default:"aggressive" choices:"aggressive,lazy" help:"send anti-messages at the rollback, or only for events that are not created again"`
	Window       float64 `default:"0" min:"0" help:"execute no event further than this beyond GVT, in model time; 0 is no limit"`
	GVTInterval  int     `key:"gvt_interval" default:"32" min:"1" help:"events after which an LP joins the next GVT round; it joins sooner if it has to wait"`
}

// With returns the protocol's factory.
func (options TimeWarp) With(saving Saving) pdes.Factory {
	if options.Window == 0 {
		options.Window = math.Inf(1)
	}
	return func(s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
		return func(lp *pdes.LP) pdes.Protocol {
			t := &timeWarp{TimeWarp: &options, lp: lp, memoryLimit: saving.MemoryLimit, windowEnd: s.Begin + options.Window}
			undone := t.cancel
			if options.Cancellation == "lazy" {
				undone = func(o pdes.Output) { t.doubtful = append(t.doubtful, o) }
			}
			t.history, t.rounds = pdes.NewHistory(lp, saving.SaveInterval, undone), pdes.NewRounds(lp, t.settle)
			return t
		}, nil
	}
}

type timeWarp struct {
	*TimeWarp
	lp          *pdes.LP
	memoryLimit int
	windowEnd   float64
	sinceGVT    int
	// doubtful were sent by events that are now undone, the earliest cause last.
	doubtful []pdes.Output
	history  pdes.History
	rounds   pdes.Rounds
}

func (t *timeWarp) Receive(m *pdes.Message) {
	switch {
	case t.rounds.Receive(m):
	case m.Kind == pdes.KindAnti:
		t.history.Cancel(m.Payload.Event)
	default:
		t.history.Insert(m.Payload.Event)
	}
}

func (t *timeWarp) Step() bool {
	next := t.lp.Next()
	t.cancelPassed(&next)
	if next.IsNever() || next.Time > t.windowEnd || !t.history.Admits(t.memoryLimit) {
		return t.rounds.Report(next)
	}
	if t.sinceGVT >= t.GVTInterval || t.rounds.Reported() {
		t.rounds.Report(next)
	}
	t.sinceGVT++
	for _, e := range t.history.Execute() {
		if !t.confirm(e, &next) {
			t.rounds.Send(t.lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
		}
	}
	if len(t.doubtful) > 0 { // now, since a rollback must find none with an executed cause
		next = t.lp.Next()
		t.cancelPassed(&next)
	}
	return true
}

func (t *timeWarp) cancel(o pdes.Output) {
	t.rounds.Send(t.lp.Owner(o.Event), pdes.KindAnti, pdes.Payload{Event: o.Event})
}

// cancelPassed cancels the doubtful events whose causes will not be executed again.
func (t *timeWarp) cancelPassed(next *pdes.Event) {
	for last := len(t.doubtful) - 1; last >= 0 && t.doubtful[last].Cause.Before(next); last-- {
		t.cancel(t.doubtful[last])
		t.doubtful = t.doubtful[:last]
	}
}

// confirm reports whether the cause had sent e before it was undone.
func (t *timeWarp) confirm(e pdes.Event, cause *pdes.Event) bool {
	for i := len(t.doubtful) - 1; i >= 0 && t.doubtful[i].Cause == *cause; i-- {
		if t.doubtful[i].Event == e {
			t.doubtful = slices.Delete(t.doubtful, i, i+1)
			return true
		}
	}
	return false
}

func (t *timeWarp) settle(gvt pdes.Event) {
	t.history.Commit(gvt)
	t.windowEnd, t.sinceGVT = gvt.Time+t.Window, 0
}

func (t *timeWarp) Inspect() any {
	return struct {
		WindowEnd float64
		Doubtful  int
	}{t.windowEnd, len(t.doubtful)}
}
