package layered

import (
	"errors"
	"fmt"

	"github.com/simsim-go/simsim/sdk"
)

// problem is the system with its hardware folded in.
type problem struct {
	// Levels run from the bidders up to the manager.
	levels       []tier
	search, find float64
	stages       int // of a request and its answer together
	rate         float64
}

type tier struct {
	name     string
	children int
	timeout  float64
	// network is the hardware's cost of a request and its answer.
	network float64
}

func (s *system) solve(h sdk.Hardware) (sdk.Solution, error) {
	p, notes, err := s.problem(h)
	if err != nil {
		return sdk.Solution{}, err
	}
	if s.Method == "erlang" {
		return sdk.Solution{
			Method:  "Erlang approximation (Babczyński and Magott)",
			Notes:   append(notes, "each waiting time is replaced by an Erlang distribution of its mean and nearly its variance"),
			Metrics: p.approximate(),
		}, nil
	}
	return sdk.Solution{Method: "numerical convolution of the waiting times", Exact: notes == nil, Notes: notes, Metrics: p.convolve()}, nil
}

// problem takes the hardware of each level's first agent, and notes where that of others differs.
func (s *system) problem(h sdk.Hardware) (p problem, notes []string, err error) {
	p = problem{find: s.FindRate, stages: 2 * s.Stages, rate: s.StageRate}
	for depth := len(s.levels) - 2; depth >= 0; depth-- {
		l, below := s.levels[depth], s.levels[depth+1]
		network, uniform, err := sameForAll(below.agents, func(i int) (float64, error) {
			return roundTrip(h, sdk.LP(l.first+i/l.children), sdk.LP(below.first+i))
		})
		if err != nil {
			return p, nil, err
		}
		if !uniform {
			notes = append(notes, fmt.Sprintf("the network's cost differs from one %s to another, and the first one's is used", below.name))
		}
		p.levels = append(p.levels, tier{l.name, l.children, l.timeout, network})
	}
	queues := false
	factor, uniform, err := sameForAll(s.searchers().agents, func(i int) (float64, error) {
		processor, err := h.Processor(sdk.LP(s.searchers().first + i))
		queues = queues || processor.Discipline != sdk.Delay || len(processor.Rates)+len(processor.Speed) > 0
		return processor.Factor, err
	})
	if !uniform {
		notes = append(notes, "the searchers differ in speed, and the first one's is used")
	}
	if queues {
		notes = append(notes, "searches can wait for their processor or change their speed, which is left out")
	}
	caveats, unanswered := h.Caveats()
	p.search = factor * s.SearchTime
	return p, append(notes, caveats...), errors.Join(err, unanswered)
}

func roundTrip(h sdk.Hardware, a, b sdk.LP) (float64, error) {
	there, err := h.Transfer(a, b, 0)
	if err != nil {
		return 0, err
	}
	back, err := h.Transfer(b, a, 0)
	return there + back, err
}

func sameForAll(count int, value func(i int) (float64, error)) (first float64, same bool, err error) {
	same = true
	for i := range count {
		v, err := value(i)
		if err != nil {
			return 0, false, err
		}
		if i == 0 {
			first = v
		}
		same = same && v == first
	}
	return first, same, nil
}
