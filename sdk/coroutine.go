package sdk

import (
	"fmt"
	"iter"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"unsafe"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

const ownFrames = "github.com/simsim-go/simsim/sdk."

// coroutine is a function that runs only while its caller waits for it.
type coroutine struct {
	resume      func() (struct{}, bool)
	stop        func()
	yield       func(struct{}) bool
	hasReturned bool
	// frame is where its stack ended when it last went on, which is likely where it waits now.
	frame uintptr
	// located, if not nil, asks the suspended function where it is.
	located *string
}

func (c *coroutine) prepare(body func()) {
	c.resume, c.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			c.hasReturned = true
			if cause := recover(); cause != nil { // iter.Pull would pass it on without this stack
				failure := kernel.AsFailure(cause, debug.Stack())
				failure.Stack, _, _ = strings.Cut(failure.Stack, "\n"+ownFrames+"(*sequential")
				panic(failure)
			}
		}()
		c.yield = yield
		body()
	})
}

// staysSuspended follows a yield, as in
//
//	for c.staysSuspended(c.yield(struct{}{})) {}
//
// That loop has no function of its own. After a switch of stacks the processor mispredicts
// every return, so each frame on either side costs as much as a hundred instructions.
func (c *coroutine) staysSuspended(resumed bool) bool {
	if !resumed {
		runtime.Goexit() // the run is over; unlike a panic, this cannot be recovered from
	}
	c.frame = uintptr(unsafe.Pointer(&resumed))
	if c.located == nil {
		return false
	}
	*c.located = callerOutsideSDK()
	return true
}

// listMemory gives the addresses that the next resume will read.
func (c *coroutine) listMemory(lines *[7]uintptr) {
	frame := c.frame
	lines[0], lines[1] = *(*uintptr)(unsafe.Pointer(&c.resume)), *(*uintptr)(unsafe.Pointer(&c.yield))
	lines[2], lines[3] = frame-128, frame-64
	lines[4], lines[5] = frame, frame+64
	lines[6] = frame + 128
}

// place is the file and line at which it is suspended.
func (c *coroutine) place() (at string) {
	c.located = &at
	c.resume()
	c.located = nil
	return at
}

func callerOutsideSDK() string {
	var counters [16]uintptr
	frames := runtime.CallersFrames(counters[:runtime.Callers(1, counters[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, ownFrames) {
			return fmt.Sprintf("%s:%d", filepath.Base(frame.File), frame.Line)
		}
	}
}

// unwind runs its deferred calls, on a goroutine of its own since iter.Pull passes Goexit on.
// It returns the failure of one that panics.
func (c *coroutine) unwind() (failure *kernel.Failure) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { failure, _ = recover().(*kernel.Failure) }()
		c.stop()
	}()
	<-done
	return failure
}
