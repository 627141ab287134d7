package engine_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// aheadScript runs ahead over its own timers, as far as the protocol allows a model that
// knows no Timing: up to the first handler that does anything else.
type aheadScript struct {
	batchedScript
	// slip moves the times that it foresees.
	slip float64
	// foreseen counts the events that it has handled beyond those that were certain.
	foreseen *int
}

func (s aheadScript) RunAhead(agenda *kernel.Agenda, out *kernel.Outcome) error {
	pending := slices.Clone(agenda.Events)
	for onlyTimers := true; len(pending) > 0 && len(out.Events) < agenda.Most; {
		e := pending[0]
		if len(out.Events) >= agenda.Certain && (!onlyTimers || e.Time >= agenda.Until) {
			break
		}
		if len(out.Events) >= agenda.Certain {
			*s.foreseen++
		}
		pending = pending[1:]
		first := len(out.Actions)
		s.Handle(&e, &out.Actions)
		out.Events, out.Ends = append(out.Events, e), append(out.Ends, len(out.Actions))
		for _, a := range out.Actions[first:] {
			switch a.Op {
			case kernel.SetTimer:
				pending = append(pending, kernel.Event{Time: e.Time + a.Value + s.slip, From: e.To, To: e.To, Handle: a.Handle, Class: kernel.Timer})
			case kernel.CancelTimer, kernel.Stop:
				return nil
			case kernel.Send, kernel.Post:
				onlyTimers = false
			}
		}
		slices.SortStableFunc(pending, func(a, b kernel.Event) int { return cmp.Compare(a.Time, b.Time) })
	}
	return nil
}

func runAhead(s script, config string, slip float64, foreseen *int) *run {
	r := open(s, config)
	r.Kernel.Wrap(func(kernel.Model) kernel.Model { return aheadScript{batchedScript{r.script}, slip, foreseen} })
	return r
}

// mostlyTimers turns four in five sends into timers, so that there is something to run ahead over.
func mostlyTimers(s script) script {
	react := s.react
	s.react = func(handle uint32, lps int) []action {
		actions := react(handle, lps)
		for i, a := range actions {
			if a.Op == kernel.Send && a.Handle%5 > 0 {
				actions[i] = timer(a.Value+math.Sqrt(float64(a.Handle))/16, a.Handle)
			}
		}
		return actions
	}
	return s
}

func TestRunningAheadGivesTheSameRun(t *testing.T) {
	var foreseen, handled int
	for seed := range uint64(rounds(200)) {
		r := rand.New(rand.NewPCG(seed, 7))
		m := randomMachine(r)
		m.discipline, m.receiving = pick(r, "fifo", "delay"), 0
		config := m.yaml("", "", "") + pick(r, "", fmt.Sprintf("stop: {events: %d}", 1+r.IntN(60)), "stop: {time: 6}")
		s := mostlyTimers(randomScript(seed, features{stops: r.IntN(4) == 0}))
		plain, ahead := open(s, config), runAhead(s, config, 0, &foreseen)
		want, got := plain.finish(t), ahead.finish(t)
		if got.Fingerprint != want.Fingerprint || !reflect.DeepEqual(got.Processors, want.Processors) || !slices.Equal(ahead.seen, plain.seen) {
			t.Fatalf("seed %d, %s\ngot %v\nwant %v", seed, config, ahead.seen, plain.seen)
		}
		handled += len(ahead.seen)
	}
	if foreseen <= handled/10 {
		t.Errorf("only %d of %d events were handled ahead", foreseen, handled)
	}
}

func TestAModelThatForeseesWronglyFails(t *testing.T) {
	ticks := script{lps: 1, react: func(handle uint32, _ int) []action { return []action{timer(1, handle+1)} }}
	failure := runAhead(ticks, "stop: {events: 9}", 0.5, new(int)).advance(kernel.Unbounded).Failure
	if failure == nil || !strings.Contains(failure.Message, "does not come next") {
		t.Errorf("got %v", failure)
	}
}
