package stats

import (
	"math"
	"slices"
)

// A bin is the floats that share their exponent and 8 leading bits of mantissa,
// so its middle is within 0.2% of each.
const binShift = 52 - 8

// Quantiles is a Tally that also estimates quantiles, to within 0.2% of their
// value. Memory follows the observations' range of magnitude, not their number.
type Quantiles struct {
	Tally
	negative, positive bins
	zeros              uint64
}

type bins struct {
	first  int
	counts []uint64
}

func (b *bins) add(magnitude float64) {
	bin := int(math.Float64bits(magnitude) >> binShift)
	switch {
	case b.counts == nil:
		b.first, b.counts = bin, make([]uint64, 1)
	case bin < b.first:
		grown := min(max(b.first-bin, len(b.counts)/2), b.first)
		b.first, b.counts = b.first-grown, append(make([]uint64, grown), b.counts...)
	case bin >= b.first+len(b.counts):
		b.counts = append(b.counts, make([]uint64, bin+1-b.first-len(b.counts))...)
	}
	b.counts[bin-b.first]++
}

func (b *bins) middle(i int) float64 {
	return math.Float64frombits(uint64(b.first+i)<<binShift | 1<<(binShift-1))
}

// Add observes x.
func (q *Quantiles) Add(x float64) {
	q.Tally.Add(x)
	switch {
	case x > 0:
		q.positive.add(x)
	case x < 0:
		q.negative.add(-x)
	default:
		q.zeros++
	}
}

// Bins yields, in rising order, a value for each group of near-equal
// observations and how many it holds.
func (q *Quantiles) Bins(yield func(value float64, count uint64) bool) {
	visit := func(value float64, count uint64) bool {
		return count == 0 || yield(min(max(value, q.least), q.most), count)
	}
	for i, count := range slices.Backward(q.negative.counts) {
		if !visit(-q.negative.middle(i), count) {
			return
		}
	}
	if !visit(0, q.zeros) {
		return
	}
	for i, count := range q.positive.counts {
		if !visit(q.positive.middle(i), count) {
			return
		}
	}
}

// Quantile is the least observation that a share p of them do not exceed.
func (q *Quantiles) Quantile(p float64) float64 {
	var seen float64
	for value, count := range q.Bins {
		seen += float64(count)
		if seen >= p*q.count {
			return value
		}
	}
	return q.Max()
}
