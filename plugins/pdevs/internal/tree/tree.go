// Package tree makes model trees and partitions them over LPs.
package tree

import "math/rand/v2"

// Tree is nodes numbered from the top, 0, with each parent before its children.
type Tree struct {
	// Parent is -1 for the top.
	Parent   []int32
	Children [][]int32
	// The nodes below n, and n itself, have a Rank in [Rank[n], Rank[n]+Size[n]).
	Rank, Size []int32
}

// New takes the parents of nodes 1, 2, and so on.
func New(parents []int32) *Tree {
	n := len(parents) + 1
	t := &Tree{Parent: append([]int32{-1}, parents...), Children: make([][]int32, n), Rank: make([]int32, n), Size: make([]int32, n)}
	for node := n - 1; node >= 0; node-- {
		t.Size[node]++
		if node > 0 {
			t.Size[t.Parent[node]] += t.Size[node]
		}
	}
	for node := 1; node < n; node++ {
		parent := t.Parent[node]
		t.Rank[node] = t.Rank[parent] + 1
		if siblings := t.Children[parent]; len(siblings) > 0 {
			elder := siblings[len(siblings)-1]
			t.Rank[node] = t.Rank[elder] + t.Size[elder]
		}
		t.Children[parent] = append(t.Children[parent], int32(node))
	}
	return t
}

// Len counts the nodes.
func (t *Tree) Len() int { return len(t.Parent) }

// IsLeaf reports whether a node has no children.
func (t *Tree) IsLeaf(node int32) bool { return t.Size[node] == 1 }

// Random returns the parents of a tree with that many nodes. It gives a random
// leaf 1 to 2×branch-1 children until there are enough, and numbers the nodes
// level by level, as Ewald does.
func Random(nodes, branch int, r *rand.Rand) []int32 {
	children := make([][]int32, 1, nodes)
	leaves := []int32{0}
	for len(children) < nodes {
		at := r.IntN(len(leaves))
		parent := leaves[at]
		leaves[at] = leaves[len(leaves)-1]
		leaves = leaves[:len(leaves)-1]
		for range min(1+r.IntN(2*branch-1), nodes-len(children)) {
			child := int32(len(children))
			children[parent], leaves = append(children[parent], child), append(leaves, child)
			children = append(children, nil)
		}
	}
	var parents []int32
	for number, order := 0, []int32{0}; number < len(order); number++ {
		for _, child := range children[order[number]] {
			order, parents = append(order, child), append(parents, int32(number))
		}
	}
	return parents
}

// Layout returns a place for each node: leaves side by side, and each other node
// above the middle of its children.
func (t *Tree) Layout() (x, y []float64) {
	x, y = make([]float64, t.Len()), make([]float64, t.Len())
	byRank := make([]int32, t.Len())
	for node, rank := range t.Rank {
		byRank[rank] = int32(node)
	}
	var leaves float64
	for _, node := range byRank {
		if node > 0 {
			y[node] = y[t.Parent[node]] + 1
		}
		if t.IsLeaf(node) {
			x[node] = leaves
			leaves++
		}
	}
	for node := t.Len() - 1; node >= 0; node-- {
		if children := t.Children[node]; len(children) > 0 {
			x[node] = (x[children[0]] + x[children[len(children)-1]]) / 2
		}
	}
	return x, y
}
