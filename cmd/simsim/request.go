package main

import (
	"context"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

// requestChoice is the value of --request: an event, or else the slowest of a quantity.
type requestChoice struct {
	event    uint64
	quantity string
}

// parseRequest gives nil for "".
func parseRequest(text string) (*requestChoice, error) {
	if text == "" {
		return nil, nil
	}
	if word, quantity, _ := strings.Cut(text, ":"); strings.EqualFold(word, "slowest") {
		return &requestChoice{quantity: quantity}, nil
	}
	event, err := strconv.ParseUint(text, 10, 64)
	if err != nil || event == 0 {
		return nil, input.Errorf("--request %s: give slowest, slowest:QUANTITY, or the number of an event, from 1", input.Quote(text))
	}
	return &requestChoice{event: event}, nil
}

// path moves a session to the end of the request, and traces that. The slowest is sought up to event last.
func (c *requestChoice) path(ctx context.Context, session *debugger.Session, last uint64) (_ *trace.Path, err error) {
	var request trace.Stretch
	if c.event > 0 {
		request, err = session.RequestAt(ctx, c.event)
	} else {
		_, err = session.Goto(ctx, last)
		if err == nil {
			request, err = session.Slowest(ctx, c.quantity)
		}
	}
	if err != nil {
		return nil, err
	}
	return session.Trace(ctx, trace.Request{CriticalPath: true, Only: &request})
}
