package debugger

import (
	"cmp"
	"context"
	"errors"

	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// RecallPayload makes the present event's payload known, by a replay if it must.
func (s *Session) RecallPayload(ctx context.Context) error {
	if s.at.Captured {
		return nil
	}
	return s.again(ctx, s.at.Recorded, nil)
}

// Evaluate gives the value of an expression at the present event.
func (s *Session) Evaluate(ctx context.Context, expression string) (inspect.Value, error) {
	value, err := inspect.Evaluate.Call(s, expression)
	if !value.LacksPayload {
		return value, err
	}
	if err := s.RecallPayload(ctx); err != nil {
		return value, err
	}
	return inspect.Evaluate.Call(s, expression)
}

// RecallHistory makes the history whole, by a replay if it must.
func (s *Session) RecallHistory(ctx context.Context) error {
	if s.at.Recorded {
		return nil
	}
	return s.again(ctx, true, nil)
}

// RecallLatest replays the run for a history of its latest events, under Options.Record.
func (s *Session) RecallLatest(ctx context.Context) error { return s.again(ctx, false, nil) }

// RecordTo goes forward to an event, with a whole history.
func (s *Session) RecordTo(ctx context.Context, event uint64) error {
	err := s.RecallHistory(ctx)
	if err == nil {
		m := inspect.To(event)
		m.Record = true
		_, err = s.advance(ctx, m)
	}
	return cmp.Or(err, ctx.Err())
}

// Why returns the causes of the present event, with that many links at most.
func (s *Session) Why(ctx context.Context, links int) (inspect.Chain, error) {
	return s.Ask(ctx, inspect.Question{Links: links})
}

// Ask is Why for any question.
func (s *Session) Ask(ctx context.Context, q inspect.Question) (inspect.Chain, error) {
	if err := s.RecallHistory(ctx); err != nil {
		return inspect.Chain{}, err
	}
	return inspect.Why.Call(s, q)
}

// Trace records the run up to the present event, by a replay.
func (s *Session) Trace(ctx context.Context, request trace.Request) (*trace.Path, error) {
	started := false
	err := s.again(ctx, false, func() error {
		_, err := trace.Start.Call(s.run, request)
		started, s.tracing = err == nil, err == nil
		return err
	})
	s.tracing = false
	if !started {
		return nil, err
	}
	path, finishErr := trace.Finish.Call(s.run, wire.None{})
	if s.options.Record && !s.at.Recorded {
		err = errors.Join(err, s.RecallLatest(ctx))
	}
	return path, errors.Join(err, finishErr)
}
