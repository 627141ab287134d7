package hardware_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/sdk"
)

func TestANetworkCardIsSharedByItsNodesTransfers(t *testing.T) {
	fanOut := []step{{to: 1, size: 10}, {to: 2, size: 30}, {lp: 1, to: 0, size: 10}}
	// The two share 10 bytes a second until the first ends. The way in is another capacity.
	expect(t, "{network: {nic: 10}}", fanOut, 2+1, 4+1, 1+1)
	expect(t, "{network: {nic: 10, model: shared}}", fanOut, 2+1, 4+1, 1+1)
	expect(t, "{network: {nic: 10}, topology: {type: star}}", fanOut, 2+2, 4+2, 1+2)
	expect(t, "{network: {nic: 10, bandwidth: 4}}", fanOut, 2.5+1, 7.5+1, 2.5+1)
	expect(t, "{network: {nic: 10}}", []step{{lp: 1, size: 10}, {lp: 2, size: 10}}, 3, 3)
	// Processors of one node have one card.
	expect(t, "{network: {nic: 10}, processors: [{name: a, node: n}, {name: b, node: n}, {name: c}, {name: d}]}",
		[]step{{to: 2, size: 10}, {lp: 1, to: 3, size: 10}, {to: 1, size: 10}}, 3, 3, 0)
}

func TestCostsFollowTheSizeRange(t *testing.T) {
	const ranges = "startup: 1, per_byte: 1, reorder: true, ranges: [{from: 10, startup: 5}, {from: 100, bandwidth: 2, mode: rendezvous}, {from: 1000, startup: 7}]"
	var steps []step
	for i, size := range []float64{9, 10, 100, 1000} {
		steps = append(steps, step{at: float64(1000 * i), to: 1, size: size})
	}
	for _, model := range []string{"linear", "shared"} {
		expect(t, "{network: {model: "+model+", "+ranges+"}}", steps, 10, 1015, 2000+2+5+50, 3000+2+7+500)
		expect(t, "{network: {model: "+model+", "+ranges+"}, topology: {type: star}}", steps, 11, 1020, 2000+4+10+50, 3000+4+14+500)
		expect(t, "{network: {model: "+model+", "+ranges+"}, links: [{from: a, to: b, startup: 3}]}", steps, 12, 1013, 2000+6+3+50, 3000+6+3+500)
	}
	// During the handshake the link is free for others.
	expect(t, "{network: {model: shared, "+ranges+"}}", []step{{to: 1, size: 100}, {to: 1, size: 2}}, 57, 3)
}

func TestTCPQueuesAtNodesAndTheDNSServer(t *testing.T) {
	const tcp = "model: tcp, startup: 0, queues: true, "
	expect(t, "{network: {"+tcp+"dns_delay: 2}}", []step{{to: 1}, {lp: 2, to: 3}, {at: 5, to: 1}}, 2, 4, 7)
	expect(t, "{network: {"+tcp+"dns_delay: 2, dns_rates: [1, 0.5]}}", []step{{to: 1}, {lp: 1}, {lp: 2, to: 3}}, 2, 6, 10)
	expect(t, "{network: {"+tcp+"node_delay: 3}}", []step{{to: 1}, {lp: 2, to: 1}, {lp: 2, to: 3}}, 3, 6, 3)
	expect(t, "{network: {"+tcp+"node_delay: 3, node_rates: [1, 3], bandwidth: 40}, topology: {type: star}}", []step{{to: 1}, {lp: 2, to: 3}}, 6+1, 4+3+1)

	// Poisson arrivals at a constant service wait ρ/(2(1-ρ)) services (Pollaczek and Khinchine).
	r := rand.New(rand.NewPCG(1, 2))
	var steps []step
	for at := 0.0; len(steps) < 40000; at += 2 * r.ExpFloat64() {
		steps = append(steps, step{at: at, to: 1})
	}
	got, _, err := try("{network: {"+tcp+"dns_delay: 1}}", steps...)
	var mean float64
	for i := range got {
		mean += (got[i] - steps[i].at) / float64(len(got))
	}
	if err != nil || math.Abs(mean-1.5) > 0.04 {
		t.Errorf("the mean time is %g, want 1.5; %v", mean, err)
	}
}

func TestKeysThatWouldDoNothingAreRefused(t *testing.T) {
	for network, want := range map[string]string{
		"queues: true":                                   "only the tcp model",
		"model: tcp, dns_rates: [1]":                     "set queues: true",
		"ranges: [{from: 9}, {from: 9}]":                 "ranges[1].from: must be larger",
		"ranges: [{from: 9, per_byte: 1, bandwidth: 1}]": "not both",
	} {
		if _, _, err := try("{network: {"+network+"}}", step{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", network, err, want)
		}
	}
}

func TestOfferedLoadIsReportedAndAnOverloadWarnedOf(t *testing.T) {
	// For 100 seconds, node 0 sends 17 bytes a second to node 1 and node 2 sends 5.
	var steps []step
	for at := range 100 {
		steps = append(steps, step{at: float64(at), to: 1, size: 17}, step{at: float64(at), lp: 2, to: 1, size: 5})
	}
	// These are booked, but have not left when the run stops.
	steps = append(steps, step{at: 99, to: 1, work: []float64{5}, size: 1e6})
	for hardware, want := range map[string]struct {
		link    string
		load    float64
		warning string
	}{
		"{network: {bandwidth: 10}}":                                        {"p0 → p1", 1.7, "the link p0 → p1 carries 1.7 times what its bandwidth allows. "},
		"{network: {bandwidth: 20}}":                                        {"p0 → p1", 0.85, ""},
		"{network: {bandwidth: 10}, topology: {type: star}}":                {"switch0 → n1", 2.2, "2 links in all"},
		"{network: {bandwidth: 10, model: shared}, topology: {type: ring}}": {"n0 → n1", 1.7, ""},
		"{network: {bandwidth: 10}, topology: {type: fat_tree, arity: 2}}":  {"switch0 → n1", 2.2, "carries 2.2 times"},
	} {
		_, result, err := try(hardware+"\nstop: {time: 100}", steps...)
		if err != nil {
			t.Fatal(err)
		}
		warnings := strings.Join(result.Warnings, "\n")
		if first := result.Links[0]; first.Name != want.link || !near(first.Load, want.load) || result.Metrics["network.load.max"] != first.Load {
			t.Errorf("%s: %+v", hardware, result.Links)
		}
		if first := result.Nodes[0]; !near(first.Receiving, 22) || first.Sending != 0 || !near(result.Nodes[1].Sending, 17) {
			t.Errorf("%s: %+v", hardware, result.Nodes)
		}
		if !strings.Contains(warnings, want.warning) || (warnings == "") != (want.warning == "") {
			t.Errorf("%s warns %q", hardware, warnings)
		}
	}
	_, result, _ := try("{network: {nic: 11}}\nstop: {time: 100}", steps...)
	if !near(result.Metrics["network.load.max"], 2) || len(result.Links)+len(result.Warnings) > 0 {
		t.Errorf("%+v", result)
	}
	_, result, _ = try("{network: {bandwidth: 10}}\nstop: {time: 100}", append(steps, step{lp: 2000})...)
	if !near(result.Links[0].Load, 1.7) || len(result.Warnings) != 1 {
		t.Errorf("among 2000 nodes: %+v", result.Links)
	}
	if _, result, _ = try("{}", steps...); result.Links != nil || result.Nodes != nil {
		t.Errorf("with no bandwidth: %+v", result)
	}
}

// n transfers of sizes 1 to n that share one link: the k-th ends when all have had k bytes or ended.
func TestThousandsOfTransfersShareABottleneck(t *testing.T) {
	const n = 3000
	var steps []step
	var want []float64
	for k := 1.0; k <= n; k++ {
		steps, want = append(steps, step{lp: sdk.LP(k), size: k}), append(want, k*(k+1)/2+k*(n-k))
	}
	for _, limit := range []string{"per_byte: 1}, topology: {type: star", "nic: 1"} {
		expect(t, fmt.Sprintf("{network: {model: shared, startup: 0, %s}}", limit), steps, want...)
	}
}
