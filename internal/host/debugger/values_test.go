package debugger

import (
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/sdk"
)

// At event n a hoarder has the numbers 1 to 10n in its log and its index, and so has the
// event's payload.
var hoard = sdk.Define("hoard", "for tests", func(w *sdk.World[[]int], _ struct{}) error {
	h := &hoarder{index: map[int]int{}, text: strings.Repeat("x", 5000)}
	for i := range 20 {
		h.chain = &chainLink{i, h.chain}
	}
	h.self = h
	w.Add("hoarder", h)
	return nil
})

type hoarder struct {
	log   []int
	index map[int]int
	text  string
	chain *chainLink
	self  *hoarder
}

type chainLink struct {
	n    int
	next *chainLink
}

func (h *hoarder) Start(c *sdk.Context[[]int]) { h.Handle(c, &sdk.Message[[]int]{}) }

func (h *hoarder) Handle(c *sdk.Context[[]int], m *sdk.Message[[]int]) {
	h.log = m.Payload
	for _, n := range h.log {
		h.index[n] = -n
	}
	next := make([]int, len(h.log)+10)
	for i := range next {
		next[i] = i + 1
	}
	c.After(1, "more", next)
}

func TestExpressionsSeeWholeValues(t *testing.T) {
	testkit.Slow(t)
	inBothPlacements(t, func(t *testing.T, kernel host.Placement) {
		s := open(t, kernel, "{plugin: hoard, stop: {events: 60}}")
		must(s.Goto(t.Context(), 50))
		for expression, want := range map[string]string{
			"len(state.log)": "500", "len(state.index)": "500", "len(payload)": "500", "len(state.text)": "5000",
			"state.log[64]": "65", "state.log[-1]": "500", "state.log[len(state.log) - 2]": "499", "payload[300]": "301",
			"sum(state.log)": "125250", "400 in state.log": "true", "count(payload, # > 100)": "400",
			`state.index["321"]`: "-321", "state.index[322]": "-322", `"499" in state.index`: "true",
			`len(state_of("hoarder").log)`: "500", "state.self.self.log[99]": "100", "state?.log[70]": "71",
			"state.chain" + strings.Repeat(".next", 15) + ".n": "4", "let s = state; len(s.log)": "500",
			"state.log[498:]": "[499,500]",
		} {
			if got := must(inspect.Evaluate.Call(s, expression)); got.Text != want {
				t.Errorf("%s is %+v, want %s", expression, got, want)
			}
		}
		for expression, end := range map[string]string{"state.log": `,64,"… 436 more"]`, "map(state.log, -#)": `,-64,"… 436 more"]`, "state.text": `x…"`} {
			if got := must(inspect.Evaluate.Call(s, expression)); !strings.HasSuffix(got.Text, end) {
				t.Errorf("%s is shown as %+v", expression, got)
			}
		}
		if got := must(inspect.Evaluate.Call(s, "state.log[500]")); !strings.Contains(got.Problem, "out of range") {
			t.Errorf("beyond the end there is %+v", got)
		}
		for _, point := range []inspect.Point{
			{Expression: "len(state.log) > 100"}, {Expression: "105 in payload"}, {Expression: "last(payload) == last(state.log) && payload[-1] > 100"},
			{Expression: "filter(state.log ?? [], # > 100)", Watch: true},
		} {
			s.DeleteAll()
			must(s.Goto(t.Context(), 0))
			must(s.AddPoint(point))
			if hit := must(s.Continue(t.Context(), Endless)).Hit; hit == nil || hit.Event != 11 {
				t.Errorf("%s hits %+v, want event 11", point.Expression, hit)
			}
		}
	})
}
