package hardware_test

import (
	"path/filepath"
	"strconv"
	"testing"
)

func TestAPlatformsStateProfilesAreFaults(t *testing.T) {
	path, _ := filepath.Abs("testdata/states.xml")
	// Host b is down for the first 2 of every 10 seconds, and the link to c from 5 to 8.
	steps := []step{{at: 1, to: 1}, {at: 3, to: 1}, {at: 21, to: 1}, {at: 22, to: 1}, {at: 4, to: 2}, {at: 4.75, to: 2}, {at: 7, to: 2}, {at: 8, to: 2}}
	for _, model := range []string{"linear", "simgrid_cm02"} {
		result := expect(t, "{platform: "+strconv.Quote(path)+", network: {model: "+model+"}}\nstop: {time: 30}", steps, 0, 3.5, 0, 22.5, 4.5, 0, 0, 8.5)
		for name, want := range map[string]float64{"network.lost": 4, "downtime.nodes": 6, "downtime.links": 3} {
			if !near(result.Metrics[name], want) {
				t.Errorf("%s: %s is %g, want %g", model, name, result.Metrics[name], want)
			}
		}
	}
}
