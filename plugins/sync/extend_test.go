package sync_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// flawed is a barrier protocol with the flaw that its config names.
type flawed struct {
	lp     *pdes.LP
	rounds pdes.Rounds
	flaw   string
	end    float64
}

type flaws struct {
	Flaw string `default:"none"`
}

func newFlawed(own flaws, s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	if own.Flaw == "wide" {
		s.Lookahead *= 10
	}
	return func(lp *pdes.LP) pdes.Protocol {
		f := &flawed{lp: lp, flaw: own.Flaw}
		f.rounds = pdes.NewRounds(lp, func(gvt pdes.Event) { f.end = gvt.Time + s.Lookahead })
		return f
	}, nil
}

func (f *flawed) Receive(m *pdes.Message) {
	if f.flaw == "uncounted" && m.Kind == pdes.KindEvent || !f.rounds.Receive(m) {
		f.lp.Insert(m.Payload.Event)
	}
}

func (f *flawed) Step() bool {
	if next := f.lp.Next(); next.Time >= f.end {
		return f.flaw != "deadlock" && f.rounds.Report(next)
	}
	for _, e := range f.lp.Execute() {
		switch f.flaw {
		case "uncounted":
			f.lp.Send(f.lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
		case "lossy":
		default:
			f.rounds.Send(f.lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
		}
	}
	return true
}

// careless is an application of two entities, with the flaw that its config names.
type careless struct {
	flaw  string
	calls *float64
}

func (careless) Shape() pdes.Shape {
	return pdes.Shape{Entities: 2, Lookahead: 1, End: 10, Targets: func(int) []int { return nil }}
}

func (careless) Start(e *pdes.Entity) { e.Schedule(e.Index, 1, 0) }

func (c careless) Handle(e *pdes.Entity, _ int64) {
	switch *c.calls++; c.flaw {
	case "hasty":
		e.Schedule(1-e.Index, e.Now+0.5, 0)
	case "past":
		e.Schedule(e.Index, e.Now-1, 0)
	case "stray":
		e.Schedule(2, e.Now+1, 0)
	case "undeclared":
		e.Schedule(1-e.Index, e.Now+1, 0)
	case "priceless":
		e.Cost = math.NaN()
	case "impure":
		e.Schedule(e.Index, e.Now+*c.calls, 0)
	}
}

var withFlaws = sync.Extend("flawed", "", sync.Extension[flaws]{
	Protocols: map[string]func(flaws, pdes.Setting) (func(*pdes.LP) pdes.Protocol, error){"flawed": newFlawed},
	Applications: map[string]func(flaws, float64, float64) (pdes.Application, error){
		"careless": func(own flaws, _, _ float64) (pdes.Application, error) { return careless{own.Flaw, new(float64)}, nil },
	},
})

// complaint returns a run's error or warnings.
func complaint(settings ...string) error {
	r, err := sdktest.Try(withFlaws, shipped, settings...)
	if err == nil && len(r.Warnings) > 0 {
		return errors.New(strings.Join(r.Warnings, "\n"))
	}
	return err
}

func TestOwnProtocolMeetsTheBuiltInOnes(t *testing.T) {
	got := sdktest.Run(t, withFlaws, shipped, "model.protocol=flawed").Metrics["committed.checksum"]
	if want := metrics(t, shipped)["committed.checksum"]; got != want {
		t.Errorf("checksum %v, want %v", got, want)
	}
	if err := complaint("model.protocol=flaw"); err == nil || !strings.Contains(err.Error(), "flawed") {
		t.Errorf("a misspelt protocol: %v", err)
	}
}

func TestAuditCatchesBrokenProtocols(t *testing.T) {
	for flaw, want := range map[string]string{
		"uncounted": "was in flight", "wide": "broke causality", "lossy": "the run is WRONG", "deadlock": "has not reached its end",
	} {
		// Events are slow here, so that a report can overtake one.
		err := complaint("model.protocol=flawed", "model.own.flaw="+flaw, "model.event_size=1e5", "hardware.network={per_byte: 0.001, reorder: true}")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", flaw, err, want)
		}
	}
}

func TestAuditCatchesBrokenApplications(t *testing.T) {
	for flaw, want := range map[string]string{
		"hasty": "within the lookahead of 1", "past": "not in its future", "stray": "the entities are 0 to 1",
		"undeclared": "Targets leave out", "priceless": "a cost of NaN", "impure": "the run is WRONG",
	} {
		err := complaint("model={application: careless, protocol: null_message, lps: 2}", "model.own.flaw="+flaw)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", flaw, err, want)
		}
	}
}
