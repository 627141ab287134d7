// Package units reads numbers that may carry a unit, such as 50us or 10Mbit/s.
// Times convert to seconds and sizes to bytes; a bare number stays as it is.
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// The dimensions that take units. Any other name is a label and takes none.
const (
	Time        = "time"
	Bytes       = "bytes"
	Rate        = "1/time"
	Bandwidth   = "bytes/time"
	TimePerByte = "time/byte"
)

// A scale is a fraction, so that 50us is 50/1e6, which rounds as 0.00005 does.
type scale struct{ times, over float64 }

var times = map[string]scale{
	"ps": {1, 1e12}, "ns": {1, 1e9}, "us": {1, 1e6}, "µs": {1, 1e6}, "μs": {1, 1e6}, "ms": {1, 1e3},
	"s": {1, 1}, "sec": {1, 1}, "min": {60, 1}, "h": {3600, 1}, "d": {86400, 1},
}

var prefixes = map[string]float64{
	"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12,
	"Ki": 1 << 10, "Mi": 1 << 20, "Gi": 1 << 30, "Ti": 1 << 40,
}

var examples = map[string]string{
	Time:        "ns, us, ms, s, min, h or d",
	Bytes:       "B, kB, MB, GB, KiB, MiB, GiB, bit, kbit or Mbit",
	Rate:        "/ms, /s, /min, /h or Hz",
	Bandwidth:   "B/s, MB/s, MiB/s, Mbit/s or Gbps",
	TimePerByte: "ns, us or ns/B",
}

var quantity = lazy.Regexp(`^([-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)[\s\x{a0}]*(.*)$`)

// Parse reads a finite number, with a unit of one of the given dimensions or none.
func Parse(text string, dimensions ...string) (float64, error) {
	if strings.TrimLeft(text, "0123456789.") == "" { // most are, and a sweep reads them for every run
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			return value, nil
		}
	}
	match := quantity().FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, fmt.Errorf("%s is not a finite number", input.Quote(text))
	}
	factor, err := lookUp(match[2], dimensions)
	if err != nil {
		return 0, fmt.Errorf("%s is not a number: %w", input.Quote(text), err)
	}
	value, err := strconv.ParseFloat(strings.ReplaceAll(match[1], "_", ""), 64)
	value = value * factor.times / factor.over
	if err != nil || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%s is too large", input.Quote(text))
	}
	return value, nil
}

func lookUp(unit string, dimensions []string) (scale, error) {
	if unit == "" {
		return scale{1, 1}, nil
	}
	if unit[0] == ',' {
		return scale{}, fmt.Errorf("write decimals with a point, and thousands with no comma")
	}
	var allowed []string
	for _, dimension := range dimensions {
		if factor, ok := convert(unit, dimension); ok {
			return factor, nil
		}
		if example, ok := examples[dimension]; ok {
			allowed = append(allowed, example)
		}
	}
	if allowed == nil {
		return scale{}, fmt.Errorf("this value takes no unit")
	}
	return scale{}, fmt.Errorf("the unit may be %s", strings.Join(allowed, "; "))
}

func convert(unit, dimension string) (scale, bool) {
	above, below, divided := strings.Cut(unit, "/")
	switch dimension {
	case Time:
		return duration(unit)
	case Bytes:
		return size(unit)
	case Rate:
		if prefix, ok := strings.CutSuffix(unit, "Hz"); ok {
			return scale{prefixes[prefix], 1}, prefixes[prefix] > 0
		}
		per, ok := duration(below)
		return scale{per.over, per.times}, ok && above == ""
	case Bandwidth:
		if amount, ok := strings.CutSuffix(unit, "ps"); ok && !divided {
			above, below = amount, "s"
		}
		if prefix, ok := strings.CutSuffix(above, "b"); ok {
			above = prefix + "bit"
		}
		amount, isSize := size(above)
		per, isTime := duration(below)
		return scale{amount.times * per.over, amount.over * per.times}, isSize && isTime
	case TimePerByte:
		if !divided {
			below = "B"
		}
		amount, isTime := duration(above)
		per, isSize := size(below)
		return scale{amount.times * per.over, amount.over * per.times}, isSize && isTime
	}
	return scale{}, false
}

func duration(unit string) (scale, bool) {
	factor, ok := times[strings.ToLower(unit)]
	return factor, ok
}

// size takes no bare "b": people write it for both bits and bytes.
func size(unit string) (scale, bool) {
	for _, base := range []struct {
		name string
		over float64
	}{{"B", 1}, {"byte", 1}, {"bytes", 1}, {"bit", 8}, {"bits", 8}} {
		if prefix, ok := strings.CutSuffix(unit, base.name); ok && prefixes[prefix] > 0 {
			return scale{prefixes[prefix], base.over}, true
		}
	}
	return scale{}, false
}

// Format writes a number so that Parse reads the same one back, with an
// exponent only where it is very large or small.
func Format(value float64) string {
	if size := math.Abs(value); size == 0 || (size >= 1e-6 && size < 1e16) {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// Round writes a number for people: six significant digits, and all of a whole
// part that has more.
func Round(value float64) string {
	if size := math.Abs(value); size >= 1e5 && size < 1e16 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 6, 64)
}
