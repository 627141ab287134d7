package check

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// trace is one run, event by event: a run that differs cannot be had again.
type trace struct {
	name   string
	events []engine.Recorded
	result *host.Result
	// broken lists the laws that the run breaks.
	broken []string
	// labels names the LPs of the first event that differs from the reference.
	labels map[int32]string
}

// plan is how to record a run.
type plan struct {
	name   string
	events uint64
	// budget, if not 0, ends the run early, so that a slow model is checked on fewer events.
	budget time.Duration
	// inspected has the run stop now and then to be looked at.
	inspected bool
	// reference is the run that this one will be compared with, if any.
	reference *trace
}

func record(ctx context.Context, p *host.Plugin, cfg *config.Config, how plan) (*trace, error) {
	s, err := p.Open(ctx, cfg)
	if err != nil {
		return nil, err
	}
	t, began := &trace{name: how.name}, time.Now()
	for horizon := how.events; ; {
		if how.inspected {
			horizon = min(how.events, 2*uint64(len(t.events))+1)
		}
		part, err := engine.Record.Call(s, kernel.UpTo(horizon))
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return nil, err
		}
		if part.Status.Failure != nil {
			return nil, part.Status.Failure
		}
		t.events = append(t.events, part.Events...)
		overdue := how.budget > 0 && time.Since(began) > how.budget && len(t.events) >= shortEvents
		if part.Status.Stopped != "" || part.Status.Events >= how.events || overdue {
			break
		}
		if how.inspected && len(t.events) > 0 {
			if err := inspect(s, t.events[len(t.events)-1]); err != nil {
				return nil, err
			}
		}
	}
	t.result, err = s.Result()
	if err != nil {
		return nil, err
	}
	t.broken, err = engine.Audit.Call(s, wire.None{})
	if err != nil {
		return nil, err
	}
	return t, t.label(s, how.reference)
}

// inspect asks what the debugger and an interrupted run ask.
func inspect(s *host.Simulation, last engine.Recorded) error {
	if _, err := s.Result(); err != nil {
		return err
	}
	if _, err := wire.DumpLP.Call(s, last.To); isFailure(err) {
		return err
	}
	if _, err := wire.Draw.Call(s, wire.Moment{Now: last.Time, Makespan: last.Time}); isFailure(err) {
		return err
	}
	return nil
}

// label asks for names while the run is still open.
func (t *trace) label(s *host.Simulation, reference *trace) (err error) {
	if reference == nil {
		return nil
	}
	t.labels = map[int32]string{}
	at := firstDifference(reference.events, t.events)
	for _, events := range [][]engine.Recorded{reference.events, t.events} {
		if at >= len(events) {
			continue
		}
		for _, lp := range []int32{events[at].From, events[at].To} {
			t.labels[lp], err = engine.LabelLP.Call(s, lp)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// firstDifference is the length of the part that both lists share.
func firstDifference(a, b []engine.Recorded) int {
	n := min(len(a), len(b))
	for i := range n {
		if x, y := a[i], b[i]; x.Time != y.Time || x.From != y.From || x.To != y.To || x.Kind != y.Kind {
			return i
		}
	}
	return n
}

// differs words the first way in which t departs from its reference, or is "".
func (t *trace) differs(reference *trace) string {
	if at := firstDifference(reference.events, t.events); at < max(len(reference.events), len(t.events)) {
		return fmt.Sprintf("event %d is the first that differs\n  %s: %s\n  %s: %s",
			at+1, reference.name, t.word(reference.events, at), t.name, t.word(t.events, at))
	}
	want, got := figures(reference.result), figures(t.result)
	names := slices.Concat(slices.Collect(maps.Keys(want)), slices.Collect(maps.Keys(got)))
	slices.Sort(names)
	for _, name := range names {
		if want[name] != got[name] {
			return fmt.Sprintf("all %d events agree, but %s differs\n  %s: %.200s\n  %s: %.200s",
				len(t.events), name, reference.name, cmp.Or(want[name], "absent"), t.name, cmp.Or(got[name], "absent"))
		}
	}
	return ""
}

func (t *trace) word(events []engine.Recorded, at int) string {
	if at >= len(events) {
		return "the run has ended"
	}
	e, origin := events[at], "its start"
	if e.Cause > 0 {
		origin = fmt.Sprintf("event %d (%q)", e.Cause, events[e.Cause-1].Kind)
	}
	return fmt.Sprintf("%q reaches %s at time %v, sent by %s in %s", e.Kind, t.labels[e.To], e.Time, t.labels[e.From], origin)
}

// figures is all of a result that must repeat, by name.
func figures(r *host.Result) map[string]string {
	all := map[string]string{"the fingerprint": r.Fingerprint, "the makespan": fmt.Sprint(r.Makespan), "the stop reason": r.StopReason}
	for name, value := range r.Metrics {
		all["metric "+name] = fmt.Sprint(value)
	}
	for _, table := range r.Tables {
		all["the table "+table.Title] += fmt.Sprint(table.Rows)
	}
	for _, series := range r.Series {
		points, _ := json.Marshal([][]float64{series.X, series.Y, series.Low, series.High}) // they came as JSON
		all["the series "+series.Name] += string(points)
	}
	return all
}
