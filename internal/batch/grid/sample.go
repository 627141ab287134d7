package grid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/simsim-go/simsim/internal/conf/variate"
)

// Sample picks points from a space too large for a grid.
type Sample struct {
	Method string `default:"latin_hypercube" choices:"latin_hypercube" help:"how points are picked"`
	Points int    `required:"true" min:"1" max:"100000" help:"how many"`
}

// draw cuts each axis into as many equal strata as there are points, and puts one point in each.
func (s *Sample) draw(readers []*axisReader, seed uint64) (axes []Axis, points []Point, err error) {
	shares := mat.NewDense(s.Points, len(readers), nil)
	source := variate.Key(seed).Named("sample").Source()
	samplemv.LatinHypercube{Q: distmv.NewUnitUniform(len(readers), nil), Src: &source}.Sample(shares)
	points = make([]Point, s.Points)
	for a, r := range readers {
		axis, places, err := r.sample(mat.Col(nil, a, shares))
		if err != nil {
			return nil, nil, err
		}
		axes = append(axes, axis)
		for i, place := range places {
			points[i] = append(points[i], place)
		}
	}
	slices.SortFunc(points, slices.Compare)
	return axes, slices.CompactFunc(points, slices.Equal), nil
}

// sample returns the axis, and the place on it of each share in [0, 1).
func (r *axisReader) sample(shares []float64) (Axis, []int, error) {
	places := make([]int, len(shares))
	if r.From == nil || r.Step != nil || r.Factor != nil || r.Points != nil {
		axis, err := r.read()
		for i, share := range shares {
			places[i] = min(int(share*float64(len(axis.Values))), len(axis.Values)-1)
		}
		return axis, places, err
	}
	from, to, err := r.ends()
	if err != nil {
		return Axis{}, nil, err
	}
	from, to = min(from, to), max(from, to)
	numbers := make([]float64, len(shares))
	for i, share := range shares {
		numbers[i] = r.between(from, to, share)
		if r.whole() && !r.logarithmic() {
			numbers[i] = min(from+math.Floor(share*(to-from+1)), to) // rounding would halve the ends' shares
		}
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(numbers)))
	for i, number := range numbers {
		places[i], _ = slices.BinarySearch(distinct, number)
	}
	axis, err := r.fromNumbers(distinct)
	return axis, places, err
}
