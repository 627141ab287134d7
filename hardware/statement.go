package hardware

import "math"

// Use is what one processor did from time 0 to the makespan.
type Use struct {
	Name string `json:"name"`
	LPs  int    `json:"lps"`
	// Busy is the time spent computing, summed over cores.
	Busy float64 `json:"busy"`
	// Utilisation is Busy over cores × makespan. For a delay station it is the
	// share of time with any job present.
	Utilisation float64 `json:"utilisation"`
	// Offered is Utilisation with the work that is not done yet. Above 1 it is overloaded.
	Offered float64 `json:"offered_load"`
	Disk    bool    `json:"disk,omitempty"`
	// Jobs counts the handlers that brought work, finished or not.
	Jobs uint64 `json:"jobs"`
	// MeanWait is the time that a job has been present and had no core.
	MeanWait float64 `json:"mean_wait"`
	// MeanQueue is the mean number of waiting jobs.
	MeanQueue float64 `json:"mean_queue"`
	// Sent, SentBytes and Received count messages between nodes that have left or arrived.
	Sent      uint64  `json:"sent"`
	SentBytes float64 `json:"sent_bytes"`
	Received  uint64  `json:"received"`
}

// Statement is the accounts of all processors from time 0 to some time. Work in progress
// counts as far as it has come, and what is booked for later does not. It
// lasts until the machine's next job or message.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Statement struct {
	machine *Machine
	until   float64
	open    []progress // by processor, where anything is open
	// Served is the work done, at factor 1 and without the overheads of messages. Left is
	// the rest of the work that the processors have been given.
	Served, Left float64
}

// progress is what a processor's account does not hold yet, or holds too early.
type progress struct {
	busy, waited float64
	owed         float64 // the time that the work not done yet needs
	unsent       uint64
	unsentBytes  float64
}

// Statement draws up the accounts until a time, which must be no earlier than the last
// job's arrival and no later than the next call of Wake. It changes nothing.
func (m *Machine) Statement(until float64) *Statement {
	s := &Statement{machine: m, until: until, Served: m.served}
	for b := range m.bookings.all {
		s.addBooking(b)
	}
	for _, n := range m.Nodes() {
		s.Left += n.doomed
	}
	for _, station := range m.stations {
		if station != nil {
			for _, cpu := range station.held {
				cpu.addProgress(s)
				if cpu.present() > 0 {
					s.of(station.index).owed += cpu.remaining(until)
				}
			}
		}
	}
	for f := range m.network.flights.all {
		s.holdBack(f.from, f.departure, f.size)
	}
	for _, item := range m.network.departures {
		if d := &item.Value; m.Remote(d.From, d.To) {
			s.holdBack(d.From, d.Departure, d.Size)
		}
	}
	return s
}

func (s *Statement) of(processor int32) *progress {
	if s.open == nil {
		s.open = make([]progress, len(s.machine.accounts))
	}
	return &s.open[processor]
}

func (s *Statement) addBooking(b *booking) {
	time := max(0, min(b.end, s.until)-b.start)
	if b.waiting {
		s.of(b.processor).waited += time
		return
	}
	s.of(b.processor).busy += time
	s.of(b.processor).owed += b.end - b.start - time
	share := 1.0
	if b.end > s.until && time == 0 {
		share = 0
	} else if b.end > s.until {
		share = s.machine.shareDone(b, s.until)
	}
	s.addWork(b.work, share)
}

// shareDone is the share of a booking's work that is done at a time within it.
func (m *Machine) shareDone(b *booking, time float64) float64 {
	var speed profile
	if station := m.station(b.processor); station != nil {
		speed = station.profile
	}
	return speed.between(b.start, time) / speed.between(b.start, b.end)
}

// addWork counts work of which a share is done.
func (s *Statement) addWork(work, share float64) {
	if !(share < 1) { // also where work took no time
		share = 1
	}
	s.Served += float64(work * share)
	s.Left += float64(work * (1 - share))
}

// holdBack takes a message off its sender's account if it has not left.
func (s *Statement) holdBack(processor int32, departure, size float64) {
	if departure > s.until {
		p := s.of(processor)
		p.unsent++
		p.unsentBytes += size
	}
}

// Use reports on a processor, without its Name and LPs.
func (s *Statement) Use(processor int32) Use {
	a := &s.machine.accounts[processor]
	var open progress
	if s.open != nil {
		open = s.open[processor]
	}
	use := Use{Busy: a.busy + open.busy, Jobs: a.jobs, Sent: a.sent - open.unsent, Received: a.received}
	if use.Sent > 0 {
		use.SentBytes = max(0, a.bytes-open.unsentBytes)
	}
	waited := a.waited + open.waited
	if a.jobs > 0 {
		use.MeanWait = waited / float64(a.jobs)
	}
	if s.until > 0 {
		use.Utilisation, use.MeanQueue = use.Busy/s.until, waited/s.until
		if station := s.machine.station(processor); station != nil {
			use.Utilisation = station.utilisation(use.Busy, s.until)
		}
	}
	if use.Utilisation > 1 && use.Utilisation < 1+1e-9 { // a sum's rounding; more would be a fault, and shows
		use.Utilisation = 1
	}
	use.Offered, use.Disk = use.Utilisation, s.machine.diskOf(processor) != nil
	if open.owed > 0 && s.until > 0 {
		use.Offered += open.owed / (s.machine.station(processor).servers() * s.until)
	}
	return use
}

// SerialTime is how long the work served takes on one core of the fastest processor
// that has had any.
func (s *Statement) SerialTime() float64 {
	fastest := s.machine.fastestFactor()
	if math.IsInf(fastest, 1) {
		return 0
	}
	return s.Served * fastest
}

// fastestFactor is the least factor with which any job has arrived; +Inf before the first.
func (m *Machine) fastestFactor() float64 {
	fastest := m.fastestBeforeRetune
	for i := range m.accounts {
		if a := &m.accounts[i]; a.jobs > 0 && m.diskOf(int32(i)) == nil {
			fastest = min(fastest, a.factor)
		}
	}
	return fastest
}

// Use is Statement's, for one processor.
func (m *Machine) Use(processor int32, makespan float64) Use {
	return m.Statement(makespan).Use(processor)
}

// SerialTime is Statement's, at the time when the last processor falls idle.
func (m *Machine) SerialTime() float64 { return m.Statement(max(m.now, m.Idle())).SerialTime() }
