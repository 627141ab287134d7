package pdevs

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// benchmarkParams are Ewald's tables 5.1 and 6.1.
type benchmarkParams struct {
	Nodes    int       `default:"100" min:"2" max:"2000000" help:"atomic and coupled models in a random tree"`
	Branch   int       `default:"4" min:"1" max:"1000000" help:"mean number of children of a coupled model"`
	TreeSeed *uint64   `help:"seed of the tree and its first groups, to keep them while the run's seed changes"`
	Tree     []int32   `min:"0" help:"a given tree instead: the parents of models 1, 2, ...; model 0 is the top, and leaves are atomic"`
	Groups   int       `default:"4" min:"1" max:"1000000" help:"groups of atomic models"`
	Grouping string    `default:"random" choices:"random,subtree" help:"first groups: dealt at random, or neighbours in the tree"`
	Rounds   int       `default:"1" min:"1" max:"1e9" help:"times that each model goes through its phases"`
	Phases   []phase   `default:"[{}]" help:"the behaviour of the atomic models, one phase after another"`
	Profiles []profile `help:"other phases for some atomic models"`
}

type phase struct {
	Name     string    `help:"what the phase stands for"`
	Span     float64   `default:"30" min:"1e-9" unit:"model time" help:"length of the phase"`
	Interval dist.Dist `default:"rounded(0.1, 1, 1)" min:"0" above:"0" unit:"model time" help:"time between a model's new messages"`
	Reaction dist.Dist `default:"1" min:"0" unit:"model time" help:"time until a message goes back to its sender"`
	Size     dist.Dist `default:"100" min:"0" unit:"bytes" help:"size of a new message"`
	costs
	Change     float64 `default:"0" min:"0" max:"1" help:"probability of changing group when the phase ends"`
	Preference float64 `default:"1" min:"0" max:"1" help:"0 sends to all models alike, 1 to the own group alone"`
}

type profile struct {
	Models []int32 `min:"0" required:"true" help:"atomic models, or coupled ones for all within them"`
	Phases []phase `required:"true" help:"as under phases"`
}

// population is what the benchmark's atomic models know of each other. Within it
// they go by their index among the atomic models.
type population struct {
	ids    []ID
	rounds int
	start  Time
	// random draws from any agent's stream, so that none needs a rand.Rand of its own.
	random *rand.Rand
	stream dist.Switch
}

func newPopulation(rounds int, start Time) *population {
	p := &population{rounds: rounds, start: start}
	p.random = rand.New(&p.stream)
	return p
}

// drawFrom returns a generator that draws from a stream until the next call.
func (p *population) drawFrom(stream *rand.PCG) *rand.Rand {
	p.stream.Current = stream
	return p.random
}

func newBenchmark(w *sdk.World[Packet], p benchmarkParams, cost *dist.Dist, start Time) (*Model[letter], error) {
	shaper := w.Stream("tree")
	if p.TreeSeed != nil {
		shaper = rand.New(rand.NewPCG(*p.TreeSeed, 0))
	}
	shape, err := p.shape(shaper)
	if err != nil {
		return nil, err
	}
	phases, err := p.phasesByModel(shape, cost)
	if err != nil {
		return nil, err
	}
	m := &Model[letter]{takesDoubles: true, parents: make([]int32, 0, shape.Len()), atomics: make([]Atomic[letter], 0, shape.Len())}
	all := newPopulation(p.Rounds, start)
	streams := w.Streams("benchmark")
	agents := make([]*agent, 0, shape.Len())
	for id := int32(1); int(id) < shape.Len(); id++ {
		if parent := ID(shape.Parent[id]); !shape.IsLeaf(id) {
			m.AddCoupled(parent)
		} else {
			a := newAgent(all, phases[id], streams(2*uint64(id)), streams(2*uint64(id)+1))
			agents, all.ids = append(agents, a), append(all.ids, m.AddAtomic(parent, a))
		}
	}
	order := shaper.Perm(len(agents))
	if p.Grouping == "subtree" {
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(shape.Rank[all.ids[a]], shape.Rank[all.ids[b]]) })
	}
	manager := &manager{groupOf: make([]int, len(agents)), members: make([]*[]int32, p.Groups)}
	for place, index := range order {
		manager.groupOf[index] = place * min(p.Groups, len(agents)) / len(agents)
	}
	manager.list(nil)
	for index, a := range agents {
		a.group = manager.groupOf[index]
		a.members = manager.members[a.group]
	}
	agents[0].manager = manager
	return m, nil
}

func (p *benchmarkParams) shape(r *rand.Rand) (*tree.Tree, error) {
	if len(p.Tree) == 0 {
		return tree.New(tree.Random(p.Nodes, p.Branch, r)), nil
	}
	for i, parent := range p.Tree {
		if int(parent) > i {
			return nil, sdk.Invalid(fmt.Sprintf("tree[%d]", i), "the parent of model %d must be an earlier model, 0 to %d, not %d", i+1, i, parent)
		}
	}
	return tree.New(p.Tree), nil
}

// phasesByModel lets a profile pass down the tree, until another takes over.
func (p *benchmarkParams) phasesByModel(shape *tree.Tree, cost *dist.Dist) ([][]phase, error) {
	byModel := make([][]phase, shape.Len())
	byModel[Top] = p.Phases
	if err := p.prepare("phases", p.Phases, cost); err != nil {
		return nil, err
	}
	for i, profile := range p.Profiles {
		if err := p.prepare(fmt.Sprintf("profiles[%d].phases", i), profile.Phases, cost); err != nil {
			return nil, err
		}
		for j, id := range profile.Models {
			if int(id) >= shape.Len() {
				return nil, sdk.Invalid(fmt.Sprintf("profiles[%d].models[%d]", i, j), "the models are 0 to %d, not %d", shape.Len()-1, id)
			}
			byModel[id] = profile.Phases
		}
	}
	for id := range byModel {
		if byModel[id] == nil {
			byModel[id] = byModel[shape.Parent[id]]
		}
	}
	return byModel, nil
}

func (p *benchmarkParams) prepare(path string, phases []phase, cost *dist.Dist) error {
	if len(phases) == 0 {
		return sdk.Invalid(path, "give at least one phase")
	}
	var round float64
	for i := range phases {
		phases[i].override(cost)
		round += phases[i].Span
	}
	if total := round * float64(p.Rounds); Ticks(2*total) == Never {
		return sdk.Invalid(path, "the rounds last %g units of model time, and the limit is 4.5e9", total)
	}
	return nil
}
