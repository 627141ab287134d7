package balance

import (
	"cmp"
	"math"
	"slices"
)

// MaxWidth is the most children of one coupled model for Ewald's algorithm, whose
// matrices grow with the square of that number.
const MaxWidth = 20_000

// Ewald is algorithm 2.
type Ewald struct {
	// Interval is the number of steps between two calls.
	Interval int
	// Delay is d in the gains. If nil, it is the mean startup time between two LPs.
	Delay *float64
	// DelayOnce charges 4d once in eq. 5.8, not for each activation. The thesis prints
	// the latter, but the oscillation that it reports needs the former.
	DelayOnce bool
	// Enhanced adds the migration cost to the gains, and the voting scheme.
	Enhanced bool
	// Change and Approved are c and approvedMigrate of eq. 5.9. With no Change the
	// interval stays as it is.
	Change, Approved float64

	sets     []set
	members  []member // those of each coupled model lie together
	taken    []int    // by colour: the last member that had a neighbour of it
	partOf   []int32  // by set
	setOf    []int32
	previous []int32
}

// member is a node of a parallelism graph.
type member struct {
	model, set int32
	// count and cost are a and c of eq. 5.4; moving is the cost of migrating it.
	count, cost, moving float64
}

// set is the models of one colour in one graph.
type set struct {
	number int32
	gain   float64
}

// Next implements Balancer.
func (e *Ewald) Next() Request { return Request{Steps: e.Interval, Matrices: true} }

// Place implements Balancer.
func (e *Ewald) Place(s *Survey, placement []int32) {
	if e.Delay == nil {
		e.Delay = new(meanStartup(s))
	}
	e.sets, e.members = slices.Grow(e.sets[:0], len(placement)), slices.Grow(e.members[:0], len(placement))
	for model := range int32(len(placement)) {
		e.colour(s, s.Children(model))
	}
	parts := e.split(s)
	e.previous = append(e.previous[:0], placement...)
	copy(placement, e.setOf)
	if e.Enhanced {
		lps := vote(e.setOf, e.previous, parts, len(s.Hosts))
		for model, part := range e.setOf {
			placement[model] = lps[part]
		}
	}
	if e.Change > 0 {
		e.Interval = adapt(e.Interval, e.Change, e.Approved*float64(len(placement)), differences(placement, e.previous))
	}
}

// adapt is eq. 5.9 on whole steps. Dropping the fraction is what traps a small
// interval under a small change, as Ewald saw in 6.2.5.
func adapt(interval int, change, approved float64, moved int) int {
	factor := min(1+change, max(1-change, approved/float64(max(1, moved))))
	// The allowance keeps 10 × 0.9 from becoming 8.
	return int(min(float64(float64(max(1, interval))*factor)+1e-9, math.MaxInt32))
}

func differences(a, b []int32) (count int) {
	for i := range a {
		if a[i] != b[i] {
			count++
		}
	}
	return count
}

func meanStartup(s *Survey) float64 {
	var sum, links float64
	for from, host := range s.Hosts {
		for to, link := range host.Links {
			if from != to && !math.IsInf(link.Startup, 1) {
				sum, links = sum+link.Startup, links+1
			}
		}
	}
	return sum / max(links, 1)
}

// gain is that of moving j away from i, when both were active in together steps.
func (e *Ewald) gain(i, j *member, together float64) float64 {
	delay := *e.Delay
	if i.cost >= j.cost+4*delay {
		return float64(together*j.cost) - float64((j.count-together)*4*delay) - j.moving // eq. 5.7
	}
	charges := j.count
	if e.DelayOnce {
		charges = 1
	}
	return float64(together*i.cost) - float64(charges*4*delay) - j.moving // eq. 5.8
}

// colour adds the sets of one coupled model. Each child in turn takes the first
// colour that no neighbour has, so the graph is never stored.
func (e *Ewald) colour(s *Survey, children []int32) {
	firstMember, firstSet := len(e.members), int32(len(e.sets))
	e.taken = e.taken[:0]
	for _, child := range children {
		count, time := s.Activity(child)
		if count == 0 {
			continue
		}
		own := member{model: child, count: float64(count), cost: time / float64(count)}
		if e.Enhanced {
			own.moving = float64(s.tree.Size[child]) * s.MigrationCost
		}
		var total float64
		var linked bool
		for i := firstMember; i < len(e.members); i++ {
			other := &e.members[i]
			together := float64(s.Together(child, other.model))
			ours, theirs := e.gain(other, &own, together), e.gain(&own, other, together)
			if together > 0 && (ours > 0 || theirs > 0) {
				total, linked = total+ours, true
				e.sets[other.set].gain += theirs
				e.taken[other.set-firstSet] = len(e.members)
			}
		}
		colour := 0
		for linked && colour < len(e.taken) && e.taken[colour] == len(e.members) {
			colour++
		}
		own.set = firstSet + int32(colour)
		if colour == len(e.taken) {
			e.taken, e.sets = append(e.taken, -1), append(e.sets, set{number: own.set})
		}
		e.sets[own.set].gain += total
		e.members = append(e.members, own)
	}
}

// split cuts the tree at the p-1 sets of greatest gain, which become parts 1, 2
// and so on in setOf. It returns the number of parts, with the top's.
func (e *Ewald) split(s *Survey) int {
	e.partOf = append(e.partOf[:0], make([]int32, len(e.sets))...)
	best := greatest(slices.DeleteFunc(e.sets, func(c set) bool { return c.gain <= 0 }), len(s.Hosts)-1)
	for rank, c := range best {
		e.partOf[c.number] = int32(rank + 1)
	}
	e.setOf = append(e.setOf[:0], make([]int32, s.tree.Len())...)
	for _, m := range e.members {
		e.setOf[m.model] = e.partOf[m.set]
	}
	for model := 1; model < len(e.setOf); model++ {
		if e.setOf[model] == 0 {
			e.setOf[model] = e.setOf[s.tree.Parent[model]]
		}
	}
	return len(best) + 1
}

// greatest returns the first n sets in the order of falling gain. It overwrites the others.
func greatest(sets []set, n int) []set {
	byGain := func(a, b set) int {
		if a.gain != b.gain {
			return cmp.Compare(b.gain, a.gain)
		}
		return int(a.number - b.number)
	}
	// There are far more sets than LPs, and those behind n of a sample need no sorting.
	if sample := 16 * n; n > 0 && len(sets) > 2*sample {
		slices.SortFunc(sets[:sample], byGain)
		bar := sets[n-1]
		sets = slices.DeleteFunc(sets, func(c set) bool { return byGain(c, bar) > 0 })
	}
	slices.SortFunc(sets, byGain)
	return sets[:min(len(sets), n)]
}

// vote returns an LP for each part. It takes the greatest entry of the migration
// matrix again and again, and strikes out its row and column. Part 0 stays on LP 0.
func vote(partOf, placement []int32, parts, lps int) []int32 {
	type cell struct{ part, lp int32 }
	votes := map[cell]int{}
	var cells []cell
	for model := 0; model < len(partOf); {
		c, first := cell{partOf[model], placement[model]}, model
		for model < len(partOf) && c == (cell{partOf[model], placement[model]}) {
			model++
		}
		if c.part == 0 || c.lp == 0 {
			continue
		}
		if votes[c] == 0 {
			cells = append(cells, c)
		}
		votes[c] += model - first
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return votes[b] - votes[a] })
	lpOf, used := make([]int32, parts), make([]bool, lps)
	for _, c := range cells {
		if lpOf[c.part] == 0 && !used[c.lp] {
			lpOf[c.part], used[c.lp] = c.lp, true
		}
	}
	free := int32(1)
	for part := 1; part < parts; part++ {
		for ; lpOf[part] == 0; free++ {
			if !used[free] {
				lpOf[part] = free
			}
		}
	}
	return lpOf
}
