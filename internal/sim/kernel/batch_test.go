package kernel

import (
	"testing"
	"time"
)

// Each exchange of a loop at one instant takes 100 µs here, as over gRPC.
func TestALoopUnderTheHostsKernelEndsWithinTenSeconds(t *testing.T) {
	k := &Kernel{options: Options{Limits: Limits{Instant: 200_000}}}
	var spent time.Duration
	defer func() {
		if _, failed := recover().(*Failure); !failed || spent < 20*time.Second+4*time.Second || spent > 20*time.Second+10*time.Second {
			t.Errorf("after 20 s of short chains, the loop must end within 4 to 10 s; failed: %t, after %v", failed, spent)
		}
	}()
	for ; spent < time.Minute; spent += 100 * time.Microsecond {
		before := k.generation
		k.generation++
		if spent < 20*time.Second {
			k.generation %= 5000
		}
		k.guardAgainstLoop(before, 100*time.Microsecond)
	}
}
