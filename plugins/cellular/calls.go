package cellular

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// user is idle, or in its call number call. Requests about an earlier call are void.
type user struct {
	call      int32
	connected bool
	// It holds channel in the cell home, and stands at at, in the cell here.
	home, here  int32
	channel     int
	at, heading complex128
	moved       float64
}

// The messages between the users and the agents.
const (
	kindDial      = "dial"
	kindHangUp    = "hang up"
	kindLook      = "look"
	kindRequest   = "request"
	kindServed    = "served"
	kindConnected = "connected"
	kindClear     = "clear"
	kindIdle      = "idle"
	kindEnd       = "end"
)

// crowd is the LP of all users: it keeps their timers.
type crowd struct{ *network }

// Inspect shows the debugger how many users there are, and how many of them are in calls.
func (u crowd) Inspect() any {
	state := struct{ Users, Connected int }{Users: len(u.users)}
	for _, person := range u.users {
		if person.connected {
			state.Connected++
		}
	}
	return state
}

func (p *params) busiestZone() float64 { return slices.Max(append([]float64{0}, p.Zones...)) }

func (u crowd) Start(c *context) {
	for id := range u.users {
		u.rest(c, int32(id))
	}
	if u.Analysis.Horizon > 0 {
		c.After(u.Analysis.Horizon, kindEnd, ticket{})
	}
}

// rest waits for a dial at the busiest zone's rate; other zones thin those out.
func (u crowd) rest(c *context, id int32) {
	c.After(c.Stream("calls").ExpFloat64()/(u.CallRate*u.busiest), kindDial, ticket{user: id, call: u.users[id].call})
}

func (u crowd) Handle(c *context, m *sdk.Message[ticket]) {
	t := m.Payload
	person := &u.users[t.user]
	switch {
	case m.Kind == kindEnd:
		c.Stop(sdk.StopHorizon)
	case m.Kind == kindIdle:
		u.rest(c, t.user)
	case t.call != person.call:
	case m.Kind == kindDial:
		u.dial(c, t)
	case m.Kind == kindHangUp:
		u.request(c, finish, person.home, t)
	case m.Kind == kindLook:
		u.request(c, movement, person.home, t)
	default:
		if m.Kind == kindConnected {
			c.After(u.HoldingTime.Sample(c.Stream("holding")), kindHangUp, t)
		}
		if len(u.radio.cells) > 1 {
			c.After(u.Radio.MoveInterval, kindLook, t)
		}
	}
}

// dial finds the user anywhere: an idle user's way is not followed.
func (u crowd) dial(c *context, t ticket) {
	r, person := c.Stream("calls"), &u.users[t.user]
	zone := int(math.Mod(c.Now(), u.Day) / u.Day * float64(len(u.Zones)))
	if r.Float64()*u.busiest >= u.Zones[min(zone, len(u.Zones)-1)] {
		u.rest(c, t.user)
		return
	}
	if len(u.radio.cells) > 1 {
		person.at, person.here = u.radio.anywhere(r)
		person.heading, person.moved = cmplx.Rect(1, 2*math.Pi*r.Float64()), c.Now()
	}
	u.request(c, newCall, person.here, t)
}

func (n *network) request(c *context, s service, cell int32, t ticket) {
	t.since = c.Now()
	c.Post(c.Self(), n.clusters[n.radio.cells[cell].cluster].first+sdk.LP(s), kindRequest, 0, t)
}

// agent is one of a cluster's four services. A request takes effect when its work is done.
type agent struct {
	cluster *cluster `inspect:"-"`
	service service  `inspect:"-"`
	negotiator
}

func (a *agent) Start(c *context) { c.SetWeight(c.Self(), float64(a.priority)) }

func (a *agent) Handle(c *context, m *sdk.Message[ticket]) {
	n := a.cluster.network
	switch {
	case m.Kind == kindRequest && n.ServiceTime > 0:
		c.Compute(n.ServiceTime)
		c.Send(c.Self(), kindServed, 0, m.Payload)
	case m.Kind == kindRequest, m.Kind == kindServed:
		a.serve(c, m.Payload)
	default:
		a.negotiate(c, m)
	}
}

func (a *agent) serve(c *context, t ticket) {
	n := a.cluster.network
	person, delay := &n.users[t.user], c.Now()-t.since
	n.waits[a.service].Add(delay)
	if t.call != person.call {
		return
	}
	switch a.service {
	case newCall:
		admitted := delay <= n.SetupTimeout && n.connect(person)
		n.calls.Inc()
		a.cluster.observe(c, newCall, !admitted)
		if !admitted {
			n.endCall(c, t)
			return
		}
		c.Post(c.Self(), n.crowd, kindConnected, 0, t)
		return
	case finish:
		a.cluster.observe(c, reallocation, false)
		n.endCall(c, t)
		return
	case movement:
		n.move(person, c.Now())
		if person.here != person.home || !n.radio.isClear(person.at, person.home, person.channel) {
			n.handoffs.Inc()
			n.request(c, reallocation, person.here, t)
			return
		}
	default:
		n.disconnect(person)
		if delay > n.HandoffDeadline || !n.connect(person) {
			a.cluster.observe(c, reallocation, true)
			n.endCall(c, t)
			return
		}
	}
	c.Post(c.Self(), n.crowd, kindClear, 0, t)
}

func (n *network) connect(person *user) bool {
	person.home, person.channel = person.here, n.radio.assign(person.at, person.here)
	person.connected = person.channel != noChannel
	return person.connected
}

func (n *network) disconnect(person *user) {
	if person.connected {
		n.radio.release(person.home, person.channel)
		person.connected = false
	}
}

func (n *network) endCall(c *context, t ticket) {
	n.disconnect(&n.users[t.user])
	n.users[t.user].call++
	c.Post(c.Self(), n.crowd, kindIdle, 0, t)
}

// move turns a user back who would leave the cells.
func (n *network) move(person *user, now float64) {
	to := person.at + person.heading*complex((now-person.moved)*n.Radio.Speed/n.Radio.Radius, 0)
	person.moved = now
	if cell, inside := n.radio.index[hexAt(to)]; inside {
		person.at, person.here = to, cell
	} else {
		person.heading = -person.heading
	}
}
