package hardware_test

import (
	"strings"
	"testing"
)

func TestADiskServesAccessesAndIsNoCPU(t *testing.T) {
	// LP 0 computes for 4. LP 1 makes two accesses of 2 + 30/10 each.
	steps := []step{{work: []float64{4}}, {lp: 1, work: []float64{30}}, {lp: 1, work: []float64{30}}}
	for discipline, ends := range map[string][]float64{"fifo": {8, 5, 10}, "sharing": {8, 10, 10}} {
		result := expect(t, "{processor: {factor: 2, cores: 2}, placement: [web, ssd], processors: [{name: ssd, node: web, discipline: "+discipline+
			", disk: {latency: 2, bandwidth: 10}}]}", steps, ends...)
		for name, want := range map[string]float64{"speedup": 0.8, "utilisation.mean": 0.4, "utilisation.max": 0.4, "disk.utilisation.max": 1} {
			if !near(result.Metrics[name], want) {
				t.Errorf("%s: %s is %g, want %g", discipline, name, result.Metrics[name], want)
			}
		}
	}
	// No LP is dealt onto a disk, and a node with one keeps its CPU.
	const ssd = "processors: [{name: ssd, node: n0, disk: {latency: 9}}]"
	for _, network := range []string{"topology: {type: star, nodes: 2}", "links: [{from: n0, to: n1}]"} {
		expect(t, "{"+network+", "+ssd+"}", []step{{work: []float64{1}}, {lp: 2, to: 2, work: []float64{1}}}, 1, 2)
	}
}

func TestTheBytesOfADiskAreNoLostWork(t *testing.T) {
	for _, discipline := range []string{"fifo", "sharing"} {
		steps := []step{{work: []float64{4}}, {lp: 1, work: []float64{30, 30}}}
		result := expect(t, "{placement: [web, ssd], processors: [{name: ssd, node: web, discipline: "+discipline+
			", disk: {bandwidth: 10}}], faults: {crashes: [{at: 1}]}}", steps, 0, 0)
		if lost := result.Metrics["crashes.lost_work"]; !near(lost, 3) {
			t.Errorf("%s: work of %g is lost, want the CPU's 3", discipline, lost)
		}
	}
}

func TestADiskHasOneSpeed(t *testing.T) {
	_, _, err := try("{processors: [{name: ssd, factor: 2, disk: {bandwidth: 10}}]}", step{})
	if err == nil || !strings.Contains(err.Error(), "not both") {
		t.Error(err)
	}
}

func TestAProcessorsOfferedLoadCountsWhatWaits(t *testing.T) {
	for _, discipline := range []string{"fifo", "sharing", "round_robin"} {
		_, result, err := try("{processor: {cores: 2, discipline: "+discipline+"}}\nstop: {time: 10}", jobs(0, 12, 0, 12, 1, 12)...)
		if err != nil || !near(result.Processors[0].Offered, 36.0/20) {
			t.Errorf("%s: %+v, %v", discipline, result.Processors, err)
		}
	}
}
