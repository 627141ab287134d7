// Package replog is a replicated log after Ongaro and Ousterhout's Raft, with a client that
// writes to it. It has no faults of its own: it survives those of hardware.faults.
package replog

import (
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/stats"
)

// Plugin is the replicated log.
var Plugin = sdk.Define("replog", "a replicated log that survives crashes and lost messages", build)

type params struct {
	Replicas  int       `default:"3" min:"1" max:"63" help:"number of replicas; replica[0] stands first for leader"`
	Rate      float64   `default:"1000/s" above:"0" unit:"1/time" help:"Poisson rate of writes"`
	Size      float64   `default:"256" min:"0" unit:"bytes" help:"size of an entry"`
	Work      dist.Dist `default:"exp(20us)" min:"0" unit:"time" help:"a replica's work for each message"`
	Store     float64   `default:"50us" min:"0" unit:"time" help:"its work to make one entry durable"`
	Heartbeat float64   `default:"20ms" above:"0" unit:"time" help:"time between a leader's heartbeats"`
	Election  dist.Dist `default:"uniform(100ms, 200ms)" above:"0" unit:"time" help:"silence after which a replica stands for leader"`
	Retry     float64   `default:"50ms" above:"0" unit:"time" help:"time after which the client sends a write again, to all replicas"`
}

const headerBytes = 64

type entry struct{ Term, Write int }

// note is the payload of all messages. Index and IndexTerm place it in a log.
type note struct {
	Term, Index, IndexTerm int
	Commit, Write          int
	// Attempt ties a rejection to the leader's last rewind, so that it rewinds once for each gap.
	Attempt int
	Entries []entry
}

type (
	context = sdk.Context[note]
	message = sdk.Message[note]
)

// cluster is what all LPs know. The replicas are LPs 0 to Replicas-1, and the client is the next.
type cluster struct {
	params
	elections *stats.Counter
	// committed is the log that all replicas must agree on.
	committed []entry
}

func build(w *sdk.World[note], p params) error {
	all := &cluster{params: p, elections: w.Counter("elections", "elections begun"), committed: []entry{{}}}
	w.AddMany("replica", p.Replicas, func(int) sdk.Handler[note] { return &replica{cluster: all, log: []entry{{}}} })
	writer := &client{
		cluster: all, open: map[int]write{},
		latency: w.Quantiles("commit", "time from a write to its acknowledgement"),
		retries: w.Counter("retries", "writes sent again"),
	}
	w.Add("client", writer)
	w.Metric("unanswered", "writes still open at the end, which commit leaves out", func() float64 { return float64(len(writer.open)) })
	w.Unit("time", "commit")
	w.Headline("commit.p99", "commit.p50", "unanswered")
	return nil
}

type client struct {
	*cluster `inspect:"-"`
	latency  *stats.Quantiles `inspect:"-"`
	retries  *stats.Counter
	leader   sdk.LP
	writes   int
	open     map[int]write
}

type write struct {
	born  float64
	retry sdk.Timer
}

func (cl *client) Start(c *context) { c.Every(dist.Must("exp(%g)", 1/cl.Rate), "arrival", note{}) }

// Restart goes on writing. The writes that were open have lost their timers, and stay unanswered.
func (cl *client) Restart(c *context) { cl.Start(c) }

func (cl *client) Handle(c *context, m *message) {
	w, isOpen := cl.open[m.Payload.Write]
	switch {
	case m.Kind == "arrival":
		cl.writes++
		request := note{Write: cl.writes}
		c.Send(cl.leader, "write", headerBytes+cl.Size, request)
		cl.open[cl.writes] = write{c.Now(), c.After(cl.Retry, "retry", request)}
	case m.Kind == "retry":
		cl.retries.Inc()
		cl.open[m.Payload.Write] = write{w.born, c.After(cl.Retry, "retry", m.Payload)}
		for to := range sdk.LP(cl.Replicas) {
			c.Send(to, "write", headerBytes+cl.Size, m.Payload)
		}
	case isOpen:
		cl.leader = m.From
		cl.latency.Add(c.Now() - w.born)
		c.Cancel(w.retry)
		delete(cl.open, m.Payload.Write)
	}
}
