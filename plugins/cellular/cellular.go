// Package cellular is the cellular network of Papazoglou, Karras and Papademetriou:
// four service agents in each cluster of cells share one controller, in time order
// or by PQ-TDM, and negotiate their priorities.
package cellular

import (
	"fmt"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/stats"
)

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("cellular", "calls in a cellular network whose service agents share a controller and negotiate", build)

type params struct {
	Clusters    int         `default:"4" min:"1" max:"200" help:"clusters of cells"`
	ClusterSize int         `default:"7" min:"1" max:"21" help:"cells in a cluster: 1, 3, 4, 7, 9, 12, 13, 16, 19 or 21"`
	Channels    int         `default:"70" min:"1" max:"100000" help:"channels of the whole network"`
	Assignment  string      `default:"dynamic" choices:"fixed,dynamic" help:"fixed: each cell of a cluster has its share of the channels; dynamic: any channel that is clear enough"`
	Users       int         `default:"3000" min:"1" max:"5000000" help:"mobile users"`
	CallRate    float64     `default:"2/h" above:"0" unit:"1/time" help:"calls of an idle user, before the zone's factor"`
	HoldingTime dist.Dist   `default:"120" above:"0" min:"0" unit:"time" help:"length of a call; a number is the mean of an exponential time"`
	Zones       []float64   `default:"[0.3, 1, 1.3, 1, 0.6]" min:"0" help:"factors of the call rate in equal parts of the day"`
	Day         float64     `default:"1d" above:"0" unit:"time" help:"after which the zones repeat"`
	Radio       radioParams `help:"propagation and movement"`

	Scheduler       string    `default:"pq_tdm" choices:"time_order,pq_tdm" help:"how the agents share the controller"`
	ServiceTime     float64   `default:"0" min:"0" unit:"time" help:"an agent's work for each request"`
	Slice           float64   `default:"0.04" above:"0" unit:"time" help:"ΔT: the turn of an agent or a cluster of priority 1"`
	Priorities      perAgent  `help:"first priorities of the agents in each cluster"`
	ClusterWeights  []float64 `default:"[1]" min:"1" max:"1e6" help:"priorities of the clusters in the main scheduler, wrapping round"`
	SetupTimeout    float64   `default:"2" min:"0" unit:"time" help:"a new call that is not served within this time is blocked"`
	HandoffDeadline float64   `default:"1" min:"0" unit:"time" help:"a call that is not reallocated within this time is dropped"`

	Step        float64           `default:"60" above:"0" unit:"time" help:"time for which a control agent takes each point of blocking and dropping"`
	Negotiation negotiationParams `help:"between the agents for new calls and for reallocation"`
	Analysis    sdk.Analysis      `help:"output analysis; the observations are call attempts"`
}

type perAgent struct {
	NewCall      int `default:"3" min:"1" max:"1000" help:"N admits calls"`
	Reallocation int `default:"1" min:"1" max:"1000" help:"R finds a call another channel"`
	Finish       int `default:"1" min:"1" max:"1000" help:"F frees channels"`
	Movement     int `default:"2" min:"1" max:"1000" help:"M follows the users"`
}

// service is one of a cluster's four agents, in the order of their turns.
type service int

const (
	newCall service = iota
	reallocation
	finish
	movement
	services
)

var serviceNames = [services]string{"new_call", "reallocation", "finish", "movement"}

// controller is the node that holds every agent, so their messages are free.
const controller = "controller"

type context = sdk.Context[ticket]

// ticket is a request about one call of a user, or a message of the negotiation.
type ticket struct {
	user, call int32
	since      float64
	status     status
}

// network is what all agents share.
type network struct {
	params
	radio    *radio
	users    []user
	clusters []*cluster
	crowd    sdk.LP
	busiest  float64 // of the zones
	judge    func(*cluster, service) status

	blocking, dropping *sdk.Estimate
	calls, handoffs    *stats.Counter
	requests, granted  *stats.Counter
	waits              [services]*stats.Tally
	points             [reallocation + 1]stats.Tally
}

func build(w *sdk.World[ticket], p params) error {
	_, err := newNetwork(w, p)
	return err
}

func newNetwork(w *sdk.World[ticket], p params) (n *network, err error) {
	w.FailOnLoss()
	if low, high := p.HoldingTime.Range(); low == high {
		p.HoldingTime, err = dist.Parse(fmt.Sprintf("exp(%g)", low))
		if err != nil {
			return nil, sdk.Invalid("holding_time", "%v", err)
		}
	}
	n = &network{params: p, users: make([]user, p.Users), busiest: p.busiestZone(), judge: compareWindows}
	if err := p.check(); err != nil {
		return nil, err
	}
	n.radio, err = newRadio(&p)
	if err != nil {
		return nil, err
	}
	if err := n.declareMetrics(w); err != nil {
		return nil, err
	}
	for range p.Clusters {
		n.clusters = append(n.clusters, newCluster(n))
	}
	lps := p.addAgents(w, func(cluster int, s service) sdk.Handler[ticket] { return &n.clusters[cluster].agents[s] })
	w.Declare(sdk.Processor{Name: "control", Node: controller, Settings: sdk.Settings{Discipline: sdk.Delay}})
	for index, c := range n.clusters {
		c.first, c.control = lps[index], w.AddOn("control", "control", c)
	}
	n.crowd = w.AddOn("control", "users", crowd{n})
	w.View(n.view)
	w.Solver(n.solve)
	return n, nil
}

func (p *params) check() error {
	switch {
	case p.busiestZone() == 0:
		return sdk.Invalid("zones", "at least one zone needs a factor above 0")
	case len(p.ClusterWeights) == 0:
		return sdk.Invalid("cluster_weights", "give at least one")
	case p.Negotiation.Enabled && p.Scheduler != "pq_tdm":
		return sdk.Invalid("negotiation.enabled", "priorities act only under the scheduler pq_tdm")
	}
	return nil
}

func (n *network) declareMetrics(w *sdk.World[ticket]) error {
	study, err := w.Study(n.Analysis)
	if err != nil {
		return err
	}
	n.blocking = study.Share("blocking", "share of calls that are not admitted")
	n.dropping = study.Share("dropping", "share of admitted calls that are cut off")
	for s, name := range []string{"blocking", "dropping"} {
		w.Metric(name+".sd", "standard deviation of a cluster's "+name+" from step to step", func() float64 { return deviation(&n.points[s]) })
	}
	n.calls, n.handoffs = w.Counter("calls", "call attempts"), w.Counter("reallocations", "calls that asked for another channel")
	n.requests, n.granted = w.Counter("negotiation.requests", "requests to lower a priority"), w.Counter("negotiation.accepted", "those that were accepted")
	for s, name := range serviceNames {
		n.waits[s] = new(stats.Tally)
		w.Metric("delay."+name, "mean time until that agent has served a request", n.waits[s].Mean)
	}
	w.Unit("time", "delay.*")
	w.Headline("blocking", "dropping")
	return nil
}

// addAgents adds the service agents, and returns each cluster's first. In time
// order all share one first-come processor. Under PQ-TDM each cluster has a round-
// robin processor, which runs only while the main scheduler's clock (figure 11)
// points at it.
func (p *params) addAgents(w *sdk.World[ticket], handler func(cluster int, s service) sdk.Handler[ticket]) (firsts []sdk.LP) {
	edges := []float64{0}
	for cluster := range p.Clusters {
		edges = append(edges, edges[cluster]+p.Slice*p.ClusterWeights[cluster%len(p.ClusterWeights)])
	}
	for cluster := range p.Clusters {
		processor := sdk.Processor{Name: "scheduler", Node: controller, Settings: sdk.Settings{Discipline: sdk.FIFO}}
		if p.Scheduler == "pq_tdm" {
			processor.Name = fmt.Sprint("cluster", cluster+1)
			processor.Settings = sdk.Settings{Discipline: sdk.RoundRobin, Quantum: p.Slice, Turns: "lp"}
			processor.Speed, processor.SpeedPeriod = window(edges[cluster], edges[cluster+1], edges[p.Clusters]), edges[p.Clusters]
		}
		w.Declare(processor)
		for s := range services {
			if lp := w.AddOn(processor.Name, serviceNames[s], handler(cluster, s)); s == 0 {
				firsts = append(firsts, lp)
			}
		}
	}
	return firsts
}

// window is full speed from one time to another within a period, and none otherwise.
func window(from, to, period float64) (steps []sdk.SpeedStep) {
	if from > 0 {
		steps = append(steps, sdk.SpeedStep{At: 0, Speed: 0}, sdk.SpeedStep{At: from, Speed: 1})
	}
	if to < period {
		steps = append(steps, sdk.SpeedStep{At: to, Speed: 0})
	}
	return steps
}

func (p perAgent) of(s service) int {
	return [services]int{p.NewCall, p.Reallocation, p.Finish, p.Movement}[s]
}
