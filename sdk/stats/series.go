package stats

import "math"

// maxPoints bounds a Series.
const maxPoints = 2048

// Series is a curve. When it outgrows 2048 points it joins neighbours into buckets of
// equal size, and keeps the mean, least and greatest of each. Its last point stays as it
// is. A point that is not finite is left out of its bucket.
type Series struct {
	buckets []bucket
	size    int // of a full bucket; 0 stands for 1
	last    bucket
}

type bucket struct {
	points, finite int
	x, y           float64 // means
	low, high      float64
}

func (b *bucket) join(other bucket) {
	points := b.points + other.points
	switch {
	case b.finite == 0:
		*b = other
	case other.finite > 0:
		b.finite += other.finite
		share := float64(other.finite) / float64(b.finite)
		b.x += float64((other.x - b.x) * share)
		b.y += float64((other.y - b.y) * share)
		b.low, b.high = min(b.low, other.low), max(b.high, other.high)
	}
	b.points = points
}

// Add appends a point.
func (s *Series) Add(x, y float64) {
	if s.last.points > 0 {
		s.fileLast()
	}
	s.last = bucket{points: 1, x: x, y: y, low: y, high: y}
	if math.Abs(x) <= math.MaxFloat64 && math.Abs(y) <= math.MaxFloat64 {
		s.last.finite = 1
	}
}

func (s *Series) fileLast() {
	if n := len(s.buckets); n > 0 && s.buckets[n-1].points < s.size {
		s.buckets[n-1].join(s.last)
		return
	}
	s.buckets = append(s.buckets, s.last)
	if len(s.buckets) < maxPoints {
		return
	}
	for i := range maxPoints / 2 {
		s.buckets[i] = s.buckets[2*i]
		s.buckets[i].join(s.buckets[2*i+1])
	}
	s.buckets, s.size = s.buckets[:maxPoints/2], 2*max(s.size, 1)
}

func (s *Series) column(value func(*bucket) float64) []float64 {
	if s.last.points == 0 {
		return nil
	}
	values := make([]float64, 0, len(s.buckets)+1)
	for i := range s.buckets {
		values = append(values, value(&s.buckets[i]))
	}
	return append(values, value(&s.last))
}

// Points returns the curve. A point that stands for several is their mean.
func (s *Series) Points() (x, y []float64) {
	return s.column(func(b *bucket) float64 { return b.x }), s.column(func(b *bucket) float64 { return b.y })
}

// Range returns the least and greatest y behind each of Points; nil while each is one point.
func (s *Series) Range() (low, high []float64) {
	if s.size == 0 {
		return nil, nil
	}
	return s.column(func(b *bucket) float64 { return b.low }), s.column(func(b *bucket) float64 { return b.high })
}
