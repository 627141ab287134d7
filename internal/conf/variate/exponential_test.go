package variate

import (
	"math/rand/v2"
	"testing"
)

func TestTheShortCutDrawsWhatTheLibraryDoes(t *testing.T) {
	d, _ := Parse("exp(0.3)")
	quick, plain := rand.New(&Switch{rand.NewPCG(1, 2)}), rand.New(rand.NewPCG(1, 2))
	if _, ok := sourceOf(quick).(*Switch); !ok {
		t.Error("the short cut is not taken")
	}
	for i := range 1_000_000 {
		if got, want := d.Sample(quick), 0.3*plain.ExpFloat64(); got != want {
			t.Fatalf("draw %d is %v, want %v", i, got, want)
		}
	}
	var taken float64
	for _, l := range layers {
		taken += float64(l.inner) / (1 << 32) / float64(len(layers))
	}
	if taken < 0.97 { // 97.8% of the ziggurat's area lies within the layers above
		t.Errorf("the short cut serves only a share of %g", taken)
	}
}
