package live

import (
	"slices"
	"sync"
	"time"
)

// CoreShare measures how much of a core each of that many busy threads gets, after
// the system, the hypervisor and Go's scheduler have had theirs.
func CoreShare(threads int) float64 {
	const spells, spell = 7, 40 * time.Millisecond
	defer widen(threads)()
	r := &run{began: time.Now()}
	times := make([]time.Duration, threads*spells)
	var all sync.WaitGroup
	for core := range threads {
		all.Go(func() {
			defer takeThread(core)()
			w := &worker{run: r}
			for i := range spells {
				began := w.clock()
				_, _ = w.compute(spell) // with no links, nothing can fail
				times[core*spells+i] = w.clock() - began
			}
		})
	}
	all.Wait()
	slices.Sort(times)
	return spell.Seconds() / times[len(times)/2].Seconds()
}
