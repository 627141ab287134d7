package hardware

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// maxTurns bounds the quanta in one piece of work, each of which costs host time.
const maxTurns = 1e9

// station is a processor that is more than one first-come core: a dispatcher
// in front of one or more CPUs.
type station struct {
	Settings
	machine *Machine
	index   int32
	class   Class
	profile profile

	booked  []*bookedCPU
	current *bookedCPU // the one that has the present handler
	// A delay station has had a job present since coveredFrom, and before for the time covered.
	covered, coveredFrom float64

	held []scheduler
	// steady is the only one of them, if that shares a constant speed.
	steady *sharedCPU
	// arriving is the job that is being submitted. On the stack, the call of a scheduler would allocate it.
	arriving job
	// refusal is why a job cannot be served, until a call can return it.
	refusal error
}

// scheduler is a CPU whose jobs end at times that later arrivals can change.
type scheduler interface {
	// submit copies the job.
	submit(j *job, now float64)
	// next is the time of the next change, or +Inf.
	next() float64
	// advance makes the changes that are due by now.
	advance(now float64)
	present() int
	// remaining is the time that the jobs present need at full speed.
	remaining(now float64) float64
	reweigh(lp int32, weight, now float64)
	// evict takes the chosen jobs away, and passes each to drop with its done up to date.
	evict(chosen func(job uint32) bool, drop func(*job), now float64)
	// addProgress adds what has happened since the last change.
	addProgress(s *Statement)
}

// job is the work of one handler.
type job struct {
	id uint32
	lp int32
	share
	// Of its present piece: the work, which is 0 for an overhead, and in time at full speed
	// the whole, what is done and what it still needs. The last two are kept apart, since
	// either may be too small to show in the whole.
	work              float64
	whole, done, need float64
	// rate, under fifo and delay, is the speed for the jobs that were present on its arrival.
	rate float64
	// workless says that it only waits for its turn, to send messages.
	workless bool
}

// count is what a job adds to the number present.
func (j *job) count() int {
	if j.workless {
		return 0
	}
	return 1
}

func (s Settings) check() error {
	for i := 1; i < len(s.Speed); i++ {
		if s.Speed[i].At <= s.Speed[i-1].At {
			return input.AtPath(fmt.Sprintf("speed[%d].at", i), "must be later than the step before it")
		}
	}
	if len(s.Speed) == 0 {
		return nil
	}
	last := s.Speed[len(s.Speed)-1]
	switch {
	case s.SpeedPeriod > 0 && s.SpeedPeriod <= last.At:
		return input.AtPath("speed_period", "must be later than the last step, at %g", last.At)
	case s.SpeedPeriod == 0 && last.Speed == 0, s.SpeedPeriod > 0 && newProfile(s).perPeriod == 0:
		return input.AtPath("speed", "the speed ends at 0, so work would never finish")
	}
	return nil
}

func newStation(m *Machine, index int32, settings Settings) *station {
	s := &station{Settings: settings, machine: m, index: index, class: Held, profile: newProfile(settings)}
	for range s.CPUs {
		switch {
		case s.Discipline == Sharing:
			s.held = append(s.held, &sharedCPU{station: s})
		case s.Discipline == RoundRobin || s.Discipline == Priority || m.holdsJobs:
			s.held = append(s.held, &slicedCPU{station: s})
		default:
			s.class = Booked
			s.booked = append(s.booked, &bookedCPU{})
		}
	}
	if s.Discipline == Sharing && s.CPUs == 1 && len(s.Rates) == 0 && len(s.Speed) == 0 {
		s.steady = s.held[0].(*sharedCPU)
	}
	if s.class == Held && s.Discipline == Delay {
		s.Cores = math.MaxInt32
	}
	m.holds = m.holds || s.class == Held
	m.parallel = m.parallel || s.isParallel()
	return s
}

// isParallel reports whether the station books several jobs for one time.
func (s *station) isParallel() bool {
	return s.class == Booked && (s.Discipline == Delay || s.Cores*s.CPUs > 1)
}

func (s *station) account() *Account { return &s.machine.accounts[s.index] }

func (s *station) utilisation(busy, until float64) float64 {
	if s.Discipline == Delay {
		end := min(s.account().free, until)
		if s.holdsAny() {
			end = until
		}
		return (s.covered + max(0, end-s.coveredFrom)) / until
	}
	return busy / (float64(s.Cores*s.CPUs) * until)
}

// Submit gives a Held processor the first work of a job. That is 0 if it begins with messages that MustQueue.
func (m *Machine) Submit(processor, lp int32, id uint32, work, now float64) error {
	m.now = now
	s := m.stations[processor]
	if c := s.evenCPU(); c != nil && s.refusal == nil {
		taken := c.submitEvenly(id, lp, work, now)
		if taken {
			return s.armEvenly(c)
		}
	}
	j := s.arrival(id, lp)
	s.beginPiece(j, work, now)
	s.checkWeight(j.weight)
	if s.refusal != nil {
		return s.refusal
	}
	s.account().jobs++
	if s.Discipline == Delay && !s.holdsAny() {
		s.covered += s.account().free - s.coveredFrom
		s.coveredFrom = now
	}
	s.leastLoaded().submit(j, now)
	return s.arm()
}

func (s *station) arrival(id uint32, lp int32) *job {
	j := &s.arriving
	j.id, j.lp = id, lp
	j.share = s.machine.shareOf(lp)
	j.workless = false
	return j
}

func (s *station) leastLoaded() scheduler {
	if len(s.held) == 1 {
		return s.held[0]
	}
	return s.leastOfSeveral()
}

func (s *station) leastOfSeveral() scheduler {
	least := s.held[0]
	for _, cpu := range s.held[1:] {
		if cpu.present() < least.present() {
			least = cpu
		}
	}
	return least
}

func (s *station) holdsAny() bool {
	return slices.ContainsFunc(s.held, func(cpu scheduler) bool { return cpu.present() > 0 })
}

func (s *station) refuse(format string, args ...any) {
	if s.refusal == nil {
		s.refusal = fmt.Errorf(format, args...)
	}
}

func (s *station) checkWeight(weight float64) {
	if weight != 1 && s.Discipline == Sharing && s.Cores > 1 {
		s.refuse("a weight of %g needs one core under sharing, not %d; use cpus instead of cores", weight, s.Cores)
	}
}

func (s *station) checkTurns(j *job) {
	if s.Discipline == RoundRobin && j.need > maxTurns*s.Quantum*j.weight {
		s.refuse("work of %g takes more than %g turns of %g; use a larger quantum, or discipline sharing", j.need/s.account().factor, maxTurns, s.Quantum*j.weight)
	}
}

// beginPiece gives a job its next piece of work.
func (s *station) beginPiece(j *job, work, now float64) {
	j.whole = math.Abs(work) * s.account().factor
	j.work = later(work, 0)
	j.done, j.need = 0, j.whole
	switch end := now + j.need; {
	case math.IsInf(end, 1):
		s.refuse("its work of %g ends beyond the largest time", math.Abs(work))
	case end == now && work != 0:
		s.machine.lost.note(j.need, now)
	}
	s.checkTurns(j)
}

// resume hands a job whose piece of work has ended to the kernel, and reports whether it
// has another.
func (s *station) resume(j *job, now float64) bool {
	s.machine.served += j.work
	work := s.machine.client.Resume(j.id, now)
	if work == 0 {
		s.account().free = now
		return false
	}
	s.beginPiece(j, work, now)
	return true
}

// arm asks to be woken at the next change, and returns any refusal.
func (s *station) arm() error {
	next := s.held[0].next()
	if len(s.held) > 1 || !(next <= math.MaxFloat64) {
		next = s.nextOfAll()
	}
	if s.refusal == nil {
		s.machine.client.WakeAt(s.index, next)
	}
	return s.refusal
}

func (s *station) nextOfAll() float64 {
	next := math.Inf(1)
	for _, cpu := range s.held {
		due := cpu.next()
		if !(due <= math.MaxFloat64) && cpu.present() > 0 && s.refusal == nil {
			s.refusal = errors.New("the work on its processor ends beyond the largest time")
		}
		next = min(next, due)
	}
	return next
}

func (s *station) wake(now float64) error {
	if c := s.evenCPU(); c != nil {
		c.advanceEvenly(now)
		return s.armEvenly(c)
	}
	for _, cpu := range s.held {
		cpu.advance(now)
	}
	return s.arm()
}

func (s *station) reweigh(lp int32, weight, now float64) error {
	for _, cpu := range s.held {
		cpu.reweigh(lp, weight, now)
	}
	s.checkWeight(weight)
	return s.arm()
}

func (s *station) backlog(now float64) (time float64, jobs int) {
	for _, cpu := range s.held {
		time = max(time, cpu.remaining(now)/float64(min(max(cpu.present(), 1), s.Cores)))
		jobs += cpu.present()
	}
	return time, jobs
}

// servers counts the cores of a station, which may be nil. No work waits at a delay station.
func (s *station) servers() float64 {
	switch {
	case s == nil:
		return 1
	case s.Discipline == Delay:
		return math.Inf(1)
	}
	return float64(s.Cores * s.CPUs)
}
