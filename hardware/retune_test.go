package hardware

import (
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
