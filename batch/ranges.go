package batch

import (
	"math"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

// addRange keeps the spikes of a series that was too long to be stored point by point.
func (c *Curve) addRange(replications []wire.Series) {
	if c.Single {
		replications = replications[:1]
	}
	ranges := map[float64][2]float64{}
	for _, s := range replications {
		for i := range min(len(s.X), len(s.Low), len(s.High)) {
			r, known := ranges[s.X[i]]
			if !known {
				r = [2]float64{math.Inf(1), math.Inf(-1)}
			}
			ranges[s.X[i]] = [2]float64{min(r[0], s.Low[i]), max(r[1], s.High[i])}
		}
	}
	if len(ranges) == 0 {
		return
	}
	for i, x := range c.X {
		r, known := ranges[x]
		if !known {
			r = [2]float64{c.Y[i].Mean, c.Y[i].Mean}
		}
		c.Low, c.High = append(c.Low, r[0]), append(c.High, r[1])
	}
}
