package text

import (
	"testing"
	"time"
)

func TestTheTimeLeftFollowsTheRateSoFar(t *testing.T) {
	for _, c := range []struct {
		spent       time.Duration
		done, total int
		want        string
	}{
		{30 * time.Second, 50_000, 100_000, "30s so far, 30s left"},
		{time.Hour, 1, 4, "1h0m0s so far, 3h0m0s left"},
		{time.Second, 999, 1000, "1s so far, 1s left"},
		{time.Minute, 0, 4, "1m0s so far"},
	} {
		if got := timeLeft(c.spent, c.done, c.total); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}
