package engine

import (
	"fmt"

	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// faultMetrics are reported where a config has hardware.faults.
var faultMetrics = []wire.Metric{
	{Name: "network.lost", Help: "messages between nodes that left and never arrived"},
	{Name: "network.duplicated", Help: "messages that arrived twice"},
	{Name: "availability", Help: "mean share of time for which the nodes that can crash were up"},
	{Name: "crashes.count", Help: "crashes of nodes"},
	{Name: "crashes.lost_work", Help: "work that crashes kept from being done"},
	{Name: "downtime.nodes", Help: "time for which nodes were down, summed over them"},
	{Name: "downtime.links", Help: "time for which links were down, summed over them"},
	{Name: "downtime.partitions", Help: "time for which partitions lasted, summed over them"},
}

func addFaults(r *Result, k *kernel.Kernel) error {
	losses := k.Losses()
	if losses == nil {
		return nil
	}
	down := k.Machine().Downtime(r.Makespan)
	values := []float64{float64(losses.Lost), float64(losses.Duplicated), down.Availability, float64(losses.Crashes), losses.Work, down.Nodes, down.Links, down.Partitions}
	for i, metric := range faultMetrics {
		r.Metrics[metric.Name] = values[i]
	}
	if e := losses.Unanswered; e != nil && k.HasDrained() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the run may have stalled rather than finished: %s never got %q from %s, which was %s at time %g, and has had no event since",
			k.Names().Label(e.To), k.KindName(e.Kind), k.Names().Label(e.From), e.Fate.Story(), e.Time))
	}
	return k.Machine().FaultError()
}
