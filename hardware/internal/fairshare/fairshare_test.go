package fairshare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type plainUse struct {
	link   int
	amount float64
}

type plainRoute struct {
	uses          []plainUse
	weight, limit float64
	route         *Route
}

type plainTransfer struct {
	*plainRoute
	id         uint32
	left, rate float64
}

// fill raises all rates together, and freezes a transfer at its limit or on a full link.
func fill(capacities []float64, transfers []*plainTransfer) {
	spare, rising := slices.Clone(capacities), make([]float64, len(capacities))
	for open := slices.Clone(transfers); len(open) > 0; {
		clear(rising)
		level := math.Inf(1)
		for _, t := range open {
			level = min(level, t.limit/t.weight)
			for _, u := range t.uses {
				rising[u.link] += u.amount * t.weight
			}
		}
		fair := make([]float64, len(capacities))
		for link := range fair {
			if rising[link] > 0 {
				fair[link] = spare[link] / rising[link]
				level = min(level, fair[link])
			}
		}
		open = slices.DeleteFunc(open, func(t *plainTransfer) bool {
			frozen := t.limit/t.weight <= level*(1+1e-12)
			for _, u := range t.uses {
				frozen = frozen || fair[u.link] <= level*(1+1e-12)
			}
			if frozen {
				t.rate = level * t.weight
				for _, u := range t.uses {
					spare[u.link] -= u.amount * t.rate
				}
			}
			return frozen
		})
	}
}

// twin is a System beside a plain account of the same transfers.
type twin struct {
	System
	capacities []float64
	links      []*Link
	transfers  []*plainTransfer
	started    uint32
	isLarge    bool // too large to fill after every change
}

func (w *twin) addLink(capacity float64) {
	w.capacities, w.links = append(w.capacities, capacity), append(w.links, NewLink(capacity))
}

func (w *twin) newRoute(weight, limit float64, uses ...plainUse) *plainRoute {
	var shared []Use
	for _, u := range uses {
		shared = append(shared, Use{w.links[u.link], u.amount})
	}
	return &plainRoute{uses, weight, limit, NewRoute(shared, weight, limit)}
}

func (w *twin) start(r *plainRoute, size float64) {
	w.started++
	w.transfers = append(w.transfers, &plainTransfer{plainRoute: r, id: w.started, left: size})
	w.Start(r.route, w.started, size)
}

// certify takes the System's rates if they meet the definition of max-min fairness: no link is
// overfull, and each transfer passes a full one on which no other has a higher level.
func (w *twin) certify(t *testing.T) {
	t.Helper()
	loads, highest := make([]float64, len(w.links)), make([]float64, len(w.links))
	for _, tr := range w.transfers {
		tr.rate = tr.route.Level() * tr.weight
		for _, u := range tr.uses {
			loads[u.link] += u.amount * tr.rate / w.capacities[u.link]
			highest[u.link] = max(highest[u.link], tr.route.Level())
		}
	}
	const slack = 1e-11
	if load := slices.Max(loads); load > 1+slack {
		t.Fatalf("at %g a link has the load %g", w.now, load)
	}
	for _, tr := range w.transfers {
		holdsBack := func(u plainUse) bool { return loads[u.link] > 1-slack && tr.route.Level() > (1-slack)*highest[u.link] }
		if !slices.ContainsFunc(tr.uses, holdsBack) {
			t.Fatalf("at %g transfer %d has no bottleneck", w.now, tr.id)
		}
	}
}

// advance checks the rates, and that exactly those transfers end that have no bytes left.
func (w *twin) advance(t *testing.T, until float64) (ended int) {
	t.Helper()
	if w.isLarge {
		w.certify(t)
	} else {
		fill(w.capacities, w.transfers)
	}
	for _, tr := range w.transfers {
		if rate := tr.route.Level() * tr.weight; math.Abs(rate/tr.rate-1) > 1e-7 {
			t.Fatalf("at %g transfer %d has the rate %g, want %g", w.now, tr.id, rate, tr.rate)
		}
		tr.left -= tr.rate * (until - w.now)
	}
	over := map[uint32]bool{}
	for _, item := range w.Advance(until) {
		over[item.Value] = true
	}
	w.transfers = slices.DeleteFunc(w.transfers, func(tr *plainTransfer) bool {
		if slack := 1e-7 * (1 + tr.rate*until); tr.left < -slack || (over[tr.id] && tr.left > slack) {
			t.Fatalf("at %g transfer %d has %g bytes left; ended: %v", until, tr.id, tr.left, over[tr.id])
		}
		return over[tr.id]
	})
	return len(over)
}

func TestTransfersEndWhenProgressiveFillingSays(t *testing.T) {
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { playRandomChanges(t, seed) })
	}
}

const seeds = 400

func playRandomChanges(t *testing.T, seed uint64) {
	r := rand.New(rand.NewPCG(seed, 1))
	draw := []func() float64{
		func() float64 { return 1 }, // equal values make ties
		func() float64 { return math.Exp(2 * r.NormFloat64()) },
		func() float64 { return math.Pow(10, 10*r.Float64()-5) },
	}[seed%3]
	limit := func() float64 { return []float64{draw() / 4, 1e150, math.Inf(1), math.Inf(1)}[r.IntN(4)] }
	var w twin
	for range 1 + r.IntN(12) {
		w.addLink(draw())
	}
	var routes []*plainRoute
	for range 1 + r.IntN(30) {
		var uses []plainUse
		for _, link := range r.Perm(len(w.links))[:1+r.IntN(min(4, len(w.links)))] {
			uses = append(uses, plainUse{link, draw()})
		}
		routes = append(routes, w.newRoute(draw(), limit(), uses...))
	}
	for w.started < 60 {
		w.advance(t, min(w.Next(), w.now+float64(r.IntN(3))*draw()/4))
		route, link := routes[r.IntN(len(routes))], r.IntN(len(w.links))
		switch r.IntN(10) {
		case 0:
			w.capacities[link] = draw()
			w.Resize(w.links[link], w.capacities[link])
		case 1:
			route.weight, route.limit = draw(), limit()
			w.Reweigh(route.route, route.weight, route.limit)
		case 2:
			w.start(route, math.Inf(1))
			last := w.transfers[len(w.transfers)-1]
			last.left = draw()
			w.SetSize(route.route, last.id, last.left)
		default:
			w.start(route, draw())
		}
		w.Settle()
		// A quarter of the runs keep to each method, and the rest go to and fro.
		m := method(seed % 4)
		if m > layering {
			m = method(r.IntN(3))
		}
		if m != w.method {
			w.switchTo(m)
		}
	}
	for len(w.transfers) > 0 {
		w.advance(t, w.Next())
		w.Settle()
	}
	if w.crossings.count > 0 || !math.IsInf(w.Next(), 1) {
		t.Errorf("%d crossings are left, and an end at %g", w.crossings.count, w.Next())
	}
	if seed%4 == uint64(layering) {
		w.layers.refresh()
		if slices.ContainsFunc(w.links, func(l *Link) bool { return l.depth != 0 }) {
			t.Error("an idle link keeps its depth, so the layers would grow with the length of a run")
		}
	}
}

func TestAHeavyRouteLeavesNoRoundingOnALinkThatItCrosses(t *testing.T) {
	for _, m := range []method{following, sweeping, layering} {
		var w twin
		w.switchTo(m)
		const narrow, wide, side = 0, 1, 2
		for _, capacity := range []float64{narrow: 1, wide: 10, side: 0.3} {
			w.addLink(capacity)
		}
		start := func(weight, size float64, uses ...plainUse) {
			w.start(w.newRoute(weight, math.Inf(1), uses...), size)
			w.Settle()
			w.advance(t, w.now+1)
		}
		start(0.7, 100, plainUse{narrow, 1}, plainUse{wide, 1})
		start(1, 100, plainUse{side, 1}, plainUse{wide, 1})
		start(1, 1000, plainUse{wide, 1})
		start(1e12, 2, plainUse{narrow, 1}, plainUse{wide, 1})
		for ; len(w.transfers) > 0; w.Settle() {
			w.advance(t, w.Next())
		}
	}
}

func TestLayersForgetFormerBottlenecks(t *testing.T) {
	const transfers = 2000
	var w twin
	w.switchTo(layering)
	for range transfers {
		w.start(w.newRoute(1, 1), 1) // its limit is a link of its own
		w.Settle()
		w.settles = 0 // keeps the method
		w.advance(t, w.Next())
	}
	if listed := len(w.layers.bottlenecks); listed > 2*refreshGap*linkWork {
		t.Errorf("%d links are listed, of which one at a time was a bottleneck", listed)
	}
}

func TestACrowdedStarIsSweptUntilItClears(t *testing.T) {
	playStar(t, 40, 300, sweeping)
}

func TestALargeStarIsTakenInLayersUntilItClears(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it takes a second")
	}
	playStar(t, 600, 3600, layering)
}

func playStar(t *testing.T, hosts, transfers int, want method) {
	r := rand.New(rand.NewPCG(7, 1))
	w := twin{isLarge: want == layering}
	for range 2 * hosts {
		w.addLink(1)
	}
	send := func() {
		w.start(w.newRoute(1, math.Inf(1), plainUse{r.IntN(hosts), 1}, plainUse{hosts + r.IntN(hosts), 1}), 1+float64(r.IntN(3)))
	}
	for range transfers {
		send()
	}
	for range 6 * window {
		w.Settle()
		for range w.advance(t, w.Next()) {
			send()
		}
	}
	if w.method != want {
		t.Errorf("the method is %d, want %d", w.method, want)
	}
	w.addLink(1e6)
	aside := w.newRoute(1, math.Inf(1), plainUse{2 * hosts, 1})
	for range 2 * window {
		w.start(aside, 1e-3)
		w.Settle()
		w.advance(t, w.Next())
	}
	if w.method != following {
		t.Error("changes that reach one link are not followed")
	}
	for w.Settle(); len(w.transfers) > 0; w.Settle() {
		w.advance(t, w.Next())
	}
}
