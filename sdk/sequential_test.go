package sdk_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/internal/dump"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type intProcess = *sdk.Process[int]

func ofFunctions(bodies ...func(intProcess)) *sdk.Plugin {
	return sdk.Define("functions", "", func(w *sdk.World[int], _ struct{}) error {
		for _, body := range bodies {
			w.Add("lp", sdk.Sequential(body))
		}
		return nil
	})
}

func TestSequentialPingPongMeetsItsFormula(t *testing.T) {
	const rounds, work, factor, startup = 5, 3, 0.5, 2
	plugin := ofFunctions(func(p intProcess) {
		for round := range rounds {
			p.Send(1, "ping", 0, round)
			if m := p.Receive(); m.Payload != round || m.From != 1 {
				p.Failf("got %+v in round %d", m, round)
			}
			p.Compute(work)
		}
	}, func(p intProcess) {
		for {
			m := p.Receive()
			p.Compute(work)
			p.Send(m.From, "pong", 0, m.Payload)
		}
	})
	for _, discipline := range []string{"fifo", "sharing", "round_robin", "priority", "delay"} {
		r := sdktest.Run(t, plugin, fmt.Sprintf("hardware: {processor: {factor: %g, discipline: %s}, network: {startup: %d}}", factor, discipline, startup))
		if want := 2 * rounds * (startup + factor*work); math.Abs(r.Makespan-want) > 1e-9 {
			t.Errorf("%s: makespan %g, want %g", discipline, r.Makespan, want)
		}
	}
}

func TestSequentialWaits(t *testing.T) {
	var seen []string
	plugin := ofFunctions(func(p intProcess) {
		note := func(m sdk.Message[int], ok bool) {
			seen = append(seen, fmt.Sprint(p.Now(), m.Kind, m.Payload, ok, p.Waiting()))
		}
		p.Sleep(4.5) // a1, b2 and a3 arrive meanwhile
		note(p.Receive("b"), true)
		note(p.ReceiveWithin(0.25, "b"))
		note(p.ReceiveWithin(100, "c", "b"))
		note(p.Receive(), true)
		note(p.ReceiveWithin(0))
	}, func(p intProcess) {
		for i, kind := range []string{"a", "b", "a", "", "b", "dropped"} {
			if kind != "" {
				p.Send(0, kind, 0, i+1)
			}
			p.Sleep(1)
		}
	})
	r := sdktest.Run(t, plugin, "")
	want := []string{"4.5b2 true 2", "4.750 false 2", "5b5 true 2", "5a1 true 1", "5a3 true 0"}
	if !slices.Equal(seen, want) || r.Makespan != 6 {
		t.Errorf("makespan %g and %q, want 6 and %q", r.Makespan, seen, want)
	}
}

// Two functions that share one processor end at 2 × work, and a sleeper is no load.
func TestSequentialComputeContends(t *testing.T) {
	var ends []float64
	worker := func(p intProcess) {
		p.Compute(3)
		ends = append(ends, p.Now())
	}
	sdktest.Run(t, ofFunctions(worker, func(p intProcess) { p.Sleep(9) }, worker), "hardware: {processors: [{name: a, discipline: sharing}], placement: [a]}")
	if !slices.Equal(ends, []float64{6, 6}) {
		t.Errorf("the work ended at %v", ends)
	}
}

func TestSequentialSpawnBeginsAtItsFirstMessage(t *testing.T) {
	r := sdktest.Run(t, ofFunctions(func(p intProcess) {
		p.Send(p.Spawn("child", sdk.Sequential(func(p intProcess) { p.Sleep(float64(p.Receive().Payload)) })), "go", 0, 7)
	}), "")
	if r.Makespan != 1+7 {
		t.Errorf("makespan %g", r.Makespan)
	}
}

func TestSequentialLeaksNothing(t *testing.T) {
	const lps = 200
	for _, config := range []string{"", "stop: {events: 50}", "limits: {pending: 250}"} {
		var unwound int
		stubborn := func(p intProcess) {
			defer func() {
				unwound++
				_ = recover()
				p.Sleep(1)
			}()
			p.Sleep(1)
			p.After(1, "more", 0)
			p.After(1, "more", 0)
			p.Receive("never")
			t.Error("Receive returned")
		}
		_, err := sdktest.Try(ofFunctions(slices.Repeat([]func(intProcess){stubborn}, lps)...), config)
		if (err != nil) != strings.Contains(config, "limits") {
			t.Errorf("%q: %v", config, err)
		}
		stacks := make([]byte, 1<<20)
		if left := strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "TestSequentialLeaksNothing.func"); unwound != lps || left > 0 {
			t.Errorf("%q: %d of %d functions unwound, and %d frames are left", config, unwound, lps, left)
		}
	}
}

func TestSequentialPanicKeepsItsStack(t *testing.T) {
	_, err := sdktest.Try(ofFunctions(func(p intProcess) {
		p.Sleep(2)
		panic("oops")
	}), "")
	for _, want := range []string{"LP 0", "event 1", "panic: oops", "sequential_test.go"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in: %v", want, err)
		}
	}
}

func TestSequentialShowsWhereItWaits(t *testing.T) {
	var line int
	lp := sdktest.Alone(t, sdk.Sequential(func(p intProcess) {
		state := struct{ sum int }{3}
		p.Show(&state)
		_, _, line, _ = runtime.Caller(0)
		p.Stop(fmt.Sprint(state.sum + p.Receive("add").Payload))
	}))
	lp.Start(0)
	lp.Deliver(0, sdk.Message[int]{Kind: "other", From: 2, Payload: 9})
	want := fmt.Sprintf(`{"status":"receiving add","at":"sequential_test.go:%d","mailbox":[{"kind":"other","from":2,"payload":9}],"state":{"sum":3}}`, line+1)
	if got := string(dump.JSON(lp.Handler(0))); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got := lp.Deliver(0, sdk.Message[int]{Kind: "add", Payload: 4}); len(got) != 1 || got[0].Kind != "7" {
		t.Errorf("after being inspected it did %+v", got)
	}
}

// Of the processes that want a message, the one that has waited longest gets it.
func TestSequentialServesReceiversInTheirOrder(t *testing.T) {
	var got []string
	receiver := func(name string, kinds ...string) func(intProcess) {
		return func(p intProcess) {
			for {
				got = append(got, fmt.Sprint(name, p.Receive(kinds...).Payload))
			}
		}
	}
	sdktest.Run(t, ofFunctions(func(p intProcess) {
		p.Fork(receiver("any"))
		p.Fork(receiver("other"))
		receiver("picky", "a")(p)
	}, func(p intProcess) {
		for i, kind := range []string{"b", "a", "a", "a", "b", "a"} {
			p.Send(0, kind, 0, i)
		}
	}), "")
	if want := []string{"any0", "picky1", "other2", "any3", "other4", "picky5"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// bracket notes what comes before and after its handler's turn.
type bracket struct {
	inner sdk.Handler[int]
	notes *[]string
}

func (b bracket) Start(c *sdk.Context[int]) { b.inner.(sdk.Starter[int]).Start(c) }

func (b bracket) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	*b.notes = append(*b.notes, "(")
	b.inner.Handle(c, m)
	*b.notes = append(*b.notes, ")")
}

func TestSequentialHasHadItsTurnWhenItsWrapperGoesOn(t *testing.T) {
	var notes []string
	sleeper := func(p intProcess) {
		for range 3 {
			p.Sleep(1)
			notes = append(notes, "woken")
		}
	}
	sdktest.Run(t, sdk.Define("wrapped", "", func(w *sdk.World[int], _ struct{}) error {
		w.Add("lp", bracket{sdk.Sequential(sleeper), &notes})
		return nil
	}), "")
	if got := strings.Join(notes, ""); got != "(woken)(woken)(woken)" {
		t.Errorf("got %s", got)
	}
}

// A process may hand a message to its own handler, which gives the receiver its turn at once.
func TestSequentialMayBeCalledByItsOwnProcess(t *testing.T) {
	var notes []string
	var handler sdk.Handler[int]
	handler = sdk.Sequential(func(p intProcess) {
		p.Fork(func(p intProcess) {
			for {
				notes = append(notes, fmt.Sprint("got ", p.Receive().Payload))
			}
		})
		caller := p.Fork(func(p intProcess) {
			p.Sleep(1)
			handler.Handle(p.Context, &sdk.Message[int]{Kind: "direct", Payload: 7})
			notes = append(notes, "called")
		})
		err := p.Await(caller.Ended())
		notes = append(notes, fmt.Sprint("joined ", err))
	})
	sdktest.Run(t, sdk.Define("calling", "", func(w *sdk.World[int], _ struct{}) error {
		w.Add("lp", handler)
		return nil
	}), "")
	if want := []string{"got 7", "called", "joined <nil>"}; !slices.Equal(notes, want) {
		t.Errorf("got %q, want %q", notes, want)
	}
}
