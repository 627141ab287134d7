package platform

import (
	"math"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestSpeedsInLabels(t *testing.T) {
	const vague = -1
	for label, mbits := range map[string]float64{
		"45 Mbps DS-3": 45, "OC-192c": 9953.28, "OC48/STM16": 2488.32, "POS OC-48": 2488.32, "STM-64x2": 19906.56, "ANS CO+RE T1": 1.544,
		"E3": 34.368, "2x10Gb/s": 20000, "3 x 622Mbps": 1866, "8*GbE": 8000, "10GE": 10000, "9600 bit/s": 0.0096, "Ring 2,5 Gbit/s": 2500,
		"1,000 Mbps": 1000, "4x1 Gbps + 2x STM-1": 4311.04, "10G": 10000, "Fast Ethernet": 100,
		"10-34 Mb/s": vague * 10, "300M-1Gb/s": vague * 300, "< 2.5 Gbps": vague * 2500, "Fiber (10Gbps, 100Mbps)": vague * 100, "GigE/FE/ATM": vague * 100,
		"Completion 2007-2008": 0, "TAT-14": 0, "SeaMeWe-3": 0, "1Q 2003": 0, "Ethernet": 0, "72 Lambda ROADM": 0, "to GEANT2": 0, "20 km": 0, "300 m": 0, "to Santa Fe": 0,
	} {
		bits, isVague := labelSpeed(label)
		if math.Abs(bits/1e6-math.Abs(mbits)) > 1e-6 || isVague != (mbits < 0) {
			t.Errorf("%q: %g Mbit/s, vague %t; want %g", label, bits/1e6, isVague, mbits)
		}
	}
}

func TestAJunctionIsARouterBetweenItsNeighbours(t *testing.T) {
	p := parse(t, `<graphml><key id="y" attr.name="Latitude"/><key id="x" attr.name="Longitude"/><key id="h" attr.name="hyperedge"/><key id="s" attr.name="LinkLabel"/>
<graph><node id="j"><data key="h">1</data></node><node id="k"><data key="h">1</data></node>
<node id="west"><data key="y">0</data><data key="x">179</data></node><node id="east"><data key="y">0</data><data key="x">-179</data></node>
<node id="pole"><data key="y">90</data><data key="x">0</data></node><edge source="west" target="pole"/><edge source="pole" target="east"/>
<edge source="west" target="j"><data key="s">4 Mbps</data></edge><edge source="j" target="k"/><edge source="k" target="east"/></graph></graphml>`)
	if len(p.Hosts) != 3 {
		t.Errorf("the hosts are %v", p.Hosts)
	}
	expectRoute(t, p, "west", "east", 2*math.Pi/180*earthRadius/200000, 0.5e6)
}

func TestAbileneHasItsSpeeds(t *testing.T) {
	p, err := Read(testkit.Corpus(t, "topologies/Abilene.graphml"), options)
	if err != nil || strings.Contains(strings.Join(p.Warnings, ""), "speed") {
		t.Fatal(err, p.Warnings)
	}
	for _, link := range p.Links {
		if math.Abs(8/link.PerByte/9953.28e6-1) > 1e-9 {
			t.Errorf("%g bit/s, want OC-192", 8/link.PerByte)
		}
	}
}
