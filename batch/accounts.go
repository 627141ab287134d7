package batch

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// When a run was stopped, the first release's makespan and hardware metrics counted
// work that was booked beyond the stop. Later releases do not. The events and the
// model's own metrics are the same, so such runs are kept where that does no harm.

// maxRecount is the share by which such a metric may differ in a run that is kept.
const maxRecount = 0.05

func countsBeyondItsStop(run *Run) bool {
	return run.Status == OK && run.Build == "" && run.StopReason != string(kernel.Drained) && run.StopReason != solved
}

// recounted gives the share by which a repeated run differs, for each metric in which it may.
func (s *study) recounted(was *Run, is *journal.Entry) map[string]float64 {
	if !countsBeyondItsStop(was) {
		return nil
	}
	shares := map[string]float64{}
	for _, metric := range append([]wire.Metric{{Name: makespan}}, engine.HardwareMetrics...) {
		now, present := is.Metrics[metric.Name]
		share := math.Abs(now/was.Metric(metric.Name) - 1)
		if present && share > rounding && share <= maxRecount && !slices.Contains(s.decisive, metric.Name) {
			shares[metric.Name] = share
		}
	}
	return shares
}

// noteRecounted keeps the greatest share of each metric.
func (b *BuildRecord) noteRecounted(shares map[string]float64) {
	if b.Recounted == nil {
		b.Recounted = map[string]float64{}
	}
	for name, share := range shares {
		b.Recounted[name] = max(b.Recounted[name], share)
	}
}

// checkDecisive refuses a decision that has come to rest on a recounted metric since the runs were kept.
func (s *study) checkDecisive() error {
	for _, metric := range s.decisive {
		if slices.ContainsFunc(s.manifest.Builds, func(b BuildRecord) bool { return b.Recounted[metric] > 0 }) {
			return input.Errorf("%s holds runs of the first release, whose %s counts work beyond their stop, so nothing can be decided on it. "+
				"Add --redo to set the folder's runs aside and do them all with this build, or choose another folder", s.dir, metric)
		}
	}
	return nil
}

// decisiveMetrics are those that a goal, a comparison or a stopping rule rests on.
func (p *plan) decisiveMetrics() []string {
	metrics := append(p.Goals.metrics(), p.Metric, p.Replications.Metric)
	if len(p.Baseline) > 0 || p.Winner != "" || (p.adaptive() && p.Replications.Metric == "") {
		metrics = append(metrics, cmp.Or(p.Metric, makespan))
	}
	return metrics
}

func (goals Goals) metrics() (metrics []string) {
	for _, goal := range goals {
		metrics = append(metrics, strings.TrimPrefix(goal.Metric, baselinePrefix))
	}
	return metrics
}

// recountWarning tells of the kept runs, for as long as the results rest on any.
func (r *Results) recountWarning() []string {
	var names []string
	var worst float64
	for _, build := range r.Manifest.Builds {
		for name, share := range build.Recounted {
			names = append(names, name)
			worst = max(worst, share)
		}
	}
	var count int
	for _, point := range r.Points {
		for _, run := range slices.Concat(point.Runs, point.Baselines) {
			if countsBeyondItsStop(run) {
				count++
			}
		}
	}
	if names == nil || count == 0 {
		return nil
	}
	slices.Sort(names)
	const text = "in %s of the first release, work beyond the stop counts in %s; in the sample that was repeated, that made up to %.2g%%. " +
		"The other metrics agreed, and --redo does all runs again"
	return []string{fmt.Sprintf(text, terminal.Count(count, "run"), strings.Join(slices.Compact(names), ", "), 100*worst)}
}
