package sdk

import (
	"fmt"
	"iter"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

const ownFrames = "github.com/simsim-go/simsim/sdk."

// coroutine is a function that runs only while its caller waits for it.
type coroutine struct {
	resume      func() (struct{}, bool)
	stop        func()
	yield       func(struct{}) bool
	hasReturned bool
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

// suspend returns at the next resume.
func (c *coroutine) suspend() {
	for c.yield(struct{}{}) {
		if c.located == nil {
			return
		}
		*c.located = callerOutsideSDK()
	}
	runtime.Goexit() // the run is over; unlike a panic, this cannot be recovered from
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
