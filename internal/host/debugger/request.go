package debugger

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

// durations lists the quantities that may be the durations of requests: those with a count and a
// greatest value, whose unit is time or is not declared. A headline's comes first.
func durations(r *host.Result) (quantities []string) {
	names := slices.Clone(r.Legend.Headlines)
	for _, metric := range r.Legend.Metrics {
		names = append(names, metric.Name)
	}
	for name := range r.Metrics {
		names = append(names, name)
	}
	slices.Sort(names[len(names)-len(r.Metrics):])
	var undeclared []string
	seen := map[string]bool{}
	for _, name := range names {
		for ; name != ""; name = name[:max(strings.LastIndexByte(name, '.'), 0)] {
			_, hasMax := r.Metrics[name+".max"]
			if !hasMax || r.Metrics[name+".count"] == 0 || seen[name] {
				continue
			}
			seen[name] = true
			switch r.Legend.DimensionOf(name) {
			case "time":
				quantities = append(quantities, name)
			case "":
				undeclared = append(undeclared, name)
			}
		}
	}
	return append(quantities, undeclared...)
}

// resultAt goes to an event.
func (s *Session) resultAt(ctx context.Context, event uint64) (*host.Result, error) {
	outcome, err := s.Goto(ctx, event)
	switch {
	case err != nil:
		return nil, err
	case outcome.Paused:
		return nil, errors.New("paused in the search for the request")
	case outcome.Divergence != nil:
		return nil, errors.New(outcome.Divergence.String())
	}
	return s.Result()
}

// Slowest goes back to the event that observed the greatest value of a quantity so far, or of the
// model's leading one for "". The request is the time of that length which ends there.
func (s *Session) Slowest(ctx context.Context, quantity string) (trace.Stretch, error) {
	const parts = 256 // so three replays search 16 million events
	result, err := s.Result()
	if err != nil {
		return trace.Stretch{}, err
	}
	known := durations(result)
	switch {
	case len(known) == 0:
		return trace.Stretch{}, input.Errorf("no request has ended so far: the model has observed no time in a Tally, Quantiles or Estimate")
	case quantity == "":
		quantity = known[0]
	case !slices.Contains(known, quantity):
		return trace.Stretch{}, input.Errorf("%s is no observed time; %s", input.Quote(quantity), input.Choices(quantity, known))
	}
	longest := result.Metrics[quantity+".max"]
	before, after := uint64(0), s.at.Events // the event lies in (before, after]
	for after-before > 1 {
		stride := (after - before + parts - 1) / parts
		for ; before+stride < after; before += stride {
			result, err = s.resultAt(ctx, before+stride)
			if err != nil {
				return trace.Stretch{}, err
			}
			if value, reported := result.Metrics[quantity+".max"]; reported && value == longest {
				after = before + stride
				break
			}
		}
	}
	_, err = s.resultAt(ctx, after)
	return s.ending(quantity, longest), err
}

func (s *Session) ending(quantity string, duration float64) trace.Stretch {
	duration = min(max(duration, 0), s.at.Time)
	return trace.Stretch{Event: s.at.Events, Start: s.at.Time - duration, Duration: duration, Quantity: quantity}
}

// RequestAt goes to an event, and returns the request that it belongs to: the time that it observes,
// or else the time since the latest arrival among its causes.
func (s *Session) RequestAt(ctx context.Context, event uint64) (trace.Stretch, error) {
	before, err := s.resultAt(ctx, event-1)
	if err != nil {
		return trace.Stretch{}, err
	}
	after, err := s.resultAt(ctx, event)
	if err != nil {
		return trace.Stretch{}, err
	} else if after.Events < event {
		return trace.Stretch{}, input.Errorf("there is no event %d: the run has %d", event, after.Events)
	}
	for _, quantity := range durations(after) {
		count, mean, earlier := after.Metrics[quantity+".count"], after.Metrics[quantity+".mean"], before.Metrics[quantity+".mean"]
		if count == before.Metrics[quantity+".count"]+1 && mean > 0 {
			return s.ending(quantity, earlier+count*(mean-earlier)), nil
		}
	}
	chain, err := s.Why(ctx, 0)
	if chain.Request == nil {
		return s.ending("", s.at.Time), err
	}
	return s.ending("", s.at.Time-chain.Request.Start), err
}
