package hardware

import (
	"maps"
	"slices"
)

// Bounds on what the load keeps.
const (
	maxTalliedHops = 1 << 21
	// A complete graph of up to maxDenseNodes counts every link. A larger one counts those of
	// a node only while it is busy with sending for busySender of the time, which it must
	// be to fill one.
	maxDenseNodes  = 256
	busySender     = 0.5
	maxSparsePairs = 1 << 18
)

// load counts what messages ask of links and nodes, when they are sent.
type load struct {
	// A tally is the bytes on one cached route. They reach links when the cache is emptied.
	tallies  []tally
	hops     []talliedHop
	links    []traffic
	closings int32

	dense  [][]traffic // by sending and receiving node
	sparse map[uint64]traffic
	nodes  []nodeTraffic
	// lastByte is when the last transfer would end, if each had its route to itself.
	lastByte float64
}

// traffic is bytes, and the time that a link needs for them.
type traffic struct{ bytes, time float64 }

type nodeTraffic struct {
	sent     traffic
	received float64
}

type tally struct {
	bytes float64
	end   int // of its hops, which follow those of the tally before
}

type talliedHop struct {
	link int32
	// perByte is 0 on a link that gives each transfer its whole bandwidth.
	perByte float64
}

func (t *traffic) add(bytes, perByte float64) {
	t.bytes += bytes
	t.time += float64(bytes * perByte)
}

func grown[T any](list []T, index int32) []T {
	if missing := int(index) + 1 - len(list); missing > 0 {
		return append(list, make([]T, missing)...)
	}
	return list
}

func (l *load) isFull() bool { return len(l.hops) >= maxTalliedHops || len(l.tallies) >= maxRoutes }

// openTally returns the tally of a route, for its price.
func (m *Machine) openTally(hops []hop) int32 {
	l := &m.network.load
	l.hops = m.talliedHops(l.hops, hops)
	l.tallies = append(l.tallies, tally{end: len(l.hops)})
	return int32(len(l.tallies) - 1)
}

func (m *Machine) talliedHops(tallied []talliedHop, hops []hop) []talliedHop {
	for i := range hops {
		switch h := &hops[i]; {
		case h.id == distance:
		case h.Unshared:
			tallied = append(tallied, talliedHop{link: int32(h.id)})
		default:
			tallied = append(tallied, talliedHop{int32(h.id), m.usablePerByte(&h.Link)})
		}
	}
	return tallied
}

// close ends all tallies.
func (l *load) close() {
	l.links = l.addTallies(l.links)
	l.tallies, l.hops = l.tallies[:0], l.hops[:0]
	l.closings++
}

func (l *load) addTallies(links []traffic) []traffic {
	first := 0
	for _, t := range l.tallies {
		links = addRoute(links, l.hops[first:t.end], t.bytes)
		first = t.end
	}
	return links
}

func addRoute(links []traffic, hops []talliedHop, bytes float64) []traffic {
	for _, h := range hops {
		links = grown(links, h.link)
		links[h.link].add(bytes, h.perByte)
	}
	return links
}

// offer counts a message between nodes.
func (m *Machine) offer(message *Message, p price) {
	n := &m.network
	l, bytes := &n.load, n.onWire(message.Size)
	from, to := m.node(message.From), m.node(message.To)
	if int(max(from, to)) >= len(l.nodes) {
		l.nodes = grown(l.nodes, max(from, to))
	}
	l.lastByte = later(l.lastByte, message.Departure+float64(bytes*p.perByte))
	sender := &l.nodes[from]
	sender.sent.add(bytes, p.perByte)
	l.nodes[to].received += bytes
	switch {
	case m.topology != nil:
		l.tallies[p.tally].bytes += bytes
	case len(m.accounts) <= maxDenseNodes:
		if int(from) >= len(l.dense) || int(to) >= len(l.dense[from]) {
			l.growDense(from, to)
		}
		l.dense[from][to].add(bytes, n.rangeOf(message.Size).linkPerByte)
	case sender.sent.time >= busySender*message.Departure:
		l.addSparse(m.nodePair(message.From, message.To), bytes, n.rangeOf(message.Size).linkPerByte)
	}
}

func (l *load) growDense(from, to int32) {
	l.dense = grown(l.dense, from)
	l.dense[from] = grown(l.dense[from], to)
}

func (l *load) addSparse(pair uint64, bytes, perByte float64) {
	if l.sparse == nil {
		l.sparse = map[uint64]traffic{}
	}
	if len(l.sparse) >= maxSparsePairs {
		l.dropLightPairs()
	}
	t := l.sparse[pair]
	t.add(bytes, perByte)
	l.sparse[pair] = t
}

// dropLightPairs keeps less than the busier half.
func (l *load) dropLightPairs() {
	times := make([]float64, 0, len(l.sparse))
	for _, t := range l.sparse {
		times = append(times, t.time)
	}
	slices.Sort(times)
	median := times[len(times)/2]
	maps.DeleteFunc(l.sparse, func(_ uint64, t traffic) bool { return t.time <= median })
}
