package kernel

import (
	"fmt"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// Failure is the value of a panic that ends the run with a message.
type Failure struct {
	Message string
	// Stack is that of a panic which another process caught.
	Stack string
}

func (f *Failure) Error() string { return f.Message }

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

// Fault is the end of a run, with the handler that is to blame.
type Fault struct {
	// Event is the number of the handler's event; 0 is an LP's start.
	Event   uint64  `json:"event"`
	Time    float64 `json:"time"`
	LP      string  `json:"lp"`
	Kind    string  `json:"kind,omitempty"`
	Message string  `json:"message"`
	Stack   string  `json:"stack,omitempty"`
}

func (f *Fault) Error() string {
	where := fmt.Sprintf("event %d (%q at time %g)", f.Event, f.Kind, f.Time)
	if f.Event == 0 {
		where = "at its start, before event 1"
	}
	return strings.TrimSpace(fmt.Sprintf("%s, %s: %s\n\n%s", f.LP, where, f.Message, f.Stack))
}

func (k *Kernel) faultFrom(cause any, stack []byte) *Fault {
	failure := AsFailure(cause, stack)
	o := k.origin
	fault := &Fault{Event: o.Number, Time: o.Time, LP: k.names.Label(o.LP), Message: failure.Message, Stack: failure.Stack}
	if o.Number > 0 {
		fault.Kind = k.KindName(o.Kind)
	}
	return fault
}

// TooManyLPs refuses a model that starts with more LPs than the limit.
func TooManyLPs(limit int) error {
	return input.Errorf("the model has more than the limit of %d LPs (limits.lps)", limit)
}
