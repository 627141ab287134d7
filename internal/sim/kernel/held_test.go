package kernel

import (
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"
)

// A field that is added later must not keep what an earlier job left in it.
func TestCopiesFieldByFieldLeaveNoFieldOut(t *testing.T) {
	copies := func(origin Origin, message Outgoing) bool {
		var job heldJob
		var copied Outgoing
		job.begin(&origin, 0)
		copied.set(&message)
		return reflect.DeepEqual(job, heldJob{origin: origin}) && copied == message
	}
	if err := quick.Check(copies, &quick.Config{Rand: rand.New(rand.NewSource(1))}); err != nil {
		t.Error(err)
	}
}
