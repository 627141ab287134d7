package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// brief writes a number with at most so many digits, and k, M or G for large ones.
func brief(x float64, digits int) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	size := math.Abs(x)
	if size != 0 && (size < 1e-4 || size >= 1e12) {
		return shortExponent.Replace(strconv.FormatFloat(x, 'g', -1, 64))
	}
	for i, suffix := range []string{"G", "M", "k"} {
		if size >= []float64{1e9, 1e6, 1e4}[i] {
			return strconv.FormatFloat(x/[]float64{1e9, 1e6, 1e3}[i], 'g', max(digits, 3), 64) + suffix
		}
	}
	return strconv.FormatFloat(x+0, 'f', -1, 64)
}

// roundTicks are about so many multiples of 1, 2 or 5 times a power of ten, from low to high.
func roundTicks(low, high float64, about int) (ticks plot.ConstantTicks) {
	rough := (high - low) / float64(about)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if multiple*step*1.4 >= rough {
			step *= multiple
			break
		}
	}
	for i := range 2*about + 1 {
		if x := (math.Ceil(low/step) + float64(i)) * step; x <= high+step*1e-9 {
			ticks = append(ticks, plot.Tick{Value: min(max(x, low), high)})
		}
	}
	return labelAlike(ticks, false)
}

func logTicks(low, high float64) (ticks plot.ConstantTicks) {
	decades := math.Log10(high) - math.Log10(low)
	multiples := []float64{1}
	if decades < 1 {
		return roundTicks(low, high, 5)
	} else if decades < 3 {
		multiples = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 8) {
		for _, multiple := range multiples {
			if x := multiple * math.Pow(10, power); x >= low && x <= high {
				ticks = append(ticks, plot.Tick{Value: x})
			}
		}
	}
	return labelAlike(ticks, true)
}

// nameTicks puts names at 0, 1, 2 and so on, along room. Crowded numbers are
// thinned; crowded words across the page are slanted first.
func nameTicks(axis *plot.Axis, names []string, room vg.Length, across bool) {
	const longest = 110
	var widest vg.Length
	words := asNumbers(names) == nil
	names = shortNumbers(names)
	for i := 0; i < len(names); i += 1 + len(names)/200 {
		widest = max(widest, axis.Tick.Label.Width(fit(names[i], 9, longest)))
	}
	each, need := room/vg.Length(len(names)), vg.Length(lineHeight)
	if across && words && widest+6 > each {
		axis.Tick.Label.Rotation = math.Pi / 6
		axis.Tick.Label.XAlign = text.XRight
		axis.Tick.Label.YAlign = text.YTop
		need = 2 * textSize
	} else if across {
		need = widest + 6
	}
	var ticks plot.ConstantTicks
	for i := 0; i < len(names); i += int(math.Ceil(float64(need / each))) {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: fit(names[i], 9, longest)})
	}
	axis.Min = -0.5
	axis.Max = float64(len(names)) - 0.5
	axis.Tick.Marker = ticks
}

// asNumbers is nil unless every name is a number.
func asNumbers(names []string) (values []float64) {
	for _, name := range names {
		x, err := strconv.ParseFloat(name, 64)
		if err != nil || !finite(x) {
			return nil
		}
		values = append(values, x)
	}
	return values
}

// shortNumbers gives names that are numbers one style, if any is long. It rounds them
// to four digits, or to as many as tell neighbours apart.
func shortNumbers(names []string) []string {
	const long, mostDigits = 6, 12
	values := asNumbers(names)
	if values == nil || !slices.ContainsFunc(names, func(name string) bool { return len(name) > long }) {
		return names
	}
	ticks := make(plot.ConstantTicks, len(values))
	for digits := 4; digits <= mostDigits; digits++ {
		for i, x := range values {
			ticks[i].Value, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
		}
		if len(slices.Compact(slices.Clone(ticks))) < len(ticks) {
			continue
		}
		short := make([]string, len(names))
		for i, tick := range labelAlike(ticks, true) {
			short[i] = tick.Label
		}
		return short
	}
	return names
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// extent is the least and the greatest of some numbers.
type extent struct {
	low, high float64
	found     bool
}

func (e *extent) add(values ...float64) {
	for _, x := range values {
		if !finite(x) {
			continue
		}
		if !e.found {
			*e = extent{x, x, true}
		}
		e.low, e.high = min(e.low, x), max(e.high, x)
	}
}

// widened has a width that ticks can divide, and that a float holds.
func (e extent) widened() extent {
	const huge = 1e300
	e.low, e.high = max(min(e.low, huge), -huge), max(min(e.high, huge), -huge)
	if size := max(math.Abs(e.low), math.Abs(e.high)); size < 1/huge {
		e.low, e.high = 0, 1
	} else if e.high-e.low <= 1e-9*size {
		e.low, e.high = e.low-size/10, e.high+size/10
	}
	return e
}
