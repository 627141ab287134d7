package msc

import (
	"math"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/queueing"
	"github.com/simsim-go/simsim/sdk"
)

// A queue's wait grows with the variance of the work that it gets in a unit of time. Poisson
// arrivals give the rate times the second moment of service. To that each origin of variability
// adds a²λe: the traffic of each flow, and the service of each queue before this one. Here λ is
// the origin's rate, e is how far its squared coefficient of variation exceeds 1, and a is the
// work here that one of its messages leads to, weighed by how much of its timing the queues
// between let pass.
//
// Where routes are random and services alike this is Whitt's QNA: a split multiplies the excess
// by the share, a merge takes the mean by rate, and departures have
// 1 + (1-ρ²)(ca²-1) + ρ²(cs²-1)/√m. But since a is summed before it is squared, a stream stays
// whole, whichever charts carry it and however often it passes a station.

// maxPassages bounds the queues that a message remembers.
const maxPassages = 16

// trail is what a message carries of its origins' timing.
type trail struct {
	// traffic is the share that is left of its flow's.
	traffic float64
	// passages are the latest queues that it has passed, each once, the last one first.
	passages []passage
}

// passage is a request's latest visit to a queue.
type passage struct {
	at *queue
	// left is the share of its timing that the queues since then have let pass.
	left float64
	// traffic is the share of its flow's timing that it came with, and work that of all its visits.
	traffic, work float64
}

// inflow is the work, in a unit of time, of the messages that have passed a queue before,
// weighed by how much of that queue's timing they still have.
type inflow struct {
	from *queue
	work float64
}

// pass notes a stream of messages, each with that work, and returns their trail as they
// leave, and the share of their flow's timing that they came with.
func (q *queue) pass(t trail, rate, work float64) (next trail, traffic float64) {
	passed := math.Sqrt(1 - q.coupling())
	own := passage{at: q, left: 1, traffic: t.traffic, work: work}
	next = trail{traffic: passed * t.traffic, passages: make([]passage, 1, len(t.passages)+1)}
	for _, before := range t.passages {
		q.inflowFrom(before.at).work += rate * work * before.left
		switch {
		case before.at == q: // a queue does not smooth the work that it has yet to get back
			own.traffic = before.left * before.traffic
			own.work += before.left * before.work
			q.returns += 2 * rate * work * before.left * before.work
		case len(next.passages) < maxPassages:
			before.left *= passed
			next.passages = append(next.passages, before)
		}
	}
	next.passages[0] = own
	return next, own.traffic
}

func (q *queue) inflowFrom(from *queue) *inflow {
	if q.inflowOf[from] == nil {
		q.inflowOf[from] = &inflow{from: from}
		q.inflows = append(q.inflows, q.inflowOf[from])
	}
	return q.inflowOf[from]
}

// coupling is how far a queue's departures follow its service and not its arrivals.
func (q *queue) coupling() float64 {
	if q.Discipline == sdk.Delay {
		return 0
	}
	utilisation := q.utilisation(q.load)
	return utilisation * utilisation
}

// serviceExcess is what a queue's service adds to the squared coefficient of variation of its departures.
func (q *queue) serviceExcess() float64 {
	if !q.isInTurn() {
		return 0
	}
	return queueing.DepartureSCV(q.servers(), q.utilisation(q.load), 1, q.serviceSCV()) - 1
}

// route follows the messages of a flow from queue to queue.
func (s *solver) route(f *flow, paths []chart.Path) {
	type batch struct {
		after int32
		at    *queue
	}
	batches, works := map[batch]float64{}, map[*queue]float64{}
	for _, path := range paths {
		clear(batches)
		trails := make([]trail, len(path.Steps)) // at each step's end
		trails[0].traffic = 1
		rate := f.rate * path.Chance
		for i, step := range path.Steps[1:] {
			trails[i+1] = trails[step.After]
			if step.Message == chart.None || f.visits[step.Message].service() == 0 {
				continue
			}
			v := &f.visits[step.Message]
			q := &s.queues[v.station.index]
			work := v.service() / q.meanSpeed()
			next, traffic := q.pass(trails[step.After], rate, work)
			trails[i+1] = next
			works[q] += path.Chance * work * traffic
			if len(path.Steps[step.After].Next) > 1 {
				q.together += 2 * rate * work * batches[batch{step.After, q}]
				batches[batch{step.After, q}] += work
			}
		}
	}
	excess := f.gaps.Variance()/(f.gaps.Mean()*f.gaps.Mean()) - 1
	for q, work := range works {
		q.fromTraffic += work * work * f.rate * excess
	}
}

// fromServices is what the service of other queues adds to the variance of a queue's work.
func (q *queue) fromServices() (variance float64) {
	for _, in := range q.inflows {
		if in.from != q {
			variance += in.work * in.work / in.from.rate * in.from.serviceExcess()
		}
	}
	return variance
}

// settleVariability finds the arrivalSCV and the averaging of a queue. Requests that return
// add to the variance of its work even with exponential times, where the product form is exact.
// So the wait is the product form's, times the ratio of the real variance to that one.
func (q *queue) settleVariability() {
	productForm := q.squares
	if q.isInTurn() {
		productForm = 0
		for _, d := range q.visits {
			productForm += 2 * d.load() * d.service.Mean
		}
	}
	weight := productForm / (productForm + q.returns)
	q.averaging = (productForm + weight*(q.squares-productForm)) / q.squares
	q.arrivalSCV = max(1+weight*(q.fromTraffic+q.fromServices())*q.rate/(q.busy()*q.busy()), 0)
}
