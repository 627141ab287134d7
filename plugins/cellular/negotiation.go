package cellular

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/stats"
)

type negotiationParams struct {
	Enabled         bool `default:"false" help:"let the two agents change their priorities"`
	Interval        int  `default:"10" min:"1" help:"steps between two rounds"`
	Window          int  `default:"10" min:"2" max:"10000" help:"steps in each moving window"`
	Shift           int  `default:"5" min:"1" max:"10000" help:"steps by which window B follows window A"`
	MaxNewCall      int  `default:"10" min:"1" help:"highest priority of N; the lowest is 1"`
	MaxReallocation int  `default:"10" min:"1" help:"highest priority of R"`
}

// status is an agent's state by tables 4 and 5.
type status int8

const (
	critical status = -1
	stable   status = 0
	good     status = 1
)

// The messages of a round, in order. The control agent asks for decisions only once
// both agents have reviewed, so each then knows whether it has a plea.
const (
	kindStep     = "step"
	kindReview   = "review"
	kindPlea     = "lower your priority"
	kindReviewed = "reviewed"
	kindDecide   = "decide"
	kindAccepted = "accepted"
	kindRejected = "rejected"
)

// cluster is the control agent of a cluster, with its four service agents.
type cluster struct {
	*network `inspect:"-"`
	agents   [services]agent
	first    sdk.LP
	control  sdk.LP

	// These are of blocking and of dropping, by the agent that answers for it.
	current  [reallocation + 1]stats.Tally `inspect:"-"`
	history  [reallocation + 1][]float64
	steps    int
	reviewed int
}

func newCluster(n *network) *cluster {
	c := &cluster{network: n}
	for s := range services {
		c.agents[s] = agent{c, s, negotiator{priority: n.Priorities.of(s)}}
	}
	c.agents[newCall].highest, c.agents[reallocation].highest = n.Negotiation.MaxNewCall, n.Negotiation.MaxReallocation
	return c
}

// observe notes a call that was blocked or not, or that ended by being dropped or not.
func (k *cluster) observe(c *context, s service, failed bool) {
	var x float64
	if failed {
		x = 1
	}
	k.current[s].Add(x)
	[]*sdk.Estimate{k.blocking, k.dropping}[s].Observe(c, x)
}

func (k *cluster) Start(c *context) { c.After(k.Step, kindStep, ticket{}) }

func (k *cluster) Handle(c *context, m *sdk.Message[ticket]) {
	if m.Kind == kindReviewed {
		k.reviewed++
		if k.reviewed%2 == 0 {
			c.Post(c.Self(), k.first+sdk.LP(newCall), kindDecide, 0, ticket{})
			c.Post(c.Self(), k.first+sdk.LP(reallocation), kindDecide, 0, ticket{})
		}
		return
	}
	k.steps++
	c.After(k.Step, kindStep, ticket{})
	for s := range reallocation + 1 {
		k.closeStep(s)
		if n := k.Negotiation; n.Enabled && k.steps%n.Interval == 0 {
			c.Post(c.Self(), k.first+sdk.LP(s), kindReview, 0, ticket{status: k.judge(k, s)})
		}
	}
}

// closeStep adds a point to the history. A step with no call has none.
func (k *cluster) closeStep(s service) {
	if k.current[s].Count() == 0 {
		return
	}
	point := k.current[s].Mean()
	k.points[s].Add(point)
	k.history[s], k.current[s] = append(k.history[s], point), stats.Tally{}
	k.history[s] = k.history[s][max(0, len(k.history[s])-k.Negotiation.Window-k.Negotiation.Shift):]
}

// compareWindows is good if the later window varies less than the earlier one.
func compareWindows(k *cluster, s service) status {
	points, n := k.history[s], k.Negotiation
	if len(points) < n.Window+n.Shift {
		return stable
	}
	earlier, later := stat.StdDev(points[:n.Window], nil), stat.StdDev(points[n.Shift:], nil)
	if math.Abs(earlier-later) < 1e-12 {
		return stable
	}
	return status(cmp.Compare(earlier, later))
}

func deviation(t *stats.Tally) float64 { return math.Sqrt(t.Variance()) }

// negotiator is an agent's side of the dialogue.
type negotiator struct {
	priority, highest int
	status            status
	asked             bool
}

func (n *negotiator) wantsMore() bool { return n.status == critical && n.priority < n.highest }

// decide is figure 9, and reports whether a plea is accepted.
func (n *negotiator) decide() (accepted bool) {
	switch {
	case n.wantsMore():
		n.priority++
	case n.asked && n.status != critical && n.priority > 1:
		n.priority--
		return true
	}
	return false
}

func (a *agent) negotiate(c *context, m *sdk.Message[ticket]) {
	k := a.cluster
	rival := k.first + sdk.LP(newCall+reallocation-a.service)
	tell := func(to sdk.LP, kind string) { c.Post(c.Self(), to, kind, 0, ticket{status: a.status}) }
	switch m.Kind {
	case kindReview:
		a.status = m.Payload.status
		if a.wantsMore() {
			k.requests.Inc()
			tell(rival, kindPlea)
		}
		tell(k.control, kindReviewed)
	case kindPlea:
		a.asked = true
	case kindDecide:
		if a.decide() {
			tell(rival, kindAccepted)
		} else if a.asked {
			tell(rival, kindRejected)
		}
		a.asked = false
		c.SetWeight(c.Self(), float64(a.priority))
	case kindAccepted:
		k.granted.Inc()
	}
}
