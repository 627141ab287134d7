package hardware

import (
	"fmt"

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
	covered float64    // the time with any job present, at a delay station

	held []scheduler
}

// scheduler is a CPU whose jobs end at times that later arrivals can change.
type scheduler interface {
	submit(j job, now float64)
	// next is the time of the next change, or +Inf.
	next() float64
	// advance makes the changes that are due by now.
	advance(now float64)
	present() int
	// remaining is the time that the jobs present need at full speed.
	remaining(now float64) float64
	reweigh(lp int32, weight, now float64)
}

// job is the work of one handler.
type job struct {
	id uint32
	lp int32
	share
	arrived float64
	need    float64 // of its present piece of work, in time at full speed
	needed  float64 // of all its pieces so far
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
		switch s.Discipline {
		case Sharing:
			s.held = append(s.held, &sharedCPU{station: s})
		case RoundRobin, Priority:
			s.held = append(s.held, &slicedCPU{station: s})
		default:
			s.class, s.booked = Booked, append(s.booked, &bookedCPU{})
		}
	}
	m.holds = m.holds || s.class == Held
	return s
}

func (s *station) account() *Account { return &s.machine.accounts[s.index] }

func (s *station) utilisation(makespan float64) float64 {
	if s.Discipline == Delay {
		return s.covered / makespan
	}
	return s.account().busy / (float64(s.Cores*s.CPUs) * makespan)
}

// Submit gives a Held processor the first work of a job.
func (m *Machine) Submit(processor, lp int32, id uint32, work, now float64) error {
	s := m.stations[processor]
	j := job{id: id, lp: lp, share: m.shareOf(lp), arrived: now}
	s.charge(&j, work)
	if s.Discipline == RoundRobin && j.need > maxTurns*s.Quantum*j.weight {
		return fmt.Errorf("work of %g takes more than %g turns of %g; use a larger quantum, or discipline sharing", work, maxTurns, s.Quantum*j.weight)
	}
	if err := s.checkWeight(j.weight); err != nil {
		return err
	}
	least := s.held[0]
	for _, cpu := range s.held[1:] {
		if cpu.present() < least.present() {
			least = cpu
		}
	}
	least.submit(j, now)
	s.arm()
	return nil
}

func (s *station) checkWeight(weight float64) error {
	if weight != 1 && s.Discipline == Sharing && s.Cores > 1 {
		return fmt.Errorf("a weight of %g needs one core under sharing, not %d; use cpus instead of cores", weight, s.Cores)
	}
	return nil
}

func (s *station) charge(j *job, work float64) {
	s.machine.work += work
	j.need = work * s.account().factor
	j.needed += j.need
}

// resume hands a job whose work has ended to the kernel, and reports whether it
// has more.
func (s *station) resume(j *job, now float64) bool {
	if work := s.machine.client.Resume(j.id, now); work > 0 {
		s.charge(j, work)
		return true
	}
	a := s.account()
	a.jobs++
	a.waited += max(0, now-j.arrived-j.needed)
	a.free = now
	return false
}

func (s *station) arm() {
	next := s.held[0].next()
	for _, cpu := range s.held[1:] {
		next = min(next, cpu.next())
	}
	s.machine.client.WakeAt(s.index, next)
}

func (s *station) wake(now float64) {
	for _, cpu := range s.held {
		cpu.advance(now)
	}
	s.arm()
}

func (s *station) reweigh(lp int32, weight, now float64) error {
	for _, cpu := range s.held {
		cpu.reweigh(lp, weight, now)
	}
	s.arm()
	return s.checkWeight(weight)
}

func (s *station) backlog(now float64) (time float64, jobs int) {
	for _, cpu := range s.held {
		time = max(time, cpu.remaining(now)/float64(min(max(cpu.present(), 1), s.Cores)))
		jobs += cpu.present()
	}
	return time, jobs
}
