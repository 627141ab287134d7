// Package apps is the built-in applications of the sync plugin. None knows the
// number of LPs, so one seed gives the same events under every partition.
package apps

import (
	"strings"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Timing is the parameters that every application obeys.
type Timing struct {
	Lookahead *float64 `min:"0" max:"1e100" help:"least delay between entities, in model time; if absent 1, or the least in a trace"`
	EndTime   *float64 `min:"0" max:"1e100" help:"model time at which the application ends; if absent 100, or the end of a trace"`
}

// Or returns the lookahead and end time, or these where the config is silent.
func (t Timing) Or(lookahead, end float64) (float64, float64) {
	if t.Lookahead != nil {
		lookahead = *t.Lookahead
	}
	if t.EndTime != nil {
		end = *t.EndTime
	}
	return lookahead, end
}

// The timing of an application that has none of its own.
const (
	DefaultLookahead = 1
	DefaultEnd       = 100
)

// maxPopulation bounds the events that an application starts with.
const maxPopulation = 20_000_000

// Rewindable refuses a distribution whose draws a rollback could not take back.
func Rewindable(path string, d dist.Dist) error {
	if strings.HasPrefix(strings.ToLower(strings.TrimSpace(d.String())), "trace") {
		return sdk.Invalid(path, "a trace of draws would be read in another order under each protocol; use a distribution, or application: trace")
	}
	return nil
}

// checkLoad checks what the applications with a fixed population share.
func checkLoad(section, delayKey string, delay dist.Dist, lookahead float64, entities, population int) error {
	if events := float64(entities) * float64(population); events > maxPopulation {
		return sdk.Invalid(section+".population", "%d entities would start with %.0f events; the limit is %d", entities, events, maxPopulation)
	}
	if lookahead == 0 && delay.Mean() == 0 {
		return sdk.Invalid(section+"."+delayKey, "this and the lookahead are both 0, so model time would never pass")
	}
	return Rewindable(section+"."+delayKey, delay)
}
