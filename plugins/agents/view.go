package agents

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/sdk"
)

const (
	maxDrawn  = 200 // servers in the view, and migrations
	maxListed = 50  // mobile agents in a server's state
)

// view draws the remote servers in a ring round home, with the agents on the way.
func (w *world) view() sdk.View {
	drawn := w.servers[:min(len(w.servers), maxDrawn)]
	v := sdk.View{Title: fmt.Sprintf("Servers and their mobile agents: %d alive", len(w.mobiles)-len(w.unused)), Marks: "the bottleneck so far"}
	radius, bottleneck := max(1.5, float64(len(drawn))/4.5), w.report.bottleneck()
	for i, s := range drawn {
		node := sdk.ViewNode{
			Label: fmt.Sprintf("%s: %g", s.name, s.seen.present.value), Group: s.activity(), Shape: "box",
			Detail: fmt.Sprintf("%g mobile agents, %g unread messages", s.seen.present.value, s.seen.mail.value),
		}
		if s.number != Home {
			sin, cos := math.Sincos(2 * math.Pi * float64(i-1) / float64(len(drawn)-1))
			node.X, node.Y = 1.5*radius*sin, -radius*cos
		}
		if load := w.report.utilisation(bottleneck); s == bottleneck.server && load > 0 {
			node.Marked = true
			node.Detail += fmt.Sprintf("; %s is the bottleneck so far, %s busy", bottleneck.name, percent(load))
		}
		v.Nodes = append(v.Nodes, node)
	}
	for _, a := range w.mobiles {
		if a.to != nil && int(max(a.from.number, a.to.number)) < len(drawn) && len(v.Edges) < maxDrawn {
			v.Edges = append(v.Edges, sdk.ViewEdge{From: int(a.from.number), To: int(a.to.number), Label: a.label(), Group: "migrating", Arrow: true})
		}
	}
	if w.report.results.Now() > w.study.Since() {
		v.Tables = []sdk.Table{w.report.resourceTable()}
	}
	return v
}

func (s *server) activity() string {
	activity := "idle"
	for _, r := range s.resources() {
		if r.jobs.value > r.capacity || (r.jobs.value > 0 && s.seen.mail.value > 0) {
			return "queueing"
		} else if r.jobs.value > 0 {
			activity = "busy"
		}
	}
	return activity
}

type agentState struct {
	Name    string
	Waiting bool
	Mail    int
	Code    Agent
}

func (a *agent) inspect() agentState { return agentState{a.label(), a.blocked, a.mailbox.size, a.code} }

// Inspect shows the debugger who is on the server.
func (s *server) Inspect() any {
	state := struct {
		Jobs, MobileAgents float64
		Stationary, Mobile []agentState
		Blackboard         map[string]any
		CachedClasses      []int
	}{Jobs: s.user.jobs.value, MobileAgents: s.seen.present.value, Blackboard: s.blackboard, CachedClasses: s.cache}
	for _, a := range s.stationary {
		state.Stationary = append(state.Stationary, a.inspect())
	}
	for _, a := range s.world.mobiles {
		if a.at == s && len(state.Mobile) < maxListed {
			state.Mobile = append(state.Mobile, a.inspect())
		}
	}
	return state
}

// Inspect shows the debugger the length of an overhead's queue.
func (r *resource) Inspect() any { return struct{ Jobs float64 }{r.jobs.value} }

// Inspect shows the debugger the agent that an event is about.
func (e event) Inspect() any {
	switch {
	case e.what == classesPushed:
		return agentLabel(e.id)
	case e.agent != nil:
		return e.agent.inspect()
	case e.what == userRequest:
		return struct{ User int32 }{e.index}
	}
	return struct{}{}
}
