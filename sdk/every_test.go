package sdk_test

import (
	"fmt"
	"testing"

	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func TestEveryLosesNoTickToRounding(t *testing.T) {
	ticking := ensemble{start: func(c *turn) { c.Every(dist.Must("0.1"), "tick", 0) }}
	for end, ticks := range map[float64]uint64{0.3: 3, 2: 20, 1.99: 19, 100_000: 1_000_000} {
		if r := sdktest.Run(t, ticking.plugin(), fmt.Sprintf("stop: {time: %g}", end)); r.Events != ticks {
			t.Errorf("%d ticks up to %g, want %d", r.Events, end, ticks)
		}
	}
}
