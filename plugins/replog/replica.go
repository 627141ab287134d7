package replog

import (
	"math/bits"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// maxBatch bounds the entries of one message, so that a replica which catches up does so in steps.
const maxBatch = 64

type replica struct {
	*cluster `inspect:"-"`
	// These are on disk. The log's entry 0 is a placeholder.
	term, votedIn, commit int
	log                   []entry
	// These are in memory, and a crash clears them.
	votes     uint64     // a bit for each voter, while it stands for leader
	followers []follower // nil unless it leads
	timer     sdk.Timer  `inspect:"-"`
}

// follower is what the leader knows of a replica.
type follower struct{ sent, stored, attempt int }

func (r *replica) last() int { return len(r.log) - 1 }

func (r *replica) Start(c *context) {
	if c.Self() == 0 {
		r.stand(c)
	} else {
		r.resetTimer(c)
	}
}

// Crash drops the entries that were still being stored. Their handlers have run, but the
// "stored" messages behind their work never left.
func (r *replica) Crash(_ *context, lost sdk.Loss[note]) {
	for _, m := range lost.Unsent {
		if m.Kind == "stored" {
			r.log = r.log[:min(len(r.log), m.Payload.Index)]
		}
	}
	r.commit = min(r.commit, r.last())
	r.votes, r.followers = 0, nil
}

func (r *replica) Restart(c *context) { r.resetTimer(c) }

func (r *replica) resetTimer(c *context) {
	c.Cancel(r.timer)
	if r.followers != nil {
		r.timer = c.After(r.Heartbeat, "heartbeat", note{})
	} else {
		r.timer = c.After(r.Election.Sample(c.Rand()), "election", note{})
	}
}

func (r *replica) Handle(c *context, m *message) {
	n := &m.Payload
	if m.Kind == "stored" || (m.Kind == "write" && r.followers == nil) {
		return
	}
	c.Compute(r.Work.Sample(c.Rand()))
	if n.Term > r.term {
		led := r.followers != nil
		r.term = n.Term
		r.votes, r.followers = 0, nil
		if led {
			r.resetTimer(c)
		}
	}
	switch current := n.Term == r.term; {
	case m.Kind == "election":
		r.stand(c)
	case m.Kind == "heartbeat":
		r.replicate(c)
		r.resetTimer(c)
	case m.Kind == "write":
		r.propose(c, n.Write)
	case m.Kind == "append":
		r.follow(c, m.From, n)
	case m.Kind == "vote?" && current:
		r.vote(c, m.From, n)
	case m.Kind == "vote" && current && r.votes != 0:
		r.countVote(c, m.From)
	case m.Kind == "accepted" && current && r.followers != nil:
		r.noteStored(c, m.From, n.Index)
	case m.Kind == "rejected" && current && r.followers != nil && n.Attempt == r.followers[m.From].attempt:
		r.followers[m.From].attempt++
		r.followers[m.From].sent = min(n.Index, r.last())
		r.sendEntries(c, m.From)
	}
}

func (r *replica) send(c *context, to sdk.LP, kind string, n note) {
	n.Term = r.term
	c.Send(to, kind, headerBytes+r.Size*float64(len(n.Entries)), n)
}

func (r *replica) others(c *context) func(func(sdk.LP) bool) {
	return func(yield func(sdk.LP) bool) {
		for lp := range sdk.LP(r.Replicas) {
			if lp != c.Self() && !yield(lp) {
				return
			}
		}
	}
}

func (r *replica) stand(c *context) {
	r.elections.Inc()
	r.term++
	r.votedIn, r.votes = r.term, 0
	for to := range r.others(c) {
		r.send(c, to, "vote?", note{Index: r.last(), IndexTerm: r.log[r.last()].Term})
	}
	r.resetTimer(c)
	r.countVote(c, c.Self())
}

func (r *replica) vote(c *context, candidate sdk.LP, n *note) {
	own := r.log[r.last()].Term
	if r.votedIn < r.term && (n.IndexTerm > own || (n.IndexTerm == own && n.Index >= r.last())) {
		r.votedIn = r.term
		r.resetTimer(c)
		r.send(c, candidate, "vote", note{})
	}
}

func (r *replica) countVote(c *context, voter sdk.LP) {
	r.votes |= 1 << voter
	if 2*bits.OnesCount64(r.votes) > r.Replicas {
		r.votes, r.followers = 0, slices.Repeat([]follower{{sent: r.last()}}, r.Replicas)
		r.resetTimer(c)
		r.propose(c, 0) // an entry of its own term commits the earlier ones
	}
}

// store appends entries. All that the handler sends afterwards leaves once they are durable.
func (r *replica) store(c *context, entries ...entry) {
	c.Compute(r.Store * float64(len(entries)))
	c.Send(c.Self(), "stored", 0, note{Index: len(r.log)})
	r.log = append(r.log, entries...)
}

func (r *replica) propose(c *context, write int) {
	r.store(c, entry{r.term, write})
	r.replicate(c)
	r.noteStored(c, c.Self(), r.last())
}

func (r *replica) replicate(c *context) {
	for to := range r.others(c) {
		r.sendEntries(c, to)
	}
}

func (r *replica) sendEntries(c *context, to sdk.LP) {
	f := &r.followers[to]
	entries := slices.Clone(r.log[f.sent+1 : min(len(r.log), f.sent+1+maxBatch)])
	r.send(c, to, "append", note{Index: f.sent, IndexTerm: r.log[f.sent].Term, Commit: r.commit, Attempt: f.attempt, Entries: entries})
	f.sent += len(entries)
}

func (r *replica) follow(c *context, leader sdk.LP, n *note) {
	if n.Term == r.term {
		r.votes = 0
		r.resetTimer(c)
	}
	switch {
	case n.Term < r.term || n.Index > r.last():
		r.send(c, leader, "rejected", note{Index: r.last(), Attempt: n.Attempt})
		return
	case r.log[n.Index].Term != n.IndexTerm:
		r.send(c, leader, "rejected", note{Index: r.commit, Attempt: n.Attempt})
		return
	}
	for i, e := range n.Entries {
		if at := n.Index + 1 + i; at > r.last() || r.log[at].Term != e.Term {
			r.log = r.log[:at]
			r.store(c, n.Entries[i:]...)
			break
		}
	}
	agreed := n.Index + len(n.Entries)
	r.commitUpTo(c, min(n.Commit, agreed))
	r.send(c, leader, "accepted", note{Index: agreed})
}

func (r *replica) noteStored(c *context, by sdk.LP, index int) {
	f := &r.followers[by]
	f.stored = max(f.stored, index)
	holders := 0
	for _, other := range r.followers {
		if other.stored >= index {
			holders++
		}
	}
	if 2*holders > r.Replicas && r.log[index].Term == r.term {
		r.commitUpTo(c, index)
	}
	if by != c.Self() && index == f.sent && f.sent < r.last() {
		r.sendEntries(c, by)
	}
}

func (r *replica) commitUpTo(c *context, index int) {
	for r.commit < index {
		r.commit++
		e := r.log[r.commit]
		if r.commit == len(r.committed) {
			r.committed = append(r.committed, e)
		}
		if r.committed[r.commit] != e {
			c.Failf("it commits %v as entry %d, where another replica has committed %v", e, r.commit, r.committed[r.commit])
		}
		if r.followers != nil && e.Write != 0 {
			c.Send(sdk.LP(r.Replicas), "done", headerBytes, note{Write: e.Write})
		}
	}
}
