package pdevs

import (
	"math/rand/v2"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

const maxModels = 2_000_000

type devstoneParams struct {
	Type  string  `default:"LI" choices:"LI,HI,HO" help:"LI: no couplings between atomic models; HI: a chain on each level; HO: the chain, with each output also leaving"`
	Width int     `default:"10" min:"1" max:"1000000" help:"models on each level: width-1 atomic ones and the next level"`
	Depth int     `default:"10" min:"1" max:"1000000" help:"levels; the innermost holds one atomic model"`
	Size  float64 `default:"4" min:"0" unit:"bytes" help:"size of an event"`
	costs
}

// stone answers each input with an output, at once.
type stone struct {
	params    *devstoneParams `inspect:"-"`
	random    *rand.Rand      `inspect:"-"`
	successor ID              // Top if it has none
	exports   bool
	active    bool
}

type signal = struct{}

// newDevstone gives the whole model one input, which reaches every atomic model.
func newDevstone(w *sdk.World[Packet], p devstoneParams, cost *dist.Dist) (*Model[signal], error) {
	if p.Width*(p.Depth-1) > maxModels {
		return nil, sdk.Invalid("devstone", "width × depth exceeds the limit of %d models", maxModels)
	}
	p.override(cost)
	m, streams := new(Model[signal]), w.Streams("devstone")
	add := func(level ID) (*stone, ID) {
		s := &stone{params: &p, random: rand.New(new(streams(uint64(len(m.parents)))))}
		return s, m.AddAtomic(level, s)
	}
	level := Top
	for range p.Depth - 1 {
		var previous *stone
		for range p.Width - 1 {
			s, id := add(level)
			if previous != nil && p.Type != "LI" {
				previous.successor = id
			}
			s.exports, previous = p.Type == "HO", s
		}
		level = m.AddCoupled(level)
	}
	innermost, _ := add(level)
	innermost.exports = true
	m.Input(Top, p.Size, signal{})
	return m, nil
}

func (s *stone) TimeAdvance() Time {
	if s.active {
		return 0
	}
	return Never
}

func (s *stone) Output(out []Event[signal]) []Event[signal] {
	if s.successor != Top {
		out = append(out, Event[signal]{To: s.successor, Size: s.params.Size})
	}
	if s.exports {
		out = append(out, Event[signal]{To: Outside, Size: s.params.Size})
	}
	return out
}

func (s *stone) Internal() float64 {
	s.active = false
	return s.params.InternalCost.Sample(s.random)
}

func (s *stone) External(Time, []Event[signal]) float64 {
	s.active = true
	return s.params.ExternalCost.Sample(s.random)
}
