package debugger

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Outcome is what a move met. The end of its context pauses it, which is no error.
type Outcome struct {
	Paused     bool
	Hit        *inspect.Hit
	Divergence *Divergence
	// Doubted are the points that may be wrong.
	Doubted []inspect.Point
}

// Endless is no bound on a number of events.
const Endless = math.MaxUint64

// shortMove is the longest move that keeps a history which nobody has asked for.
const shortMove = 10_000

// Under Options.Record, a move records a run's first events, and so many before its own end.
// One that is known to end early records all. An event costs ten times as much when it is recorded.
const (
	recordedOpening = 20_000
	recordedEnding  = 25_000
	recordedWhole   = 125_000
)

func (s *Session) ahead(n uint64) uint64 { return s.at.Events + min(n, Endless-s.at.Events) }

// Step handles n events.
func (s *Session) Step(ctx context.Context, n uint64) (Outcome, error) {
	return s.Goto(ctx, s.ahead(n))
}

// Back undoes n events, or all.
func (s *Session) Back(ctx context.Context, n uint64) (Outcome, error) {
	return s.Goto(ctx, s.at.Events-min(n, s.at.Events))
}

// Goto goes to an event, or to the end of a shorter run.
func (s *Session) Goto(ctx context.Context, event uint64) (Outcome, error) {
	return s.move(ctx, inspect.To(event), event < s.at.Events)
}

// UntilTime goes to the last event that is no later than a time.
func (s *Session) UntilTime(ctx context.Context, time float64) (Outcome, error) {
	return s.move(ctx, inspect.Move{Events: Endless, Time: time}, time < s.at.Reached)
}

// UntilLP goes to the next event of the LP with that name or number.
func (s *Session) UntilLP(ctx context.Context, lp string) (Outcome, error) {
	state, err := inspect.Inspect.Call(s, lp)
	if err != nil {
		return Outcome{}, err
	}
	return s.until(ctx, "lp == "+strconv.Itoa(int(state.Number)))
}

// UntilKind goes to the next event of a kind.
func (s *Session) UntilKind(ctx context.Context, kind string) (Outcome, error) {
	return s.until(ctx, "kind == "+strconv.Quote(kind))
}

func (s *Session) until(ctx context.Context, expression string) (Outcome, error) {
	m := inspect.To(Endless)
	m.Points = []inspect.Point{{Expression: expression}}
	outcome, err := s.move(ctx, m, false)
	outcome.Hit = nil
	return outcome, err
}

// Continue handles events until one hits a point, but n at most.
func (s *Session) Continue(ctx context.Context, n uint64) (Outcome, error) {
	m := inspect.To(s.ahead(n))
	m.Points = slices.Clone(s.points)
	outcome, err := s.move(ctx, m, false)
	s.points = m.Points
	if outcome.Hit == nil && n == Endless {
		outcome.Doubted = slices.DeleteFunc(slices.Clone(m.Points), func(p inspect.Point) bool { return p.Doubt == "" })
	}
	return outcome, err
}

// Reverse goes back to the last event before the present one that hits a point,
// or else to the start. It numbers that hit from the start of the run, and leaves
// the points' counts as they are.
func (s *Session) Reverse(ctx context.Context) (Outcome, error) {
	if len(s.points) == 0 || s.at.Events <= 1 {
		return s.Goto(ctx, 0)
	}
	m := inspect.To(s.at.Events - 1)
	m.Points, m.Scan = slices.Clone(s.points), true
	for i := range m.Points {
		m.Points[i].Hits = 0
	}
	scan, err := s.move(ctx, m, true)
	if err != nil || scan.Paused || s.fault != nil {
		scan.Hit = nil
		return scan, err
	}
	var event uint64
	if scan.Hit != nil {
		event = scan.Hit.Event
	}
	outcome, err := s.move(ctx, inspect.To(event), true)
	outcome.Divergence = cmp.Or(scan.Divergence, outcome.Divergence)
	if !outcome.Paused {
		outcome.Hit = scan.Hit
	}
	return outcome, err
}

// move makes a move from the present event or from the start, and deals with a
// plugin that fails or strays on the way. It counts hits in m.Points.
func (s *Session) move(ctx context.Context, m inspect.Move, fromStart bool) (outcome Outcome, err error) {
	s.fault = nil
	if fromStart || s.plugin.Broken() {
		m.Record = m.Events <= shortMove
		outcome, err = s.replay(ctx, m)
	} else {
		m.Record = m.Events-s.at.Events <= shortMove && s.at.Recorded
		outcome, err = s.advance(ctx, m)
	}
	switch {
	case s.plugin.Broken():
		err = s.locateCrash(ctx, err)
	case err == nil && s.at.Failure != nil:
		err = s.returnBeforeFailure(ctx)
	case err == nil && s.options.Record && !s.at.Captured && s.spent < 200*time.Millisecond && !outcome.Paused:
		err = s.RecallPayload(context.WithoutCancel(ctx))
	}
	if outcome.Divergence != nil {
		outcome.Divergence = s.narrow(ctx, outcome.Divergence)
	}
	return outcome, err
}

// replay makes a move from the start, with the handlers' log lines muted.
func (s *Session) replay(ctx context.Context, m inspect.Move) (Outcome, error) {
	if err := s.rebuild(ctx); err != nil {
		return Outcome{}, err
	}
	return s.retrace(ctx, m)
}

// retrace is the part of a replay after the rebuild.
func (s *Session) retrace(ctx context.Context, m inspect.Move) (Outcome, error) {
	s.replaying = true
	defer func() { s.replaying = false }()
	outcome, err := s.advance(ctx, m)
	if err == nil {
		_, err = wire.Mute.Call(s, false)
		if errors.Is(err, wire.ErrUnknownMethod) {
			err = nil
		}
	}
	return outcome, err
}

// advance makes a move in legs, each as far as a slice of host time or the next
// change of the hardware.
func (s *Session) advance(ctx context.Context, m inspect.Move) (outcome Outcome, err error) {
	m.Closing = max(m.Closing, closingMarks)
	for {
		if err := s.applyChanges(); err != nil {
			return outcome, err
		}
		leg := m
		leg.Stride = s.ledger.stride
		if s.applied < len(s.changes) {
			leg.Events = min(m.Events, s.changes[s.applied].Event)
		}
		s.planRecording(&leg, m.Events)
		began := time.Now()
		moved, err := inspect.Go.Call(s, leg)
		if err != nil {
			return outcome, err
		} else if s.plugin.Broken() {
			return outcome, errors.New(cmp.Or(moved.Failure, &pluginEnded).Message)
		}
		s.at, s.spent = moved, s.spent+time.Since(began)
		copy(m.Points, moved.Points)
		outcome.Divergence = cmp.Or(outcome.Divergence, s.ledger.check(&moved))
		outcome.Hit = cmp.Or(moved.Hit, outcome.Hit)
		blocked := !moved.Sliced && moved.Events < leg.Events
		starting := moved.Sliced && moved.Events == 0 // some LPs may not have started yet
		if moved.Failure != nil || moved.Stopped != "" || (moved.Hit != nil && !m.Scan) || blocked || (moved.Events >= m.Events && !starting) {
			return outcome, nil
		}
		if s.Between != nil {
			s.Between()
		}
		outcome.Paused = ctx.Err() != nil
		if outcome.Paused {
			if s.recordsLazily(m) && !leg.Record {
				m.Events = s.ahead(recordedEnding) // a pause may fall anywhere, so let it fall where there is a history
				_, err = s.advance(ctx, m)
			}
			return outcome, err
		}
	}
}

func (s *Session) recordsLazily(m inspect.Move) bool {
	return s.options.Record && !m.Record && !s.tracing
}

// planRecording lets the middle of a long move to an event go at full speed. Points slow it more than a history does.
func (s *Session) planRecording(leg *inspect.Move, last uint64) {
	switch {
	case !s.recordsLazily(*leg):
	case len(leg.Points) > 0 || last-s.at.Events <= recordedEnding || last <= recordedWhole:
		leg.Record = true
	case s.at.Events < recordedOpening:
		leg.Record, leg.Events = true, min(leg.Events, recordedOpening)
	default:
		leg.Events = min(leg.Events, last-recordedEnding)
	}
}

// again replays up to the present event, for what was not kept the first time.
// Prepare, if not nil, runs before the LPs start.
func (s *Session) again(ctx context.Context, record bool, prepare func() error) error {
	was, m := s.at, inspect.To(s.at.Events)
	m.Record = record
	err := s.rebuild(ctx)
	if err == nil && prepare != nil {
		err = prepare()
		if err != nil {
			return errors.Join(err, s.returnTo(ctx, m))
		}
	}
	if err != nil {
		return err
	}
	outcome, err := s.retrace(ctx, m)
	switch {
	case err != nil:
		return err
	case outcome.Paused:
		return errors.New("paused in a replay, at event " + strconv.FormatUint(s.at.Events, 10))
	case outcome.Divergence != nil:
		return errors.New(s.narrow(ctx, outcome.Divergence).String())
	case was.Stopped != "" && s.at.Stopped == "": // the hardware had gone on to finish its jobs
		m.Events = Endless
		_, err = s.advance(ctx, m)
	case was.Reached > s.at.Reached && !was.Sliced: // the move had been to a time
		m.Events, m.Time = Endless, was.Reached
		_, err = s.advance(ctx, m)
	}
	return err
}

// returnTo replays a move, whatever it meets.
func (s *Session) returnTo(ctx context.Context, m inspect.Move) error {
	_, err := s.replay(ctx, m)
	return err
}
