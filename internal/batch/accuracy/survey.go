package accuracy

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/live"
)

// survey is what a simulation on a free network shows of a config's needs.
type survey struct {
	plan     live.Plan
	seed     uint64
	warnings []string
	// pause is the mean time from one message between nodes to the next, and work
	// the mean length of a job. The share working of the handlers list one.
	pause, work time.Duration
	working     float64
	// overlap is the share of the work that is done while another processor works too.
	overlap float64
}

func (v *Validator) survey(ctx context.Context, cfg *config.Config) (s survey, err error) {
	if err := v.checkHardware(cfg); err != nil {
		return s, cfg.Locate(err)
	}
	s.chooseUnit(v.Unit, cfg)
	// Any cost will do, since a model may need time to pass.
	cfg, err = cfg.With("hardware.network", fmt.Sprintf("{startup: %g}", 1e-5/s.plan.Unit))
	if err != nil {
		return s, err
	}
	simulation, err := v.Plugin.Open(ctx, cfg)
	if err != nil {
		return s, err
	}
	result, err := simulation.Finish(ctx)
	if err != nil {
		return s, err
	}
	unfit, err := live.Unfit.Call(simulation, struct{}{})
	if err != nil {
		return s, err
	}
	s.seed, s.plan.Dedicated = result.Seed, map[string]bool{}
	each := func(total, count float64) time.Duration {
		return time.Duration(min(total*s.plan.Unit/max(1, count), live.MaxPause.Seconds()) * float64(time.Second))
	}
	// If one or two are busy at any time, and b in the mean, both are for b - 1 of the time.
	busy := result.Metrics["utilisation.mean"] * float64(len(result.Processors))
	s.overlap = min(1, max(0, 2*(busy-1)/max(1, busy)))
	var jobs float64
	for _, p := range result.Processors {
		jobs += float64(p.Jobs)
	}
	s.pause = each(result.Makespan, result.Metrics["network.messages"])
	s.work = each(result.Makespan*busy, jobs)
	s.working = min(1, jobs/max(1, float64(result.Events)))
	for _, p := range result.Processors {
		if p.Jobs > 0 || len(result.Processors) <= v.Cores {
			s.plan.Dedicated[p.Name] = true
		}
	}
	threads := len(s.plan.Dedicated)
	disk := slices.IndexFunc(result.Processors, func(p hardware.Use) bool { return p.Disk && p.Jobs > 0 })
	switch {
	case disk >= 0:
		err = input.AtPath("hardware.processors", "a live run cannot stand in for the disk %s: all its work is done on cores", input.Quote(result.Processors[disk].Name))
	case unfit != "":
		err = input.AtPath("hardware.processor", "a live run cannot stand in for processor %s: one that works must have one core of steady speed, and fifo or plain round_robin", input.Quote(unfit))
	case len(result.Processors) > live.MaxProcessors:
		err = input.AtPath("hardware", "a live run has at most %d processors; use fewer LPs, or a placement", live.MaxProcessors)
	case threads > v.Cores && !v.ShareCores:
		err = input.AtPath("hardware", "%d processors have work to do, and this machine has %d cores; use fewer, or give --share-cores", threads, v.Cores)
	case threads > v.Cores:
		s.warnings = append(s.warnings, fmt.Sprintf("%d busy processors share %d cores, which the prediction does not know", threads, v.Cores))
		clear(s.plan.Dedicated)
	}
	return s, cfg.Locate(err)
}

// checkHardware refuses what threads and loopback cannot be. The network's costs are simply replaced.
func (v *Validator) checkHardware(cfg *config.Config) error {
	resolved, err := cfg.Setup(v.Plugin.Description().Parameters)
	if err != nil {
		return err
	}
	setup, err := schema.Read[engine.Setup](engine.SetupSchema(), resolved, "", tree.Pos{})
	if err != nil {
		return err
	}
	h := setup.Hardware
	if h.Faults != nil {
		return input.AtPath("hardware.faults", "a live run has no faults; leave them out to validate")
	}
	for _, feature := range []struct {
		key  string
		used bool
	}{
		{"platform", h.Platform != ""}, {"topology", h.Topology != nil}, {"links", len(h.Links) > 0},
		{"network.model", h.Network.Model != "" && h.Network.Model != "linear"}, {"network.jitter", h.Network.Jitter != nil},
		{"network.nic", h.Network.NIC > 0},
		{"network.plugin", h.Network.Plugin != ""}, {"weights", slices.ContainsFunc(h.Weights, func(w float64) bool { return w != 1 })},
	} {
		if feature.used {
			return input.AtPath("hardware."+feature.key, "a live run cannot stand in for this: its processors are equal threads that all reach each other over loopback")
		}
	}
	return nil
}

var timeWithUnit = lazy.Regexp(`\d\s*(?:ns|us|µs|ms|s|min|h)\b`)

// chooseUnit takes a model that gives times with units at its word, and lets any
// other's unit last a millisecond.
func (s *survey) chooseUnit(given float64, cfg *config.Config) {
	model, _ := cfg.Root().Field("model").MarshalJSON() // never fails
	inSeconds := timeWithUnit().Match(model)
	s.plan.Unit = given
	switch {
	case given == 0 && inSeconds:
		s.plan.Unit = 1
	case given == 0:
		s.plan.Unit = 1e-3
	case given != 1 && inSeconds:
		s.warnings = append(s.warnings, "times with a unit count as seconds, so --time-unit scales them too: each second lasts "+units.Round(given)+" s")
	}
}
