package topology

import (
	"slices"
	"strconv"
)

// generate makes hosts n0, n1, ... and that many equal links. Their routers work
// by arithmetic, and find a shortest route.
func generate(hosts, links int, link Link, router Router) *Topology {
	t := &Topology{Hosts: make([]Host, hosts), Links: slices.Repeat([]Link{link}, links), Router: router}
	for i := range t.Hosts {
		t.Hosts[i].Name = "n" + strconv.Itoa(i)
	}
	return t
}

// Star hangs each host on one switch.
func Star(hosts int, link Link) *Topology { return generate(hosts, 2*hosts, link, star(hosts)) }

// star is the number of hosts, and so that of the switch.
type star int32

func (s star) Ends(link int32) (from, to int32) {
	if link%2 == 0 {
		return link / 2, int32(s)
	}
	return int32(s), link / 2
}

func (star) Route(links []int32, from, to int32) ([]int32, bool) {
	return append(links, 2*from, 2*to+1), true
}

// Torus wraps a grid round in every dimension; with one it is a ring. The first
// coordinate changes fastest, and routes correct one coordinate after another.
func Torus(sizes []int, link Link) *Topology {
	hosts := 1
	for _, size := range sizes {
		hosts *= size
	}
	return generate(hosts, 2*len(sizes)*hosts, link, torus(sizes))
}

type torus []int

func (t torus) Ends(link int32) (from, to int32) {
	at, dimension := int(link)/2/len(t), int(link)/2%len(t)
	stride, size := 1, t[dimension]
	for _, lower := range t[:dimension] {
		stride *= lower
	}
	here := at / stride % size
	next := (here + 1 + int(link)%2*(size-2)) % size
	return int32(at), int32(at + (next-here)*stride)
}

func (t torus) Route(links []int32, from, to int32) ([]int32, bool) {
	at, stride := int(from), 1
	for dimension, size := range t {
		here, there := at/stride%size, int(to)/stride%size
		step, backward := 1, 0
		if 2*((there-here+size)%size) > size {
			step, backward = size-1, 1
		}
		for here != there {
			links = append(links, int32(2*(at*len(t)+dimension)+backward))
			next := (here + step) % size
			at, here = at+(next-here)*stride, next
		}
		stride *= size
	}
	return links, true
}

// FatTree is a k-ary n-tree (Petrini and Vanneschi): each switch has k links down
// and k up, on as many levels as the hosts need. A route climbs by the digits of
// its target, which spreads the routes to different hosts over all top switches.
func FatTree(hosts, k int, link Link) *Topology {
	tree, levels := fatTree{hosts: hosts, k: k, width: k}, 1
	for ; tree.width < hosts; tree.width *= k {
		levels++
	}
	return generate(hosts, 2*levels*tree.width, link, tree)
}

// fatTree has width cables on each level.
type fatTree struct{ hosts, k, width int }

// Ends numbers a switch on level l by the digits of its cables, less digit l.
func (t fatTree) Ends(link int32) (from, to int32) {
	level, cable := int(link)/2/t.width, int(link)/2%t.width
	switchOn := func(level int) int32 {
		span := 1
		for range level {
			span *= t.k
		}
		return int32(t.hosts + level*t.width/t.k + cable/(span*t.k)*span + cable%span)
	}
	lower, upper := int32(cable), switchOn(level)
	if level > 0 {
		lower = switchOn(level - 1)
	}
	if link%2 == 0 {
		return lower, upper
	}
	return upper, lower
}

func (t fatTree) Route(links []int32, from, to int32) ([]int32, bool) {
	source, target := int(from), int(to)
	level := 0
	// On level l, the cable up has the source's digits from l on, and the target's below.
	for span := 1; source/span != target/span; span *= t.k {
		links = append(links, int32(2*(level*t.width+source/span*span+target%span)))
		level++
	}
	for level--; level >= 0; level-- {
		links = append(links, int32(2*(level*t.width+target)+1))
	}
	return links, true
}
