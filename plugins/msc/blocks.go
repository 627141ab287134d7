package msc

import (
	"fmt"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
)

// settleBlocks gives every branch a probability and every loop a count: the
// config's, else the label's, else a guess with a warning.
func settleBlocks(charts []*chart.Chart, specs []blockSpec) (err error) {
	for i, spec := range specs {
		if err := spec.apply(charts, fmt.Sprintf("blocks[%d]", i)); err != nil {
			return err
		}
	}
	for _, c := range charts {
		c.Body.Walk(func(n *chart.Node) {
			switch {
			case n.Kind == chart.Choice && err == nil:
				err = weigh(c, n)
			case n.Kind == chart.Loop && n.Times == nil:
				n.Times = &chart.Count{Least: 1, Most: 1}
				c.Warnf(n.Line, "this loop has no count, so it runs once; give one in model.blocks")
			}
		})
	}
	return err
}

func (s blockSpec) apply(charts []*chart.Chart, path string) error {
	isLoop := s.countSpec != countSpec{}
	switch {
	case s.Label == "" && s.Line == 0:
		return sdk.Invalid(path, "needs a label or a line")
	case isLoop == (s.Weight != nil), s.Times != nil && s.Again != nil:
		return sdk.Invalid(path, "needs one of weight, times and again")
	}
	label, owner := newPattern(s.Label), newPattern(s.Chart)
	var others []string
	used := false
	for _, c := range charts {
		fits := func(n *chart.Node) bool {
			if n.Line > 0 {
				others = append(others, fmt.Sprintf("%q (%s, line %d)", n.Label, c.Name, n.Line))
			}
			fits := n.Line > 0 && (s.Chart == "" || owner.fits(chart.Key(c.Name))) &&
				(s.Label == "" || label.fits(chart.Key(n.Label))) && (s.Line == 0 || s.Line == n.Line)
			used = used || fits
			return fits
		}
		c.Body.Walk(func(n *chart.Node) {
			if n.Kind == chart.Loop && isLoop && fits(n) {
				n.Times = s.count()
			}
			for _, branch := range n.Children {
				if n.Kind == chart.Choice && !isLoop && fits(branch) {
					branch.Weight = s.Weight
				}
			}
		})
	}
	what := map[bool]string{true: "loop", false: "branch"}[isLoop]
	switch {
	case used:
		return nil
	case len(others) == 0:
		return sdk.Invalid(path, "the charts have no %s", what)
	}
	return sdk.Invalid(path, "it fits no %s; there are %s", what, listed(others))
}

// weigh makes probabilities of a choice's weights. Branches with none share what
// the others leave of 1, and a lone branch has an empty one beside it.
func weigh(c *chart.Chart, choice *chart.Node) error {
	if len(choice.Children) == 1 {
		choice.Children = append(choice.Children, &chart.Node{Line: choice.Line})
	}
	var sum, open float64
	for _, branch := range choice.Children {
		if branch.Weight == nil && branch.Exceptional {
			branch.Weight = new(0.0)
			c.WarnOncef("exceptional", branch.Line, "a break or option with no probability is never taken; give one in its label, as (5%%), or in model.blocks")
		}
		if branch.Weight == nil {
			open++
		} else {
			sum += *branch.Weight
		}
	}
	total, share := sum, max(1-sum, 0)/open
	switch {
	case open == 0 && sum == 0:
		return c.Errorf(choice.Line, "all branches have the weight 0")
	case open > 0 && sum > 1+1e-9:
		return c.Errorf(choice.Line, "some branch has no weight, so the others are probabilities, but they come to %g", sum)
	case open > 1:
		c.Warnf(choice.Line, "branches with no weight are each taken with probability %.3g; give weights in model.blocks", share)
		fallthrough
	case open > 0:
		total = max(sum, 1)
	}
	for _, branch := range choice.Children {
		if branch.Weight == nil {
			branch.Weight = &share
		}
		branch.Weight = new(*branch.Weight / total)
	}
	return nil
}
