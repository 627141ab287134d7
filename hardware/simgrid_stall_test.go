package hardware_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The link carries 10 bytes a second, and its latency goes from 2 to 1 at time 1.
func TestAStallEndsAtTheNextEventOrWhenNoneIsLeft(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "wire.xml")
	writeFile(t, path, `<platform version="4.1"><config id="c"><prop id="network/crosstraffic" value="0"/></config>
<zone id="z" routing="Full"><host id="a" speed="1Gf"/><host id="b" speed="1Gf"/>
<link id="wire" bandwidth="10Bps" latency="2s" latency_file="wire.profile"/>
<route src="a" dst="b"><link_ctn id="wire"/></route></zone></platform>`)
	hardware := func(model string) string {
		return fmt.Sprintf("{platform: %q, network: {model: %s, reorder: true}}", path, model)
	}
	first := step{to: 1, size: 30}

	writeFile(t, filepath.Join(folder, "wire.profile"), "1 1\n9 1\n")
	result := expect(t, hardware("simgrid_cm02"), []step{first}, 9+3)
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "during the latency of 1 transfers") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
	// A second transfer frees the first by leaving, and shares the link with it from 5 to 7.
	expect(t, hardware("simgrid_cm02"), []step{first, {at: 4, to: 1, size: 10}}, 8, 7)
	if result = expect(t, hardware("shared"), []step{first}, 3+2); len(result.Warnings) > 0 {
		t.Errorf("the warnings are %q", result.Warnings)
	}

	writeFile(t, filepath.Join(folder, "wire.profile"), "1 1\n")
	expect(t, hardware("simgrid_cm02"), []step{first}, 2+3)
}

// SimGrid 3.32 works out anew only the links that a change has marked. A step of a bandwidth marks its link.
// A stall that the step begins then marks its route by way of the first link, and stops if that is marked
// already. So SimGrid's answer depends on the order in which the file lists the route's links.
func TestSimGridMissesAStallThatBeginsOnARoutesFirstLink(t *testing.T) {
	peer := buildSimGrid(t)
	folder := t.TempDir()
	writeFile(t, filepath.Join(folder, "gusty.profile"), "1 2e6\n")
	flowing, stalling := step{lp: 1, to: 2, size: 1e6}, step{at: 0.9, to: 2, size: 1e6}
	ends := func(first, second string, steps ...step) (ours, theirs float64) {
		path := filepath.Join(folder, first+".xml")
		writeFile(t, path, fmt.Sprintf(`<?xml version="1.0"?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="z" routing="Full"><host id="a" speed="1Gf"/><host id="b" speed="1Gf"/><host id="c" speed="1Gf"/>
<link id="gusty" bandwidth="1MBps" latency="20ms" bandwidth_file="gusty.profile"/><link id="steady" bandwidth="1MBps" latency="20ms"/>
<route src="b" dst="c"><link_ctn id="steady"/></route>
<route src="a" dst="c"><link_ctn id="%s"/><link_ctn id="%s"/></route></zone></platform>`, first, second))
		_, p := readPlatform(t, path)
		steps = append(steps, step{at: 1000})
		want, err := peer.run(path, "LV08", p.Hosts, steps)
		if err != nil {
			t.Fatal(err)
		}
		got, _, err := try(fmt.Sprintf("{platform: %q, network: {model: simgrid_lv08, reorder: true}}", path), steps...)
		if err != nil {
			t.Fatal(err)
		}
		return got[0], want[0]
	}
	_, alone := ends("steady", "gusty", flowing)
	ours, shared := ends("steady", "gusty", flowing, stalling)
	if !near(ours, shared) || shared < 1.1*alone {
		t.Errorf("beside a stall the transfer ends at %v, in SimGrid at %v, and alone at %v", ours, shared, alone)
	}
	ours, missed := ends("gusty", "steady", flowing, stalling)
	if !near(ours, shared) {
		t.Errorf("with the links in the other order it ends at %v, want %v", ours, shared)
	}
	if !near(missed, alone) {
		t.Errorf("SimGrid now gives %v, not %v: see whether docs/platforms.md still holds", missed, alone)
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
