package balance

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// piecesPerLP is how many subtrees make up an LP's share, at the least.
const piecesPerLP = 3

// packer proposes placements that hang whole subtrees directly from coordinators
// on LP 0. No message then crosses the network twice on its way down or up.
type packer struct {
	// ranked has one LP of each processor that LP 0 can reach, the fastest first.
	ranked []int32
	// load is the mean work in a step of each model, with those within it.
	load   []float64
	seen   []usage
	pieces []int32
	room   []float64 // by LP
}

func newPacker(s *Survey) *packer {
	p := &packer{load: make([]float64, s.tree.Len()), seen: make([]usage, s.tree.Len()), room: make([]float64, len(s.Hosts))}
	seen := make([]bool, len(s.Hosts))
	for lp, host := range s.Hosts {
		if !seen[host.Processor] && !math.IsInf(roundTrip(s, int32(lp)), 1) {
			seen[host.Processor], p.ranked = true, append(p.ranked, int32(lp))
		}
	}
	return p
}

func roundTrip(s *Survey, lp int32) float64 { return s.Link(0, lp).Startup + s.Link(lp, 0).Startup }

// weigh takes the loads from recorded steps, scaled to meanWork, and ranks the LPs
// by how soon each would finish an even share.
func (p *packer) weigh(s *Survey, steps [][]Record, meanWork float64) {
	scale := meanWork / p.estimate(s, steps)
	for model := int32(len(p.load) - 1); model > 0; model-- {
		if s.tree.IsLeaf(model) {
			p.load[model] *= scale
		}
		p.load[s.tree.Parent[model]] += p.load[model]
	}
	share := meanWork / float64(len(p.ranked))
	finish := func(lp int32) float64 { return roundTrip(s, lp) + float64(share*s.Hosts[lp].Factor) }
	slices.SortFunc(p.ranked, func(a, b int32) int { return cmp.Or(cmp.Compare(finish(a), finish(b)), int(a-b)) })
}

// estimate gives each atomic model a load in proportion to its cost per transition
// and its number of transitions, and returns their sum. A few steps tell the cost
// well and the number badly, so numbers are drawn toward their mean by the share of
// their variance that Poisson noise explains. A model that was never seen costs
// what those around it do. Without any work, all weigh the same.
func (p *packer) estimate(s *Survey, steps [][]Record) (total float64) {
	clear(p.load)
	clear(p.seen)
	for _, step := range steps {
		for i := range step {
			if r := &step[i]; s.tree.IsLeaf(r.Model) {
				p.seen[r.Model].add(usage{1, float64(r.Work)})
			}
		}
	}
	var atomics, squares float64
	for model := int32(len(p.load) - 1); model > 0; model-- {
		own := p.seen[model]
		p.seen[s.tree.Parent[model]].add(own)
		if s.tree.IsLeaf(model) {
			atomics, squares = atomics+1, squares+float64(own.count*own.count)
		}
	}
	mean, trust := p.seen[0].count/atomics, 0.0
	if variance := squares/atomics - float64(mean*mean); variance > mean {
		trust = 1 - mean/variance
	}
	for model := int32(1); int(model) < len(p.load); model++ {
		own := &p.seen[model]
		count := mean + float64(trust*(own.count-mean))
		if own.count == 0 {
			*own = p.seen[s.tree.Parent[model]]
		}
		if s.tree.IsLeaf(model) {
			p.load[model] = 1
			if p.seen[0].work > 0 {
				p.load[model] = count * own.work / own.count
			}
			total += p.load[model]
		}
	}
	return total
}

// usage is the transitions within a model.
type usage struct{ count, work float64 }

func (u *usage) add(other usage) { u.count, u.work = u.count+other.count, u.work+other.work }

// pack fills placement with one on the first count ranked LPs. A subtree stays
// where it now is while there is room; the rest go, heaviest first, to the LP
// with the most room.
func (p *packer) pack(s *Survey, count int, now, placement []int32) {
	lps := p.share(s, count)
	p.cut(s, p.load[0]/float64(count*piecesPerLP), count == 1, placement)
	unplaced := p.pieces[:0]
	for _, piece := range p.pieces {
		if lp := now[piece]; p.load[piece] <= p.room[lp] {
			placement[piece], p.room[lp] = lp, p.room[lp]-p.load[piece]
		} else {
			unplaced = append(unplaced, piece)
		}
	}
	roomiest := &byRoom{lps, p.room}
	heap.Init(roomiest)
	for _, piece := range unplaced {
		placement[piece] = lps[0]
		p.room[lps[0]] -= p.load[piece]
		heap.Fix(roomiest, 0)
	}
	for model := 1; model < len(placement); model++ {
		if placement[model] == inherited {
			placement[model] = placement[s.tree.Parent[model]]
		}
	}
}

// speed is the work that the first count LPs get through in a unit of time.
func (p *packer) speed(s *Survey, count int) (speed float64) {
	for _, lp := range p.ranked[:count] {
		speed += 1 / s.Hosts[lp].Factor
	}
	return speed
}

// share gives the first count LPs room for the work with which all would finish a
// mean step at once, and returns them. A remote LP loses a round trip.
func (p *packer) share(s *Survey, count int) []int32 {
	lps := slices.Clone(p.ranked[:count])
	work, speed := p.load[0], p.speed(s, count)
	for _, lp := range lps {
		work += roundTrip(s, lp) / s.Hosts[lp].Factor
	}
	for lp := range p.room {
		p.room[lp] = -1
	}
	for _, lp := range lps {
		p.room[lp] = (work/speed - roundTrip(s, lp)) / s.Hosts[lp].Factor
	}
	return lps
}

// inherited marks a model that goes with its parent.
const inherited = -1

// cut lists the largest subtrees that weigh no more than grain, heaviest first,
// and puts the coordinators above them on LP 0.
func (p *packer) cut(s *Survey, grain float64, whole bool, placement []int32) {
	p.pieces, placement[0] = p.pieces[:0], 0
	for model := int32(1); int(model) < len(placement); model++ {
		placement[model] = inherited
		switch {
		case placement[s.tree.Parent[model]] == inherited:
		case whole || p.load[model] <= grain || s.tree.IsLeaf(model):
			p.pieces = append(p.pieces, model)
		default:
			placement[model] = 0
		}
	}
	slices.SortFunc(p.pieces, func(a, b int32) int {
		if order := cmp.Compare(p.load[b], p.load[a]); order != 0 {
			return order
		}
		return int(a - b)
	})
}

// byRoom is a heap of LPs that never changes its size.
type byRoom struct {
	lps  []int32
	room []float64
}

func (h *byRoom) Len() int           { return len(h.lps) }
func (h *byRoom) Less(i, j int) bool { return h.room[h.lps[i]] > h.room[h.lps[j]] }
func (h *byRoom) Swap(i, j int)      { h.lps[i], h.lps[j] = h.lps[j], h.lps[i] }
func (h *byRoom) Push(any)           {}
func (h *byRoom) Pop() any           { return nil }
