package hardware

// Timing is all that decides when messages arrive on the simplest hardware:
// processors of one first-come core, each a node of a complete graph.
type Timing struct {
	Startup float64 `json:"startup"`
	PerByte float64 `json:"per_byte"`
	// Ordered says that a message waits for the one before it between the same LPs.
	Ordered bool `json:"ordered"`
	// Factor and Free are, by processor, the time for a unit of work and the end of
	// the work booked so far.
	Factor []float64 `json:"factor"`
	Free   []float64 `json:"free"`
	// InFlight is the source, target and arrival of the messages that later ones may wait for.
	InFlight [][3]float64 `json:"in_flight"`
}
