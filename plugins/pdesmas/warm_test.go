package pdesmas

import (
	"testing"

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
