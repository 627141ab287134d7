package grid

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/units"
)

// shownUnit is the unit in whose multiples an axis reads better, or "". Sizes such as 1024 do not.
func shownUnit(axis Axis) string {
	unit := map[string]string{"s": units.Second, "bytes": units.Byte, "bytes/s": units.BytePerSecond}[axis.Unit]
	isOdd := func(v Value) bool { return math.Mod(v.Number, 1000) != 0 }
	if !axis.Numeric || (unit != units.Second && slices.ContainsFunc(axis.Values, isOdd)) {
		return ""
	}
	return unit
}

// Show words a number on an axis for people, as in "50 µs". It gives plain where there is no such unit.
func Show(axis Axis, number float64, plain string) string {
	if unit := shownUnit(axis); unit != "" {
		return units.Instant(number, unit)
	}
	return plain
}

// Scaled is an axis for a plot: its unit, numbers and labels are in the multiple that suits its middle value.
func Scaled(axis Axis) Axis {
	unit := shownUnit(axis)
	if unit == "" {
		return axis
	}
	in := units.MultipleFor(axis.Values[len(axis.Values)/2].Number, unit)
	isFraction := func(v Value) bool { return math.Mod(v.Number, in.Size) != 0 }
	if in.Size == 1 || (unit == units.Second && in.Size > 1 && slices.ContainsFunc(axis.Values, isFraction)) { // 1000 s is 16.666… min
		return axis
	}
	axis.Unit, axis.Values = strings.TrimSpace(in.Suffix), slices.Clone(axis.Values)
	for i := range axis.Values {
		v := &axis.Values[i]
		v.Number, _ = strconv.ParseFloat(strconv.FormatFloat(v.Number/in.Size, 'g', 12, 64), 64) // sheds the division's error
		v.Label = units.Format(v.Number)
	}
	return axis
}
