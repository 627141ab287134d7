package pdesmas

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// lastStates runs an application on the flat store alone.
func lastStates[S any](t *testing.T, config string, app func(params, *rand.Rand) Application[S]) (states []S) {
	sdktest.Run(t, sdk.Define("flat", "", func(w *sdk.World[Message], p params) error {
		_, states = runFlat(w, p.System, app(p, w.Stream(layoutStream)))
		return Build(w, System{Agents: 1, Steps: 1, GVTInterval: 1}, app(p, w.Stream(layoutStream)))
	}), config)
	return states
}

func TestTileworldAgentsFillHoles(t *testing.T) {
	workers := lastStates(t, "model: {agents: 16, steps: 200}", func(p params, r *rand.Rand) Application[worker] {
		return p.Tileworld.application(p.Agents, r)
	})
	for i, w := range workers {
		if w.Score == 0 || min(w.Position.X, w.Position.Y) < 0 || max(w.Position.X, w.Position.Y) > 39 {
			t.Errorf("agent %d ends as %+v", i, w)
		}
	}
}

// Among independent headings the mean cosine is 0, with a standard error of 0.09 here.
func TestBoidsAlignWithTheirMates(t *testing.T) {
	flock := lastStates(t, "model: {agents: 64, steps: 100}", func(p params, r *rand.Rand) Application[boid] {
		return p.Boids.application(p.Agents, r)
	})
	var cosine mean
	for _, b := range flock {
		if b.MateCount > 0 {
			mate := flock[b.Mates[0]]
			cosine.add(b.Velocity.X*mate.Velocity.X + b.Velocity.Y*mate.Velocity.Y)
		}
	}
	if !(cosine.value() > 0.36) {
		t.Errorf("the mean cosine between mates' headings is %v", cosine.value())
	}
}

// With one CLP each query is one message, so the counts are binomial.
func TestSyntheticMixHasItsShares(t *testing.T) {
	m := sdktest.Run(t, Plugin, `model: {depth: 0, agents: 10, steps: 500, mode: lockstep, application: synthetic,
  synthetic: {queries: 4, writes: 0.3, ranges: 0.25}}`).Metrics
	const queries = 10 * 500 * 4
	for kind, share := range map[string]float64{"write": 0.3, "range": 0.7 * 0.25, "read": 0.7 * 0.75} {
		if got := m["messages."+kind]; math.Abs(got-queries*share) > 4*math.Sqrt(queries*share*(1-share)) {
			t.Errorf("%v of kind %s, want about %v", got, kind, queries*share)
		}
	}
}

// Each SSV has one user, so it moves down all 3 levels and stays.
func TestPrivateSSVsMigrateToTheirServers(t *testing.T) {
	m := sdktest.Run(t, Plugin, `model: {depth: 3, agents: 8, steps: 200, placement: root, migration: true, application: synthetic,
  synthetic: {ssvs: 32, locality: 1, ranges: 0}}`).Metrics
	if m["migrations"] != 32*3 {
		t.Errorf("%v migrations", m["migrations"])
	}
}

// An agent can write in no more than window + 1 steps that it does not know to be
// committed, and a CLP may lag one wave, and so as many steps, behind it.
func TestHistoryIsBoundedByTheWindow(t *testing.T) {
	m := sdktest.Run(t, Plugin, "model: {agents: 8, steps: 1000, window: 2, routing: range, migration: true, application: boids}").Metrics
	if limit := 8.0 * 2 * 2 * (2 + 1); m["history.max"] > limit || m["history.max"] == 0 {
		t.Errorf("%v uncommitted writes at once, with a limit of %v", m["history.max"], limit)
	}
}
