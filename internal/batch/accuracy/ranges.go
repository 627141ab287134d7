package accuracy

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/internal/sim/live"
)

const (
	// goodFit is the relative error at the worst size up to which a fit needs no warning, and
	// one line no ranges. Ranges are added until the error is closeFit.
	goodFit, closeFit = 0.10, 0.05
	// A fit has at most maxRanges, and three sizes for each, lest it follow the noise.
	maxRanges, sizesPerRange = 8, 3
	// maxBreakpoints bounds the sizes that are tried as the start of a range.
	maxBreakpoints = 48
)

// Range is the cost of messages from some size on, as under hardware.network.ranges.
type Range struct {
	From    float64 `json:"from"`
	Startup float64 `json:"startup"`
	PerByte float64 `json:"per_byte"`
	// Mode is eager, or rendezvous, which first takes the network's Startup twice.
	Mode string `json:"mode"`
}

// Time is the fitted time of a message.
func (n *Network) Time(size float64) float64 {
	r := Range{Startup: n.Startup, PerByte: n.PerByte}
	for _, larger := range n.Ranges {
		if size >= larger.From {
			r = larger
		}
	}
	if r.Mode == "rendezvous" {
		r.Startup += 2 * n.Startup
	}
	return n.SendOverhead + r.Startup + size*r.PerByte + n.ReceiveOverhead
}

// typical has the median time of each size, by rising size.
func (n *Network) typical() []live.Cost {
	costs := make([]live.Cost, len(n.Samples))
	for i, s := range n.Samples {
		costs[i] = s.Cost
	}
	costs, _ = medians(costs)
	return costs
}

// worstMiss returns the largest relative error, and the size that has it.
func (n *Network) worstMiss(costs []live.Cost) (miss, size float64) {
	for _, c := range costs {
		if off := math.Abs(n.Time(c.Size)/c.Time - 1); off > miss {
			miss, size = off, c.Size
		}
	}
	return miss, size
}

// WarnOfPoorFit adds a warning if the fit misses some size by much.
func (n *Network) WarnOfPoorFit() {
	if miss, size := n.worstMiss(n.typical()); miss > goodFit {
		n.Warnings = append(n.Warnings, fmt.Sprintf("the fit is poor: it misses the time for %.0f bytes by %.0f%%; see the residuals before you rely on it", size, 100*miss))
	}
}

// FindRanges replaces a poor line by the fewest ranges that fit closely, or else by those
// that fit best. Each further range must take a tenth off the worst error.
func (n *Network) FindRanges() {
	costs := n.typical()
	best := *n
	least, _ := n.worstMiss(costs)
	if least <= goodFit {
		return
	}
	for _, starts := range splits(costs, min(maxRanges, len(costs)/sizesPerRange)) {
		candidate := n.withRanges(costs, starts)
		if miss, _ := candidate.worstMiss(costs); least > closeFit && miss < 0.9*least {
			best, least = candidate, miss
		}
	}
	*n = best
	for i := range n.Samples {
		s := &n.Samples[i]
		s.Fitted = n.Time(s.Size)
		s.Residual = s.Fitted/s.Time - 1
	}
}

// withRanges fits a line from each of those indexes to the next. Where a range and all
// after it have room for a handshake in their fixed cost, they are taken for a rendezvous.
func (n Network) withRanges(costs []live.Cost, starts []int) Network {
	starts = append(starts, len(costs))
	var fixed float64
	fixed, n.PerByte = fitLine(costs[:starts[1]])
	n.splitFixed(fixed)
	for i, start := range starts[1 : len(starts)-1] {
		fixed, perByte := fitLine(costs[start:starts[i+2]])
		n.Ranges = append(n.Ranges, Range{costs[start].Size, max(0, fixed-n.SendOverhead-n.ReceiveOverhead), perByte, "eager"})
	}
	for i := len(n.Ranges) - 1; i >= 0 && n.Startup > 0 && n.Ranges[i].Startup >= 2.999*n.Startup; i-- {
		n.Ranges[i].Startup -= 2 * n.Startup
		n.Ranges[i].Mode = "rendezvous"
	}
	return n
}

// splits returns, for 2 to most ranges, the indexes at which they start so that the sum of
// squared relative errors is least (Bellman, "On the Approximation of Curves by Line Segments
// Using Dynamic Programming").
func splits(costs []live.Cost, most int) (all [][]int) {
	var cuts []int
	for i := 0; i < len(costs); i += (len(costs) + maxBreakpoints - 1) / maxBreakpoints {
		cuts = append(cuts, i)
	}
	cuts = append(cuts, len(costs))
	misfit := make([][]float64, len(cuts)) // by the cuts at its end and its start
	for to := range cuts {
		for from := range to {
			misfit[to] = append(misfit[to], squaredErrors(costs[cuts[from]:cuts[to]], to == len(cuts)-1))
		}
	}
	type split struct {
		misfit float64
		starts []int
	}
	best := make([]split, len(cuts)) // of the costs before each cut, with the present number of ranges
	for to := range cuts[1:] {
		best[to+1].misfit = math.Inf(1)
	}
	for count := 1; count <= most; count++ {
		next := make([]split, len(cuts))
		for to := range cuts {
			next[to].misfit = math.Inf(1)
			for from, before := range best[:to] {
				if sum := before.misfit + misfit[to][from]; sum < next[to].misfit {
					next[to] = split{sum, append(before.starts[:count-1:count-1], cuts[from])}
				}
			}
		}
		best = next
		if whole := best[len(cuts)-1]; count > 1 && whole.starts != nil {
			all = append(all, whole.starts)
		}
	}
	return all
}

// squaredErrors is infinite for what cannot be a range. The last must rise, since it also
// stands for all larger sizes.
func squaredErrors(costs []live.Cost, isLast bool) (sum float64) {
	if len(costs) < 2 {
		return math.Inf(1)
	}
	fixed, perByte := fitLine(costs)
	if isLast && perByte == 0 {
		return math.Inf(1)
	}
	for _, c := range costs {
		miss := (fixed+perByte*c.Size)/c.Time - 1
		sum += float64(miss * miss)
	}
	return sum
}
