package hardware

import "math"

// Account is what every processor has: the clock of algorithm 1 and the
// counters behind its report. It fills one cache line.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Account struct {
	free     float64 // when the work booked so far ends
	factor   float64
	busy     float64 // summed over cores; a Statement adds what is open
	waited   float64 // summed over jobs, likewise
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
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Class uint8

// A Plain processor is one first-come core, and a Booked one any other that
// knows at once when work ends. Both go through Begin, Run and Finish.
// A Held one takes jobs by Submit, and calls the Client.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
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

// later is max for times. If either is NaN, it returns b.
func later(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// booking is a stretch of time that a Plain or Booked processor has promised to a job: a
// piece of its work, or the wait before the first. It goes to the account only when it is
// over, since a run may end before that.
type booking struct {
	start, end float64
	work       float64 // 0 for a wait or an overhead
	processor  int32
	waiting    bool
}

// bookkeeper is the keeper of the bookings.
type bookkeeper Machine

func (*bookkeeper) end(b *booking) float64 { return b.end }

func (m *bookkeeper) retire(bookings []booking) {
	served := m.served
	for i := range bookings {
		b := &bookings[i]
		if a := &m.accounts[b.processor]; b.waiting {
			a.waited += b.end - b.start
		} else {
			a.busy += b.end - b.start
		}
		served += b.work
	}
	m.served = served
}

// booksQuickly reports whether bookNow may stand in for book.
func (m *Machine) booksQuickly() bool { return m.faults == nil && !m.bookings.isFull() }

func (m *Machine) bookNow(processor int32, start, end, work float64, waiting bool) *booking {
	b := m.bookings.add(end)
	b.start, b.end = start, end
	b.work = work
	b.processor, b.waiting = processor, waiting
	return b
}

func (m *Machine) book(processor int32, start, end, work float64, waiting bool) {
	if m.bookings.isFull() {
		m.bookings.turn(m.now, (*bookkeeper)(m))
	}
	b := m.bookNow(processor, start, end, work, waiting)
	if m.faults != nil {
		m.cutAtCrash(b)
	}
}

// Run returns when work that the present handler starts at start ends.
func (m *Machine) Run(processor int32, start, work float64) float64 {
	end := start + float64(work*m.accounts[processor].factor) // the conversion forbids a fused multiply-add
	if end <= start || m.stations != nil || !m.booksQuickly() {
		return m.runAnyhow(processor, start, work)
	}
	m.bookNow(processor, start, end, work, false)
	return end
}

// runAnyhow is Run with all its calls, round which Go saves every register.
func (m *Machine) runAnyhow(processor int32, start, work float64) float64 {
	need := float64(math.Abs(work) * m.accounts[processor].factor)
	end := start + need
	if s := m.station(processor); s != nil {
		end = s.run(start, need)
	}
	if end == start && work != 0 {
		m.lost.note(need, start)
		m.served += later(work, 0)
		return end
	}
	m.book(processor, start, end, later(work, 0), false)
	return end
}

// Finish books a handler that arrived at now and worked from start to end > start.
func (m *Machine) Finish(processor int32, now, start, end float64) {
	m.now = now
	if s := m.station(processor); s != nil {
		s.finish(start, end)
	}
	a := &m.accounts[processor]
	a.jobs++
	a.free = later(a.free, end)
	if start > now && m.booksQuickly() {
		m.bookNow(processor, now, start, 0, true)
	} else if start > now {
		m.book(processor, now, start, 0, true)
	}
}

// lostWork counts the pieces of work that were too small to move the clock.
type lostWork struct {
	count    uint64
	need, at float64 // of the first
}

func (l *lostWork) note(need, at float64) {
	if l.count == 0 {
		l.need, l.at = need, at
	}
	l.count++
}

// Idle is the time at which the last processor falls idle, as far as is known.
func (m *Machine) Idle() float64 {
	var last float64
	for i := range m.accounts {
		last = later(last, m.accounts[i].free)
	}
	return last
}

// Backlog returns the time that a processor needs for the work it has, if no
// more comes, and the jobs present; -1 where it keeps no count of them.
func (m *Machine) Backlog(processor int32, now float64) (time float64, jobs int) {
	if s := m.station(processor); s != nil && s.class == Held {
		return s.backlog(now)
	}
	return max(0, m.accounts[processor].free-now), -1
}
