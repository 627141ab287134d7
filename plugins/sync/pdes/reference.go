package pdes

import "math"

// reference executes the application sequentially, beside the run and at no
// simulated cost. It yields the checksum that the run must meet, and the critical
// path by Juhasz's method: an event starts when its cause and the event before it
// on its LP have ended, and messages are free.
type reference struct {
	population *population
	pending    calendar[ends]
	owners     []int32
	// paces are the least time for a unit of work on each LP, and factor that of
	// the sequential run.
	paces  []float64
	factor float64
	// alonePace is the pace of the LP that has all the entities, if one does.
	alonePace float64

	lpFree, entityFree []float64
	executed           int
	work, serialTime   float64
	path               ends
}

// ends is when a chain of events ends: on the run's LPs, and with a processor of
// factor 1 for each entity.
type ends struct{ onLPs, onEntities float64 }

func newReference(s *Simulator, owners []int32, paces []float64, factor float64, firstEvents int) *reference {
	r := &reference{
		population: newPopulation(s), owners: owners, paces: paces, factor: factor,
		lpFree: make([]float64, len(paces)), entityFree: make([]float64, len(owners)),
	}
	r.pending.reserve(firstEvents)
	r.population.start(func(e Event) { r.pending.push(&e, ends{}) })
	return r
}

// keepUp follows the run in strides, which are kind to the cache and leave little
// for the report to wait for.
func (r *reference) keepUp(committed int) {
	const stride = 1 << 18
	if committed-r.executed >= stride {
		r.advance(r.executed + stride)
	}
}

// advance executes events until that many are done, or all.
func (r *reference) advance(count int) {
	for ; r.executed < count && !r.pending.isEmpty(); r.executed++ {
		e := r.pending.first()
		created, cost := r.population.execute(&e.Event)
		r.population.commit(&e.Event)
		lp := r.owners[e.Entity]
		end := ends{
			onLPs:      max(e.note.onLPs, r.lpFree[lp]) + float64(cost*r.paces[lp]),
			onEntities: max(e.note.onEntities, r.entityFree[e.Entity]) + cost,
		}
		r.lpFree[lp], r.entityFree[e.Entity] = end.onLPs, end.onEntities
		r.path = ends{max(r.path.onLPs, end.onLPs), max(r.path.onEntities, end.onEntities)}
		r.work += cost
		r.serialTime += float64(cost * r.factor)
		r.pending.drop()
		for i := range created {
			r.pending.push(&created[i], end)
		}
	}
}

func (r *reference) finish() { r.advance(math.MaxInt) }

func (r *reference) bound() float64 {
	bound := ratio(r.serialTime, r.path.onLPs)
	if r.alonePace > 0 {
		return max(bound, r.factor/r.alonePace)
	}
	return bound
}

// ratio takes no work in no time for no gain.
func ratio(work, time float64) float64 {
	if time == 0 {
		return 1
	}
	return work / time
}
