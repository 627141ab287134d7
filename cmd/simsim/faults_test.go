package main

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

func init() {
	programs["simsim-plugin-faulty"] = func() {
		fmt.Println("a print before the handshake")
		fmt.Print("and one with no line end")
		sdk.Serve(faultyPlugin)
	}
	programs["simsim-plugin-chaos"] = func() { sdk.Serve(chaosPlugin) }
}

// faulty passes a message round, and does wrong at its third event.
type faulty struct {
	Fault  string
	Filler string
}

var faultyPlugin = sdk.Define("faulty", "does wrong on request", func(w *sdk.World[int], f faulty) error {
	switch f.Fault {
	case "build":
		panic("no build today")
	case "input":
		return sdk.Invalid("fault", "this is not allowed")
	}
	w.AddMany("worker", 2, func(int) sdk.Handler[int] { return f })
	w.OnReport(func(r *sdk.Report) {
		r.Tables = append(r.Tables, sdk.Table{Title: "\x1b[2Jtitle", Rows: [][]string{{f.Filler}}})
	})
	return nil
})

func (f faulty) Start(c *sdk.Context[int]) {
	if c.Self() == 0 {
		c.Send(1, "work", 0, 1)
	}
}

func (f faulty) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	if m.Payload == 3 {
		fmt.Printf("process %d is at its third event\n", os.Getpid())
		c.Logf("about to %s", f.Fault)
		switch f.Fault {
		case "panic":
			var missing map[int]int
			missing[1]++ //nolint:staticcheck // the panic is the point
		case "exit":
			os.Exit(7)
		case "hang":
			time.Sleep(time.Hour)
		case "crash":
			go panic("in a goroutine")
			time.Sleep(time.Hour)
		}
	}
	if m.Payload < 3 || f.Fault == "endless" {
		c.Send(1-c.Self(), "work", 0, m.Payload+1)
	}
}

// chaos uses every action at random, with ties, and sums what it sees in order.
type chaos struct {
	lookahead float64
	lps       *int
	sum       *float64
	timer     sdk.Timer
}

var chaosPlugin = sdk.Define("chaos", "uses every action", func(w *sdk.World[int], p struct{ Lookahead float64 }) error {
	lps, sum := 40, 0.0
	w.AddMany("lp", lps, func(int) sdk.Handler[int] { return &chaos{lookahead: p.Lookahead, lps: &lps, sum: &sum} })
	w.Lookahead(p.Lookahead)
	w.Metric("sum", "", func() float64 { return sum })
	return nil
})

func (h *chaos) Start(c *sdk.Context[int]) {
	cost, _ := c.Hardware().Transfer(c.Self(), 0, 8)
	c.After(cost, "first", int(c.Self()))
	c.Every(dist.Must("uniform(5, 50)"), "source", 0)
}

func (h *chaos) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	*h.sum = *h.sum/2 + float64(m.Payload) + c.Now()
	r := c.Rand()
	anyone, delay := sdk.LP(r.IntN(*h.lps)), h.lookahead+float64(r.IntN(3))
	c.Compute(float64(r.IntN(3)) / 4)
	switch r.IntN(24) {
	case 0:
		c.Cancel(h.timer)
	case 1, 2:
		h.timer = c.After(delay, "timer", r.IntN(100))
	case 3:
		c.Move(c.Self(), anyone)
	case 4:
		*h.lps++
		c.SendAfter(delay, c.Spawn("child", &chaos{lookahead: h.lookahead, lps: h.lps, sum: h.sum}), "born", 0, 0)
	case 5:
		c.SetWeight(anyone, float64(1+r.IntN(3)))
		c.SetPriority(anyone, float64(r.IntN(3)))
	default:
		c.SendAfter(delay, anyone, fmt.Sprint("kind ", r.IntN(5)), float64(r.IntN(9)), r.IntN(100))
	}
	if c.Now() > 100 && r.IntN(50) == 0 {
		c.Stop("enough")
	}
}

func TestBatchesChangeNothing(t *testing.T) {
	testkit.Slow(t)
	for i, hardware := range []string{
		"{}", "{network: {per_byte: 0.25}}", "{processor: {cores: 2}}", "{processor: {discipline: round_robin}}",
		"{processor: {discipline: sharing}, network: {model: shared, per_byte: 0.25}}", "{processor: {discipline: priority, preemptive: true}}",
	} {
		t.Run(hardware, func(t *testing.T) {
			t.Parallel()
			config := writeFile(t, "chaos.yaml", fmt.Sprintf("{plugin: chaos, seed: %d, model: {lookahead: %d}, hardware: %s}", i, (i+1)%3, hardware))
			want, got := runJSON(t, config, "--kernel=plugin"), runJSON(t, config, "--kernel=host")
			if got.Fingerprint != want.Fingerprint || got.Events != want.Events || got.StopReason != "enough" || !maps.Equal(got.Metrics, want.Metrics) {
				t.Errorf("in the host: %d events, %v\nwant %d events, %v", got.Events, got.Metrics, want.Events, want.Metrics)
			}
		})
	}
}

func TestMessagesMayExceedFourMiB(t *testing.T) {
	testkit.Slow(t)
	filler := strings.Repeat("x", 5<<20)
	result := runJSON(t, writeFile(t, "large.json", `{"plugin": "faulty", "model": {"filler": "`+filler+`"}}`))
	if result.Tables[0].Rows[0][0] != filler {
		t.Error("the text did not come back")
	}
}
