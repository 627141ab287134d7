package kernel

import "math"

// Unfinished yields the work that a processor holds and whose end is not known, as
// lasting up to the present. Its Service is all that it needs.
func (k *Kernel) Unfinished(yield func(Work) bool) {
	now, _ := k.Span()
	for i := range k.held.jobs.Slots {
		job := &k.held.jobs.Slots[i]
		if job.next >= len(job.steps) || job.steps[job.next].work == 0 {
			continue // it has ended, or has only messages to send so far
		}
		need := math.Abs(job.steps[job.next].work) * k.machine.Account(job.origin.Processor).Factor()
		if !yield(Work{Origin: job.origin, Start: job.started, End: max(now, job.started), Service: need, Computed: job.computed}) {
			return
		}
	}
}
