package kernel

import (
	"fmt"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// Failure ends a run or a call through the fault of a model. A handler panics with one,
// and the kernel adds which handler it was.
type Failure struct {
	Message string `json:"message"`
	// Stack is that of the model's panic, if it was one.
	Stack string `json:"stack,omitempty"`

	// LP is "" where no handler is to blame. Event is the number of the handler's
	// event; 0 is the LP's start.
	LP    string  `json:"lp,omitempty"`
	Event uint64  `json:"event"`
	Time  float64 `json:"time,omitempty"`
	Kind  string  `json:"kind,omitempty"`
}

// Error has the stack only where it has the handler too.
func (f *Failure) Error() string {
	if f.LP == "" {
		return f.Message
	}
	where := fmt.Sprintf("event %d (%q at time %g)", f.Event, f.Kind, f.Time)
	if f.Event == 0 {
		where = "at its start, before event 1"
	}
	return strings.TrimSpace(fmt.Sprintf("%s, %s: %s\n\n%s", f.LP, where, f.Message, f.Stack))
}

func fail(format string, args ...any) { panic(&Failure{Message: fmt.Sprintf(format, args...)}) }

func check(err error) {
	if err != nil {
		fail("%v", err)
	}
}

// AsFailure words the value of a recovered panic.
func AsFailure(cause any, stack []byte) *Failure {
	if failure, ok := cause.(*Failure); ok {
		return failure
	}
	// The frames above the panic are those of the recovery.
	frames := string(stack)
	if _, below, found := strings.Cut(frames, "\npanic("); found {
		if lines := strings.SplitN(below, "\n", 3); len(lines) == 3 {
			frames = lines[2]
		}
	}
	// Those below the SDK's call of the handler are the same for every plugin.
	if at := strings.Index(frames, "\ngithub.com/simsim-go/simsim/sdk.(*model"); at > 0 {
		frames = frames[:at]
	}
	return &Failure{Message: fmt.Sprintf("panic: %v", cause), Stack: strings.TrimSpace(frames)}
}

// Blame is AsFailure for a panic in a handler or among its actions.
func (k *Kernel) Blame(o Origin, cause any, stack []byte) *Failure {
	failure := *AsFailure(cause, stack)
	failure.LP = k.names.Label(o.LP)
	failure.Event, failure.Time = o.Number, o.Time
	if o.Number > 0 {
		failure.Kind = k.KindName(o.Kind)
	}
	return &failure
}

// TooManyLPs refuses a model that starts with more LPs than the limit.
func TooManyLPs(limit int) error {
	return input.Errorf("the model has more than the limit of %d LPs (limits.lps)", limit)
}
