package wire

import (
	"errors"
	"math"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

var errMalformed = errors.New("a batch is malformed: its columns differ in length, or name an unknown kind")

// An event's cause is its class, plus fateStep times its fate.
const fateStep = 16

func causeOf(e *kernel.Event) uint32 { return uint32(e.Class) + fateStep*uint32(e.Fate) }

func setCause(e *kernel.Event, cause uint32) {
	e.Class, e.Fate = kernel.Class(cause%fateStep), kernel.Fate(cause/fateStep)
}

// Fill replaces the columns with events.
func (c *Events) Fill(events []kernel.Event) {
	c.Time = c.Time[:0]
	c.Source = c.Source[:0]
	c.Target = c.Target[:0]
	c.Kind = c.Kind[:0]
	c.Handle = c.Handle[:0]
	c.Cause = c.Cause[:0]
	for i := range events {
		e := &events[i]
		c.Time, c.Source, c.Target = append(c.Time, e.Time), append(c.Source, uint32(e.From)), append(c.Target, uint32(e.To))
		c.Kind, c.Handle, c.Cause = append(c.Kind, uint32(e.Kind)), append(c.Handle, e.Handle), append(c.Cause, causeOf(e))
	}
}

// Unpack appends the rows to events.
func (c *Events) Unpack(events []kernel.Event) []kernel.Event {
	for i := range c.Time {
		e := kernel.Event{Time: c.Time[i], From: int32(c.Source[i]), To: int32(c.Target[i]), Kind: uint16(c.Kind[i]), Handle: c.Handle[i]}
		setCause(&e, c.Cause[i])
		events = append(events, e)
	}
	return events
}

// NewActions lays an outcome out as columns.
func NewActions(out *kernel.Outcome, newKinds []string, problem *Problem) *Actions {
	c, first := &Actions{NewKinds: newKinds, Problem: problem}, 0
	for _, end := range out.Ends {
		c.Count = append(c.Count, uint32(end-first))
		first = end
	}
	for _, a := range out.Actions[:first] {
		c.Op, c.Lp, c.Kind = append(c.Op, uint32(a.Op)), append(c.Lp, a.LP), append(c.Kind, uint32(a.Kind))
		c.Handle, c.Value, c.Size = append(c.Handle, a.Handle), append(c.Value, a.Value), append(c.Size, a.Size)
	}
	return c
}

// EndsBatch reports whether later events must wait for the kernel to see an action.
func EndsBatch(a kernel.Action) bool {
	return a.Op == kernel.Stop || a.Op == kernel.CancelTimer || a.Op == kernel.Withdraw
}

func hasKind(op kernel.Op) bool {
	return op == kernel.Send || op == kernel.Post || op == kernel.SetTimer || op == kernel.Spawn || op == kernel.Stop
}

// Unpack checks the columns and appends them to out, and each handler's end to ends.
func (c *Actions) Unpack(kinds *kernel.Kinds, out *kernel.Actions, ends []int) ([]int, error) {
	n := len(c.Op)
	if len(c.Lp) != n || len(c.Kind) != n || len(c.Handle) != n || len(c.Value) != n || len(c.Size) != n ||
		len(kinds.Names())+len(c.NewKinds) > kernel.MaxKinds {
		return ends, errMalformed
	}
	for _, name := range c.NewKinds {
		kinds.Add(name)
	}
	row := 0
	for handler, count := range c.Count {
		for range count {
			if row >= n {
				return ends, errMalformed
			}
			a := out.Add(kernel.Op(min(c.Op[row], math.MaxUint8)))
			a.LP, a.Kind, a.Handle, a.Value, a.Size = c.Lp[row], uint16(c.Kind[row]), c.Handle[row], c.Value[row], c.Size[row]
			if hasKind(a.Op) && int(c.Kind[row]) >= len(kinds.Names()) {
				return ends, errMalformed
			}
			if EndsBatch(*a) && handler < len(c.Count)-1 {
				return ends, errors.New("the plugin went on with a batch after it stopped the run, cancelled a timer or withdrew a job")
			}
			row++
		}
		ends = append(ends, len(*out))
	}
	return ends, nil
}
