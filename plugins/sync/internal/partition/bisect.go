package partition

import (
	"container/heap"
	"slices"
)

// coarsest is the number of vertices at which merging stops.
const coarsest = 48

// bisect splits a graph into sides 0 and 1, of at most those weights.
func (d *divider) bisect(g *Graph, limits [2]float64) division {
	groups, count := d.match(g)
	if len(groups) <= coarsest || count > len(groups)*19/20 {
		return d.grow(g, limits)
	}
	coarse := g.Merged(groups, count)
	// A coarse graph cannot be balanced finely, and would give up a good cut for it.
	room := slices.Max(coarse.weights) / 4
	sides := d.bisect(coarse, [2]float64{limits[0] + room, limits[1] + room}).parts
	for v, group := range groups {
		groups[v] = sides[group]
	}
	b := newBisection(g, groups, limits)
	b.refine()
	return division{b.sides, b.quality()}
}

// match pairs each vertex with the free neighbour to which it is most strongly tied
// for their weights. Where that leaves many single, as round a hub, it pairs those
// that have a neighbour in common, or none.
func (d *divider) match(g *Graph) (groups []int32, count int) {
	n := len(g.weights)
	groups = slices.Repeat([]int32{-1}, n)
	total := g.TotalWeight()
	limit, least := 2*total/coarsest, total/float64(n)/16+1e-300
	var single []int32
	for _, v := range d.shuffled(n) {
		if groups[v] >= 0 {
			continue
		}
		partner, strongest := int32(-1), -1.0
		for _, a := range g.arcsOf(v) {
			strength := a.weight * a.weight / (g.weights[a.to] + least)
			if groups[a.to] < 0 && strength > strongest && g.weights[v]+g.weights[a.to] <= limit {
				partner, strongest = a.to, strength
			}
		}
		if partner < 0 {
			single = append(single, v)
			continue
		}
		groups[v], groups[partner] = int32(count), int32(count)
		count++
	}
	// waiting holds a single vertex by its first neighbour, plus 1.
	waiting := slices.Repeat([]int32{-1}, n+1)
	for _, v := range single {
		if groups[v] >= 0 {
			continue
		}
		hub := int32(0)
		if arcs := g.arcsOf(v); len(arcs) > 0 {
			hub = arcs[0].to + 1
		}
		if other := waiting[hub]; other >= 0 && len(single) > n/3 && g.weights[v]+g.weights[other] <= limit {
			groups[v], waiting[hub] = groups[other], -1
			continue
		}
		groups[v], waiting[hub] = int32(count), v
		count++
	}
	Renumber(groups, count) // which keeps neighbours close in memory
	return groups, count
}

// Renumber numbers groups, which lie below count, in the order of their first vertices.
func Renumber(groups []int32, count int) {
	numbers, next := slices.Repeat([]int32{-1}, count), int32(0)
	for v, group := range groups {
		if numbers[group] < 0 {
			numbers[group] = next
			next++
		}
		groups[v] = numbers[group]
	}
}

func (d *divider) shuffled(n int) []int32 {
	order := identity(n)
	d.random.Shuffle(n, func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}

// grow starts one side at a few random vertices in turn, and keeps the best. The
// refinement first fills that side with whatever adds least to the cut.
func (d *divider) grow(g *Graph, limits [2]float64) (best division) {
	const seeds = 8
	order := d.shuffled(len(g.weights))
	for i, seed := range order[:min(len(order), seeds)] {
		side := int32(i % 2)
		sides := slices.Repeat([]int32{1 - side}, len(order))
		sides[seed] = side
		b := newBisection(g, sides, limits)
		b.refine()
		if i == 0 || b.quality().beats(best.quality) {
			best = division{sides, b.quality()}
		}
	}
	return best
}

// bisection is a split under refinement.
type bisection struct {
	*Graph
	sides         []int32
	limits, loads [2]float64
	cut           float64
	// gains are how much moving each vertex would take off the cut.
	gains []float64
	// stamps tell each vertex's latest entry in the queues. A moved vertex has none.
	stamps []int32
	stamp  int32
	queues [2]queue
}

const moved = -1

func newBisection(g *Graph, sides []int32, limits [2]float64) *bisection {
	b := &bisection{Graph: g, sides: sides, limits: limits, gains: make([]float64, len(sides)), stamps: make([]int32, len(sides))}
	for v, side := range sides {
		b.loads[side] += g.weights[v]
		for _, a := range g.arcsOf(int32(v)) {
			if sides[a.to] == side {
				b.gains[v] -= a.weight
			} else {
				b.gains[v] += a.weight
				b.cut += a.weight / 2
			}
		}
	}
	return b
}

func (b *bisection) quality() quality {
	return quality{max(0, b.loads[0]-b.limits[0], b.loads[1]-b.limits[1]), b.cut}
}

// refine reports whether it found a better split.
func (b *bisection) refine() (improved bool) {
	const passes = 8
	for range passes {
		better := b.pass()
		if !better {
			break
		}
		improved = true
	}
	return improved
}

// pass moves each vertex at most once, the best first and even at a loss, and then
// goes back to the best split that it saw.
func (b *bisection) pass() (improved bool) {
	best := b.quality()
	b.queues[0], b.queues[1] = b.queues[0][:0], b.queues[1][:0]
	for v := range int32(len(b.sides)) {
		b.stamps[v] = 0
		if best.excess > 0 || b.CutAt(b.sides, v) > 0 {
			b.enqueue(v)
		}
	}
	var moves []int32
	kept, fruitless := 0, min(max(len(b.sides)/20, 30), 400)
	for len(moves)-kept < fruitless {
		v, found := b.choose()
		if !found {
			break
		}
		b.stamps[v] = moved
		b.move(v)
		for _, a := range b.arcsOf(v) {
			if b.stamps[a.to] != moved {
				b.enqueue(a.to)
			}
		}
		moves = append(moves, v)
		if now := b.quality(); now.beats(best) {
			best, kept = now, len(moves)
		}
	}
	for _, v := range slices.Backward(moves[kept:]) {
		b.move(v)
	}
	return kept > 0
}

func (b *bisection) enqueue(v int32) {
	b.stamp++
	b.stamps[v] = b.stamp
	b.queues[b.sides[v]].push(entry{b.gains[v], v, b.stamp})
}

// choose takes from a side that is too heavy. Otherwise it takes the greater gain,
// but prefers a move that fits.
func (b *bisection) choose() (int32, bool) {
	var fits [2]bool
	for side := range b.queues {
		q := &b.queues[side]
		for len(*q) > 0 && (*q)[0].stamp != b.stamps[(*q)[0].vertex] {
			q.pop()
		}
		fits[side] = len(*q) > 0 && b.loads[1-side]+b.weights[(*q)[0].vertex] <= b.limits[1-side]
	}
	side := 0
	if fits[0] && fits[1] {
		if b.queues[1][0].key > b.queues[0][0].key {
			side = 1
		}
	} else if b.loads[1]-b.limits[1] > b.loads[0]-b.limits[0] {
		side = 1
	}
	if len(b.queues[side]) == 0 {
		return 0, false
	}
	return b.queues[side].pop().vertex, true
}

func (b *bisection) move(v int32) {
	to := 1 - b.sides[v]
	b.loads[1-to] -= b.weights[v]
	b.loads[to] += b.weights[v]
	b.cut -= b.gains[v]
	b.sides[v], b.gains[v] = to, -b.gains[v]
	for _, a := range b.arcsOf(v) {
		if b.sides[a.to] == to {
			b.gains[a.to] -= 2 * a.weight
		} else {
			b.gains[a.to] += 2 * a.weight
		}
	}
}

// queue yields the greatest key, and of equal ones the newest.
type queue []entry

type entry struct {
	key           float64
	vertex, stamp int32
}

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q queue) Less(i, j int) bool {
	return q[i].key > q[j].key || q[i].key == q[j].key && q[i].stamp > q[j].stamp
}

// Push and Pop serve heap.Interface. push and pop go round them, so as not to box each entry.
func (q *queue) Push(x any) { *q = append(*q, x.(entry)) }
func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

func (q *queue) push(e entry) {
	*q = append(*q, e)
	heap.Fix(q, len(*q)-1)
}

func (q *queue) pop() entry {
	first := (*q)[0]
	heap.Pop(q)
	return first
}
