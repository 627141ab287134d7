package launch

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-plugin"

	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/internal/sim/wire/ring"
)

// Conn is a running plugin, as an engine.Plugin. One goroutine at a time may use
// it; any may call Abort.
type Conn struct {
	client  *plugin.Client
	process *process // nil for a plugin that somebody else started
	log     *relay
	session wire.Plugin_SessionClient
	stream  wire.HostStream // the session, or the ring once the plugin has taken it
	cancel  context.CancelFunc
	detach  func() // for a plugin that somebody else started
	tidying sync.WaitGroup

	exchanges atomic.Uint64 // odd while one is under way
	timeout   atomic.Int64
	broken    atomic.Pointer[error]

	oracle wire.Caller
	kinds  *kernel.Kinds

	ring       *ring.End
	ringOffer  *ring.Offer
	negotiated bool
	transport  wire.Transport

	// These are reused, so that events leave no garbage.
	request *wire.Request
	draws   []byte
}

// SetPatience sets how long the plugin may take to reply; 0 is for ever. An
// attached plugin may be standing at a breakpoint, and always has for ever.
func (c *Conn) SetPatience(timeout time.Duration) {
	if c.detach == nil {
		c.timeout.Store(int64(timeout))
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
		waited += tick
		if c.timeout.Load() > 0 && int64(waited) >= c.timeout.Load() {
			c.Abort(fmt.Errorf("it hangs: no answer in %s (limits.hang)", time.Duration(c.timeout.Load())))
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
	if c.ring != nil {
		c.ring.Shutdown()
	}
}

// Broken returns why the plugin can no longer be used, or nil.
func (c *Conn) Broken() error {
	if cause := c.broken.Load(); cause != nil {
		return *cause
	}
	return nil
}

// Close ends the plugin, and reports whether it left of itself with no failure.
func (c *Conn) Close() (clean bool) {
	released := false
	if c.session != nil && c.Broken() == nil {
		// The end of the session lets the model clean up.
		c.exchanges.Add(1)
		if c.ring != nil {
			c.ring.Shutdown()
		}
		if c.session.CloseSend() == nil {
			_, _ = c.session.Recv() // only the end can come
		}
		c.exchanges.Add(1)
		released = c.dismiss()
	}
	if c.process != nil && !released {
		c.client.Kill()
	}
	c.Abort(errors.New("it is closed"))
	if c.detach != nil {
		c.detach()
	}
	if c.ring != nil {
		c.ring.Close()
	}
	c.tidying.Wait()
	if released {
		return c.process.exitedWith(wire.LifelineStatus)
	}
	return c.process == nil || c.process.exitedWith(0)
}

// dismiss tells a process to leave, and waits longer than go-plugin would: on a
// busy machine an interpreter can take seconds over it. A spare is ours, and has nothing
// left to do. It is released from its lifeline, which is quicker than a call.
func (c *Conn) dismiss() (released bool) {
	const grace = 5 * time.Second
	if c.process == nil {
		return false
	}
	overdue := time.AfterFunc(grace, func() { c.Abort(errors.New("it did not leave")) })
	defer overdue.Stop()
	protocol, err := c.client.Client()
	switch {
	case err != nil:
	case c.process.lifeline != nil:
		c.process.lifeline.Close()
		protocol.(*plugin.GRPCClient).Conn.Close()
		released = true
	default:
		protocol.Close()
	}
	<-c.process.ended
	return released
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
		if question.GetMethod() != wire.DrawsMethod { // a handler that draws for ever hangs all the same
			c.exchanges.Add(2)
		}
	}
}

func (c *Conn) exchangeCall(method string, argument []byte) (*wire.Reply, error) {
	if c.request == nil {
		c.request = wire.NewCall()
	}
	call := c.request.GetCall()
	call.Method, call.Json = method, argument
	return c.exchange(c.request)
}

func (c *Conn) answer(method string, argument []byte) ([]byte, error) {
	switch {
	case method == wire.DrawsMethod:
		var err error
		c.draws, err = wire.AppendDraws(c.draws[:0], argument)
		return c.draws, err
	case method == string(wire.AskDistribution):
		return wire.AskDistribution.Serve(argument, variate.ParseRecipe)
	case method == string(wire.AskText):
		return wire.AskText.Serve(argument, readText)
	case method == string(wire.AskSheet):
		return wire.AskSheet.Serve(argument, readSheet)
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
				err = fmt.Errorf("it exited in mid-run (%s)%s", state, c.log.crashSummary())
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
		c.Negotiate()
	}
	if method == wire.CarryRowsMethod && !c.transport.CarryRows {
		return nil, wire.ErrUnknownMethod
	}
	reply, err := c.exchangeCall(method, argument)
	if err != nil {
		return nil, err
	}
	return reply.GetAnswer().GetJson(), reply.GetAnswer().GetProblem().Err()
}

// Negotiate offers the faster ways, once the host is known to need them.
func (c *Conn) Negotiate() {
	if c.negotiated {
		return
	}
	c.negotiated = true
	offer := wire.TransportOffer{Ring: c.ringOffer, Yield: ring.CanYield, Lockstep: true, Draws: true}
	c.transport, _ = wire.Negotiate.Call(c, offer) // an older plugin declines, and a broken one fails again
	if !c.transport.Ring || c.ring == nil {
		return
	}
	if c.transport.Bell {
		c.ring.RingAlways()
	}
	if c.transport.Yield {
		c.ring.Yield()
	}
	c.stream = wire.HostRing(c.ring)
	go func() { // a child of the plugin may outlive it, and hold the socket open
		<-c.process.ended
		c.ring.Shutdown()
	}()
}

// AnswerWith sets who answers the plugin's questions.
func (c *Conn) AnswerWith(oracle wire.Caller) { c.oracle = oracle }
