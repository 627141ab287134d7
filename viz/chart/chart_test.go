package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

// texts fails unless svg is well-formed and holds shapes and text alone.
func texts(t *testing.T, svg []byte) (found []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text", "image"}, token.Name.Local) {
				t.Errorf("an element %s", token.Name.Local)
			}
			if attributes := strings.ToLower(xmlText(token)); strings.Contains(attributes, "nan") || strings.Contains(attributes, "inf") {
				t.Errorf("a broken shape: %.200s", attributes)
			}
		case xml.CharData:
			found = append(found, string(token))
		}
	}
}

func xmlText(element xml.StartElement) (text string) {
	for _, attribute := range element.Attr {
		if attribute.Name.Local != "href" {
			text += attribute.Value
		}
	}
	return text
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `<a>&"`
	odd := "\x00\n\xff\uffff" + strings.Repeat("long ", 3000)
	names, caption := []string{markup, odd}, Caption{markup, odd}
	grid := Grid{markup, odd, names, names}
	for _, c := range []Chart{
		Lines{Caption: caption, XLabel: odd, YLabel: markup, Legend: odd, XNames: names, Lines: []Line{{Label: odd, X: []float64{0}, Y: []float64{1}}}, Levels: []Level{{1, odd}}},
		Heat{Caption: caption, Grid: grid, Cell: func(x, _ int) (float64, bool) { return float64(x), false }},
		Regions{Caption: caption, Grid: grid, Legend: odd, Kinds: names, Cell: func(x, y int) (int, bool) { return x, y == 0 }},
	} {
		if !slices.Contains(texts(t, SVG(c)), markup) {
			t.Errorf("%T lacks the title", c)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	nan := math.NaN()
	for _, v := range [][]float64{{0, 0}, {5, 5}, {nan, nan}, {nan, 1}, {-1e308, 1e308}, {1e-320, 2e-320}, {1, 1 + 1e-15}, {1e-200, 1e200}, {math.Inf(1), 2}} {
		for _, log := range []bool{false, true} {
			texts(t, SVG(Lines{LogX: log, LogY: log, Lines: []Line{{X: v, Y: v, Low: v, High: v}}}))
		}
		for _, centre := range []*float64{nil, new(0.0)} {
			for _, log := range []bool{false, true} {
				heat := Heat{
					Grid: Grid{X: []string{"a", "b"}, Y: []string{"c", "d"}}, Centre: centre, Log: log,
					Cell: func(x, _ int) (float64, bool) { return v[x], false }, Boundary: func(x, _ int) float64 { return v[x] },
				}
				texts(t, SVG(heat))
				texts(t, SVG(Surface{Heat: heat}))
			}
		}
	}
	texts(t, SVG(Lines{}))
	texts(t, SVG(Heat{}))
}

func TestTheZeroLineOfAPlaneIsExact(t *testing.T) {
	segments := zeroLine(5, 5, func(x, y int) float64 { return 2*float64(x) - float64(y) - 1.3 })
	var length float64
	for _, s := range segments {
		if min(s[0].y, s[1].y) < 0 || max(s[0].y, s[1].y) > 4 {
			continue // the part that runs on to the edge
		}
		length += math.Hypot(s[0].x-s[1].x, s[0].y-s[1].y)
		for _, end := range s {
			if math.Abs(2*end.x-end.y-1.3) > 1e-12 {
				t.Errorf("%v is off the line", end)
			}
		}
	}
	if want := math.Hypot(2, 4); math.Abs(length-want) > 1e-12 {
		t.Errorf("its length is %g, want %g", length, want)
	}
}

// Small maps are drawn as shapes, and large ones as a picture.
func TestTheFirstCellIsBottomLeft(t *testing.T) {
	for _, side := range []int{2, 60} {
		names := slices.Repeat([]string{"1"}, side)
		heat := Heat{Grid: Grid{X: names, Y: names}, Cell: func(x, y int) (float64, bool) { return float64(min(1, 2*x/side+2*y/side)), false }}
		if stretched := bytes.Contains(SVG(heat), []byte(`<image preserveAspectRatio="none"`)); stretched != (side == 60) {
			t.Errorf("%d cells a side: a picture that fills the axes is %t", side, stretched)
		}
		var file bytes.Buffer
		err := WritePNG(&file, heat)
		picture, decodeErr := png.Decode(&file)
		if err != nil || decodeErr != nil {
			t.Fatal(err, decodeErr)
		}
		size := picture.Bounds().Size()
		for _, corner := range [][2]int{{2, 8}, {8, 8}, {2, 1}, {8, 1}} {
			red, _, _, _ := picture.At(size.X*corner[0]/10, size.Y*corner[1]/10).RGBA()
			if dark := red < 0x8000; dark != (corner == [2]int{2, 8}) {
				t.Errorf("%d cells a side: at %v tenths, dark is %t", side, corner, dark)
			}
		}
	}
}

func TestAnIntervalDoesNotSetTheScale(t *testing.T) {
	line := Line{X: []float64{1, 2}, Y: []float64{0.1, 0.4}}
	plain := texts(t, SVG(Lines{Lines: []Line{line}}))
	line.Low, line.High = []float64{-6, 0.3}, []float64{8, 0.5}
	words := func(texts []string) []string { return strings.Fields(strings.Join(texts, " ")) }
	if wide := texts(t, SVG(Lines{Lines: []Line{line}})); !slices.Equal(words(plain), words(wide)) {
		t.Errorf("the ticks are %q, and without the intervals %q", words(wide), words(plain))
	}
}

func TestTicksHaveOneStyle(t *testing.T) {
	for want, ticks := range map[string]plot.ConstantTicks{
		"0 5k 10k 15k 20k":      roundTicks(0, 20000, 4),
		"0 0.5M 1M 1.5M":        roundTicks(0, 1.5e6, 3),
		"0 0.00005 0.0001":      roundTicks(0, 1e-4, 2),
		"-0.2 0 0.2 0.4":        roundTicks(-0.2, 0.4, 3),
		"1e-5 1e-4 1e-3 1e-2":   logTicks(0.9e-5, 0.02),
		"10 100 1k 10k 100k 1M": logTicks(9, 2e6),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestOnlyCrowdedValuesSpanDecades(t *testing.T) {
	for _, values := range [][]float64{{1, 250, 500, 750, 1000}, {0, 1, 1000}, {1, 1, 25}, {5}} {
		if SpansDecades(values) {
			t.Errorf("%v read well on a linear scale", values)
		}
	}
	if !SpansDecades([]float64{0.0035, 0.0036, math.NaN(), 0.2, 0.47}) {
		t.Error("a linear scale hides the first two")
	}
}

func TestTheValuesOfAMapsAxisHaveOneStyle(t *testing.T) {
	for given, want := range map[string]string{
		"0.00001 0.001 0.2":       "1e-5 1e-3 2e-1",
		"0.333333333 0.5":         "0.3333 0.5",
		"1000 20000 3000000":      "1k 20k 3M",
		"1000001 1000002 2000000": "1.000001M 1.000002M 2M",
		"1.10 1.1":                "1.10 1.1",
	} {
		if got := strings.Join(shortNumbers(strings.Fields(given)), " "); got != want {
			t.Errorf("%s: got %s, want %s", given, got, want)
		}
	}
}

// Each digit of the font is 0.556 em wide, and a title has 13 points.
func TestTextKeepsItsWidthInAnotherFont(t *testing.T) {
	svg := string(SVG(Lines{Caption: Caption{Title: "0123456789", Note: "<text 遅延"}}))
	parts := strings.Split(svg, "<text ")
	if !strings.HasPrefix(parts[1], `textLength="72.3"`) || !strings.Contains(parts[1], "0123456789") || strings.Contains(parts[2], "textLength") {
		t.Error(parts[1:3])
	}
}
