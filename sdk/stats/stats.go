// Package stats collects observations in constant memory. Every zero value is
// ready to use, and a statistic of no observations is NaN.
package stats

import "math"

// Counter is a sum.
type Counter struct{ sum float64 }

// Inc adds 1.
func (c *Counter) Inc() { c.sum++ }

// Add adds x.
func (c *Counter) Add(x float64) { c.sum += x }

// Value is the sum.
func (c *Counter) Value() float64 { return c.sum }

// Tally is the mean, variance and extremes of observations.
type Tally struct {
	count, mean, squares float64
	least, most          float64
}

// Add observes x, by Welford's update.
func (t *Tally) Add(x float64) {
	if t.count == 0 || x < t.least {
		t.least = x
	}
	if t.count == 0 || x > t.most {
		t.most = x
	}
	t.count++
	delta := x - t.mean
	t.mean += delta / t.count
	t.squares += float64(delta * (x - t.mean))
}

// Count is the number of observations.
func (t *Tally) Count() int { return int(t.count) }

// Mean is their mean.
func (t *Tally) Mean() float64 { return t.ifAny(t.mean) }

// Variance is their sample variance, over n-1.
func (t *Tally) Variance() float64 { return t.ifAny(t.squares / (t.count - 1)) }

// Min is the least.
func (t *Tally) Min() float64 { return t.ifAny(t.least) }

// Max is the greatest.
func (t *Tally) Max() float64 { return t.ifAny(t.most) }

func (t *Tally) ifAny(x float64) float64 {
	if t.count == 0 {
		return math.NaN()
	}
	return x
}

// Level is a value that holds between changes, such as a queue's length. It is
// 0 at time 0, and its times must not fall.
type Level struct{ value, since, area, most float64 }

// Set changes the value from now on.
func (l *Level) Set(now, value float64) {
	l.area += float64(l.value * (now - l.since))
	l.value, l.since, l.most = value, now, max(l.most, value)
}

// Add changes the value by delta from now on.
func (l *Level) Add(now, delta float64) { l.Set(now, l.value+delta) }

// Value is the present value.
func (l *Level) Value() float64 { return l.value }

// Max is the greatest value so far.
func (l *Level) Max() float64 { return l.most }

// Mean is the time-weighted mean from 0 to now.
func (l *Level) Mean(now float64) float64 { return (l.area + float64(l.value*(now-l.since))) / now }
