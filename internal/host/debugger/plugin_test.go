package debugger

import (
	"fmt"
	"os"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/sdk"
)

// tangle passes messages among a few LPs, with work in pieces, timers that are
// cancelled, and on request some mischief at one event.
var tangle = sdk.Define("tangle", "for tests", func(w *sdk.World[parcel], p tangleParams) error {
	builds++
	shared := &world{tangleParams: p}
	w.Metric("all.handled", "events", func() float64 { return float64(shared.handled) })
	w.AddMany("knot", 5, func(int) sdk.Handler[parcel] { return &knot{world: shared} })
	w.Lookahead(0.25)
	return nil
})

var builds int // what makes a stray tangle differ from run to run

type tangleParams struct {
	Mischief string `default:"none" choices:"none,panic,exit,stray"`
	At       int
}

type world struct {
	tangleParams
	handled int
}

type parcel struct{ hops int }

type knot struct {
	world *world `inspect:"-"`
	seen  int
	alarm sdk.Timer
}

func (k *knot) Start(c *sdk.Context[parcel]) {
	c.Compute(0.5)
	c.SendAfter(1, (c.Self()+1)%5, "even", 8, parcel{})
}

func (k *knot) Handle(c *sdk.Context[parcel], m *sdk.Message[parcel]) {
	k.seen++
	delay := 0.25 + c.Rand().Float64()
	if k.world.handled++; k.world.handled == k.world.At {
		switch k.world.Mischief {
		case "panic":
			panic("a knot has slipped")
		case "exit":
			os.Exit(3)
		case "stray":
			c.After(0.25+float64(builds)*1e-9, "stray", parcel{})
		}
	}
	if m.Kind == "alarm" || m.Kind == "stray" {
		return
	}
	c.Cancel(k.alarm)
	k.alarm = c.After(3, "alarm", parcel{-1})
	c.Compute(c.Rand().Float64())
	c.Compute(0.25)
	hops := m.Payload.hops + 1
	c.SendAfter(delay, sdk.LP(c.Rand().IntN(5)), [2]string{"even", "odd"}[hops%2], 8, parcel{hops})
	c.Compute(0.125)
}

func TestMain(m *testing.M) {
	if !sdk.ServeBuiltin(tangle, hoard, pingpong.Plugin) {
		os.Exit(m.Run())
	}
}

var disciplines = []string{"fifo", "round_robin", "sharing", "priority", "delay"}

func tangleOn(discipline string) string {
	return fmt.Sprintf("{plugin: tangle, hardware: {placement: [a, b], processor: {discipline: %s}, network: {per_byte: 0.01}}}", discipline)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func options(kernel host.Placement) host.Options {
	return host.Options{Kernel: kernel, Builtins: []string{"tangle", "hoard", "pingpong"}}
}

func load(text string, settings ...string) *config.Config {
	return must(must(config.Parse("test.yaml", []byte(text))).WithAll(settings...))
}

func open(t *testing.T, kernel host.Placement, text string, settings ...string) *Session {
	s := must(Open(t.Context(), load(text, settings...), Options{Host: options(kernel)}))
	t.Cleanup(s.Close)
	return s
}

func inBothPlacements(t *testing.T, test func(*testing.T, host.Placement)) {
	for _, kernel := range []host.Placement{host.InPlugin, host.InHost} {
		t.Run(string(kernel), func(t *testing.T) { test(t, kernel) })
	}
}
