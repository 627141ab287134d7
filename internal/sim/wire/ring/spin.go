package ring

import (
	"runtime"
	"sync/atomic"
	"time"
)

// spinTime covers the waking of a peer that is asleep.
const spinTime = 200 * time.Microsecond

// spinner polls a word of the shared memory.
type spinner struct {
	// yields lets a peer that waits for this core have it, at a fraction of the cost of a sleep.
	yields bool
	// slowWaits counts those in a row that have needed a yield.
	slowWaits uint
}

const (
	loadsPerLook = 512 // at the clock
	// holdTime, about the cost of a switch between processes, is how long a wait keeps its core.
	holdTime = 4 * time.Microsecond
	// After so many slow waits the peer is taken to share this core, and only one wait in holdEvery keeps it.
	mostSlowWaits, holdEvery = 4, 32
)

// spin waits until the word has that value or spinTime is over, and returns about how long that took.
func (s *spinner) spin(word *atomic.Uint32, value uint32) (arrived bool, took time.Duration) {
	holds := s.slowWaits < mostSlowWaits || s.slowWaits%holdEvery == 0
	slowWaits := s.slowWaits + 1
	s.slowWaits = 0
	for began := time.Now(); took <= spinTime; took = time.Since(began) {
		for range loadsPerLook {
			if word.Load() == value {
				return true, took
			}
		}
		if s.yields && (!holds || took > holdTime) {
			s.slowWaits = slowWaits
			yield()
		}
	}
	return word.Load() == value, took
}

// spinPolicy stops both sides from spinning while that fails, as it does when other
// programs want the cores or the replies take long, and tries again now and then.
type spinPolicy struct {
	// credit is the time that spinning has saved of late, less what it has wasted.
	credit time.Duration
	// rest is the number of messages still to go without spinning, and lastRest what it began at.
	rest, lastRest int
}

const (
	sleepCost           = 15 * time.Microsecond // which a spin that succeeds saves
	firstCredit         = 2 * spinTime
	mostCredit          = 20 * time.Millisecond
	leastRest, mostRest = 128, 16384
)

func (p *spinPolicy) next(yields bool) bool {
	if p.rest > 0 {
		p.rest--
		return false
	}
	return yields || runtime.NumCPU() > 1
}

// record does nothing on the plugin's side, which has no policy.
func (p *spinPolicy) record(took time.Duration) {
	switch {
	case p == nil:
	case took > spinTime:
		p.credit -= took // a yield may have given a whole time slice away
		if p.credit < 0 {
			p.lastRest = min(max(2*p.lastRest, leastRest), mostRest)
			p.credit, p.rest = firstCredit, p.lastRest
		}
	case p.credit < mostCredit:
		p.credit += sleepCost
	default:
		p.lastRest = 0
	}
}
