package pdevs

import (
	"math"
	"strconv"
)

// Time is model time in ticks, so that ten steps of 0.1 meet one step of 1.
//
// Under model_time: double the simulator's own clock is a Time too, made by double.
// An Atomic still gives and gets ticks.
type Time int64

const (
	// Unit is one unit of model time.
	Unit Time = 1_000_000_000
	// Never is the time advance of a passive model.
	Never Time = math.MaxInt64

	// maxUnits is where model time ends.
	maxUnits = 9e9
	// leastTicks lies above every Time that double makes, but for Never.
	leastTicks Time = -4e18
)

// Ticks rounds a span of model time to the nearest tick; Never from 9e9 units on.
func Ticks(units float64) Time {
	if units >= maxUnits {
		return Never
	}
	return Time(math.Round(units * float64(Unit)))
}

// double holds the bits of a number that is not negative, counted from the least
// Time. Such Times compare as their numbers do and lie far below any count of
// ticks, so that one protocol and one set of messages serve both clocks.
func double(units float64) Time {
	if units >= maxUnits {
		return Never
	}
	return math.MinInt64 + Time(math.Float64bits(units))
}

func (t Time) isDouble() bool { return t < leastTicks }

func (t Time) units() float64 {
	if t.isDouble() {
		return math.Float64frombits(uint64(t - math.MinInt64))
	}
	return float64(t) / float64(Unit)
}

// plus adds as t is kept: exactly in ticks, or with a double's rounding.
func (t Time) plus(span Time) Time {
	switch {
	case t.isDouble():
		return double(t.units() + span.units())
	case span >= Never-t:
		return Never
	}
	return t + span
}

// since is the span from an earlier time of the same clock.
func (t Time) since(earlier Time) Time {
	if t.isDouble() {
		return double(max(t.units()-earlier.units(), 0))
	}
	return t - earlier
}

// Inspect shows the debugger units of model time.
func (t Time) Inspect() any {
	if t == Never {
		return "never"
	}
	return t.units()
}

func (t Time) String() string {
	if t == Never {
		return "never"
	}
	return strconv.FormatFloat(t.units(), 'f', -1, 64)
}
