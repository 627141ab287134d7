package cellular

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

const maxCellChannels = 50_000_000

// radioParams are our choice: the paper gives none.
type radioParams struct {
	Radius       float64 `default:"1000" above:"0" unit:"m" help:"from a cell's middle to a corner"`
	PathLoss     float64 `default:"4" min:"2" max:"8" help:"power falls with distance to this exponent"`
	Threshold    float64 `default:"14" min:"-100" max:"100" unit:"dB" help:"least ratio of carrier to interference, on the downlink"`
	Speed        float64 `default:"10" min:"0" unit:"m/s" help:"of a user in a call, on a straight line"`
	MoveInterval float64 `default:"20" above:"0" unit:"time" help:"between two looks at a call's place and signal"`
}

// hex is a cell's place, in steps east and north-east.
type hex struct{ q, r int }

func (h hex) plus(o hex) hex { return hex{h.q + o.q, h.r + o.r} }

// times multiplies as complex numbers, in which a step north-east is e^(iπ/3).
func (h hex) times(o hex) hex { return hex{h.q*o.q - h.r*o.r, h.q*o.r + h.r*o.q + h.r*o.r} }
func (h hex) norm() int       { return h.q*h.q + h.q*h.r + h.r*h.r }

// point is in cell radii.
func (h hex) point() complex128 {
	return complex(math.Sqrt(3)*(float64(h.q)+float64(h.r)/2), 1.5*float64(h.r))
}

// hexAt is the cell whose middle is nearest.
func hexAt(p complex128) hex {
	r := imag(p) / 1.5
	q := real(p)/math.Sqrt(3) - r/2
	corner := hex{int(math.Floor(q)), int(math.Floor(r))}
	return slices.MinFunc([]hex{corner, corner.plus(hex{1, 0}), corner.plus(hex{0, 1}), corner.plus(hex{1, 1})},
		func(a, b hex) int { return cmp.Compare(squared(a.point()-p), squared(b.point()-p)) })
}

func squared(p complex128) float64 { return float64(real(p)*real(p)) + float64(imag(p)*imag(p)) }

// spiral lists at least count places, from the middle outward.
func spiral(count int) []hex {
	reach := int(math.Sqrt(float64(count))) + 1
	var places []hex
	for r := -reach; r <= reach; r++ {
		for q := -reach; q <= reach; q++ {
			places = append(places, hex{q, r})
		}
	}
	slices.SortStableFunc(places, func(a, b hex) int {
		return cmp.Or(a.norm()-b.norm(), cmp.Compare(cmplx.Phase(a.point()), cmplx.Phase(b.point())))
	})
	return places
}

type cell struct {
	at complex128
	// rank is its place within its cluster, and gives its fixed channels.
	cluster, rank int
	calls         int
}

// radio is the cells and their channels.
type radio struct {
	radioParams
	cells      []cell
	index      map[hex]int32
	using      [][]int32 // by channel: the cells
	fixed      bool
	reuse      int
	leastRatio float64
}

// newRadio tiles the plane with clusters of i² + ij + j² cells, whose middles lie
// i steps on and j steps to the left of each other.
func newRadio(p *params) (*radio, error) {
	at := slices.IndexFunc(spiral(36), func(h hex) bool { return h.norm() == p.ClusterSize })
	switch {
	case at < 0:
		return nil, sdk.Invalid("cluster_size", "clusters of %d hexagons do not tile the plane; allowed: 1, 3, 4, 7, 9, 12, 13, 16, 19, 21", p.ClusterSize)
	case p.Clusters*p.ClusterSize*p.Channels > maxCellChannels:
		return nil, sdk.Invalid("channels", "cells × channels exceeds the limit of %d", maxCellChannels)
	}
	shift := spiral(36)[at]
	var shape []hex
	for _, h := range spiral(4 * p.ClusterSize) {
		twin := func(o hex) bool {
			// A difference is a multiple of shift if its product with the conjugate is one of the norm.
			d := hex{h.q - o.q, h.r - o.r}.times(hex{shift.q + shift.r, -shift.r})
			return d.q%p.ClusterSize == 0 && d.r%p.ClusterSize == 0
		}
		if !slices.ContainsFunc(shape, twin) {
			shape = append(shape, h)
		}
	}
	r := &radio{
		radioParams: p.Radio, index: map[hex]int32{}, using: make([][]int32, p.Channels),
		fixed: p.Assignment == "fixed", reuse: p.ClusterSize, leastRatio: math.Pow(10, p.Radio.Threshold/10),
	}
	for cluster, middle := range spiral(p.Clusters)[:p.Clusters] {
		for rank, offset := range shape {
			h := middle.times(shift).plus(offset)
			r.index[h], r.cells = int32(len(r.cells)), append(r.cells, cell{at: h.point(), cluster: cluster, rank: rank})
		}
	}
	return r, nil
}

// anywhere draws a place uniformly over all cells. A hexagon is three rhombi.
func (r *radio) anywhere(random *rand.Rand) (at complex128, home int32) {
	home = random.Int32N(int32(len(r.cells)))
	corner := math.Pi/2 + 2*math.Pi/3*float64(random.IntN(3))
	return r.cells[home].at + cmplx.Rect(random.Float64(), corner) + cmplx.Rect(random.Float64(), corner+2*math.Pi/3), home
}

// isClear reports whether a user of a cell gets its signal on a channel above the
// threshold. All stations send with one power, and there is no noise or fading.
func (r *radio) isClear(at complex128, home int32, channel int) bool {
	own, interference := squared(at-r.cells[home].at), 0.0
	for _, other := range r.using[channel] {
		if other == home {
			continue
		}
		if ratio := own / squared(at-r.cells[other].at); r.PathLoss == 4 {
			interference += float64(ratio * ratio)
		} else {
			interference += math.Pow(ratio, r.PathLoss/2)
		}
	}
	return interference*r.leastRatio <= 1
}

const noChannel = -1

// assign takes the first channel that the cell may use, does not use, and gets clearly.
func (r *radio) assign(at complex128, home int32) int {
	first, step := 0, 1
	if r.fixed {
		first, step = r.cells[home].rank, r.reuse
	}
	for channel := first; channel < len(r.using); channel += step {
		if !slices.Contains(r.using[channel], home) && r.isClear(at, home, channel) {
			r.using[channel] = append(r.using[channel], home)
			r.cells[home].calls++
			return channel
		}
	}
	return noChannel
}

func (r *radio) release(home int32, channel int) {
	at := slices.Index(r.using[channel], home)
	r.using[channel] = slices.Delete(r.using[channel], at, at+1)
	r.cells[home].calls--
}
