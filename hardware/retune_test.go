package hardware

import (
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

func specOf(t *testing.T, text string) Spec {
	t.Helper()
	node, err := tree.ParseYAML(text, tree.Pos{})
	if err != nil {
		t.Fatal(err)
	}
	spec, err := schema.Read[Spec](schema.MustFor[Spec](), node, "", tree.Pos{})
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestRetuneChangesCostsAndNothingElse(t *testing.T) {
	m, err := New(specOf(t, "{}"), nil, 2, 1, nil)
	for range 2 {
		if err == nil {
			err = m.AddLP("")
		}
	}
	if err == nil {
		err = m.Retune(specOf(t, "{processor: {factor: 2}, processors: [{name: p1, factor: 5}], network: {startup: 3, per_byte: 1}}"))
	}
	if err != nil {
		t.Fatal(err)
	}
	if cost, _ := m.Quote(0, 1, 4); cost != 7 || m.Run(0, 0, 1) != 2 || m.Run(1, 0, 1) != 5 {
		t.Errorf("a message costs %g, and the factors are %g and %g", cost, m.Processor(0).Factor, m.Processor(1).Factor)
	}
	for _, text := range []string{"{processor: {cores: 2}}", "{network: {model: shared}}", "{processors: [{name: p7, factor: 2}]}", "{placement: [a]}"} {
		if m.Retune(specOf(t, text)) == nil {
			t.Errorf("%s was taken in mid-run", text)
		}
	}
}

// deafClient is for a machine that is never woken.
type deafClient struct{}

func (deafClient) WakeAt(int32, float64)          {}
func (deafClient) Resume(uint32, float64) float64 { return 0 }
func (deafClient) Arrive(uint32, float64)         {}

func machineOf(t *testing.T, text string, lps int) *Machine {
	t.Helper()
	m, err := New(specOf(t, text), nil, lps, 1, deafClient{})
	if err != nil {
		t.Fatal(err)
	}
	addLPs(t, m, lps)
	return m
}

func addLPs(t *testing.T, m *Machine, count int) {
	t.Helper()
	for range count {
		if err := m.AddLP(""); err != nil {
			t.Fatal(err)
		}
	}
}

func retune(t *testing.T, m *Machine, text string) {
	t.Helper()
	if err := m.Retune(specOf(t, text)); err != nil {
		t.Fatal(err)
	}
}

func TestRetuneTakesEveryCostAndRefusesEveryStructure(t *testing.T) {
	const listed = "{processors: [{name: a, factor: 2}, {name: b}], links: [{from: a, to: b, startup: 2}], network: {nic: 1}}"
	m := machineOf(t, listed, 2)
	m.accounts[0].jobs++
	m.Run(0, 0, 3)
	retune(t, m, "{processors: [{name: a, factor: 5}, {name: b, factor: 7}], links: [{from: a, to: b, startup: 3, per_byte: 1}], network: {nic: 0.5}}")
	if cost, _ := m.Quote(0, 1, 4); cost != 3+4/0.5 || m.Processor(0).Factor != 5 || m.Processor(1).Factor != 7 {
		t.Errorf("a message costs %g, and the factors are %g and %g", cost, m.Processor(0).Factor, m.Processor(1).Factor)
	}
	if serial := m.Statement(6).SerialTime(); serial != 3*2 {
		t.Errorf("the work done before takes %g on the fastest processor", serial)
	}
	for old, changed := range map[string]string{
		"nic: 1":         "startup: 1",
		"{nic":           "{reorder: true, nic",
		"network: {":     "network: {routing: hops, ",
		"from: a, to: b": "from: b, to: a",
		"{name: b}":      "{name: b, cores: 2}",
		"{name: b}]":     "{name: b}, {name: a}]",
		"b}], links":     "b}, {name: a, factor: 2, cores: 2}], links",
	} {
		if text := strings.Replace(listed, old, changed, 1); m.Retune(specOf(t, text)) == nil {
			t.Errorf("%s was taken in mid-run", text)
		}
	}
	if factor := m.Processor(0).Factor; factor != 5 {
		t.Errorf("a refused change has left the factor %g", factor)
	}
}

func TestAMessageWaitsForOneSentAtHigherCosts(t *testing.T) {
	for before, after := range map[string]string{
		"{network: {startup: 10}}":                 "{network: {startup: 2}}",
		"{links: [{from: a, to: b, startup: 10}]}": "{links: [{from: a, to: b, startup: 2}]}",
	} {
		m := machineOf(t, before, 2)
		send(t, m, Message{To: 1}, 0)
		retune(t, m, after)
		behind := send(t, m, Message{To: 1, Departure: 1}, 1)
		back := send(t, m, Message{From: 1, Departure: 1}, 1)
		later := send(t, m, Message{To: 1, Departure: 20}, 20)
		if behind != 10 || back != 3 || later != 22 {
			t.Errorf("%s: messages arrive at %g, %g and %g", before, behind, back, later)
		}
	}
}
