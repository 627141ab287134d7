package sdk

import (
	"fmt"

	"github.com/simsim-go/simsim/hardware"
)

// Crossing is a message of Size bytes that leaves the node From for the node To
// at Departure.
type Crossing = hardware.Crossing

// Network makes this plugin a network model, for hardware.network.plugin. Delay
// sees every message between nodes in order of departure, and returns its time
// in the network. The plugin's metrics join the run's, as network.NAME.
func (r *Results) Network(delay func(Crossing) float64) { r.network = delay }

func (r *Results) carry(crossings []Crossing) ([]float64, error) {
	delays := make([]float64, len(crossings))
	for i, crossing := range crossings {
		delays[i] = r.network(crossing)
		if isUndefined(delays[i]) {
			return nil, fmt.Errorf("it gives the message from %q to %q at time %g a delay of %g", crossing.From, crossing.To, crossing.Departure, delays[i])
		}
	}
	return delays, nil
}
