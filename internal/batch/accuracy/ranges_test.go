package accuracy

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/live"
)

func fitted(t *testing.T, time func(size float64) float64) *Network {
	t.Helper()
	var costs []live.Cost
	for size := 1.0; size <= 4<<20; size *= 2 {
		costs = append(costs, live.Cost{Size: size, Time: time(size)})
	}
	n, err := FitNetwork("made up", costs)
	if err != nil {
		t.Fatal(err)
	}
	n.FindRanges()
	n.WarnOfPoorFit()
	return n
}

func TestBreakpointsAreFound(t *testing.T) {
	n := fitted(t, func(size float64) float64 {
		switch {
		case size < 256:
			return 1e-6 + size*1e-9
		case size < 16384:
			return 2e-6 + size*5e-10
		}
		return 2*1e-6 + 14e-6 + size*1e-10
	})
	const want = "{startup: 1e-06, per_byte: 1e-09, send_overhead: 0, receive_overhead: 0, ranges: [\n" +
		"    {from: 256, startup: 2e-06, per_byte: 5e-10, mode: eager},\n    {from: 16384, startup: 1.4e-05, per_byte: 1e-10, mode: rendezvous}]}"
	if got := n.Section(1); got != want || n.Warnings != nil {
		t.Errorf("got %s and %q", got, n.Warnings)
	}
}

func TestAGoodLineStaysAndNoiseIsWarnedOf(t *testing.T) {
	wobbling := func(by float64) func(float64) float64 {
		return func(size float64) float64 { return (1e-6 + size*1e-10) * (1 + by*math.Cos(math.Pi*math.Log2(size))) }
	}
	if n := fitted(t, wobbling(0.06)); n.Ranges != nil || n.Warnings != nil {
		t.Errorf("%+v", n)
	}
	if n := fitted(t, wobbling(0.4)); len(n.Warnings) != 1 {
		t.Errorf("%+v", n)
	}
}

func TestRangesFitTheCorpusWithinATenth(t *testing.T) {
	var line, ranges []float64
	worst := func(n *Network) (miss float64) {
		for _, s := range n.Samples {
			miss = max(miss, math.Abs(s.Fitted/s.Time-1))
		}
		return miss
	}
	err := filepath.WalkDir(testkit.Corpus(t, "survey/osu"), func(path string, _ os.DirEntry, err error) error {
		if n, refusal := ReadNetwork(path); refusal == nil {
			line = append(line, worst(n))
			n.FindRanges()
			ranges = append(ranges, worst(n))
		}
		return err
	})
	if err != nil || ranges == nil {
		t.Fatal(err)
	}
	slices.Sort(line)
	slices.Sort(ranges)
	t.Logf("the worst size of the median of %d files: %.3f with a line, %.3f with ranges; all: %.2f", len(line), line[len(line)/2], ranges[len(line)/2], ranges)
	if ranges[len(ranges)/2] >= 0.1 {
		t.Fail()
	}
}
