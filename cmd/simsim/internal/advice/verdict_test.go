package advice

import "testing"

func TestTheChoiceAmongOptions(t *testing.T) {
	option := func(lps int, speedup, knownError float64) *Option {
		return &Option{LPs: lps, Speedup: speedup, Checked: true, Low: speedup / (1 + knownError)}
	}
	for why, c := range map[string]struct {
		options []*Option
		want    int
	}{
		"the fastest":                     {[]*Option{option(2, 1.5, 0.1), option(4, 2, 0.1)}, 1},
		"fewer LPs that do as well":       {[]*Option{option(2, 1.95, 0.1), option(4, 2, 0.1)}, 0},
		"not fewer that gain too little":  {[]*Option{option(2, 1.13, 0.1), option(4, 1.17, 0.1)}, 1},
		"a sure gain before a wide range": {[]*Option{option(2, 1.22, 0.25), option(2, 1.2, 0.15)}, 1},
		"never the sequential run":        {[]*Option{option(1, 1, 0), option(2, 0.5, 0.1)}, 1},
		"unless there is no other":        {[]*Option{option(1, 1, 0)}, 0},
	} {
		if got := choose(c.options); got != c.options[c.want] {
			t.Errorf("%s: it chose %.2f on %d LPs", why, got.Speedup, got.LPs)
		}
	}
}
