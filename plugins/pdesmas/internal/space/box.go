// Package space has points, boxes and an index for range queries over points
// that come and go.
package space

import "math"

// Point is a place in the plane.
type Point struct{ X, Y float64 }

// Box is the points from Low to High, edges included.
type Box struct{ Low, High Point }

// Nowhere is the empty box, which leaves a union as it is.
var Nowhere = Box{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}}

// Everywhere holds every point.
var Everywhere = Box{Nowhere.High, Nowhere.Low}

// Contains reports whether p lies in b.
func (b *Box) Contains(p Point) bool {
	return bit(b.Low.X <= p.X)&bit(p.X <= b.High.X)&bit(b.Low.Y <= p.Y)&bit(p.Y <= b.High.Y) != 0
}

// Overlaps reports whether the boxes share a point. Nowhere overlaps no finite box.
func (b *Box) Overlaps(other *Box) bool {
	return bit(b.Low.X <= other.High.X)&bit(other.Low.X <= b.High.X)&bit(b.Low.Y <= other.High.Y)&bit(other.Low.Y <= b.High.Y) != 0
}

// Union is the least box that holds both.
func (b Box) Union(other Box) Box {
	return Box{
		Point{min(b.Low.X, other.Low.X), min(b.Low.Y, other.Low.Y)},
		Point{max(b.High.X, other.High.X), max(b.High.Y, other.High.Y)},
	}
}

// With is the least box that holds b and p.
func (b Box) With(p Point) Box { return b.Union(Box{p, p}) }
