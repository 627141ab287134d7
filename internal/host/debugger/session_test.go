package debugger

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

func TestAnyWayToAnEventGivesTheFingerprintOfAPlainRun(t *testing.T) {
	testkit.Slow(t)
	inBothPlacements(t, func(t *testing.T, kernel host.Placement) {
		for _, discipline := range []string{"fifo", "sharing"} {
			ctx, text, r := t.Context(), tangleOn(discipline), rand.New(rand.NewPCG(1, 2))
			s, plain := open(t, kernel, text), must(host.Start(ctx, load(text), options(host.InPlugin)))
			defer plain.Close()
			var event uint64
			for range 20 {
				var outcome Outcome
				switch n := r.Uint64N(40); r.IntN(5) {
				case 0:
					outcome, event = must(s.Step(ctx, n)), event+n
				case 1:
					outcome, event = must(s.Back(ctx, n)), event-min(n, event)
				case 2:
					outcome, event = must(s.Goto(ctx, n)), n
				case 3:
					outcome = must(s.UntilTime(ctx, float64(n)))
					event = must(plain.Run(ctx, load(text, fmt.Sprint("stop.time=", n)))).Events
				default:
					must(s.Why(ctx, 3))
					must(s.Evaluate(ctx, "payload"))
				}
				want := must(plain.Run(ctx, load(text, fmt.Sprint("stop.events=", event))))
				if got := s.Status(); got.Event != event || got.Fingerprint != want.Fingerprint || outcome.Divergence != nil {
					t.Fatalf("%s: %+v and %+v, want event %d with %s", discipline, got, outcome, event, want.Fingerprint)
				}
			}
		}
	})
}

// Pingpong's event n comes at time 2n-1 and belongs to round (n+1)/2. The odd ones go to pong.
const pingpongConfig = "{plugin: pingpong, model: {rounds: 10}}"

func TestPointsHitTheSameEventsInBothDirections(t *testing.T) {
	testkit.Slow(t)
	inBothPlacements(t, func(t *testing.T, kernel host.Placement) {
		ctx, s := t.Context(), open(t, kernel, pingpongConfig)
		for _, c := range []struct {
			point inspect.Point
			want  []uint64
		}{
			{inspect.Point{Expression: `kind == "pong" && time > 30`}, []uint64{16, 18, 20}},
			{inspect.Point{Expression: `payload % 4 == 0`}, []uint64{7, 8, 15, 16}},
			{inspect.Point{Expression: `lp == "pong" && from == 0 && event < 4`}, []uint64{1, 3}},
			{inspect.Point{Expression: `state.serves && payload == 3 && processor == "p0" && backlog == 1`}, []uint64{6}},
			{inspect.Point{Expression: `metrics.network.messages == 5 || metrics["makespan"] == 17`}, []uint64{5, 9}},
			{inspect.Point{Expression: `int(metrics.makespan / 15)`, Watch: true}, []uint64{8, 16}},
		} {
			s.DeleteAll()
			must(s.AddPoint(c.point))
			var forward, backward []uint64
			for must(s.Goto(ctx, 0)); must(s.Continue(ctx, Endless)).Hit != nil; {
				forward = append(forward, s.Status().Event)
			}
			for must(s.Reverse(ctx)).Hit != nil {
				backward = slices.Insert(backward, 0, s.Status().Event)
			}
			beforeLast := slices.DeleteFunc(slices.Clone(c.want), func(event uint64) bool { return event == 20 })
			if !slices.Equal(forward, c.want) || !slices.Equal(backward, beforeLast) || s.Points()[0].Hits != uint64(len(c.want)) || s.Status().Event != 0 {
				t.Errorf("%+v hits %v forward and %v backward, want %v", s.Points(), forward, backward, c.want)
			}
		}
	})
}

func TestHitCountsAndWatchesOfState(t *testing.T) {
	ctx, s := t.Context(), open(t, host.InPlugin, tangleOn("fifo"))
	must(s.AddPoint(inspect.Point{Expression: "lp == 2", From: 7}))
	must(s.Continue(ctx, Endless))
	if seen := must(s.Evaluate(ctx, `[state.seen, state_of("knot[2]").seen]`)); seen.Text != "[7,7]" {
		t.Errorf("at its seventh event the LP has seen %+v", seen)
	}
	s.DeleteAll()
	must(s.AddPoint(inspect.Point{Expression: "state.seen >= 30", Watch: true}))
	lps := map[string]bool{}
	for must(s.Continue(ctx, 300)).Hit != nil {
		lps[must(s.Evaluate(ctx, "[lp, state.seen]")).Text] = true
	}
	if len(lps) != 5 || !lps["[0,30]"] || !lps["[4,30]"] || s.Points()[0].Hits != 5 {
		t.Errorf("each LP should pass 30 once: %v, %+v", lps, s.Points())
	}
}

func TestQueuePagesListTheEventsToCome(t *testing.T) {
	ctx, s := t.Context(), open(t, host.InPlugin, tangleOn("fifo"))
	for range 40 {
		whole := must(inspect.Queue.Call(s, inspect.Range{Count: 100}))
		page := must(inspect.Queue.Call(s, inspect.Range{Skip: 2, Count: 2}))
		if len(whole.Items) != whole.Total || fmt.Sprint(page.Items) != fmt.Sprint(whole.Items[2:4]) {
			t.Fatalf("%+v is no part of %+v", page, whole)
		}
		must(s.Step(ctx, 1))
		whole.Items[0].Number = s.Status().Event
		if present := must(inspect.Present.Call(s, wire.None{})); fmt.Sprint(*present) != fmt.Sprint(whole.Items[0]) {
			t.Fatalf("%+v came, not %+v", present, whole.Items[0])
		}
	}
}

func TestWhyOutlastsTheHistory(t *testing.T) {
	testkit.Slow(t)
	const event = inspect.Remembered + 1001
	s := open(t, host.InPlugin, "{plugin: pingpong, model: {rounds: 1e6, compute: 3}, hardware: {network: {startup: 2}}}")
	must(s.Goto(t.Context(), event))
	chain := must(s.Why(t.Context(), 2))
	if total := chain.Total; chain.Length != event || total.Computing != 3*(event-1) || total.Network != 2*event || total.Waiting != 0 || chain.Links[1].Number != event-1 {
		t.Errorf("%+v", chain)
	}
}

func TestWhySumsToTheTimeOfTheEvent(t *testing.T) {
	testkit.Slow(t)
	for _, discipline := range disciplines {
		s := open(t, host.InPlugin, tangleOn(discipline))
		must(s.Goto(t.Context(), 500))
		chain := must(s.Why(t.Context(), 1000))
		if math.Abs(chain.Total.Total()-s.Status().Time) > 1e-9 || uint64(len(chain.Links)) != chain.Length || (chain.Total.Waiting == 0) != (discipline == "delay") {
			t.Errorf("%s: at time %g the chain has %+v", discipline, s.Status().Time, chain.Total)
		}
	}
}

func TestChangesLastThroughReplays(t *testing.T) {
	inBothPlacements(t, func(t *testing.T, kernel host.Placement) {
		ctx, s := t.Context(), open(t, kernel, pingpongConfig)
		expect := func(event uint64, time float64) {
			t.Helper()
			if outcome := must(s.Goto(ctx, event)); s.Status().Time != time || outcome.Divergence != nil {
				t.Fatalf("event %d comes at %g, want %g; %+v", event, s.Status().Time, time, outcome)
			}
		}
		expect(20, 39)
		expect(4, 7)
		must(0, s.Set(ctx, Setting{"hardware.network.startup", "11"})) // the message to event 5 has left
		expect(10, 9+5*12)
		must(0, s.Set(ctx, Setting{"processor.factor", "2"}))
		expect(2, 3)
		expect(20, 69+12+9*13)
		for _, wrong := range []Setting{{"processor.cores", "2"}, {"model.rounds", "3"}, {"network.startup", "-1"}} {
			if err := s.Set(ctx, wrong); !input.Is(err) || len(s.Changes()) != 2 {
				t.Errorf("%v: %v", wrong, err)
			}
		}
		must(s.Unset(ctx, 1))
		expect(20, 21+9*3)
		expect(0, 0)
		must(0, s.Set(ctx, Setting{"network.startup", "5"}))
		expect(1, 5)
		must(0, s.Set(ctx, Setting{"processors[p0].factor", "3"}))
		must(0, s.Set(ctx, Setting{"processors[p0].factor", "7"}))
		expect(4, 5+6+12+6)
	})
}

func TestAChangeBetweenEventsReplaysAlike(t *testing.T) {
	ctx, s := t.Context(), open(t, host.InPlugin, tangleOn("round_robin"))
	for time := 10.0; time < 20; time++ {
		must(s.UntilTime(ctx, time)) // the processors have gone on past the last event
		must(0, s.Set(ctx, Setting{"network.startup", fmt.Sprint(time / 7)}))
	}
	must(s.Goto(ctx, 200))
	first := s.Status()
	must(s.Goto(ctx, 0))
	if outcome := must(s.Goto(ctx, 200)); s.Status() != first || outcome.Divergence != nil {
		t.Errorf("%+v, then %+v", first, s.Status())
	}
}

func TestTheSessionStopsBeforeAFailure(t *testing.T) {
	testkit.Slow(t)
	inBothPlacements(t, func(t *testing.T, kernel host.Placement) {
		for mischief, says := range map[string]string{"panic": "a knot has slipped", "exit": "exit status 3"} {
			ctx, s := t.Context(), open(t, kernel, tangleOn("fifo"), "model.at=321", "model.mischief="+mischief)
			for range 2 {
				must(s.Continue(ctx, Endless))
				if got := s.Status(); got.Event != 320 || got.Fault == nil || got.Fault.Event != 321 || !strings.Contains(got.Fault.Message, says) {
					t.Fatalf("%s: %+v, %+v", mischief, got, got.Fault)
				}
			}
			if handled := must(s.Evaluate(ctx, "metrics.all.handled")); handled.Text != "320" {
				t.Errorf("%s: the model has handled %+v", mischief, handled)
			}
			if must(s.Back(ctx, 1)); s.Status().Event != 319 || s.Status().Fault != nil {
				t.Errorf("%s: %+v", mischief, s.Status())
			}
		}
	})
}

func TestAStrayPluginIsFoundOutAtItsFirstOtherEvent(t *testing.T) {
	testkit.Slow(t)
	for _, at := range []int{100, inspect.Opening + 5000} {
		ctx, settings := t.Context(), []string{fmt.Sprint("model.at=", at), "model.mischief=stray"}
		witness := open(t, host.InPlugin, tangleOn("fifo"), settings...)
		must(witness.UntilKind(ctx, "stray"))
		s := open(t, host.InPlugin, tangleOn("fifo"), settings...)
		must(s.Goto(ctx, 20_000))
		d := must(s.Back(ctx, 1)).Divergence
		if want := witness.Status().Event; d == nil || !d.exact() || d.Event != want || s.Status().Event != 19_999 {
			t.Errorf("%+v at %+v, want event %d", d, s.Status(), want)
		}
	}
}

func TestAnEndlessRunCanBePaused(t *testing.T) {
	inBothPlacements(t, func(t *testing.T, kernel host.Placement) {
		s := open(t, kernel, tangleOn("fifo"))
		ctx, pause := context.WithCancel(t.Context())
		s.Between = pause
		outcome := must(s.Continue(ctx, Endless))
		paused := s.Status().Event
		if must(s.Step(t.Context(), 1)); !outcome.Paused || s.Status().Event != paused+1 {
			t.Errorf("%+v at %d, then %+v", outcome, paused, s.Status())
		}
	})
}

func TestTheLedgerStaysBounded(t *testing.T) {
	l := newLedger()
	for event := uint64(firstStride); event < 1e6*firstStride; event += firstStride {
		l.marks[event], l.reach = event, event
		l.check(&inspect.Moved{Status: engine.Status{Events: event}})
	}
	if len(l.marks) > maxMarks || l.marks[l.stride] != l.stride {
		t.Errorf("%d marks, %d apart", len(l.marks), l.stride)
	}
}

func TestTheTimelineAggregates(t *testing.T) {
	testkit.Slow(t)
	s := open(t, host.InPlugin, "{plugin: pingpong, model: {rounds: 1e6, compute: 3}}")
	chart := func(event uint64, from, to float64) inspect.Timeline {
		must(s.Goto(t.Context(), event))
		must(s.Why(t.Context(), 1))
		return must(inspect.Chart.Call(s, inspect.Window{From: from, To: to}))
	}
	if few := chart(10, 0, 100); len(few.Spans) != 10 || len(few.Arrows) != 11 || few.Heat != nil || few.Spans[2].Start != 9 || few.Spans[2].End != 12 {
		t.Errorf("%+v", few)
	}
	// Each processor computes for 3 in 8, which rounds up to 4 ninths.
	for _, event := range []uint64{24_000, 3 * inspect.Remembered} {
		if many := chart(event, 0, 4*float64(event)); len(many.Heat) != 2 || strings.Trim(many.Heat[0]+many.Heat[1], "4") != "" || many.Spans != nil {
			t.Errorf("at event %d: %v", event, many.Heat)
		}
	}
}

func FuzzExpression(f *testing.F) {
	for _, seed := range []string{`kind == "x" && time > 500`, `lp in ["ping"]`, `state.a.b[0]`, `metrics["x"].y`, `state_of(9)`, `_field(1, "a")`, `let x = payload; x?.a`} {
		f.Add(seed)
	}
	s := must(Open(f.Context(), load(pingpongConfig), Options{Host: options(host.InHost)}))
	f.Cleanup(s.Close)
	must(s.Step(f.Context(), 1))
	f.Fuzz(func(t *testing.T, expression string) {
		if _, err := s.Evaluate(t.Context(), expression); err != nil && !input.Is(err) {
			t.Fatal(err)
		}
	})
}
