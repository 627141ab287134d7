// Package partition divides a weighted graph into parts of about equal weight,
// with light edges between them. It is a multilevel scheme, after Karypis and
// Kumar, "A Fast and High Quality Multilevel Scheme for Partitioning Irregular
// Graphs": merge vertices along heavy edges, split the small graph, and improve the
// split by Fiduccia and Mattheyses's method while the merges are undone.
package partition

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Divide gives each vertex a part below count. The heaviest part may outweigh that of
// a split which only balances by the share slack. One graph gives one result.
func Divide(g *Graph, count int, slack float64) []int32 {
	d := divider{random: rand.New(rand.NewPCG(1, 2)), tries: 1}
	// Small graphs, which are the rule, can afford to be tried again and again.
	const effort = 400_000
	repeats := min(max(effort/(g.size()*bits.Len(uint(count))), 1), 6)
	d.tries = min(max(20*effort/(g.size()*bits.Len(uint(count))), 1), 4)
	// A limit that few heavy vertices put out of reach would trade any cut for a crumb of balance.
	balanced := heaviestFirst(g, count)
	limit := (1 + slack) * slices.Max(g.Loads(balanced, count))
	best := d.improve(g, balanced, count, limit, 0)
	for range repeats {
		parts := make([]int32, len(g.weights))
		d.split(g, identity(len(parts)), parts, 0, count, slack/math.Max(1, math.Log2(float64(count))))
		if candidate := d.improve(g, parts, count, limit, 4); candidate.beats(best.quality) {
			best = candidate
		}
	}
	return best.parts
}

type divider struct {
	random *rand.Rand
	// tries is how many times each bisection is made afresh.
	tries int
}

// quality is lower when better: first the weight beyond the limit, then the cut.
type quality struct{ excess, cut float64 }

func (q quality) beats(other quality) bool {
	const rounding = 1e-9
	if math.Abs(q.excess-other.excess) > rounding*(q.excess+other.excess) {
		return q.excess < other.excess
	}
	return q.cut < other.cut-rounding*other.cut
}

type division struct {
	parts []int32
	quality
}

// split deals the vertices of g, which are those named, to count parts from first on.
func (d *divider) split(g *Graph, names, parts []int32, first, count int, slack float64) {
	if count == 1 || len(names) <= 1 {
		for _, name := range names {
			parts[name] = int32(first)
		}
		return
	}
	counts := [2]int{count / 2, count - count/2}
	each := (1 + slack) * g.TotalWeight() / float64(count)
	limits := [2]float64{each * float64(counts[0]), each * float64(counts[1])}
	best := d.bisect(g, limits)
	for range d.tries - 1 {
		if other := d.bisect(g, limits); other.beats(best.quality) {
			best = other
		}
	}
	scratch := slices.Repeat([]int32{-1}, len(names))
	for side, members := range membersOf(best.parts, 2) {
		half := g.induced(members, scratch)
		for i, member := range members {
			members[i] = names[member]
		}
		d.split(half, members, parts, first+side*counts[0], counts[side], slack)
	}
}

// improve refines pairs of parts in turn: those with most between them, and the
// heaviest with the lightest.
func (d *divider) improve(g *Graph, parts []int32, count int, limit float64, sweeps int) division {
	scratch := slices.Repeat([]int32{-1}, len(parts))
	for changed := true; changed && sweeps > 0; sweeps-- {
		changed = false
		members, loads := membersOf(parts, count), g.Loads(parts, count)
		heaviest, lightest := slices.Index(loads, slices.Max(loads)), slices.Index(loads, slices.Min(loads))
		pairs := busiestPairs(g, parts, 4*count)
		if loads[heaviest] > limit && heaviest != lightest {
			pairs = append(pairs, [2]int32{int32(heaviest), int32(lightest)})
		}
		for _, pair := range pairs {
			both := slices.Concat(members[pair[0]], members[pair[1]])
			sides := make([]int32, len(both))
			for i := len(members[pair[0]]); i < len(both); i++ {
				sides[i] = 1
			}
			b := newBisection(g.induced(both, scratch), sides, [2]float64{limit, limit})
			changed = b.refine() || changed
			members[pair[0]], members[pair[1]] = nil, nil
			for i, v := range both {
				parts[v] = pair[sides[i]]
				members[parts[v]] = append(members[parts[v]], v)
			}
		}
	}
	return division{parts, quality{max(0, slices.Max(g.Loads(parts, count))-limit), g.Cut(parts)}}
}

func busiestPairs(g *Graph, parts []int32, most int) [][2]int32 {
	between := map[[2]int32]float64{}
	for v := range g.weights {
		for _, a := range g.arcsOf(int32(v)) {
			if parts[v] < parts[a.to] {
				between[[2]int32{parts[v], parts[a.to]}] += a.weight
			}
		}
	}
	pairs := slices.SortedFunc(maps.Keys(between), func(a, b [2]int32) int {
		return cmp.Or(cmp.Compare(between[b], between[a]), slices.Compare(a[:], b[:]))
	})
	return pairs[:min(len(pairs), most)]
}

// heaviestFirst gives each vertex in turn to the lightest part. It ignores the edges,
// but balances a few heavy vertices where halving again and again cannot.
func heaviestFirst(g *Graph, count int) []int32 {
	order := identity(len(g.weights))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(g.weights[b], g.weights[a]) })
	parts := make([]int32, len(order))
	var room queue
	for part := range int32(count) {
		room.push(entry{vertex: part})
	}
	for _, v := range order {
		lightest := room.pop()
		parts[v] = lightest.vertex
		room.push(entry{vertex: lightest.vertex, key: lightest.key - g.weights[v]})
	}
	return parts
}

func membersOf(parts []int32, count int) [][]int32 {
	members := make([][]int32, count)
	for v, part := range parts {
		members[part] = append(members[part], int32(v))
	}
	return members
}

func identity(n int) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}
