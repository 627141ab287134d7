package hardware

import "math"

// Account is what every processor has: the clock of algorithm 1 and the
// counters behind its report. It fills one cache line.
type Account struct {
	free     float64 // when the work booked so far ends
	factor   float64
	busy     float64 // summed over cores
	waited   float64 // summed over jobs
	jobs     uint64
	sent     uint64
	received uint64
	bytes    float64
}

// Account returns a processor's account. The pointer lasts until the next AddLP.
func (m *Machine) Account(processor int32) *Account { return &m.accounts[processor] }

// Factor is the time for one unit of work.
func (a *Account) Factor() float64 { return a.factor }

// Begin returns when a handler that arrives now gets a Plain processor.
func (a *Account) Begin(now float64) float64 { return later(a.free, now) }

// Send counts a message to another node.
func (a *Account) Send(size float64) {
	a.sent++
	a.bytes += size
}

// Receive counts a message from another node.
func (a *Account) Receive() { a.received++ }

// Class says how the kernel must deal with a processor.
type Class uint8

// A Plain processor is one first-come core, and a Booked one any other that
// knows at once when work ends. Both go through Begin, Run and Finish.
// A Held one takes jobs by Submit, and calls the Client.
const (
	Plain Class = iota
	Booked
	Held
)

// Class returns a processor's class.
func (m *Machine) Class(processor int32) Class {
	if s := m.station(processor); s != nil {
		return s.class
	}
	return Plain
}

func (m *Machine) station(processor int32) *station {
	if int(processor) < len(m.stations) {
		return m.stations[processor]
	}
	return nil
}

// Begin returns when a handler that arrives now gets a Booked processor.
func (m *Machine) Begin(processor int32, now float64) float64 {
	return m.stations[processor].begin(now)
}

// later is max for times, which are never NaN.
func later(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// Run returns when work that the present handler starts at start ends.
func (m *Machine) Run(processor int32, start, work float64) float64 {
	m.work += work
	work = float64(work * m.accounts[processor].factor) // the conversion forbids a fused multiply-add
	if s := m.station(processor); s != nil {
		return s.run(start, work)
	}
	return start + work
}

// Finish books a handler that arrived at now and worked from start to end > start.
func (m *Machine) Finish(processor int32, now, start, end float64) {
	a := &m.accounts[processor]
	a.jobs++
	a.waited += start - now
	if s := m.station(processor); s != nil {
		s.finish(start, end)
		return
	}
	a.busy += end - start
	a.free = end
}

// Idle is the time at which the last processor falls idle, as far as is known.
func (m *Machine) Idle() float64 {
	var last float64
	for i := range m.accounts {
		last = later(last, m.accounts[i].free)
	}
	return last
}

// SerialTime is how long the work so far takes on one core of the fastest
// processor that did any.
func (m *Machine) SerialTime() float64 {
	fastest := math.Inf(1)
	for i := range m.accounts {
		if a := &m.accounts[i]; a.busy > 0 {
			fastest = min(fastest, a.factor)
		}
	}
	if math.IsInf(fastest, 1) {
		return 0
	}
	return max(0, m.work) * fastest
}

// Use is what one processor did.
type Use struct {
	Name string `json:"name"`
	LPs  int    `json:"lps"`
	// Busy is the time spent computing, summed over cores.
	Busy float64 `json:"busy"`
	// Utilisation is Busy over cores × makespan. For a delay station it is the
	// share of time with any job present.
	Utilisation float64 `json:"utilisation"`
	// Jobs counts the handlers that computed.
	Jobs uint64 `json:"jobs"`
	// MeanWait is a job's time at the processor beyond its own work.
	MeanWait float64 `json:"mean_wait"`
	// MeanQueue is the mean number of waiting jobs, by Little's law.
	MeanQueue float64 `json:"mean_queue"`
	// Sent, SentBytes and Received count messages between nodes.
	Sent      uint64  `json:"sent"`
	SentBytes float64 `json:"sent_bytes"`
	Received  uint64  `json:"received"`
}

// Use reports on a processor, without its Name and LPs, over a run of that length.
func (m *Machine) Use(processor int32, makespan float64) Use {
	a := &m.accounts[processor]
	use := Use{Busy: a.busy, Jobs: a.jobs, Sent: a.sent, SentBytes: a.bytes, Received: a.received}
	if a.jobs > 0 {
		use.MeanWait = a.waited / float64(a.jobs)
	}
	if makespan > 0 {
		use.Utilisation, use.MeanQueue = a.busy/makespan, a.waited/makespan
		if s := m.station(processor); s != nil {
			use.Utilisation = s.utilisation(makespan)
		}
	}
	return use
}

// Backlog returns the time that a processor needs for the work it has, if no
// more comes, and the jobs present; -1 where it keeps no count of them.
func (m *Machine) Backlog(processor int32, now float64) (time float64, jobs int) {
	if s := m.station(processor); s != nil && s.class == Held {
		return s.backlog(now)
	}
	return max(0, m.accounts[processor].free-now), -1
}
