package sdktest_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type (
	message = sdk.Message[string]
	action  = sdktest.Action[string]
)

type watchdog struct{ timer sdk.Timer }

func (w *watchdog) Start(c *sdk.Context[string]) {
	w.timer = c.After(5, "timeout", "late")
	c.Every(dist.Must("2"), "beat", "tick")
}

func (w *watchdog) Handle(c *sdk.Context[string], m *message) {
	switch m.Kind {
	case "beat":
		c.SendAfter(0.5, 9, "alive", 8, m.Payload)
	case "ack":
		c.Cancel(w.timer)
	case "rest":
		c.Move(c.Spawn("child", w), m.From)
		c.SetWeight(0, 2)
		c.SetPriority(0, 3)
		c.Post(2, 3, "note", 4, "five")
		c.Progress()
		c.Stop(m.Payload)
	default:
		c.Failf("what is %s?", m.Kind)
	}
}

func expect[M comparable](t *testing.T, got []sdktest.Action[M], want ...sdktest.Action[M]) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestProbeListsEveryAction(t *testing.T) {
	lp := sdktest.Alone(t, new(watchdog))
	beat := action{Op: sdktest.SetTimer, Kind: "beat", Delay: 2, Payload: "tick"}
	alive := action{Op: sdktest.Send, LP: 9, Kind: "alive", Size: 8, Delay: 0.5, Payload: "tick"}
	expect(t, lp.Start(0), action{Op: sdktest.SetTimer, Kind: "timeout", Delay: 5, Payload: "late"}, beat)
	expect(t, lp.Fire(0), beat, alive)
	expect(t, lp.Deliver(0, message{Kind: "ack"}), action{Op: sdktest.CancelTimer, Kind: "timeout", Payload: "late"})
	expect(t, lp.Deliver(0, message{Kind: "ack"}))
	lp.Fire(0)
	if expect(t, lp.Fire(0), beat, alive); lp.Now != 6 {
		t.Errorf("the third beat came at %g", lp.Now)
	}
	expect(t, lp.Deliver(0, message{Kind: "rest", From: 4, Payload: "why"}),
		action{Op: sdktest.Spawn, LP: 1, Kind: "child"}, action{Op: sdktest.Move, LP: 1, Beside: 4},
		action{Op: sdktest.SetWeight, Value: 2}, action{Op: sdktest.SetPriority, Value: 3},
		action{Op: sdktest.Post, From: 2, LP: 3, Kind: "note", Size: 4, Payload: "five"},
		action{Op: sdktest.Progress}, action{Op: sdktest.Stop, Kind: "why"})
}

func TestProbeBuildsFromAConfig(t *testing.T) {
	model := sdktest.Open[int](t, pingpong.Plugin, "model: {rounds: 2, size: 1KiB}", "model.compute=3")
	work := sdktest.Action[int]{Op: sdktest.Compute, Work: 3}
	expect(t, model.Deliver(0, sdk.Message[int]{Kind: "pong", From: 1, Payload: 1}),
		work, sdktest.Action[int]{Op: sdktest.Send, LP: 1, Kind: "ping", Size: 1024, Payload: 2})
	expect(t, model.Deliver(0, sdk.Message[int]{Kind: "pong", From: 1, Payload: 2}), work)
}

func TestProbeReportsMetricsAsOfNow(t *testing.T) {
	model := sdktest.Open[string](t, sdk.Define("level", "", func(w *sdk.World[string], _ struct{}) error {
		w.Level("queue", "").Set(3, 8)
		return nil
	}), "")
	model.Now = 4
	if got := model.Metrics()["queue.mean"]; got != 2 {
		t.Errorf("queue.mean is %g, want 8 × 1/4", got)
	}
}

// doomed is a test that is meant to fail.
type doomed struct {
	testing.TB
	failure chan string
}

func (d doomed) Fatalf(format string, args ...any) {
	d.failure <- fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func TestProbeFailsTheTest(t *testing.T) {
	for want, misuse := range map[string]func(testing.TB){
		"what is nonsense?":  func(t testing.TB) { sdktest.Alone(t, new(watchdog)).Deliver(0, message{Kind: "nonsense"}) },
		"no pending timer":   func(t testing.TB) { sdktest.Alone(t, new(watchdog)).Fire(0) },
		"there is no LP 1":   func(t testing.TB) { sdktest.Alone(t, new(watchdog)).Start(1) },
		"not of type string": func(t testing.TB) { sdktest.Open[string](t, pingpong.Plugin, "") },
	} {
		d := doomed{t, make(chan string)}
		go func() {
			defer close(d.failure)
			misuse(d)
		}()
		if got := <-d.failure; !strings.Contains(got, want) {
			t.Errorf("the failure is %q, want %q", got, want)
		}
	}
}
