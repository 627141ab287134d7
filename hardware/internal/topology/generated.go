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
func Star(hosts int, link Link) *Topology { return generate(hosts, 2*hosts, link, star{}) }

type star struct{}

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
	tree, levels := fatTree{k: k, width: k}, 1
	for ; tree.width < hosts; tree.width *= k {
		levels++
	}
	return generate(hosts, 2*levels*tree.width, link, tree)
}

// fatTree has width cables on each level.
type fatTree struct{ k, width int }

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
