package hardware

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/fairshare"
	"github.com/simsim-go/simsim/hardware/internal/topology"
)

// paths is the ways through the fabric that flows have taken lately, and the pipes on them.
// A pipe's capacity is time: 1, unless a profile scales it.
type paths struct {
	system fairshare.System
	byKey  map[pathKey]*path
	all    []*path
	pipes  map[pipeKey]*fairshare.Link
	// uses counts the pipes of all paths; at maxUses those with no flow are forgotten.
	uses, maxUses int
	// varying is the paths with flows and with profiles, whose last change was at changedAt and next is at changesAt.
	varying              []*path
	changedAt, changesAt float64
	fat                  fatPipes
}

type pathKey struct {
	nodes          uint64
	topology       *topology.Topology
	sizes          *sizeRange
	fixed, perByte float64
	// until is the next change of a profile: SimGrid treats a transfer by the links as they were when it left.
	until float64
}

// path is what the flows between two nodes have in common.
type path struct {
	key        pathKey
	stops      []stop
	lead, tail float64
	claim
	route *fairshare.Route // nil if it claims no pipe
	// ownLimit is the route's limit where no fat pipe has a ceiling.
	ownLimit float64
	// weighedAt is the time for which its weight holds.
	weighedAt float64
	flows     int
	// first is the message that it was made for.
	first Message
}

// minMaxUses keeps the paths of a hundred nodes, and takes a few tens of MiB.
const minMaxUses = 1 << 17

func (ps *paths) next() float64 {
	if len(ps.varying) > 0 {
		return min(ps.system.Next(), ps.changesAt)
	}
	return ps.system.Next()
}

// pathOf counts a flow on its path, until leave.
func (m *Machine) pathOf(d *departure, now float64) *path {
	ps := &m.network.fabric.paths
	key := pathKey{m.nodePair(d.From, d.To), d.topology, d.sizes, d.cost.fixed, d.cost.perByte, 0}
	if m.network.simGrid != nil && d.topology != nil {
		key.until = d.topology.NextChange(now)
	}
	p := ps.byKey[key]
	if p == nil {
		if ps.uses >= ps.maxUses {
			ps.forgetIdle()
		}
		p = m.newPath(key, d)
		ps.add(p)
	}
	p.flows++
	if p.flows == 1 && p.fat != nil {
		ps.fat.join(p)
		ps.applyCeilings(p)
	}
	if p.flows == 1 && p.varies() {
		ps.varying = append(ps.varying, p)
		ps.changesAt = d.topology.NextChange(now)
		m.updatePath(p, now)
	}
	return p
}

func (p *path) varies() bool {
	return p.route != nil && p.key.topology != nil && p.key.topology.Profiles != nil
}

func (ps *paths) leave(p *path) {
	p.flows--
	if p.flows > 0 {
		return
	}
	for i := range p.fat {
		p.fat[i].leave()
	}
	if p.varies() {
		i := slices.Index(ps.varying, p)
		ps.varying = slices.Delete(ps.varying, i, i+1)
	}
}

func (m *Machine) newPath(key pathKey, d *departure) *path {
	p := &path{key: key, first: d.Message, claim: m.claimOf(d.topology, &d.Message, d.sizes)}
	p.lead, _ = m.handshake(d.topology, &d.Message, d.sizes) // Hold has found the way
	switch {
	case m.network.simGrid != nil:
		p.lead = d.cost.fixed
	case m.spec.Network.Queues:
		p.stops = m.stopsOf(d)
	default:
		p.tail = max(0, d.cost.fixed-p.lead)
	}
	if len(p.pipes)+len(p.fat) == 0 {
		return p
	}
	pipes := m.network.fabric.paths.pipes
	uses := make([]fairshare.Use, len(p.pipes))
	for i, use := range p.pipes {
		if pipes[use.key] == nil {
			pipes[use.key] = fairshare.NewLink(1)
		}
		uses[i] = fairshare.Use{Link: pipes[use.key], Amount: use.perByte}
	}
	p.ownLimit = p.limit
	if p.limit*(claim{pipes: p.pipes, limit: math.Inf(1)}).perByte() >= 1 && (d.topology == nil || d.topology.Profiles == nil) {
		p.ownLimit = math.Inf(1) // a pipe holds it lower anyway
	}
	p.route = fairshare.NewRoute(uses, p.weight, p.ownLimit)
	if rules := m.network.simGrid; rules != nil {
		p.weighedAt = d.Departure
		rules.weighFatUses(p)
	}
	return p
}

func (ps *paths) add(p *path) {
	ps.byKey[p.key] = p
	ps.all = append(ps.all, p)
	ps.uses += 1 + len(p.pipes)
}

func (ps *paths) forgetIdle() {
	all, pipes := ps.all, ps.pipes
	ps.byKey, ps.pipes = map[pathKey]*path{}, map[pipeKey]*fairshare.Link{}
	ps.all, ps.uses = nil, 0
	for _, p := range all {
		if p.flows > 0 {
			ps.add(p)
			for _, use := range p.pipes {
				ps.pipes[use.key] = pipes[use.key]
			}
		}
	}
	ps.maxUses = max(minMaxUses, 2*ps.uses)
}

// followProfiles applies the changes of links that are due.
func (m *Machine) followProfiles(now float64) {
	ps := &m.network.fabric.paths
	if len(ps.varying) == 0 || now < ps.changesAt {
		return
	}
	ps.changedAt = now
	ps.changesAt = ps.varying[0].key.topology.NextChange(now)
	for _, p := range ps.varying {
		m.updatePath(p, now)
	}
}

// updatePath gives a path's pipes, and under SimGrid's models its weight and window, the
// values that the links have now.
func (m *Machine) updatePath(p *path, now float64) {
	ps, t := &m.network.fabric.paths, p.key.topology
	for _, use := range p.pipes {
		if key := use.key; key.kind == linkPipe && t.Links[key.id].Varies {
			ps.system.Resize(ps.pipes[key], key.perByte/t.LinkAt(int32(key.id), now).PerByte)
		}
	}
	if rules := m.network.simGrid; rules != nil {
		weight := p.weight
		rules.reweigh(p, now)
		if limit := p.limitUnderCeilings(); p.weight != weight || limit != p.route.Limit() {
			ps.system.Reweigh(p.route, p.weight, limit)
		}
	}
}
