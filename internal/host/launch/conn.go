package launch

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-plugin"

	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Conn is a running plugin, as an engine.Plugin. One goroutine at a time may use
// it; any may call Abort.
type Conn struct {
	client  *plugin.Client
	process *process // nil for a plugin that somebody else started
	log     *relay
	stream  wire.Plugin_SessionClient
	cancel  context.CancelFunc
	detach  func() // for a plugin that somebody else started

	exchanges atomic.Uint64 // odd while one is under way
	patience  atomic.Int64
	broken    atomic.Pointer[error]

	oracle  wire.Caller
	kinds   *kernel.Kinds
	columns wire.Events
}

// SetPatience sets how long the plugin may take to reply; 0 is for ever. An
// attached plugin may be standing at a breakpoint, and always has for ever.
func (c *Conn) SetPatience(patience time.Duration) {
	if c.detach == nil {
		c.patience.Store(int64(patience))
	}
}

// watch counts ticks rather than reading the clock, so that a host which was
// suspended does not blame its plugin.
func (c *Conn) watch(ctx context.Context) {
	const tick = 100 * time.Millisecond
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var last uint64
	var waited time.Duration
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if now := c.exchanges.Load(); now != last || now%2 == 0 {
			last, waited = now, 0
			continue
		}
		if waited += tick; c.patience.Load() > 0 && int64(waited) >= c.patience.Load() {
			c.Abort(fmt.Errorf("it hangs: no answer in %s (limits.hang)", time.Duration(c.patience.Load())))
			return
		}
	}
}

// Abort kills the plugin, and makes every exchange fail with cause.
func (c *Conn) Abort(cause error) {
	c.broken.CompareAndSwap(nil, &cause)
	if c.process != nil {
		_ = c.process.Kill(context.Background()) // never fails
	}
	if c.cancel != nil {
		c.cancel()
	}
}

// Broken returns why the plugin can no longer be used, or nil.
func (c *Conn) Broken() error {
	if cause := c.broken.Load(); cause != nil {
		return *cause
	}
	return nil
}

// Close ends the plugin, and reports whether it left of itself with status 0.
func (c *Conn) Close() (clean bool) {
	if c.stream != nil && c.Broken() == nil {
		// The end of the session lets the model clean up.
		c.exchanges.Add(1)
		if c.stream.CloseSend() == nil {
			_, _ = c.stream.Recv() // only the end can come
		}
		c.exchanges.Add(1)
		c.dismiss()
	}
	if c.process != nil {
		c.client.Kill()
	}
	c.Abort(errors.New("it is closed"))
	if c.detach != nil {
		c.detach()
	}
	return c.process == nil || (c.process.command.ProcessState != nil && c.process.command.ProcessState.Success())
}

// dismiss tells a process to leave, and waits longer than go-plugin would: on a
// busy machine an interpreter can take seconds over it.
func (c *Conn) dismiss() {
	const grace = 5 * time.Second
	if c.process == nil {
		return
	}
	overdue := time.AfterFunc(grace, func() { c.Abort(errors.New("it did not leave")) })
	defer overdue.Stop()
	if protocol, err := c.client.Client(); err == nil {
		protocol.Close()
	}
	<-c.process.ended
}

// exchange sends a request and returns its reply, answering questions between.
func (c *Conn) exchange(request *wire.Request) (*wire.Reply, error) {
	if err := c.Broken(); err != nil {
		return nil, err
	}
	c.exchanges.Add(1)
	defer c.exchanges.Add(1)
	for {
		_ = c.stream.Send(request) // Recv reports the cause of a failure
		reply, err := c.stream.Recv()
		if err != nil {
			return nil, c.lost(err)
		}
		question := reply.GetQuestion()
		if question == nil {
			return reply, nil
		}
		answer := wire.NewAnswer(c.answer(question.GetMethod(), question.GetJson()))
		request = &wire.Request{Body: &wire.Request_Answer{Answer: answer}}
		c.exchanges.Add(2)
	}
}

func (c *Conn) answer(method string, argument []byte) ([]byte, error) {
	switch {
	case method == string(wire.AskDistribution):
		return wire.AskDistribution.Serve(argument, variate.ParseRecipe)
	case c.oracle == nil:
		return nil, errors.New("the hardware is not built yet")
	}
	return c.oracle.Call(method, argument)
}

func (c *Conn) lost(err error) error {
	if c.Broken() == nil {
		err = fmt.Errorf("the connection to it broke: %w", err)
		if c.process != nil {
			if state := c.process.state(); state != nil {
				err = fmt.Errorf("it exited in mid-run (%s)%s", state, c.log.lastWords())
			}
		}
		c.Abort(err)
	}
	return c.Broken()
}

// Call makes a call in the plugin.
func (c *Conn) Call(method string, argument []byte) ([]byte, error) {
	if method == string(wire.Build) {
		c.kinds, c.oracle = new(kernel.Kinds), nil
	}
	reply, err := c.exchange(&wire.Request{Body: &wire.Request_Call{Call: &wire.Call{Method: method, Json: argument}}})
	if err != nil {
		return nil, err
	}
	return reply.GetAnswer().GetJson(), reply.GetAnswer().GetProblem().Err()
}

// AnswerWith sets who answers the plugin's questions.
func (c *Conn) AnswerWith(oracle wire.Caller) { c.oracle = oracle }

// Model returns the handlers of the last build, as a kernel.BatchModel.
func (c *Conn) Model() (kernel.Model, *kernel.Kinds) { return c, c.kinds }

// Handle is a batch of one.
func (c *Conn) Handle(e *kernel.Event, out *kernel.Actions) {
	if _, err := c.HandleBatch([]kernel.Event{*e}, out, nil); err != nil {
		panic(err)
	}
}

// HandleBatch sends events across. Its errors are of type *kernel.Failure.
func (c *Conn) HandleBatch(events []kernel.Event, out *kernel.Actions, ends []int) ([]int, error) {
	c.columns.Fill(events)
	reply, err := c.exchange(&wire.Request{Body: &wire.Request_Events{Events: &c.columns}})
	if err != nil {
		if len(events) > 1 {
			err = fmt.Errorf("in this or one of the next %d events %w", len(events)-1, err)
		}
		return ends, &kernel.Failure{Message: err.Error()}
	}
	actions := reply.GetActions()
	handled, problem := len(actions.GetCount()), actions.GetProblem()
	if actions == nil || handled > len(events) || (problem != nil && handled == len(events)) || (problem == nil && handled == 0) {
		return ends, &kernel.Failure{Message: fmt.Sprintf("the plugin answered %d events with %d results", len(events), handled)}
	}
	if ends, err = actions.Unpack(c.kinds, out, ends); err != nil {
		return ends, &kernel.Failure{Message: err.Error()}
	}
	if problem != nil {
		return ends, &kernel.Failure{Message: problem.GetMessage(), Stack: problem.GetStack()}
	}
	return ends, nil
}
