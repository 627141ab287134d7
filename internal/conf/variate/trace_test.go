package variate

import (
	"slices"
	"strings"
	"testing"
)

var traceForms = []string{
	"0.5\n1.25\n1234.5",
	"\n0,5\n\n1,25\n1.234,5\n\n",
	"Measured on bond, run 3\n\ntime (s)\n-\n0.5\n# a remark\n 1.25 \n1.2345e3\n",
	"sep=;\nZeit;;\n0,5;;\n;;\n1,25;;\n1234,5;;\n",
	"\"time, s\",\n\"0.5\",\n\"1.25\",\n\"1234.5\",\n",
}

func TestTraceFormsReadAlike(t *testing.T) {
	for _, text := range traceForms {
		if got, err := parseTrace("t", text); err != nil || !slices.Equal(got, []float64{0.5, 1.25, 1234.5}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestDoubtfulTracesNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"time\nNaN\n1":              "t:2:",
		"time\nn/a\n1":              "t:2:",
		"time\nabout 0.5\n1":        "t:2:",
		"time\n０.５\n1":              "t:2:",
		"1\n#DIV/0!\n1":             "t:2:",
		"1\n\nslow\n":               "t:3:",
		"1\n-2\n":                   "t:2: -2 is negative",
		"1;2\n":                     "t:1: 2 columns",
		"1\n,5\n":                   "t:2:",
		"1,250\n":                   "decimals or thousands",
		"id,service time\n1,5\n2,7": "t:1: a comma",
		"time\n":                    "holds no number",
	} {
		if got, err := parseTrace("t", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v, want %s", text, got, err, want)
		}
	}
}

func FuzzTrace(f *testing.F) {
	for _, text := range traceForms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		values, err := parseTrace("t", text)
		if err == nil && (len(values) > strings.Count(text, "\n")+1 || !(slices.Min(values) >= 0 && slices.Max(values) <= 1e100)) {
			t.Errorf("read %v", values)
		}
	})
}
