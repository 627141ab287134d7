package accuracy

import (
	"context"
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/internal/batch/grid"
)

// Sweep is the validations of a grid's points, in its order.
type Sweep struct {
	Grid        *grid.Grid    `json:"-"`
	MedianError float64       `json:"median_error"`
	WorstError  float64       `json:"worst_error"`
	Points      []*Validation `json:"points"`
}

// ValidateGrid surveys every point before it runs any. With an error it returns the
// points that are done, if there are some.
func (v *Validator) ValidateGrid(ctx context.Context, g *grid.Grid) (s *Sweep, err error) {
	each := func(do func(grid.Point) error) error {
		for _, point := range g.Points {
			if err := do(point); err != nil {
				return fmt.Errorf("at %s: %w", g.Axes.Label(point), err)
			}
		}
		return nil
	}
	if err := each(func(point grid.Point) error {
		cfg, err := g.At(point)
		if err == nil {
			_, err = v.survey(ctx, cfg)
		}
		return err
	}); err != nil {
		return nil, err
	}
	s = &Sweep{Grid: g}
	var sizes []float64
	err = each(func(point grid.Point) error {
		cfg, _ := g.At(point) // as above
		validation, err := v.Validate(ctx, cfg)
		if err == nil {
			validation.Settings = g.Axes.Label(point)
			s.Points, sizes = append(s.Points, validation), append(sizes, validation.Error)
		}
		return err
	})
	if sizes == nil {
		return nil, err
	}
	slices.Sort(sizes)
	s.MedianError, s.WorstError = (sizes[len(sizes)/2]+sizes[(len(sizes)-1)/2])/2, sizes[len(sizes)-1]
	return s, err
}
