//go:build unix

package main

import (
	"fmt"
	"maps"
	"math"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
	"github.com/simsim-go/simsim/sdk/stats"
)

// mortalNode and goMortals are sdk/python/tests/mortals.py in Go.
type mortalNode struct {
	seen      *stats.Counter
	withdraws bool
	job       sdk.Job
	timer     sdk.Timer
}

func (n *mortalNode) Start(c *sdk.Context[int])   { n.timer = c.After(c.Rand().Float64(), "tick", 1) }
func (n *mortalNode) Restart(c *sdk.Context[int]) { n.Start(c) }

func (n *mortalNode) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	n.seen.Add(float64(m.Payload))
	if m.Kind != "tick" {
		return
	}
	n.Start(c)
	if n.withdraws {
		c.Withdraw(n.job)
		n.job = c.BeginJob()
	}
	c.Compute(c.Rand().Float64())
	c.Send((c.Self()+1)%3, "note", 8, int(c.Now()))
}

func (n *mortalNode) Crash(_ *sdk.Context[int], lost sdk.Loss[int]) {
	n.seen.Add(float64(1000 * lost.Jobs))
	for _, m := range lost.Unsent {
		n.seen.Add(float64(int(m.To) + m.Payload))
	}
	for _, m := range lost.Timers {
		n.seen.Add(float64(m.Payload))
	}
}

var goMortals = sdk.Define("mortals", "", func(w *sdk.World[int], p struct{ Withdraws bool }) error {
	if p.Withdraws {
		w.AllowWithdrawal()
	}
	seen, lock := w.Counter("seen", ""), w.Pool("lock", 1)
	w.AddMany("node", 2, func(int) sdk.Handler[int] { return &mortalNode{seen: seen, withdraws: p.Withdraws} })
	work := func(me *sdk.Process[int]) {
		_ = me.Await(lock.Acquire(0))
		defer lock.Release()
		var job sdk.Job
		if p.Withdraws {
			job = me.BeginJob()
		}
		_ = me.Await(me.Any(me.Computing(me.Rand().Float64()), me.Sleeping(0.6)))
		me.Withdraw(job)
	}
	w.Add("worker", sdk.Sequential(func(me *sdk.Process[int]) {
		seen.Add(float64(me.Restarts()))
		for {
			seen.Add(float64(me.Receive().Payload))
			work(me)
		}
	}))
	return nil
})

func TestPythonEqualsGoUnderFaultsAndWithdrawal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	p, with := startPython(t, "tests/mortals.py")
	const faults = "faults: {loss: 0.1, duplication: 0.1, crashes: [{time_to_failure: exp(5), time_to_repair: exp(1)}]}"
	for _, hardware := range []string{"", faults, "processor: {discipline: sharing}, " + faults} {
		for _, withdraws := range []bool{false, true} {
			settings := []string{"hardware={" + hardware + "}", fmt.Sprint("model.withdraws=", withdraws), "stop.time=150"}
			want := sdktest.Run(t, goMortals, "", settings...)
			got, err := p.Run(t.Context(), with(settings...))
			if err != nil {
				t.Fatal(err)
			}
			if got.Fingerprint != want.Fingerprint || !maps.EqualFunc(got.Metrics, want.Metrics, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }) {
				t.Errorf("%q:\ngot  %+v\nwant %+v", settings, got, want)
			}
		}
	}
}
