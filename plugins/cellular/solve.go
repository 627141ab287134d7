package cellular

import (
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// engset is the paper's eq. 7, by a recursion over the channels that cannot
// overflow. Load is a user's call rate times the holding time.
func engset(users float64, channels int, load float64) float64 {
	blocking := 1.0
	for k := 1; k <= channels; k++ {
		offered := max(0, users-float64(k)) * load * blocking
		blocking = offered / (float64(k) + offered)
	}
	return blocking
}

func (n *network) solve(sdk.Hardware) (sdk.Solution, error) {
	var notes []string
	cells := float64(len(n.radio.cells))
	if cells > 1 {
		notes = append(notes, "each cell is taken alone, with its fixed share of users and channels, and no movement or interference")
	}
	if n.ServiceTime > 0 {
		notes = append(notes, "the agents' delays are left out")
	}
	if slices.Min(n.Zones) != n.busiest {
		notes = append(notes, "each zone is taken to be in its steady state")
	}
	if n.Analysis.Horizon > 0 {
		notes = append(notes, "this is the steady state, and the simulation starts empty")
	}
	var blocked, attempts float64
	for _, zone := range n.Zones {
		load := zone * n.CallRate * n.HoldingTime.Mean()
		for rank := range n.ClusterSize {
			channels := (n.Channels - rank + n.ClusterSize - 1) / n.ClusterSize
			blocking := engset(float64(n.Users)/cells, channels, load)
			// A user's cycle is an idle time, and a call unless that is blocked.
			rate := load / (1 + load*(1-blocking))
			blocked, attempts = blocked+rate*blocking, attempts+rate
		}
	}
	metrics := map[string]float64{"blocking": blocked / attempts}
	if cells == 1 {
		metrics["dropping"] = 0
	}
	return sdk.Solution{Method: "Engset's formula", Exact: notes == nil, Notes: notes, Metrics: metrics}, nil
}
