package sdk

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/sdk/stats"
)

// A shorter stride would take a system that is filling up for an overloaded one.
const minStride = 5000

// backlog tells an overload from the number of jobs inside, sampled after each
// stride of arrivals. In a stable system its steps sum to little however many
// they are; in an overloaded one they have a positive mean.
type backlog struct {
	inside, entered int
	stride, due     int
	samples         []float64
	steps           stats.Tally
}

func newBacklog(a Analysis) backlog {
	stride := max(a.BatchSize, minStride)
	return backlog{stride: stride, due: max(a.WarmupBatches*a.BatchSize, stride)}
}

// enter counts a job, and reports whether it took a sample.
func (b *backlog) enter() bool {
	b.inside++
	b.entered++
	if b.entered < b.due {
		return false
	}
	b.due += b.stride
	if n := len(b.samples); n > 0 {
		b.steps.Add(float64(b.inside) - b.samples[n-1])
	}
	b.samples = append(b.samples, float64(b.inside))
	return true
}

// score is Student's t for the mean step. Counts are whole, hence the floor on the variance.
func (b *backlog) score() float64 {
	return b.steps.Mean() / math.Sqrt(max(b.steps.Variance(), 1)/float64(b.steps.Count()))
}

// keepsUp reports whether the later half of the samples rises by more than that
// share of what the earlier half does. The filling of a stable system flattens.
func (b *backlog) keepsUp(share float64) bool {
	n := b.steps.Count()
	return b.samples[n]-b.samples[n-n/2] > share*(b.samples[n/2]-b.samples[0])
}

// rises is a suspicion, enough to keep a run going.
func (b *backlog) rises() bool { return b.score() > 1 && b.keepsUp(0.1) }

// diverges is near certainty: a steady rise that is significant at 1 in 100,000.
func (b *backlog) diverges() bool {
	n := b.steps.Count()
	return n >= 10 && b.rises() && b.keepsUp(0.75) && b.score() > distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(1-1e-5)
}
