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
	write := func(path, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write(path, `<platform version="4.1"><config id="c"><prop id="network/crosstraffic" value="0"/></config>
<zone id="z" routing="Full"><host id="a" speed="1Gf"/><host id="b" speed="1Gf"/>
<link id="wire" bandwidth="10Bps" latency="2s" latency_file="wire.profile"/>
<route src="a" dst="b"><link_ctn id="wire"/></route></zone></platform>`)
	hardware := func(model string) string {
		return fmt.Sprintf("{platform: %q, network: {model: %s, reorder: true}}", path, model)
	}
	first := step{to: 1, size: 30}

	write(filepath.Join(folder, "wire.profile"), "1 1\n9 1\n")
	result := expect(t, hardware("simgrid_cm02"), []step{first}, 9+3)
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "during the latency of 1 transfers") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
	// A second transfer frees the first by leaving, and shares the link with it from 5 to 7.
	expect(t, hardware("simgrid_cm02"), []step{first, {at: 4, to: 1, size: 10}}, 8, 7)
	if result = expect(t, hardware("shared"), []step{first}, 3+2); len(result.Warnings) > 0 {
		t.Errorf("the warnings are %q", result.Warnings)
	}

	write(filepath.Join(folder, "wire.profile"), "1 1\n")
	expect(t, hardware("simgrid_cm02"), []step{first}, 2+3)
}
