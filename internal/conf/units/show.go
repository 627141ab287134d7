package units

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// The dimensions that only results have.
const (
	// Share is a part of a whole, shown in per cent.
	Share = "share"
	// Ratio is a factor, shown as 3.74×.
	Ratio = "ratio"
)

// The units of results. Share, Ratio and any label are units too.
const (
	Second        = "s"
	SquareSecond  = "s²"
	Byte          = "B"
	PerSecond     = "1/s"
	BytePerSecond = "B/s"
)

// Of is the unit of a dimension, in a run whose times are seconds or plain numbers.
func Of(dimension string, seconds bool) string {
	timed, needsTime := map[string]string{Time: Second, Rate: PerSecond, Bandwidth: BytePerSecond, TimePerByte: "s/B"}[dimension]
	switch {
	case dimension == Bytes:
		return Byte
	case !needsTime:
		return dimension
	case seconds:
		return timed
	}
	return ""
}

// Multiple is a unit with a prefix, such as ms.
type Multiple struct {
	// Suffix follows the number, with its space if it takes one.
	Suffix string
	// Size is in the plain unit.
	Size float64
	// from is the least value that is shown in it.
	from float64
}

// Label adds the multiple to the name of an axis, as in "response (ms)".
func (m Multiple) Label(name string) string {
	switch symbol := strings.TrimSpace(m.Suffix); {
	case symbol == "":
		return name
	case symbol[0] == '/':
		return name + " (1" + symbol + ")"
	default:
		return name + " (" + symbol + ")"
	}
}

// Convert expresses values in the multiple.
func (m Multiple) Convert(values []float64) (converted []float64) {
	for _, value := range values {
		converted = append(converted, value/m.Size)
	}
	return converted
}

// MultipleForAll is MultipleFor the finite value that lies furthest from 0.
func MultipleForAll(values []float64, unit string) Multiple {
	var furthest float64
	for _, value := range values {
		if size := math.Abs(value); size > furthest && !math.IsInf(size, 0) {
			furthest = size
		}
	}
	return MultipleFor(furthest, unit)
}

var multiples = map[string][]Multiple{
	Second: {
		{" ps", 1e-12, 0}, {" ns", 1e-9, 1e-9}, {" µs", 1e-6, 1e-6}, {" ms", 1e-3, 1e-3}, {" s", 1, 1},
		{" min", 60, 1000}, {" h", 3600, 3600}, {" d", 86400, 100 * 3600},
	},
	SquareSecond:  {{" ns²", 1e-18, 0}, {" µs²", 1e-12, 1e-14}, {" ms²", 1e-6, 1e-8}, {" s²", 1, 1e-2}},
	Byte:          {{" B", 1, 0}, {" kB", 1e3, 1e3}, {" MB", 1e6, 1e6}, {" GB", 1e9, 1e9}, {" TB", 1e12, 1e12}, {" PB", 1e15, 1e15}},
	BytePerSecond: {{" B/s", 1, 0}, {" kB/s", 1e3, 1e3}, {" MB/s", 1e6, 1e6}, {" GB/s", 1e9, 1e9}, {" TB/s", 1e12, 1e12}},
	PerSecond:     {{"/h", 1.0 / 3600, 0}, {"/s", 1, 0.01}},
	Share:         {{"%", 0.01, 0}},
	Ratio:         {{"×", 1, 0}},
	"":            {{"", 1, 0}},
}

// MultipleFor picks the multiple of a unit in which a value reads best.
func MultipleFor(value float64, unit string) Multiple {
	choices, known := multiples[unit]
	if !known {
		return Multiple{Suffix: " " + unit, Size: 1}
	}
	size := math.Abs(value)
	if size == 0 || math.IsInf(size, 0) || math.IsNaN(size) {
		size = 1
	}
	best := choices[0]
	for _, m := range choices {
		if size >= m.from*0.9995 { // what would round to 1000 ms is 1 s
			best = m
		}
	}
	return best
}

// Show writes a value for people: 3.59 ms with a unit, and as Round does with none.
func Show(value float64, unit string) string {
	if unit == "" {
		return Grouped(Round(value))
	}
	return Brief(value, unit)
}

// Brief writes three significant digits, and all of a whole part that has more.
func Brief(value float64, unit string) string { return Digits(value, unit, 3) }

// Digits is Brief with that many digits.
func Digits(value float64, unit string, digits int) string {
	m := MultipleFor(value, unit)
	value /= m.Size
	if size := math.Abs(value); size >= math.Pow10(digits-1) && size < 1e16 {
		return Grouped(strconv.FormatFloat(value, 'f', 0, 64)) + m.Suffix
	}
	return Grouped(strconv.FormatFloat(value, 'g', digits, 64)) + m.Suffix
}

// Instant writes a point in time with seven digits, and never in minutes or hours, so that neighbours can be told apart.
func Instant(time float64, unit string) string {
	if unit == Second && time >= 1 {
		return Digits(time, "", 7) + " s"
	}
	return Digits(time, unit, 7)
}

// Within writes a value and the half-width of its interval, as in 3.59 ± 0.04 ms. Both end at the
// half-width's first digit, or at its second if the first is 1 or 2.
func Within(value, halfWidth float64, unit string) string {
	number, margin, suffix := within(value, halfWidth, unit)
	if margin == "" {
		return number
	}
	return number + " ± " + margin + suffix
}

// Supported is Brief, with fewer digits where the interval supports no more.
func Supported(value, halfWidth float64, unit string) string {
	number, margin, suffix := within(value, halfWidth, unit)
	if margin == "" || halfWidth < 0.003*math.Abs(value) || halfWidth > math.Abs(value) {
		return Brief(value, unit)
	}
	return number + suffix
}

func within(value, halfWidth float64, unit string) (number, margin, suffix string) {
	if !(halfWidth > 1e-12*math.Abs(value)) || math.IsInf(halfWidth, 0) {
		return Show(value, unit), "", ""
	}
	m := MultipleFor(max(math.Abs(value), halfWidth), unit)
	value, halfWidth = value/m.Size, halfWidth/m.Size
	place := int(math.Floor(math.Log10(halfWidth / 2.95)))
	if size := max(math.Abs(value), halfWidth); size < 1e-5 || size >= 1e16 {
		digits := int(math.Floor(math.Log10(size))) - place
		return strconv.FormatFloat(value, 'e', digits, 64), strconv.FormatFloat(halfWidth, 'g', 2, 64), m.Suffix
	}
	write := func(x float64) string {
		step := math.Pow10(place)
		return Grouped(strconv.FormatFloat(math.Round(x/step)*step+0, 'f', max(-place, 0), 64)) // + 0 turns -0 into 0
	}
	return write(value), write(halfWidth), m.Suffix
}

// Grouped puts commas between the thousands of a number from 10,000 on.
func Grouped(number string) string {
	first := strings.IndexFunc(number, unicode.IsDigit)
	end := strings.IndexAny(number+".", ".e")
	if first < 0 || end-first < 5 {
		return number
	}
	for at := end - 3; at > first; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// NamesTime reports whether a number carries a unit with time in it, as 5ms, 3/s and 1Gbit/s do.
func NamesTime(text string) bool {
	_, err := Parse(text, Time, Rate, Bandwidth, TimePerByte)
	_, plainErr := Parse(text)
	return err == nil && plainErr != nil
}
