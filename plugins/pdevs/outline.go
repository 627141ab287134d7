package pdevs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
	"github.com/simsim-go/simsim/sdk"
)

// An outline has at most so many columns and levels, and so many boxes below a folded model.
const maxColumns, maxLevels, maxShares = 20, 7, 4

// unfold picks the models of an outline, parents first. It opens the largest subtree while there is room.
func (s *simulation[V]) unfold() (shown, parents []int32, folded []bool) {
	shown, folded = []int32{0}, []bool{true}
	levels, columns := []int{1}, 1
	for {
		best := -1
		for i, id := range shown {
			children := len(s.tree.Children[id])
			fits := folded[i] && children > 0 && levels[i] < maxLevels && columns+children-1 <= maxColumns
			if fits && (best < 0 || s.tree.Size[id] > s.tree.Size[shown[best]]) {
				best = i
			}
		}
		if best < 0 {
			return shown, parents, folded
		}
		folded[best] = false
		columns--
		for _, child := range s.tree.Children[shown[best]] {
			shown, parents = append(shown, child), append(parents, int32(best))
			folded, levels = append(folded, !s.tree.IsLeaf(child)), append(levels, levels[best]+1)
			columns++
		}
	}
}

// outline draws the top of a large tree. Below each folded model stand the LPs of the models within it.
func (s *simulation[V]) outline(view *sdk.View, moving map[ID]move) {
	shown, parents, folded := s.unfold()
	x, y := tree.New(parents).Layout()
	holder := slices.Repeat([]int{-1}, len(s.nodes)) // by model: the index in shown of itself or its nearest ancestor
	for i, id := range shown {
		holder[id] = i
		view.Nodes = append(view.Nodes, s.drawModel(ID(id), x[i], 1.2*y[i], moving))
		if i > 0 {
			view.Edges = append(view.Edges, sdk.ViewEdge{From: int(parents[i-1]), To: i})
		}
	}
	counts := make([]map[sdk.LP]int, len(shown))
	for i := range counts {
		counts[i] = map[sdk.LP]int{}
	}
	for id := range s.nodes {
		if holder[id] < 0 {
			holder[id] = holder[s.tree.Parent[id]]
			counts[holder[id]][s.nodeOf(ID(id)).lp]++
		}
	}
	top := 1.2 * (slices.Max(y) + 1)
	for i, byLP := range counts {
		if folded[i] {
			view.Edges = append(view.Edges, sdk.ViewEdge{From: i, To: len(view.Nodes)})
			view.Nodes = append(view.Nodes, shares(byLP, x[i], top)...)
		}
	}
	view.Note = fmt.Sprintf("The top %d of %d models. A box with + counts the models in a folded subtree, by LP.", len(shown), len(s.nodes))
}

// shares is a column of boxes, the largest count first.
func shares(byLP map[sdk.LP]int, x, top float64) (boxes []sdk.ViewNode) {
	lps := slices.SortedFunc(maps.Keys(byLP), func(a, b sdk.LP) int { return cmp.Or(cmp.Compare(byLP[b], byLP[a]), cmp.Compare(a, b)) })
	for i, lp := range lps[:min(len(lps), maxShares)] {
		count, group, where := byLP[lp], fmt.Sprint("LP ", lp), fmt.Sprint("LP ", lp)
		if i == maxShares-1 && len(lps) > maxShares {
			group, where = "", fmt.Sprint(len(lps)-i, " other LPs")
			for _, other := range lps[maxShares:] {
				count += byLP[other]
			}
		}
		boxes = append(boxes, sdk.ViewNode{
			X: x, Y: top + 0.8*float64(i), Shape: "box", Label: "+" + strconv.Itoa(count), Group: group, Detail: fmt.Sprintf("%d models on %s", count, where),
		})
	}
	return boxes
}
