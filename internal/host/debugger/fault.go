package debugger

import (
	"context"
	"fmt"

	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

var pluginEnded = kernel.Failure{Message: "the plugin has ended"}

// returnBeforeFailure goes back to just before the handler that failed.
func (s *Session) returnBeforeFailure(ctx context.Context) error {
	for fault := s.at.Failure; fault != nil; fault = s.at.Failure {
		s.fault = &kernel.Failure{Event: fault.Event, Message: fault.Error()}
		if fault.Event == 0 {
			break
		}
		if err := s.returnTo(ctx, inspect.To(fault.Event-1)); err != nil {
			return err
		}
	}
	return nil
}

// locateCrash deals with a process that has died or hung, and so cannot say where. It
// closes in on the event in new processes, by long strides and then by single events.
func (s *Session) locateCrash(ctx context.Context, cause error) error {
	const stride = 4096
	good, found := s.at.Events, true
	for _, length := range []uint64{stride, 1} {
		if err := s.returnTo(ctx, inspect.To(good)); err != nil {
			return err
		}
		for left := stride; left > 0 && ctx.Err() == nil && s.at.Stopped == "" && s.at.Failure == nil; left-- {
			if _, err := s.advance(ctx, inspect.To(good+length)); err != nil {
				break
			}
			good = s.at.Events
		}
		found = s.plugin.Broken()
		if !found {
			break
		}
	}
	s.fault = &kernel.Failure{Message: fmt.Sprintf("%v\nA new process has come to event %d without that failure.", cause, good)}
	if found {
		s.fault = &kernel.Failure{Event: good + 1, Message: fmt.Sprintf("event %d: %v", good+1, cause)}
	}
	return s.returnTo(context.WithoutCancel(ctx), inspect.To(good))
}
