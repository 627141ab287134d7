package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// SpansDecades reports whether values are better seen on a log scale: they are
// above 0, differ by a factor of 30 or more, and a quarter of them would lie in
// the lowest twentieth of a linear one.
func SpansDecades(values []float64) bool {
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !finite(x) })
	slices.Sort(values)
	if len(values) < 2 || values[0] <= 0 {
		return false
	}
	greatest := values[len(values)-1]
	return greatest >= 30*values[0] && values[(len(values)-1)/4] < greatest/20
}

// labelAlike gives all ticks of an axis one style: plain, with an exponent, or with
// k, M or G. On a linear scale that is the same letter for all.
func labelAlike(ticks plot.ConstantTicks, log bool) plot.ConstantTicks {
	least, greatest := math.Inf(1), 0.0
	for _, tick := range ticks {
		if size := math.Abs(tick.Value); size > 0 {
			least, greatest = min(least, size), max(greatest, size)
		}
	}
	for i, tick := range ticks {
		x, _ := strconv.ParseFloat(strconv.FormatFloat(tick.Value, 'g', 12, 64), 64)
		scaleOf := greatest
		if log {
			scaleOf = x
		}
		switch {
		case x == 0:
			ticks[i].Label = "0"
		case greatest >= 1e12 || greatest < 1e-4 || (log && least < 1e-4):
			ticks[i].Label = shortExponent.Replace(strconv.FormatFloat(x, 'e', -1, 64))
		case greatest >= 1e4 && scaleOf >= 1e3:
			power := min(int(math.Log10(scaleOf)+1e-9)/3, 3)
			ticks[i].Label = strconv.FormatFloat(x/math.Pow(1000, float64(power)), 'g', 12, 64) + "kMG"[power-1:power]
		default:
			ticks[i].Label = strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	return ticks
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")
