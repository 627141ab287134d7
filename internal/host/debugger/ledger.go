package debugger

import (
	"context"
	"fmt"
	"maps"

	"github.com/simsim-go/simsim/internal/sim/inspect"
)

const (
	firstStride = 4096
	// closingMarks is how many events are all marked at the end of a counted move.
	closingMarks = 1024
	maxMarks     = 1 << 17
)

// ledger holds fingerprints of the run, to check replays against.
type ledger struct {
	marks  map[uint64]uint64
	stride uint64
	reach  uint64 // the last event marked
	agreed uint64 // the last event at which the present run matched
}

func newLedger() ledger { return ledger{marks: map[uint64]uint64{}, stride: firstStride} }

// Divergence says that two runs from one seed differ: first at an event after
// Agreed and no later than Event.
type Divergence struct{ Agreed, Event uint64 }

func (d *Divergence) exact() bool { return d.Event == d.Agreed+1 }

func (d *Divergence) String() string {
	where := fmt.Sprintf("at event %d", d.Event)
	if !d.exact() {
		where = fmt.Sprintf("between events %d and %d", d.Agreed+1, d.Event)
	}
	return "the plugin is not deterministic: two runs from one seed first differ " + where +
		". Look for a map's order, the clock, a global variable or random numbers from outside the SDK. The session goes on with the new run"
}

// check enters the marks of a move. After a difference it believes the new run.
func (l *ledger) check(moved *inspect.Moved) (found *Divergence) {
	differ := func(event uint64) {
		found = &Divergence{l.agreed, event}
		l.forget(l.agreed)
	}
	for event, fingerprint := range moved.Marks.All() {
		if known, ok := l.marks[event]; ok && known != fingerprint {
			differ(event)
		} else if ok && found == nil {
			l.agreed = event
		}
		l.marks[event], l.reach = fingerprint, max(l.reach, event)
	}
	if moved.Stopped != "" && moved.Events < l.reach {
		differ(moved.Events + 1)
	}
	l.thin()
	return found
}

// forget drops what is known beyond an event.
func (l *ledger) forget(beyond uint64) {
	maps.DeleteFunc(l.marks, func(event, _ uint64) bool { return event > beyond })
	l.reach = min(l.reach, beyond)
}

// thin keeps the ledger bounded, by marks that lie ever further apart.
func (l *ledger) thin() {
	if len(l.marks) <= maxMarks {
		return
	}
	for l.reach/l.stride > maxMarks/2 {
		l.stride *= 2
	}
	maps.DeleteFunc(l.marks, func(event, _ uint64) bool { return event > inspect.Opening && event%l.stride != 0 })
}

// narrow looks for the very event, by two more runs in a process of their own that
// mark every event in doubt. It returns d if they do not differ there.
func (s *Session) narrow(ctx context.Context, d *Divergence) *Divergence {
	if d.exact() || d.Event-d.Agreed > maxMarks/2 {
		return d
	}
	twin := &Session{options: s.options, config: s.config, changes: s.changes, ledger: newLedger()}
	twin.options.Host.Logger, twin.options.Record = nil, false
	if twin.launch(ctx) != nil {
		return d
	}
	defer twin.Close()
	m := inspect.To(d.Event)
	m.Closing = d.Event - d.Agreed + 1
	if _, err := twin.advance(ctx, m); err != nil {
		return d
	}
	if again, err := twin.replay(ctx, m); err == nil && again.Divergence != nil && again.Divergence.exact() {
		return again.Divergence
	}
	return d
}
