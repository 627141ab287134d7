package platform

import (
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// maxLinks bounds the links that clusters generate.
const maxLinks = 16 << 20

// shape is the wiring of a cluster. Each takes the very routes that SimGrid does, also where
// a shorter one exists, since the links that transfers share decide their times.
type shape interface {
	wiring
	// size counts hosts and switches, and cables by their kind.
	size() (hosts, switches float64, cables []cableGroup)
	// use gives it the cables, and a limiter for each host and then each switch.
	use(cables []bank, limiters bank)
}

// cableGroup is some cables of one kind, each as wide as that many.
type cableGroup struct {
	name  string
	count float64
	width int
}

// readShape reads topo_parameters.
func (s *simGrid) readShape(e *element) (shape, error) {
	var lists [][]int
	valid := true
	for part := range strings.SplitSeq(e.get("topo_parameters"), ";") {
		var list []int
		for field := range strings.SplitSeq(part, ",") {
			number, err := strconv.Atoi(strings.TrimSpace(field))
			valid = valid && err == nil && number > 0 && number <= topology.MaxHosts && len(list) < 20
			list = append(list, number)
		}
		lists = append(lists, list)
	}
	lengthsAre := func(want ...int) bool {
		return valid && slices.EqualFunc(lists, want, func(list []int, n int) bool { return len(list) == n })
	}
	var form string
	switch levels := lists[0][0]; strings.ToUpper(e.get("topology")) {
	case "TORUS":
		form = "the size of each dimension, as in 3,2,2"
		if lengthsAre(len(lists[0])) {
			return &torus{sizes: lists[0]}, nil
		}
	case "FAT_TREE":
		form = "the levels, and for each the children, parents and parallel cables, as in 2;4,4;1,2;1,2"
		if lengthsAre(1, levels, levels, levels) {
			tree := &fatTree{children: lists[1], parents: lists[2], parallel: lists[3], hostsBefore: s.fatTreeHosts}
			s.fatTreeHosts += int(min(tree.nodesOn(0), topology.MaxHosts))
			return tree, nil
		}
	case "DRAGONFLY":
		form = "groups, chassis and routers, each with the width of its cables, and the hosts of a router, as in 3,4;4,3;5,1;2, with no more groups than routers in a chassis"
		if lengthsAre(2, 2, 2, 1) && lists[0][0] <= lists[2][0] {
			return &dragonfly{
				groups: lists[0][0], chassis: lists[1][0], routers: lists[2][0], hosts: lists[3][0],
				groupWidth: lists[0][1], chassisWidth: lists[1][1], routerWidth: lists[2][1],
			}, nil
		}
	default:
		return nil, e.errorf("has topology=%s; allowed: FLAT, TORUS, FAT_TREE, DRAGONFLY", input.Quote(e.get("topology")))
	}
	return nil, e.errorf("has topo_parameters=%s; write %s", input.Quote(e.get("topo_parameters")), form)
}

// torus has a cable from each host to the next in each dimension.
type torus struct {
	sizes            []int
	cables, limiters bank
}

func (t *torus) size() (hosts, switches float64, cables []cableGroup) {
	hosts = 1
	for _, size := range t.sizes {
		hosts *= float64(size)
	}
	return hosts, 0, []cableGroup{{"link", hosts * float64(len(t.sizes)), 1}}
}

func (t *torus) use(cables []bank, limiters bank) { t.cables, t.limiters = cables[0], limiters }

func (t *torus) route(links []int32, from, to int32) []int32 {
	at, stride := int(from), 1
	for dimension, size := range t.sizes {
		here, there := at/stride%size, int(to)/stride%size
		ahead := (there - here + size) % size
		forward := ahead <= size/2 && (there > here || here > size/2)
		for here != there {
			links = t.limiters.appendUp(links, at)
			next := (here + size - 1) % size
			if forward {
				next = (here + 1) % size
				links = t.cables.appendUp(links, at*len(t.sizes)+dimension)
			}
			at, here = at+(next-here)*stride, next
			if !forward {
				links = append(links, t.cables.cable(at*len(t.sizes)+dimension).down)
			}
		}
		stride *= size
	}
	return t.limiters.appendUp(links, at)
}

// fatTree is Zahavi's parallel-ports generalised fat tree, routed by destination mod k. A
// node on level l has a digit for each level: which parent below l, and which child from l on.
type fatTree struct {
	children, parents, parallel []int
	// hostsBefore is those of earlier fat trees, since SimGrid numbers them through.
	hostsBefore int
	cables      []bank // up from each level
	limiters    bank
}

func (t *fatTree) base(level, digit int) int {
	if digit < level {
		return t.parents[digit]
	}
	return t.children[digit]
}

func (t *fatTree) nodesOn(level int) float64 {
	nodes := 1.0
	for digit := range t.children {
		nodes *= float64(t.base(level, digit))
	}
	return nodes
}

func (t *fatTree) size() (hosts, switches float64, cables []cableGroup) {
	for level := range t.children {
		switches += t.nodesOn(level + 1)
		cables = append(cables, cableGroup{"level" + strconv.Itoa(level), t.nodesOn(level) * float64(t.parents[level]) * float64(t.parallel[level]), 1})
	}
	return t.nodesOn(0), switches, cables
}

func (t *fatTree) use(cables []bank, limiters bank) { t.cables, t.limiters = cables, limiters }

func (t *fatTree) digitsOf(host int32) []int {
	digits, rest := make([]int, len(t.children)), int(host)
	for i, base := range t.children {
		digits[i] = rest % base
		rest /= base
	}
	return digits
}

func (t *fatTree) position(level int, digits []int) (position int) {
	for digit := len(digits) - 1; digit >= 0; digit-- {
		position = position*t.base(level, digit) + digits[digit]
	}
	return position
}

func (t *fatTree) appendLimiter(links []int32, level int, digits []int) []int32 {
	node := t.position(level, digits)
	for lower := range level {
		node += int(t.nodesOn(lower))
	}
	return t.limiters.appendUp(links, node)
}

func (t *fatTree) cableUp(level int, digits []int, port int) cable {
	return t.cables[level].cable(t.position(level, digits)*t.parents[level]*t.parallel[level] + port)
}

func (t *fatTree) route(links []int32, from, to int32) []int32 {
	at, target := t.digitsOf(from), t.digitsOf(to)
	level := 0
	for spread := t.hostsBefore + int(to); !slices.Equal(at[level:], target[level:]); level++ {
		port := spread % (t.parents[level] * t.parallel[level])
		links = append(t.appendLimiter(links, level, at), t.cableUp(level, at, port).up)
		at[level] = port % t.parents[level]
		spread /= t.parents[level]
	}
	// A switch's ports down are numbered cable by cable. The first that leads to the target is
	// taken, counting on from the one taken above, or else from the source's cable.
	for port := -1; level > 0; port++ {
		links = t.appendLimiter(links, level, at)
		level--
		children := t.children[level]
		if port >= 0 {
			port += (target[level] - port%children + children) % children
		}
		if port < 0 || port >= children*t.parallel[level] {
			port = (t.hostsBefore+int(from))%t.parallel[level]*children + target[level]
		}
		parent := at[level]
		at[level] = target[level]
		links = append(links, t.cableUp(level, at, port/children*t.parents[level]+parent).down)
	}
	return t.appendLimiter(links, 0, at)
}

// dragonfly joins all routers of a chassis, those in the same place in the chassis of a
// group, and router j in the first chassis of group i to router i in that of group j.
type dragonfly struct {
	groups, chassis, routers, hosts       int
	groupWidth, chassisWidth, routerWidth int
	local, green, black, blue, limiters   bank
}

type dragonflyRouter struct{ group, chassis, place int }

func pairsOf(n int) int { return n * (n - 1) / 2 }

func (d *dragonfly) size() (hosts, switches float64, cables []cableGroup) {
	switches = float64(d.groups) * float64(d.chassis) * float64(d.routers)
	hosts = switches * float64(d.hosts)
	return hosts, switches, []cableGroup{
		{"local", hosts, 1}, {"green", switches * float64(d.routers-1) / 2, d.routerWidth},
		{"black", switches * float64(d.chassis-1) / 2, d.chassisWidth}, {"blue", float64(pairsOf(d.groups)), d.groupWidth},
	}
}

func (d *dragonfly) use(cables []bank, limiters bank) {
	d.local, d.green = cables[0], cables[1]
	d.black, d.blue = cables[2], cables[3]
	d.limiters = limiters
}

func (d *dragonfly) routerOf(host int32) dragonflyRouter {
	router := int(host) / d.hosts
	return dragonflyRouter{router / d.routers / d.chassis, router / d.routers % d.chassis, router % d.routers}
}

// amongAll is the link between two members of a clique, in a bank of cliques of that size.
func amongAll(cables bank, clique, size, from, to int) int32 {
	c := cables.cable(clique*pairsOf(size) + pairsOf(max(from, to)) + min(from, to))
	if from < to {
		return c.up
	}
	return c.down
}

func (d *dragonfly) route(links []int32, from, to int32) []int32 {
	at, target := d.routerOf(from), d.routerOf(to)
	limit := func(r dragonflyRouter) {
		links = d.limiters.appendUp(links, d.groups*d.chassis*d.routers*d.hosts+(r.group*d.chassis+r.chassis)*d.routers+r.place)
	}
	toPlace := func(place int) (moved bool) {
		if at.place == place {
			return false
		}
		limit(at)
		links = append(links, amongAll(d.green, at.group*d.chassis+at.chassis, d.routers, at.place, place))
		at.place = place
		return true
	}
	toChassis := func(chassis int) {
		if at.chassis != chassis {
			limit(at)
			links = append(links, amongAll(d.black, at.group*d.routers+at.place, d.chassis, at.chassis, chassis))
			at.chassis = chassis
		}
	}
	links = d.local.appendUp(d.limiters.appendUp(links, int(from)), int(from))
	if at.group != target.group {
		toPlace(target.group)
		toChassis(0)
		limit(at)
		links = append(links, amongAll(d.blue, 0, d.groups, at.group, target.group))
		at = dragonflyRouter{group: target.group, place: at.group}
	}
	moved := toPlace(target.place)
	if moved {
		at.chassis = 0 // as SimGrid has it, wherever the message was
	}
	toChassis(target.chassis)
	limit(target)
	return d.limiters.appendUp(append(links, d.local.cable(int(to)).down), int(to))
}
