package pdesmas

import (
	"maps"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// bystander is an LP of the user's own, whose timers all fire before the agents hear anything.
type bystander struct{ fired *int }

func (bystander) Start(c *context) {
	for range 4 {
		c.After(c.Rand().Float64(), "tick", Message{})
	}
}

func (b bystander) Handle(*context, *sdk.Message[Message]) { *b.fired++ }

func TestALargeModelMayHaveLPsOfItsOwn(t *testing.T) {
	const bystanders = 3000 // enough for the kernel to prefetch
	fired := 0
	plugin := sdk.Define("watched", "", func(w *sdk.World[Message], p System) error {
		err := Build(w, p, Application[struct{}]{
			Types:     []string{"box"},
			Variables: make([]Variable, cachedSSVs+1),
			Sense:     func(s *Sensor, _ *struct{}) { s.Read(0) },
			Act:       func(*Actor, *struct{}, [][]Match) {},
		})
		w.AddMany("bystander", bystanders, func(int) sdk.Handler[Message] { return bystander{&fired} })
		return err
	})
	r := sdktest.Run(t, plugin, smallTree)
	if fired != 4*bystanders || r.Metrics["answers"] != 2 {
		t.Errorf("%d timers and %g answers, want %d and 2", fired, r.Metrics["answers"], 4*bystanders)
	}
}

// watchedBy is the model with another BeforeMessages than its own.
func watchedBy(fetch func([]sdk.Coming[Message])) *sdk.Plugin {
	return sdk.Define("watched", "", func(w *sdk.World[Message], p params) error {
		err := build(w, p)
		w.BeforeMessages(fetch)
		return err
	})
}

const largeModel = `
model: {agents: 600, depth: 4, steps: 3, routing: range, migration: true, migration_threshold: 1, application: synthetic,
  synthetic: {ssvs: 17000, dimensions: 2, writes: 0.4, range_width: 0.05}}
hardware: {network: {startup: 50us}}`

func TestFetchingAheadChangesNoResult(t *testing.T) {
	testkit.Slow(t)
	got, want := sdktest.Run(t, Plugin, largeModel), sdktest.Run(t, watchedBy(nil), largeModel)
	if got.Fingerprint != want.Fingerprint || !maps.Equal(got.Metrics, want.Metrics) {
		t.Errorf("got %v, want %v", got.Metrics, want.Metrics)
	}
}

func TestTheDebuggerShowsTheMatchesThatAnAnswerPaysFor(t *testing.T) {
	shown := 0
	sdktest.Run(t, watchedBy(func(coming []sdk.Coming[Message]) {
		for _, next := range coming {
			if m := next.Payload; m.op == opAnswer {
				matches := m.carried()
				if len(matches) != m.values() {
					t.Errorf("an answer to LP %d has %d values, and shows %v", next.To, m.values(), matches)
				}
				shown += len(matches)
			}
		}
	}), largeModel, "stop.events=20000")
	if shown == 0 {
		t.Error("no match was shown")
	}
}
