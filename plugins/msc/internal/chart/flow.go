package chart

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// survival is the probability that a run of n passes no Break that reaches beyond it.
func (n *Node) survival() float64 {
	switch n.Kind {
	case Break:
		return 0
	case Loop, StrongLoop:
		return 1
	case Choice:
		lost := 0.0
		for i, child := range n.Children {
			lost += n.chance(i) * (1 - child.survival())
		}
		return max(1-lost, 0)
	}
	return survivalOf(n.Children)
}

func survivalOf(nodes []*Node) float64 {
	survives := 1.0
	for _, n := range nodes {
		survives *= n.survival()
	}
	return survives
}

// rounds is the mean number of rounds begun, if each is finished with that probability.
func (c Count) rounds(survives float64) float64 {
	switch {
	case survives == 1:
		return c.mean()
	case c.Again > 0:
		return 1 / (1 - c.Again*survives)
	}
	// The mean of (1 - s^n)/(1 - s) over n from Least to Most.
	counts := float64(c.Most - c.Least + 1)
	meanPower := math.Pow(survives, float64(c.Least)) * (1 - math.Pow(survives, counts)) / (1 - survives) / counts
	return (1 - meanPower) / (1 - survives)
}

// jumps yields the states that can follow a state of a Graph, with their probabilities.
func (n *Node) jumps(yield func(state int, chance float64) bool) {
	last := &Node{}
	if len(n.Children) > 0 {
		last = n.Children[len(n.Children)-1]
	}
	switch {
	case last.Kind == Jump:
		yield(last.State, 1)
	case last.Kind == Choice && last.Children[0].Kind == Jump:
		for i, jump := range last.Children {
			if last.chance(i) > 0 && !yield(jump.State, last.chance(i)) {
				return
			}
		}
	}
}

// visits gives the mean number of times that a request passes each state of a Graph, by
// solving v = e₀ + Pᵀv. It is nil if a request may never end.
func (n *Node) visits() []float64 {
	if n.meanVisits != nil {
		return n.meanVisits
	}
	count := len(n.Children)
	system, start := mat.NewDense(count, count, nil), mat.NewVecDense(count, nil)
	for i := range count {
		system.Set(i, i, 1)
	}
	start.SetVec(0, 1)
	seen := map[int]bool{0: true, None: true}
	for reached := []int{0}; len(reached) > 0; reached = reached[1:] {
		from := reached[0]
		for to, chance := range n.Children[from].jumps {
			if !seen[to] {
				seen[to], reached = true, append(reached, to)
			}
			if to != None {
				system.Set(to, from, system.At(to, from)-chance)
			}
		}
	}
	var solution mat.VecDense
	if solution.SolveVec(system, start) != nil {
		return nil
	}
	for _, visits := range solution.RawVector().Data {
		if !(visits > -1e-9) { // rounding has hidden that the system is singular
			return nil
		}
	}
	for _, visits := range solution.RawVector().Data {
		n.meanVisits = append(n.meanVisits, max(visits, 0))
	}
	return n.meanVisits
}

// hasCycle reports whether a Graph has paths without number.
func (n *Node) hasCycle() bool {
	const unseen, onPath, done = 0, 1, 2
	marks := make([]uint8, len(n.Children))
	var returns func(state int) bool
	returns = func(state int) bool {
		if state == None || marks[state] != unseen {
			return state != None && marks[state] == onPath
		}
		marks[state] = onPath
		for next := range n.Children[state].jumps {
			if returns(next) {
				return true
			}
		}
		marks[state] = done
		return false
	}
	return returns(0)
}
