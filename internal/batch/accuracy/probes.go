package accuracy

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/sim/live"
)

func (v *Validator) coreShare(threads int) float64 {
	if v.shares == nil {
		v.shares = map[int]float64{0: 1}
	}
	if v.shares[threads] == 0 {
		v.shares[threads] = live.CoreShare(threads)
	}
	return v.shares[threads]
}

// network probes loopback with about that pause between messages.
func (v *Validator) network(ctx context.Context, pause time.Duration) (*Network, error) {
	pause = min(time.Duration(math.Exp2(math.Round(math.Log2(float64(pause))))), live.MaxPause) // so that a sweep's points share probes
	if v.networks == nil {
		v.networks = map[time.Duration]*Network{}
	}
	if v.networks[pause] == nil {
		network, err := measureNetwork(ctx, "", pause)
		if err != nil {
			return nil, err
		}
		network.keepWholeOverheads()
		v.networks[pause] = network
	}
	return v.networks[pause], nil
}

// timeHandlers runs the start of the model on one thread, with seeds that are not among
// those predicted. If several threads will work, a stand-in shows what that adds.
func (v *Validator) timeHandlers(ctx context.Context, cfg *config.Config, s survey) (live.HandlerCosts, error) {
	const ofModel, ofStandIn = 60 * time.Millisecond, 10 * time.Millisecond
	costs, err := v.middleOfRuns(ctx, cfg, s, live.Plan{Unit: s.plan.Unit, Solo: true, Longest: ofModel})
	if err != nil || len(s.plan.Dedicated) < 2 {
		return costs, err
	}
	plan := s.plan
	plan.Longest = ofStandIn
	plan.StandIn = &live.StandIn{Handler: min(time.Duration(costs.Mean*float64(time.Second)), live.MaxPause), Work: s.work, Working: s.working}
	together, err := v.middleOfRuns(ctx, cfg, s, plan)
	if err != nil {
		return costs, err
	}
	plan.Solo = true
	alone, err := v.middleOfRuns(ctx, cfg, s, plan)
	costs.Contention = s.overlap * max(0, together.Mean-alone.Mean)
	return costs, err
}

func (v *Validator) middleOfRuns(ctx context.Context, cfg *config.Config, s survey, plan live.Plan) (live.HandlerCosts, error) {
	const runs = 3
	var outcomes []live.HandlerCosts
	for i := range runs {
		seeded, err := cfg.With("seed", strconv.FormatUint(s.seed+uint64(v.Runs+i), 10))
		if err != nil {
			return live.HandlerCosts{}, err
		}
		outcome, err := v.runLive(ctx, seeded, plan, plan.Longest)
		if err != nil {
			return live.HandlerCosts{}, err
		}
		outcomes = append(outcomes, *outcome.Handlers)
	}
	slices.SortFunc(outcomes, func(a, b live.HandlerCosts) int { return cmp.Compare(a.Mean, b.Mean) })
	return outcomes[runs/2], nil
}
