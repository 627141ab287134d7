package main

import (
	"math/rand/v2"
	"os"
	"sync"
	"time"

	"github.com/simsim-go/simsim/sdk"
)

// The plugins that testdata/script/check.txtar puts to the check.
func init() {
	programs["simsim-plugin-flawed"] = func() { sdk.Serve(sdk.Define("flawed", "a ring with a flaw to choose", buildFlawed)) }
	programs["simsim-plugin-unsound"] = func() {
		sdk.Serve(sdk.Define("unsound", "", func(w *sdk.World[int], _ struct {
			Odd    int `above:"1" below:"2"`
			Dotted int `key:"a.b"`
		}) error {
			return buildFlawed(w, flawedParams{})
		}))
		os.Exit(3)
	}
}

type flawedParams struct {
	Flaw  string  `required:"true" help:"what goes wrong in event 4"`
	Delay float64 `default:"2" help:"what the table remembers"`
}

var (
	flawedRuns   int
	flawedMemory float64
	flawedOnce   sync.Once
)

// flawedRing passes one message round, so that event n comes at time n.
type flawedRing struct {
	atFourth func(c *sdk.Context[int]) (delay float64)
}

func (r *flawedRing) Start(c *sdk.Context[int]) {
	if c.Self() == 0 {
		c.Send(1, "token", 0, 1)
	}
}

func (r *flawedRing) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	var delay float64
	if m.Payload == 4 {
		delay = r.atFourth(c)
	}
	if m.Kind == "token" && m.Payload < 20 {
		c.SendAfter(delay, (c.Self()+1)%3, "token", 0, m.Payload+1)
	}
}

func buildFlawed(w *sdk.World[int], p flawedParams) error {
	flawedRuns++
	extra, reports := w.Counter("extra", "a sum"), 0.0
	w.OnReport(func(*sdk.Report) { reports++ })
	ring := &flawedRing{func(c *sdk.Context[int]) float64 {
		switch p.Flaw {
		case "map":
			for key := range 40 {
				for kind := range map[string]bool{"a": true, "b": true, "c": true, "d": true, "e": true, "f": true, "g": true, "h": true} {
					c.After(0.5, kind, -key)
				}
			}
		case "clock":
			return float64(time.Now().Nanosecond()) / 1e9
		case "seconds":
			return float64(time.Now().Unix() % 1000)
		case "counter":
			return float64(flawedRuns - 1)
		case "cache":
			flawedOnce.Do(func() { flawedMemory = c.Rand().Float64() })
			return flawedMemory
		case "table":
			flawedOnce.Do(func() { flawedMemory = p.Delay })
			return flawedMemory
		case "metric":
			extra.Add(rand.Float64())
		case "report":
			return reports
		case "panic":
			panic("oops")
		}
		return 0
	}}
	w.AddMany("node", 3, func(int) sdk.Handler[int] { return ring })
	return nil
}
