package tree

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRandomTreesHaveTheirBranchFactorAndLevelOrder(t *testing.T) {
	const nodes, branch = 20000, 4
	parents := Random(nodes, branch, rand.New(rand.NewPCG(1, 1)))
	inner := float64(len(slices.Compact(slices.Clone(parents))))
	// Children are uniform on 1 to 7, with a standard deviation of 2.
	if mean := (nodes - 1) / inner; len(parents) != nodes-1 || !slices.IsSorted(parents) || math.Abs(mean-branch) > 4*2/math.Sqrt(inner) {
		t.Errorf("%d nodes, mean branch %g", len(parents)+1, mean)
	}
}

func TestRanksNestAsTheParentsDo(t *testing.T) {
	tree := New(Random(60, 3, rand.New(rand.NewPCG(2, 2))))
	for node := range int32(tree.Len()) {
		above := map[int32]bool{}
		for at := node; at >= 0; at = tree.Parent[at] {
			above[at] = true
		}
		for other := range int32(tree.Len()) {
			if offset := tree.Rank[node] - tree.Rank[other]; (offset >= 0 && offset < tree.Size[other]) != above[other] {
				t.Fatalf("%d has the wrong rank for %d", node, other)
			}
		}
	}
}

func measure(tree *Tree, part []int32, parts int) (heaviest, leaves, cut int) {
	loads := make([]int, parts)
	for node := int32(1); int(node) < tree.Len(); node++ {
		if tree.IsLeaf(node) {
			loads[part[node]]++
			leaves++
		}
		if part[node] != part[tree.Parent[node]] {
			cut++
		}
	}
	return slices.Max(loads), leaves, cut
}

func TestPartitionIsBalancedAndCutsFewEdges(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		parts := 2 + r.IntN(15)
		tree := New(Random(50*parts+r.IntN(2000), 2+r.IntN(5), r))
		part := tree.Partition(parts)
		heaviest, leaves, cut := measure(tree, part, parts)
		_, _, moduloCut := measure(tree, tree.Modulo(parts), parts)
		// Each halving misses by at most the tolerance, which later halvings share out.
		if share := float64(leaves) / float64(parts); part[0] != 0 || float64(heaviest) > share*(1+3*tolerance)+1.5 || 5*cut > moduloCut {
			t.Fatalf("%d leaves in %d parts: the heaviest has %d, and %d edges are cut where modulo cuts %d", leaves, parts, heaviest, cut, moduloCut)
		}
	}
}

func TestPartitionFindsThePerfectCut(t *testing.T) {
	tree := New([]int32{0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4})
	if heaviest, _, cut := measure(tree, tree.Partition(4), 4); heaviest != 2 || cut != 3 {
		t.Errorf("the heaviest part has %d leaves, and %d edges are cut", heaviest, cut)
	}
	if heaviest, _, _ := measure(tree, tree.Partition(100), 100); heaviest != 1 {
		t.Errorf("with more parts than leaves, one has %d", heaviest)
	}
}
