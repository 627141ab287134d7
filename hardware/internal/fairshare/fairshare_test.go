package fairshare

import (
	"math"
	"math/rand/v2"
	"testing"
)

type plainRoute struct {
	amounts       map[int]float64
	weight, limit float64
}

// fill raises all rates together, and freezes a transfer at its limit or on a full link.
func fill(capacities []float64, routes []*plainRoute) []float64 {
	rates := make([]float64, len(routes))
	for {
		used, rising := make([]float64, len(capacities)), make([]float64, len(capacities))
		level := math.Inf(1)
		for i, r := range routes {
			for link, amount := range r.amounts {
				if used[link] += amount * rates[i]; rates[i] == 0 {
					rising[link] += amount * r.weight
				}
			}
			if rates[i] == 0 {
				level = min(level, r.limit/r.weight)
			}
		}
		fair := func(link int) float64 { return (capacities[link] - used[link]) / rising[link] }
		for link := range capacities {
			if rising[link] > 0 {
				level = min(level, fair(link))
			}
		}
		if math.IsInf(level, 1) {
			return rates
		}
		for i, r := range routes {
			frozen := r.limit/r.weight <= level*(1+1e-12)
			for link := range r.amounts {
				frozen = frozen || fair(link) <= level*(1+1e-12)
			}
			if frozen && rates[i] == 0 {
				rates[i] = level * r.weight
			}
		}
	}
}

func TestTransfersEndWhenProgressiveFillingSays(t *testing.T) {
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 1))
		draw := func() float64 { // equal values make ties
			if seed%2 == 0 {
				return 1
			}
			return math.Exp(2 * r.NormFloat64())
		}
		var capacities []float64
		var links []*Link
		for range 1 + r.IntN(12) {
			capacities = append(capacities, draw())
			links = append(links, NewLink(capacities[len(links)]))
		}
		var plain []*plainRoute
		var routes []*Route
		for range 1 + r.IntN(30) {
			p := &plainRoute{map[int]float64{}, draw(), math.Inf(1)}
			if r.IntN(4) == 0 {
				p.limit = draw() / 4
			}
			var uses []Use
			for _, link := range r.Perm(len(links))[:1+r.IntN(min(4, len(links)))] {
				p.amounts[link] = draw()
				uses = append(uses, Use{links[link], p.amounts[link]})
			}
			plain, routes = append(plain, p), append(routes, NewRoute(uses, p.weight, p.limit))
		}
		var s System
		var now float64
		var active []*plainRoute
		var ids []uint32
		left := map[uint32]float64{}
		for next := uint32(0); next < 60 || len(ids) > 0; {
			until := s.Next()
			if next < 60 {
				until = min(until, now+float64(r.IntN(3))*draw()/4)
			}
			rates := fill(capacities, active)
			slack := map[uint32]float64{}
			for i, id := range ids {
				left[id] -= rates[i] * (until - now)
				slack[id] = 1e-7 * (1 + rates[i]*until)
			}
			now = until
			for _, ended := range s.Advance(now) {
				if math.Abs(left[ended.Value]) > slack[ended.Value] {
					t.Fatalf("seed %d: transfer %d ends with %g bytes left", seed, ended.Value, left[ended.Value])
				}
				delete(left, ended.Value)
			}
			for i := len(ids) - 1; i >= 0; i-- {
				if _, going := left[ids[i]]; !going {
					ids, active = append(ids[:i], ids[i+1:]...), append(active[:i], active[i+1:]...)
				}
			}
			which, link := r.IntN(len(routes)), r.IntN(len(links))
			switch change := r.IntN(10); {
			case next == 60:
			case change == 0:
				capacities[link] = draw()
				s.Resize(links[link], capacities[link])
			case change == 1:
				plain[which].weight = draw()
				s.Reweigh(routes[which], plain[which].weight, plain[which].limit)
			default:
				left[next] = draw()
				ids, active = append(ids, next), append(active, plain[which])
				s.Start(routes[which], next, left[next])
				next++
			}
			s.Settle()
		}
		if len(s.crossings) > 0 {
			t.Errorf("seed %d: %d crossings are left", seed, len(s.crossings))
		}
	}
}
