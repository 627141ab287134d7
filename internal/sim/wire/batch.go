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

// Event returns row i.
func (c *Events) Event(i int) kernel.Event {
	return kernel.Event{
		Time: c.Time[i], From: int32(c.Source[i]), To: int32(c.Target[i]),
		Kind: uint16(c.Kind[i]), Handle: c.Handle[i], Class: kernel.Class(c.Cause[i] % fateStep), Fate: kernel.Fate(c.Cause[i] / fateStep),
	}
}

// Clear empties the columns and keeps their memory.
func (c *Actions) Clear() {
	c.Count = c.Count[:0]
	c.Op = c.Op[:0]
	c.Lp = c.Lp[:0]
	c.Kind = c.Kind[:0]
	c.Handle = c.Handle[:0]
	c.Value = c.Value[:0]
	c.Size = c.Size[:0]
	c.NewKinds = nil
	c.Problem = nil
}

// Append adds one handler's actions.
func (c *Actions) Append(actions []kernel.Action) {
	c.Count = append(c.Count, uint32(len(actions)))
	for i := range actions {
		a := &actions[i]
		c.Op, c.Lp, c.Kind = append(c.Op, uint32(a.Op)), append(c.Lp, a.LP), append(c.Kind, uint32(a.Kind))
		c.Handle, c.Value, c.Size = append(c.Handle, a.Handle), append(c.Value, a.Value), append(c.Size, a.Size)
	}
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
