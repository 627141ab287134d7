package grid

import "testing"

func TestAnAxisIsShownInTheMultipleThatSuitsIt(t *testing.T) {
	for _, c := range []struct {
		unit                string
		number              float64
		shown, plotted, per string
	}{
		{"s", 0.007, "7 ms", "7", "ms"},
		{"s", 2, "2 s", "plain", "s"},
		{"s", 1200, "1200 s", "20", "min"},
		{"s", 1000, "1000 s", "plain", "s"},
		{"bytes", 2e6, "2 MB", "2", "MB"},
		{"bytes/s", 125e3, "125 kB/s", "125", "kB/s"},
		{"bytes", 1024, "plain", "plain", "bytes"},
		{"", 0.007, "plain", "plain", ""},
	} {
		axis := Axis{Numeric: true, Unit: c.unit, Values: []Value{{Label: "plain", Number: c.number}}}
		scaled := Scaled(axis)
		if shown := Show(axis, c.number, "plain"); shown != c.shown || scaled.Values[0].Label != c.plotted || scaled.Unit != c.per || axis.Values[0].Number != c.number {
			t.Errorf("%+v: %q, and %+v", c, shown, scaled)
		}
	}
}
