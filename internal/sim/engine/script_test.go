package engine_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/calls"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

type action = kernel.Action

// script is a model whose actions depend on nothing but an event's handle, which no two
// events share. It is its own plugin.
type script struct {
	lps       int
	lookahead float64
	// react gets the handle 0 for LP 0's start, and the number of LPs.
	react func(handle uint32, lps int) []action

	// layout has the flags of its build, and old says that its SDK knows no faults.
	layout kernel.Layout
	old    bool
	// restart, if not nil, is its hook.
	restart func(lp int32, count int) []action
	// faults lists the events that were not simply delivered.
	faults []kernel.Event

	batched bool // stands for a kernel in the host
	spawned int
	seen    []seen
	moment  wire.Moment
	oracle  wire.Caller
}

type seen struct {
	handle uint32
	time   float64
}

func (s *script) Handle(e *kernel.Event, out *kernel.Actions) {
	if e.Fate != kernel.Delivered || e.Class > kernel.Start {
		s.suffer(e, out)
		return
	}
	if e.Class == kernel.Start && e.To > 0 {
		return
	} else if e.Class != kernel.Start {
		s.seen = append(s.seen, seen{e.Handle, e.Time})
	}
	for _, a := range s.react(e.Handle, s.lps+s.spawned) {
		if a.Op == kernel.Spawn {
			s.spawned++
		}
		*out = append(*out, a)
	}
}

func (s *script) suffer(e *kernel.Event, out *kernel.Actions) {
	s.faults = append(s.faults, *e)
	if e.Class == kernel.Crash && s.restart != nil {
		out.Add(kernel.AwaitRestart)
	} else if e.Class == kernel.Restart {
		*out = append(*out, s.restart(e.To, len(s.faults))...)
	}
}

type batchedScript struct{ *script }

func (s batchedScript) HandleBatch(events []kernel.Event, out *kernel.Actions, ends []int) ([]int, error) {
	for i := range events {
		first := len(*out)
		s.Handle(&events[i], out)
		ends = append(ends, len(*out))
		if slices.ContainsFunc((*out)[first:], wire.EndsBatch) {
			break
		}
	}
	return ends, nil
}

// The kinds; any is a reason to stop.
const (
	plain = iota
	spelledTime
	nameless
)

func (s *script) Model() (kernel.Model, *kernel.Kinds) {
	kinds := new(kernel.Kinds)
	for _, name := range []string{"plain", "time", ""} {
		kinds.Add(name)
	}
	if s.batched {
		return batchedScript{s}, kinds
	}
	return s, kinds
}

func (s *script) AnswerWith(oracle wire.Caller) { s.oracle = oracle }

func (s *script) Call(method string, argument []byte) ([]byte, error) {
	if method == string(wire.Build) {
		s.layout.Groups = []kernel.Group{{Name: "lp", Count: s.lps}}
		s.layout.Lookahead, s.layout.Faults = s.lookahead, !s.old
		return json.Marshal(s.layout)
	}
	return []byte("{}"), json.Unmarshal(argument, &s.moment)
}

// table is a script of two LPs that lists the actions for each handle.
func table(actions map[uint32][]action) script {
	return script{lps: 2, react: func(handle uint32, _ int) []action { return actions[handle] }}
}

func compute(work float64) action { return action{Op: kernel.Compute, Value: work} }
func timer(delay float64, handle uint32) action {
	return action{Op: kernel.SetTimer, Value: delay, Handle: handle}
}

func send(to int32, size float64, handle uint32) action {
	return action{Op: kernel.Send, LP: to, Size: size, Handle: handle}
}
func move(lp, beside int32) action { return action{Op: kernel.Move, LP: lp, Handle: uint32(beside)} }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type run struct {
	*script
	*engine.Engine
	recorded bool
}

func setupOf(config string) *tree.Node { return must(tree.ParseYAML(config, tree.Pos{})) }

func open(s script, config string) *run {
	r := &run{script: &s, Engine: calls.NewEngine(&s, nil)}
	must(engine.Open.Call(r.Engine, engine.Opening{Setup: setupOf(config)}))
	return r
}

func (r *run) advance(h kernel.Horizon) engine.Status {
	for {
		var status engine.Status
		if r.recorded {
			status = must(engine.Record.Call(r.Engine, h)).Status
		} else {
			status = r.Run(h)
		}
		if !status.Sliced || status.Failure != nil {
			return status
		}
	}
}

func (r *run) retune(config string) {
	must(0, r.Kernel.Machine().Retune(must(schema.Read[engine.Setup](engine.SetupSchema(), setupOf(config), "", tree.Pos{})).Hardware))
}

func (r *run) finish(t *testing.T) *engine.Result {
	t.Helper()
	if failure := r.advance(kernel.Unbounded).Failure; failure != nil {
		t.Fatal(failure)
	}
	return must(r.Result())
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-8*max(1, math.Abs(b)) }

func sameEvents(a, b []seen) bool {
	return slices.EqualFunc(a, b, func(x, y seen) bool { return x.handle == y.handle && near(x.time, y.time) })
}
