package hardware

import (
	"math"
	"slices"
)

// fatPipes is what SimGrid's models do on FATPIPE links beyond a limit for each transfer.
// SimGrid raises all levels together, and once one transfer has a link's whole bandwidth it
// stops all that cross the link. So that transfer's level is a ceiling for the others.
type fatPipes struct {
	byKey map[pipeKey]*fatPipe
	// tight has those that a present transfer could fill, or that still have a ceiling.
	tight []*fatPipe
}

type fatPipe struct {
	users   []*fatUse
	fillers int // the users that can fill it
	ceiling float64
	isTight bool
}

// fatUse is a path's place on a fat pipe.
type fatUse struct {
	link int32
	// share is the part of the path's rate that crosses the link.
	share float64

	path  *path
	pipe  *fatPipe
	index int
	// fullAt is the level at which the path sets a ceiling, or +Inf.
	fullAt  float64
	canFill bool
}

// nearly lets a level that has gathered rounding count as reached.
const nearly = 1 - 1e-9

// useFat keeps the largest share of a link that a route names twice.
func (c *claim) useFat(link int32, share float64) {
	i := slices.IndexFunc(c.fat, func(u fatUse) bool { return u.link == link })
	if i < 0 {
		c.fat = append(c.fat, fatUse{link: link, share: share})
	} else {
		c.fat[i].share = max(c.fat[i].share, share)
	}
}

// weighFatUses works out when a path fills its fat pipes.
func (s *simGridRules) weighFatUses(p *path) {
	penalty := p.penalty
	if p.latency == 0 {
		penalty = 1
	}
	for i := range p.fat {
		u := &p.fat[i]
		bandwidth := bandwidthOf(p.key.topology.LinkAt(u.link, p.weighedAt).PerByte)
		rate := s.bandwidthFactor * bandwidth / u.share
		u.fullAt = rate / p.weight
		// SimGrid also bounds a transfer by its route's bandwidth. That bound comes at the same level
		// as the full link, and where rounding puts it first, the other transfers go on rising.
		if u.share == 1 && nearly*p.linkLimit <= rate && bandwidth*penalty < bandwidth/(1/penalty) {
			u.fullAt = math.Inf(1)
		}
		u.canFill = p.varies() || nearly*rate*p.perByte() <= 1
	}
}

// join is for a path that gets its first flow.
func (f *fatPipes) join(p *path) {
	if f.byKey == nil {
		f.byKey = map[pipeKey]*fatPipe{}
	}
	for i := range p.fat {
		u := &p.fat[i]
		key := pipeKey{linkPipe, uint64(u.link), p.key.topology.Links[u.link].PerByte}
		if f.byKey[key] == nil {
			f.byKey[key] = &fatPipe{ceiling: math.Inf(1)}
		}
		pipe := f.byKey[key]
		u.path, u.pipe = p, pipe
		u.index = len(pipe.users)
		pipe.users = append(pipe.users, u)
		if !u.canFill {
			continue
		}
		pipe.fillers++
		if !pipe.isTight {
			pipe.isTight = true
			f.tight = append(f.tight, pipe)
		}
	}
}

func (u *fatUse) leave() {
	pipe := u.pipe
	last := pipe.users[len(pipe.users)-1]
	pipe.users[u.index], last.index = last, u.index
	pipe.users = pipe.users[:len(pipe.users)-1]
	if u.canFill {
		pipe.fillers--
	}
}

// lowestFull is the ceiling that the present rates call for.
func (f *fatPipe) lowestFull() float64 {
	lowest := math.Inf(1)
	for _, u := range f.users {
		if route := u.path.route; u.fullAt < lowest && route.Len() > 0 && route.Level() >= nearly*u.fullAt {
			lowest = u.fullAt
		}
	}
	return lowest
}

// settleCeilings mends the lowest wrong ceiling first, since no level below it depends on it.
// So each is lifted at most once and set at most once.
func (ps *paths) settleCeilings() {
	for range 2 * len(ps.fat.tight) {
		var wrong *fatPipe
		var right float64
		for _, pipe := range ps.fat.tight {
			full := pipe.lowestFull()
			if full != pipe.ceiling && (wrong == nil || min(full, pipe.ceiling) < min(right, wrong.ceiling)) {
				wrong, right = pipe, full
			}
		}
		if wrong == nil {
			break
		}
		wrong.ceiling = right
		for _, u := range wrong.users {
			ps.applyCeilings(u.path)
		}
		ps.system.Settle()
	}
	ps.fat.tight = slices.DeleteFunc(ps.fat.tight, func(pipe *fatPipe) bool {
		pipe.isTight = pipe.fillers > 0 || !math.IsInf(pipe.ceiling, 1)
		return !pipe.isTight
	})
}

func (ps *paths) applyCeilings(p *path) {
	if limit := p.limitUnderCeilings(); limit != p.route.Limit() {
		ps.system.Reweigh(p.route, p.weight, limit)
	}
}

func (p *path) limitUnderCeilings() float64 {
	limit := p.ownLimit
	for i := range p.fat {
		if rate := p.fat[i].pipe.ceiling * p.weight; rate < nearly*limit {
			limit = rate
		}
	}
	return limit
}
