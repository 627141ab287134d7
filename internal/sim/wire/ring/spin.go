package ring

import (
	"runtime"
	"sync/atomic"
	"time"
)

// spinTime covers the waking of a peer that is asleep.
const spinTime = 200 * time.Microsecond

// spinFor reports whether the word took that value within spinTime.
func spinFor(word *atomic.Uint32, value uint32) bool {
	const loadsPerLook = 8192 // at the clock, which may cost a system call
	var began time.Time
	for {
		for range loadsPerLook {
			if word.Load() == value {
				return true
			}
		}
		if began.IsZero() {
			began = time.Now()
		} else if time.Since(began) > spinTime {
			return false
		}
	}
}

// spinPolicy stops both sides from spinning while that fails, as it does when they
// share a core or the replies take long, and tries again now and then.
type spinPolicy struct {
	credit int
	// rest is the number of messages still to go without spinning.
	rest int
}

// A failed spin wastes as much time as missCost successful ones save.
const (
	missCost     = 16
	firstCredit  = 2 * missCost
	mostCredit   = 16 * missCost
	restMessages = 1024
)

func (p *spinPolicy) next() bool {
	if p.rest > 0 {
		p.rest--
		return false
	}
	return runtime.NumCPU() > 1
}

// record does nothing on the plugin's side, which has no policy.
func (p *spinPolicy) record(succeeded bool) {
	switch {
	case p == nil:
	case succeeded:
		p.credit = min(p.credit+1, mostCredit)
	case p.credit >= missCost:
		p.credit -= missCost
	default:
		p.credit, p.rest = firstCredit, restMessages
	}
}
