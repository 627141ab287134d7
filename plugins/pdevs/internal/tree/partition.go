package tree

import (
	"cmp"
	"slices"
)

// tolerance is the share of one part's load by which a cut may miss its aim, to
// save cutting more edges.
const tolerance = 0.04

// Modulo puts node i in part i mod parts.
func (t *Tree) Modulo(parts int) []int32 {
	part := make([]int32, t.Len())
	for node := range part {
		part[node] = int32(node % parts)
	}
	return part
}

// Partition gives each part about as many leaves, and cuts few edges. The top is
// in part 0. It halves the parts again and again; each time it cuts off whole
// subtrees, the largest that fit first, until one half has its share.
func (t *Tree) Partition(parts int) []int32 {
	p := partitioner{t, make([]int32, t.Len()), make([]int32, t.Len())}
	nodes := make([]int32, t.Len())
	for node := range nodes {
		nodes[node] = int32(node)
	}
	p.split(nodes, 0, int32(parts))
	return p.part
}

type partitioner struct {
	*Tree
	part, load []int32
}

// split spreads nodes, which are in order and all in part first, over count parts.
func (p *partitioner) split(nodes []int32, first, count int32) {
	total := p.weigh(nodes, first)
	count = min(count, total)
	if count <= 1 {
		return
	}
	kept := (count + 1) / 2
	share := float64(total) / float64(count)
	need, slack := share*float64(count-kept), max(0.5, tolerance*share)
	heaviestFirst := slices.Clone(nodes)
	slices.SortStableFunc(heaviestFirst, func(a, b int32) int { return cmp.Compare(p.load[b], p.load[a]) })
	for _, node := range heaviestFirst {
		load := float64(p.load[node])
		// A parent comes before its children, so a subtree follows its cut.
		if parent := p.Parent[node]; parent >= 0 && p.part[parent] == first+kept {
			p.part[node] = first + kept
		} else if node > 0 && need > slack && load > 0 && load <= need+slack {
			p.part[node], need = first+kept, need-load
		}
	}
	var staying, leaving []int32
	for _, node := range nodes {
		if p.part[node] == first {
			staying = append(staying, node)
		} else {
			leaving = append(leaving, node)
		}
	}
	p.split(staying, first, kept)
	p.split(leaving, first+kept, count-kept)
}

// weigh sets each node's load to the leaves that hang from it within its part,
// and returns the part's total.
func (p *partitioner) weigh(nodes []int32, part int32) (total int32) {
	for _, node := range nodes {
		p.load[node] = 0
	}
	for _, node := range slices.Backward(nodes) {
		if p.IsLeaf(node) {
			p.load[node] = 1
			total++
		}
		if parent := p.Parent[node]; parent >= 0 && p.part[parent] == part {
			p.load[parent] += p.load[node]
		}
	}
	return total
}
