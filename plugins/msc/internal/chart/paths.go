package chart

import (
	"math"
	"math/rand/v2"
)

const (
	// maxKept bounds the work of unfolding the plans that are kept or listed.
	maxKept = 500_000
	// maxListed bounds the plans that List returns.
	maxListed = 2048
	// negligible is the tail of a geometric loop that List leaves out.
	negligible = 1e-12
)

// Occurrence is a message, the chart that it is written in, and the mean number
// of times that a request sends it.
type Occurrence struct {
	*Node
	Owner *Chart
	Count float64
}

// Paths are the ways through a chart.
type Paths struct {
	Messages []Occurrence
	chart    *Chart
	unfolder unfolder
	known    fork
	kept     int
	taken    []int
	// entities bounds the numbers of its lifelines.
	entities int
	cyclic   bool
}

// fork is a node in the tree of decisions: the next one to make, or a plan.
type fork struct {
	decision *Node
	outcomes map[int]*fork
	plan     *Plan
}

// NewPaths needs a chart that has passed Check, with all weights and counts set.
func NewPaths(c *Chart) *Paths {
	p := &Paths{chart: c, unfolder: unfolder{numbers: map[*Node]int32{}, answered: map[int32]int32{}, ordered: map[*Node]int32{}}}
	p.count(c, c.Body, 1)
	p.unfolder.ready, p.unfolder.latest = make([]int32, p.entities), make([]int32, len(p.Messages))
	return p
}

func (p *Paths) count(owner *Chart, n *Node, times float64) {
	p.entities = max(p.entities, n.Sender+1, n.Receiver+1)
	switch n.Kind {
	case Message:
		numbers := p.unfolder.numbers
		if _, seen := numbers[n]; !seen {
			numbers[n], p.Messages = int32(len(p.Messages)), append(p.Messages, Occurrence{Node: n, Owner: owner})
		}
		p.Messages[numbers[n]].Count += times
	case Reference:
		p.count(n.Target, n.Target.Body, times)
	case Loop, StrongLoop:
		times *= n.Times.rounds(survivalOf(n.Children))
	case Graph:
		p.cyclic = p.cyclic || n.hasCycle()
	}
	for i, child := range n.Children {
		switch n.Kind {
		case Choice:
			p.count(owner, child, times*n.chance(i))
		case Graph:
			p.count(owner, child, times*n.visits()[i])
		case Parallel:
			p.count(owner, child, times)
		default:
			p.count(owner, child, times)
			times *= child.survival()
		}
	}
}

// Check refuses a chart that refers to itself, or is beyond the limits.
func (c *Chart) Check() error {
	_, err := c.size(c.Body, 0, map[*Chart]float64{c: math.NaN()})
	return err
}

// size counts the nodes of all branches. In sizes, NaN marks a chart under way.
func (c *Chart) size(n *Node, depth int, sizes map[*Chart]float64) (size float64, err error) {
	if depth > 4*MaxDepth {
		return 0, c.Errorf(n.Line, "charts and blocks are nested more than %d deep", MaxDepth)
	}
	if n.Kind == Reference {
		var known bool
		size, known = sizes[n.Target]
		if math.IsNaN(size) {
			return 0, c.Errorf(n.Line, "chart %q contains itself; use a loop to repeat it", n.Target.Name)
		} else if !known {
			sizes[n.Target] = math.NaN()
			size, err = n.Target.size(n.Target.Body, depth+1, sizes)
			sizes[n.Target] = size
		}
		return size + 1, err
	}
	if n.Kind == Graph && n.visits() == nil {
		return 0, c.Errorf(n.Line, "with these weights a request never leaves a cycle of the chart")
	}
	for i, child := range n.Children {
		more, err := c.size(child, depth+1, sizes)
		if err != nil {
			return 0, err
		}
		if n.Kind == Graph {
			more *= max(n.visits()[i], 1)
		}
		size += more
	}
	if n.Times != nil {
		size *= max(n.Times.mean(), float64(n.Times.Most), 1)
	}
	if size > MaxSize {
		return 0, c.Errorf(n.Line, "one request would pass more than %d messages and blocks", MaxSize)
	}
	return size + 1, nil
}

func (n *Node) isRandom() bool {
	return n.Kind == Choice || n.Times.Again > 0 || n.Times.Most > n.Times.Least
}

// outcomes is how many ways a decision can go.
func (n *Node) outcomes() int {
	switch {
	case n.Kind == Choice:
		return len(n.Children)
	case n.Times.Again > 0:
		return int(math.Ceil(math.Log(negligible) / math.Log(n.Times.Again)))
	}
	return n.Times.Most - n.Times.Least + 1
}

func (n *Node) chance(outcome int) float64 {
	switch {
	case n.Kind == Choice:
		return *n.Children[outcome].Weight
	case n.Times.Again > 0:
		return math.Pow(n.Times.Again, float64(outcome)) * (1 - n.Times.Again)
	}
	return 1 / float64(n.outcomes())
}

func (n *Node) draw(r *rand.Rand) (outcome int) {
	switch {
	case n.Kind != Choice && n.Times.Again > 0:
		return int(r.ExpFloat64() / -math.Log(n.Times.Again))
	case n.Kind != Choice:
		return r.IntN(n.outcomes())
	}
	left := r.Float64()
	for i, child := range n.Children {
		if *child.Weight > 0 && left >= 0 {
			outcome, left = i, left-*child.Weight
		}
	}
	return outcome
}

// Draw picks the path of one request. Plans are shared, and must not be changed.
func (p *Paths) Draw(r *rand.Rand) *Plan {
	at := &p.known
	for p.taken = p.taken[:0]; at != nil && at.decision != nil; {
		outcome := at.decision.draw(r)
		at, p.taken = at.outcomes[outcome], append(p.taken, outcome)
	}
	if at != nil && at.plan != nil {
		return at.plan
	}
	keep, made := p.kept < maxKept, 0
	at = &p.known
	plan := p.unfolder.unfold(p.chart, func(n *Node) int {
		if made == len(p.taken) {
			p.taken = append(p.taken, n.draw(r))
		}
		outcome := p.taken[made]
		made++
		if keep {
			at = at.grow(n, outcome)
		}
		return outcome
	})
	if keep {
		at.plan, p.kept = plan, p.kept+len(plan.Steps)+made
	}
	return plan
}

func (f *fork) grow(decision *Node, outcome int) *fork {
	if f.decision == nil {
		f.decision, f.outcomes = decision, map[int]*fork{}
	}
	if f.outcomes[outcome] == nil {
		f.outcomes[outcome] = &fork{}
	}
	return f.outcomes[outcome]
}

// Path is a plan and its probability.
type Path struct {
	*Plan
	Chance float64
}

// List returns every path or, if there are too many, a fixed sample of them.
func (p *Paths) List() (paths []Path, complete bool) {
	if p.cyclic {
		return p.sample(), false
	}
	var decisions []*Node
	var taken []int
	for listed, work := 0, 0; listed < maxListed && work < maxKept; listed++ {
		path := Path{Chance: 1}
		decisions = decisions[:0]
		path.Plan = p.unfolder.unfold(p.chart, func(n *Node) int {
			decisions = append(decisions, n)
			if len(taken) < len(decisions) {
				taken = append(taken, 0)
			}
			outcome := taken[len(decisions)-1]
			path.Chance *= n.chance(outcome)
			return outcome
		})
		work += len(path.Steps) + len(taken)
		if path.Chance > 0 {
			paths = append(paths, path)
		}
		last := len(taken) - 1
		for last >= 0 && taken[last]+1 >= decisions[last].outcomes() {
			last--
		}
		if last < 0 {
			return paths, true
		}
		taken = taken[:last+1]
		taken[last]++
	}
	return p.sample(), false
}

func (p *Paths) sample() (paths []Path) {
	r := rand.New(rand.NewPCG(1, 2))
	for work := 0; len(paths) < maxListed && work < maxKept; {
		plan := p.Draw(r)
		paths, work = append(paths, Path{Plan: plan}), work+len(plan.Steps)+len(p.taken)
	}
	for i := range paths {
		paths[i].Chance = 1 / float64(len(paths))
	}
	return paths
}
