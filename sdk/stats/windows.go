package stats

import "math"

// Windows sums observations in equal windows of time, from 0 to a horizon. Those
// made alike have the same X in every run, so replications can be averaged. The
// zero value has no windows, and ignores what it is given.
type Windows struct {
	width, horizon float64
	cells          []batch
}

// NewWindows makes windows of that width; the last is cut short at the horizon.
func NewWindows(width, horizon float64) *Windows {
	// The allowance keeps rounding from adding a sliver.
	return &Windows{width, horizon, make([]batch, max(1, int(math.Ceil(horizon/width-1e-9))))}
}

func (w *Windows) index(time float64) int { return min(int(time/w.width), len(w.cells)-1) }

func (w *Windows) end(i int) float64 {
	if i == len(w.cells)-1 {
		return w.horizon
	}
	return float64(i+1) * w.width
}

// Add observes x at that time.
func (w *Windows) Add(time, x float64) {
	if w.cells != nil && time <= w.horizon {
		cell := &w.cells[w.index(time)]
		cell.sum, cell.count = cell.sum+x, cell.count+1
	}
}

// Hold adds level × duration for a span of time, to each window its part. Rates
// then gives the level's mean.
func (w *Windows) Hold(from, to, level float64) {
	if w.cells == nil || from >= w.horizon {
		return
	}
	for i := w.index(from); i < len(w.cells) && from < to; i++ {
		until := min(to, w.end(i))
		w.cells[i].sum += float64(level * (until - from))
		from = until
	}
}

// Means returns the end and the mean of each window that has ended by now. The
// mean of an empty one is NaN.
func (w *Windows) Means(now float64) (x, y []float64) {
	return w.points(now, func(i int) float64 { return w.cells[i].count })
}

// Rates is Means, with each sum divided by its window's length.
func (w *Windows) Rates(now float64) (x, y []float64) {
	return w.points(now, func(i int) float64 { return w.end(i) - float64(float64(i)*w.width) })
}

func (w *Windows) points(now float64, divisor func(i int) float64) (x, y []float64) {
	for i := 0; i < len(w.cells) && w.end(i) <= now; i++ {
		x, y = append(x, w.end(i)), append(y, w.cells[i].sum/divisor(i))
	}
	return x, y
}
