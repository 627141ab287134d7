package host

import (
	"context"
	"errors"
	"math"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Solution is an analytic answer, with the fields of simsim solve --json.
type Solution struct {
	Plugin string `json:"plugin"`
	wire.Solution
	// Simulation and Errors are set by Compare.
	Simulation *Result `json:"simulation,omitempty"`
	// Errors holds (solved - simulated) / |simulated| for each metric that both
	// report, where that is finite.
	Errors map[string]float64 `json:"errors,omitempty"`
	// Legend is for SimSim's own tools.
	Legend *wire.Legend `json:"-"`
}

// Solve answers a config of this plugin by formula. It is an input error if the
// plugin has no solver.
func (p *Plugin) Solve(ctx context.Context, cfg *config.Config) (*Solution, error) {
	s, err := p.Open(ctx, cfg)
	if err != nil {
		return nil, err
	}
	defer p.abortAfter(ctx)()
	solved, err := wire.Solve.Call(s, wire.None{})
	if errors.Is(err, wire.ErrUnknownMethod) {
		return nil, cfg.Locate(input.AtPath("plugin", "%s has no solver for this model; simsim run simulates it", p.description.Name))
	} else if err != nil {
		return nil, err
	}
	if solved.Metrics == nil {
		solved.Metrics = map[string]float64{}
	}
	legend, err := s.Legend()
	return &Solution{Plugin: p.description.Name, Solution: solved, Legend: legend}, err
}

// Compare sets a simulation of the same config beside the answer.
func (s *Solution) Compare(simulation *Result) {
	s.Simulation, s.Errors = simulation, map[string]float64{}
	for name, solved := range s.Metrics {
		simulated, both := simulation.Metrics[name]
		switch relative := (solved - simulated) / math.Abs(simulated); {
		case !both:
		case solved == simulated:
			s.Errors[name] = 0
		case !math.IsInf(relative, 0):
			s.Errors[name] = relative
		}
	}
}
