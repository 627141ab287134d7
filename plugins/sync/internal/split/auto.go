package split

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/plugins/sync/internal/partition"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// Auto is the search for a partition. The lookahead is the least delay that is
// cut, so it cannot be traded edge by edge. Auto therefore tries floors: it merges
// the ends of every link shorter than the floor, divides what is left by work and
// traffic, and keeps the result whose estimated run time is least.
type Auto struct {
	Shape pdes.Shape
	LPs   int
	Costs pdes.Costs
	Style Style
	// Results gets a table of the largest group that cannot be split, if that is more than one LP's share.
	Results *sdk.Results
}

// Style is how a protocol pays for a small lookahead.
type Style int

// The styles.
const (
	// Windowed protocols meet once for each lookahead in which there are events.
	Windowed Style = iota
	// Creeping protocols send null messages for each lookahead, with events or without.
	Creeping
	// Optimistic protocols need no lookahead, but undo more with less.
	Optimistic
)

// level is the entities merged by the bonds and the shortest links.
type level struct {
	// floor is the least delay that can still be cut, and merges the number of joints made.
	floor  float64
	merges int
	// heaviest is the work of the heaviest group.
	heaviest float64
}

// Partition is a pdes.Simulator's.
func (a Auto) Partition(run iter.Seq[pdes.Executed]) ([]int32, error) {
	best := make([]int32, a.Shape.Entities)
	if a.LPs == 1 {
		return best, nil
	}
	p := newProfile(a.Shape, run)
	joints, levels := a.levels(p)
	forced := joints
	if len(levels) > 0 {
		forced = joints[:levels[0].merges]
	}
	a.reportLargestGroup(p, forced)
	least := math.Inf(1)
	for _, l := range a.thin(levels, p) {
		if l.heaviest > least && p.work > 0 {
			break
		}
		groups, count := groupsAfter(a.Shape.Entities, joints[:l.merges])
		merged := p.graph.Merged(groups, count)
		for _, slack := range slacks(count) {
			parts := partition.Divide(merged, min(a.LPs, count), slack)
			owners := make([]int32, len(groups))
			for entity, group := range groups {
				owners[entity] = parts[group]
			}
			if time := a.estimate(p, owners); time < least || math.IsInf(least, 1) {
				best, least = owners, time
			}
		}
	}
	partition.Renumber(best, a.LPs)
	return best, nil
}

func (a Auto) reportLargestGroup(p *profile, joints [][2]int32) {
	groups, count := groupsAfter(a.Shape.Entities, joints)
	loads := p.graph.Loads(groups, count)
	largest := int32(slices.Index(loads, slices.Max(loads)))
	share := loads[largest] / p.graph.TotalWeight()
	if !(share > 1.1/float64(a.LPs)) {
		return
	}
	size := 0
	for _, group := range groups {
		if group == largest {
			size++
		}
	}
	table := sdk.Table{
		Title: "Largest group that cannot be split", Columns: []string{"First entity", "Entities", "Share of the work", "For example"},
		Rows: [][]string{{a.Shape.Name(slices.Index(groups, largest)), strconv.Itoa(size), sdk.Format(share), a.whyTied(groups, largest)}},
	}
	a.Results.OnReport(func(report *sdk.Report) { report.Tables = append(report.Tables, table) })
}

func (a Auto) whyTied(groups []int32, group int32) string {
	for _, bond := range a.Shape.Bonds {
		if groups[bond.A] == group {
			return fmt.Sprintf("%s and %s %s", a.Shape.Name(int(bond.A)), a.Shape.Name(int(bond.B)), bond.Why)
		}
	}
	for _, link := range a.Shape.Links {
		if groups[link.From] == group && groups[link.To] == group && link.Delay == 0 {
			return fmt.Sprintf("an event takes no time from %s to %s", a.Shape.Name(int(link.From)), a.Shape.Name(int(link.To)))
		}
	}
	return ""
}

// slacks are the imbalances to try. More of it can buy a lighter cut.
func slacks(vertices int) []float64 {
	if vertices > 5000 {
		return []float64{0.03}
	}
	return []float64{0.03, 0.1, 0.25}
}

// levels joins entities as Kruskal's algorithm does: by the bonds, and then by the
// links from the shortest up. Each level has at least two groups.
func (a Auto) levels(p *profile) (joints [][2]int32, levels []level) {
	n := a.Shape.Entities
	groups := newSets(n)
	weights := p.graph.Loads(groups.labels(), n)
	heaviest := slices.Max(weights)
	join := func(x, y int32) {
		x, y = groups.find(x), groups.find(y)
		if x != y {
			groups[y] = x
			weights[x] += weights[y]
			heaviest = max(heaviest, weights[x])
			joints = append(joints, [2]int32{x, y})
		}
	}
	for _, bond := range a.Shape.Bonds {
		join(bond.A, bond.B)
	}
	links := slices.Clone(a.Shape.Links)
	slices.SortStableFunc(links, func(x, y pdes.Link) int { return cmp.Compare(x.Delay, y.Delay) })
	for _, link := range links {
		joins := groups.find(link.From) != groups.find(link.To)
		isNew := len(levels) == 0 || link.Delay > levels[len(levels)-1].floor*(1+1e-6)
		if joins && isNew && (link.Delay > 0 || a.Style == Optimistic) {
			levels = append(levels, level{link.Delay, len(joints), heaviest})
		}
		join(link.From, link.To)
	}
	if len(joints) < n-1 {
		levels = append(levels, level{math.Inf(1), len(joints), heaviest})
	}
	return joints, levels
}

// thin keeps a few of many levels: the first, the last that can still be balanced,
// and others whose heaviest groups grow by even factors from there.
func (a Auto) thin(levels []level, p *profile) []level {
	const few = 8
	if len(levels) <= few {
		return levels
	}
	share := p.graph.TotalWeight() / float64(a.LPs)
	kept := []level{levels[0]}
	for _, bound := range []float64{1.0 / 64, 1.0 / 16, 0.25, 0.5, 1.03, 1.25, 1.6, 2.5, math.Inf(1)} {
		after, _ := slices.BinarySearchFunc(levels, bound*share, func(l level, weight float64) int { return cmp.Or(cmp.Compare(l.heaviest, weight), -1) })
		if after > 0 && levels[after-1].floor > 1.1*kept[len(kept)-1].floor {
			kept = append(kept, levels[after-1])
		}
	}
	return kept
}

// estimate is a rough run time, to rank partitions by. It cuts the sampled events
// into windows of one lookahead, each of which lasts as long as its busiest LP.
func (a Auto) estimate(p *profile, owners []int32) float64 {
	c := &a.Costs
	meanCost := p.work / float64(max(1, p.count))
	// The network is not known yet. Where the config's costs are free too, these
	// floors still rank a light cut and few rounds first.
	const leastMessage = 0.1
	message := max((c.SendCost+c.ReceiveCost)/2+c.PackCost, leastMessage*cmp.Or(meanCost, 1))
	round := max((c.SendCost+c.ReceiveCost+c.RoundCost)*math.Log2(float64(a.LPs))+c.PollCost, leastMessage*meanCost)
	perEvent, loads := make([]float64, len(owners)), p.graph.Loads(owners, a.LPs)
	for entity, lp := range owners {
		messages := message * p.graph.CutAt(owners, int32(entity))
		loads[lp] += messages
		perEvent[entity] = messages / max(1, p.events[entity])
	}
	lookahead, leastEvents := a.lookahead(owners), 0
	if a.Style == Optimistic {
		leastEvents = 16 * a.LPs
	}
	var time, windows, events float64
	window := make([]float64, a.LPs)
	for _, stretch := range p.stretches {
		events += float64(len(stretch))
		for len(stretch) > 0 {
			end, busiest := 0, 0.0
			for ; end < len(stretch) && (end <= leastEvents || stretch[end].time < stretch[0].time+lookahead); end++ {
				e := &stretch[end]
				window[owners[e.entity]] += float64(e.cost) + perEvent[e.entity]
				busiest = max(busiest, window[owners[e.entity]])
			}
			for _, e := range stretch[:end] {
				window[owners[e.entity]] = 0
			}
			time, windows = time+busiest, windows+1
			stretch = stretch[end:]
		}
	}
	scale := float64(p.count) / max(1, events)
	rounds := windows * scale
	if a.Style == Creeping && lookahead > 0 {
		rounds = p.span / lookahead
	}
	return max(time*scale, slices.Max(loads)) + rounds*round
}

func (a Auto) lookahead(owners []int32) float64 {
	if a.Shape.Links == nil {
		return a.Shape.Lookahead
	}
	least := math.Inf(1)
	for _, link := range a.Shape.Links {
		if owners[link.From] != owners[link.To] {
			least = min(least, link.Delay)
		}
	}
	return least
}

// sets is a union-find forest: each entity's parent, or itself.
type sets []int32

func newSets(n int) sets {
	s := make(sets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

func (s sets) find(x int32) int32 {
	for s[x] != x {
		s[x] = s[s[x]]
		x = s[x]
	}
	return x
}

func (s sets) labels() []int32 {
	labels := make([]int32, len(s))
	for i := range labels {
		labels[i] = s.find(int32(i))
	}
	return labels
}

func groupsAfter(entities int, joints [][2]int32) (groups []int32, count int) {
	s := newSets(entities)
	for _, joint := range joints {
		s[joint[1]] = joint[0]
	}
	groups = s.labels()
	partition.Renumber(groups, entities)
	return groups, entities - len(joints)
}
