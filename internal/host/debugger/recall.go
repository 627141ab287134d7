package debugger

import (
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

// Why returns the causes of the present event, with that many links at most.
func (s *Session) Why(ctx context.Context, links int) (inspect.Chain, error) {
	if !s.at.Recorded {
		if err := s.again(ctx, true, nil); err != nil {
			return inspect.Chain{}, err
		}
	}
	return inspect.Why.Call(s, links)
}

// Trace records the run up to the present event, by a replay.
func (s *Session) Trace(ctx context.Context, request trace.Request) (*trace.Path, error) {
	started := false
	err := s.again(ctx, false, func() error {
		_, err := trace.Start.Call(s.run, request)
		started = err == nil
		return err
	})
	if !started {
		return nil, err
	}
	path, finishErr := trace.Finish.Call(s.run, wire.None{})
	if s.options.Record && !s.at.Recorded {
		err = errors.Join(err, s.again(ctx, true, nil))
	}
	return path, errors.Join(err, finishErr)
}
