package terminal

import (
	"math"
	"slices"
)

const sparkWidth = 32

// Sparkline draws a curve of at least one point in a row of blocks, from its least y to its greatest.
// Each block is the mean over an equal stretch of x, and a stretch with no point is blank.
func Sparkline(x, y []float64) string {
	blocks := []rune("▁▂▃▄▅▆▇█")
	width := min(len(x), sparkWidth)
	place := func(value, least, most float64, steps int) int {
		share := (value/2 - least/2) / (most/2 - least/2) // halved, so that no difference overflows
		if math.IsNaN(share) || math.IsInf(share, 0) {
			return 0
		}
		return min(max(int(share*float64(steps)), 0), steps-1)
	}
	left, right, least, most := slices.Min(x), slices.Max(x), slices.Min(y), slices.Max(y)
	means, counts := make([]float64, width), make([]float64, width)
	for i := range x {
		column := place(x[i], left, right, width)
		counts[column]++
		means[column] += (y[i] - means[column]) / counts[column]
	}
	line := slices.Repeat([]rune{' '}, width)
	for column, mean := range means {
		if counts[column] > 0 {
			line[column] = blocks[place(mean, least, most, len(blocks))]
		}
	}
	return string(line)
}
