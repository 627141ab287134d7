package stats

// Reset forgets all observations, and keeps the memory.
func (q *Quantiles) Reset() {
	clear(q.negative.counts)
	clear(q.positive.counts)
	q.Tally, q.zeros = Tally{}, 0
}
