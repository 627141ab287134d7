package kernel

import (
	"testing"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// deferrer sets one timer, and asks the kernel to finish its event in two turns.
type deferrer struct {
	foresight Foresight
	turns     int
}

func (*deferrer) Warm(*[WarmStride]int32, *[WarmStride]uint32) {}
func (*deferrer) HasLargeLPs() bool                            { return false }
func (d *deferrer) Foresee(f Foresight)                        { d.foresight = f }

func (d *deferrer) Handle(e *Event, out *Actions) {
	if e.Class == Start {
		out.Add(SetTimer)
	}
	d.foresight.Defer(d.resume, d)
}

func (d *deferrer) resume() (struct{}, bool) {
	d.turns++
	return struct{}{}, true
}

func (d *deferrer) Resumed() Resume {
	if d.turns == 2 {
		return nil
	}
	return d.resume
}

func TestTheKernelFinishesAnEventOnlyForAModelThatIsNotWrapped(t *testing.T) {
	for config, want := range map[string]int{"{}": 2, "{network: {send_overhead: 1}}": 2, "{faults: {loss: 0.5}}": 0} {
		for _, isWrapped := range []bool{false, true} {
			node, err := tree.ParseYAML(config, tree.Pos{})
			if err != nil {
				t.Fatal(err)
			}
			spec, err := schema.Read[hardware.Spec](schema.MustFor[hardware.Spec](), node, "", tree.Pos{})
			if err != nil {
				t.Fatal(err)
			}
			var model deferrer
			var kinds Kinds
			kinds.Add("timer")
			k, err := New(&model, &kinds, Layout{Groups: []Group{{Name: "lp", Count: 1}}}, spec, Options{Limits: Limits{LPs: 9, Pending: 9, Instant: 9}})
			if err != nil {
				t.Fatal(err)
			}
			if isWrapped {
				k.Wrap(func(m Model) Model { return m })
				want = 0
			}
			if err := k.Run(Unbounded); err != nil || k.Events() != 1 || model.turns != want {
				t.Errorf("%s, wrapped %t: %d turns in %d events, want %d in 1 (%v)", config, isWrapped, model.turns, k.Events(), want, err)
			}
		}
	}
}
