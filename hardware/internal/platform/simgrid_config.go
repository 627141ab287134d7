package platform

import (
	"slices"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

var (
	configModels     = map[string]string{"cm02": "simgrid_cm02", "lv08": "simgrid_lv08"}
	configParameters = map[string]topology.Parameter{
		"network/latency-factor": topology.LatencyFactor, "network/bandwidth-factor": topology.BandwidthFactor,
		"network/weight-s": topology.WeightBytes, "network/tcp-gamma": topology.Window, "network/crosstraffic": topology.Acknowledgements,
	}
	crossTraffic = map[string]string{"yes": "0.05", "on": "0.05", "true": "0.05", "1": "0.05", "no": "0", "off": "0", "false": "0", "0": "0"}
	// harmless settings choose how SimGrid computes, or concern messages within a host.
	harmless = []string{"optim", "maxmin-selective-update", "loopback-bw", "loopback-lat"}
)

// readConfig takes what SimGrid's flow models read, and warns of any other change to its timing.
func (s *simGrid) readConfig(config *element) {
	for _, e := range config.children {
		id, value := strings.ReplaceAll(strings.ToLower(e.get("id")), "_", "-"), strings.ToLower(e.get("value"))
		area, name, _ := strings.Cut(id, "/")
		parameter, isParameter := configParameters[id]
		if isParameter && parameter == topology.Acknowledgements {
			value = crossTraffic[value]
		}
		number, isNumber := plainNumber(value)
		switch {
		case id == "network/model" && configModels[value] != "":
			s.Model = configModels[value]
		case isParameter && isNumber && (number > 0 || parameter != topology.BandwidthFactor):
			s.Parameters[parameter] = number
		case slices.Contains([]string{"network", "cpu", "host"}, area) && !slices.Contains(harmless, name) && value != "cas01" && value != "default":
			s.Warnings = append(s.Warnings, e.errorf("has value=%s, which changes SimGrid's timing and is left out", input.Quote(e.get("value"))).Error())
		}
	}
}
