package debugger

import (
	"context"
	"fmt"

	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// Fault is a failure of the plugin. The session stands just before its Event.
type Fault struct {
	// Event is 0 for an LP's start, and for a crash that did not come again.
	Event   uint64 `json:"event"`
	Message string `json:"message"`
}

var noFault = kernel.Fault{Message: "the plugin has ended"}

// retreat goes back to just before the handler that failed.
func (s *Session) retreat(ctx context.Context) error {
	for fault := s.at.Fault; fault != nil; fault = s.at.Fault {
		if s.fault = (&Fault{fault.Event, fault.Error()}); fault.Event == 0 {
			break
		}
		if err := s.returnTo(ctx, inspect.To(fault.Event-1)); err != nil {
			return err
		}
	}
	return nil
}

// survive deals with a process that has died or hung, and so cannot say where. It
// closes in on the event in new processes, by long strides and then by single events.
func (s *Session) survive(ctx context.Context, cause error) error {
	const stride = 4096
	good, found := s.at.Events, true
	for _, length := range []uint64{stride, 1} {
		if err := s.returnTo(ctx, inspect.To(good)); err != nil {
			return err
		}
		for left := stride; left > 0 && ctx.Err() == nil && s.at.Stopped == "" && s.at.Fault == nil; left-- {
			if _, err := s.advance(ctx, inspect.To(good+length)); err != nil {
				break
			}
			good = s.at.Events
		}
		if found = s.plugin.Broken(); !found {
			break
		}
	}
	s.fault = &Fault{Message: fmt.Sprintf("%v\nA new process has come to event %d without that failure.", cause, good)}
	if found {
		s.fault = &Fault{good + 1, fmt.Sprintf("event %d: %v", good+1, cause)}
	}
	return s.returnTo(context.WithoutCancel(ctx), inspect.To(good))
}
