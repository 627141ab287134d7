package msc

import "fmt"

// The ways in which an approximation can be off.
const (
	tooLow    = "too low"
	tooHigh   = "too high"
	eitherWay = "off either way"
)

// doubt says which way the method is likely to be off at a queue, and why; nothing if it
// usually holds there. The bounds come from comparing random networks with their simulations.
func (s *solver) doubt(q *queue) (way, why string) {
	// These are shares of the variance of its work under Poisson arrivals.
	bursts, upstream := q.fromTraffic/(q.squares+q.returns), q.fromServices()/(q.squares+q.returns)
	utilisation := q.utilisation(q.load)
	if s.method == jackson || s.method == bcmp {
		return doubtProductForm(q, bursts+upstream)
	}
	switch {
	case bursts > 0.5 && (utilisation < 0.5 || q.isShared()):
		return tooHigh, "bursts of requests queue less there than their variance suggests"
	case bursts > 0.5 && utilisation > 0.7:
		return tooLow, "bursts of requests meet a busy station"
	case bursts > 0.5:
		return eitherWay, "its requests come in bursts, whose shape matters"
	case upstream > 0.15:
		return tooLow, "an earlier station with variable service releases its messages in bunches"
	case bursts+upstream < -0.25:
		return eitherWay, "its arrivals are far more regular than Poisson's"
	case q.isInTurn() && q.servers() > 1 && q.serviceSCV() > 3:
		return tooHigh, "with several servers, short messages get past a very long one"
	}
	return "", ""
}

// doubtProductForm weighs the variability that Jackson's and the BCMP theorem leave out.
func doubtProductForm(q *queue, excess float64) (way, why string) {
	ratio := 1 + excess
	if q.isInTurn() {
		ratio *= (1 + q.serviceSCV()) / 2
	}
	switch {
	case ratio > 1.25:
		return tooLow, "its service or arrivals vary more than this method assumes"
	case ratio < 0.8:
		return tooHigh, "its service or arrivals vary less than this method assumes"
	}
	return "", ""
}

// doubts words where an approximate answer is likely to be far off.
func (s *solver) doubts() (notes []string) {
	// A station is named from the first share of all time at stations, and the response from the second.
	const stationShare, responseShare = 0.05, 0.2
	waits, total := s.waits()
	var reasons []string
	stations, shares := map[string][]string{}, map[string]float64{}
	for i := range s.queues {
		q := &s.queues[i]
		if !(waits[i] > stationShare*total) {
			continue
		}
		way, why := s.doubt(q)
		if way == "" {
			continue
		}
		reason := way + ", since " + why
		if stations[reason] == nil {
			reasons = append(reasons, reason)
		}
		stations[reason] = append(stations[reason], q.Name)
		shares[way] += waits[i] / total
	}
	for _, reason := range reasons {
		notes = append(notes, fmt.Sprintf("the wait at %s is likely to be %s", listed(stations[reason]), reason))
	}
	doubted := shares[tooLow] + shares[tooHigh] + shares[eitherWay]
	way := eitherWay
	switch {
	case doubted < responseShare:
		return append(notes, "little of the response time is spent where this method is known to be far off; simsim solve --compare measures its error")
	case shares[tooLow]/doubted > 0.75:
		way = tooLow
	case shares[tooHigh]/doubted > 0.75:
		way = tooHigh
	}
	return append(notes, "the response time may be far "+way+"; check it with simsim solve --compare")
}

// waits gives the mean number of messages held up at each queue, and of all at the stations.
func (s *solver) waits() (waits []float64, total float64) {
	waits = make([]float64, len(s.queues))
	for i := range s.queues {
		for _, d := range s.queues[i].visits {
			time := s.times[d.visit].wait.Mean + s.times[d.visit].service.Mean
			waits[i] += d.rate * (time - d.service.Mean)
			total += d.rate * time
		}
	}
	return waits, total
}
