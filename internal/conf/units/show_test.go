package units

import "testing"

func TestResultsReadAsPeopleWriteThem(t *testing.T) {
	for _, c := range [][2]string{
		{Show(0.00358963, Second), "3.59 ms"},
		{Show(0.99996, Second), "1 s"},
		{Show(-2.5e-7, Second), "-250 ns"},
		{Show(0, Second), "0 s"},
		{Show(5400, Second), "1.5 h"},
		{Show(44_412_345, Byte), "44.4 MB"},
		{Show(12345.6, PerSecond), "12,346/s"},
		{Show(2.0/3600, PerSecond), "2/h"},
		{Show(0.9147, Share), "91.5%"},
		{Show(3.738, Ratio), "3.74×"},
		{Show(7, "hops"), "7 hops"},
		{Show(0.00358963, Of(Time, false)), "0.00358963"},
		{Show(36613, ""), "36,613"},
		{Within(0.00358963, 0.000043, Second), "3.59 ± 0.04 ms"},
		{Within(0.00358963, 0.00012, Second), "3.59 ± 0.12 ms"},
		{Within(0.00358963, 0.0007, Second), "3.6 ± 0.7 ms"},
		{Within(36613, 812, ""), "36,600 ± 800"},
		{Within(-0.001, 0.5, ""), "0.0 ± 0.5"},
		{Within(1.23456e-9, 4e-11, ""), "1.23e-09 ± 4e-11"},
		{Within(40, 0, ""), "40"},
		{Supported(0.00358963, 0.0007, Second), "3.6 ms"},
		{Supported(0.00358963, 1e-9, Second), "3.59 ms"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestExpressionsTakeUnits(t *testing.T) {
	for given, want := range map[string]string{
		`time > 100ms && payload.size >= 4KiB`:   `time > 0.1 && payload.size >= 4096`,
		`time > 1.5 s || x < 120/min`:            `time > 1.5 || x < 2`,
		`10ms/time > 8Mbit/s`:                    `0.01/time > 1000000`,
		`kind == "5ms" && state.p99ms == '1s'`:   `kind == "5ms" && state.p99ms == '1s'`,
		`lp in 1..3 and 2 in x or 1e3 > 0x1d/lp`: `lp in 1..3 and 2 in x or 1e3 > 0x1d/lp`,
	} {
		if got := Expand(given); got != want {
			t.Errorf("%s became %s, not %s", given, got, want)
		}
	}
}
