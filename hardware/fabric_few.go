package hardware

import (
	"math"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/base/pool"
)

// maxFew is the most flows that one change may reach before fairshare takes over.
const maxFew = 32

// fewFlows shares links by working out anew the rate of every flow that a change reaches.
// That is quickest while they are few, and its rounding is that of the stored results.
type fewFlows struct {
	pipes map[pipeKey]*pipe // those in use
	// ends has an entry for each flow at the end of its bytes, or earlier: one that
	// has slowed down is put back when its entry comes up.
	ends  heap.Heap[*flow]
	age   uint64
	flows int

	// changed is the pipes that have gained or lost a flow, and then, in
	// rebalance, all that flows connect to them.
	changed  []*pipe
	reached  int // flows, by the last rebalance
	tightest heap.Heap[*pipe]
	round    uint64
	pipePool pool.Pointers[pipe]
}

type pipe struct {
	key      pipeKey
	slot     uint32
	capacity float64
	users    []*attachment

	round     uint64
	spare     float64
	unsettled int
}

// attachment is a flow's place among a pipe's users.
type attachment struct {
	flow  *flow
	pipe  *pipe
	index int
}

// progressing is what fewFlows knows of a flow.
type progressing struct {
	attachments              []attachment
	remaining, rate, updated float64
	alarm                    float64
	entry                    uint64 // the age of its live entry in ends
	round                    uint64
	settled                  bool
}

func (f *fewFlows) next() float64 {
	for len(f.ends) > 0 {
		switch first := &f.ends[0]; {
		case first.Value.entry != first.Age:
			f.ends.Pop()
		case first.Key < first.Value.end:
			first.Key, first.Value.alarm = first.Value.end, first.Value.end
			f.ends.Sink(0)
		default:
			return first.Key
		}
	}
	return math.Inf(1)
}

func (m *Machine) startAmongFew(fl *flow, now float64) {
	f := &m.network.fabric.few
	if f.pipes == nil {
		f.pipes = map[pipeKey]*pipe{}
	}
	fl.progressing = progressing{attachments: fl.attachments[:0], remaining: fl.Size, updated: now, alarm: math.Inf(1)}
	f.flows++
	if fl.topology == nil {
		f.attach(fl, pipeKey{linkPipe, m.nodePair(fl.From, fl.To), fl.cost.perByte})
	} else {
		route, _ := m.route(fl.topology, fl.From, fl.To) // Hold has found it
		for _, id := range route {
			if link := &fl.topology.Links[id]; link.Unshared {
				f.attach(fl, pipeKey{ownPipe, uint64(fl.id), fl.cost.perByte})
			} else if link.PerByte > 0 {
				f.attach(fl, pipeKey{linkPipe, uint64(id), link.PerByte})
			}
		}
	}
	for i := range fl.attachments {
		a := &fl.attachments[i]
		a.index, a.pipe.users = len(a.pipe.users), append(a.pipe.users, a)
	}
}

// attach counts a pipe once, however often a route names it.
func (f *fewFlows) attach(fl *flow, key pipeKey) {
	p := f.pipes[key]
	if p == nil {
		fresh, slot := f.pipePool.Take()
		fresh.key, fresh.slot = key, slot
		p, f.pipes[key] = fresh, fresh
	}
	for _, a := range fl.attachments {
		if a.pipe == p {
			return
		}
	}
	p.capacity = 1 / key.perByte
	fl.attachments = append(fl.attachments, attachment{flow: fl, pipe: p})
	f.touch(p)
}

func (f *fewFlows) touch(p *pipe) {
	if p.round != f.round {
		p.round, f.changed = f.round, append(f.changed, p)
	}
}

// removeUser moves the last user into the gap.
func (p *pipe) removeUser(index int) {
	last := len(p.users) - 1
	p.users[index] = p.users[last]
	p.users[index].index = index
	p.users = p.users[:last]
}

// takeFirst removes the flow that ends at next.
func (f *fewFlows) takeFirst() *flow {
	fl := f.ends.Pop().Value
	for _, a := range fl.attachments {
		a.pipe.removeUser(a.index)
		f.touch(a.pipe)
	}
	fl.entry = 0
	f.flows--
	return fl
}

// rebalance fills progressively: the pipe that can give its unsettled flows least
// settles them at that rate, and leaves the rest of their other pipes to others.
func (f *fewFlows) rebalance(now float64) {
	f.reached = 0
	f.gather(now)
	for len(f.tightest) > 0 {
		first := &f.tightest[0]
		p := first.Value
		if p.unsettled == 0 {
			f.tightest.Pop()
		} else if fair := p.spare / float64(p.unsettled); fair > first.Key {
			first.Key = fair
			f.tightest.Sink(0)
		} else {
			f.settleUsers(p, first.Key, now)
		}
	}
	if len(f.ends) > 64+4*f.flows {
		f.dropStaleEnds()
	}
}

// gather finds the flows whose rates may change, and brings them up to now.
func (f *fewFlows) gather(now float64) {
	for i := 0; i < len(f.changed); i++ { //nolint:intrange // touch lengthens the list
		p := f.changed[i]
		if len(p.users) == 0 {
			delete(f.pipes, p.key)
			f.pipePool.Release(p.slot)
			continue
		}
		p.spare, p.unsettled = p.capacity, len(p.users)
		f.tightest.Push(p.spare/float64(p.unsettled), uint64(i), p)
		for _, user := range p.users {
			if fl := user.flow; fl.round != f.round {
				fl.remaining = max(0, fl.remaining-float64(fl.rate*(now-fl.updated)))
				fl.round, fl.updated = f.round, now
				fl.settled = false
				f.reached++
				for _, a := range fl.attachments {
					f.touch(a.pipe)
				}
			}
		}
	}
	f.changed = f.changed[:0]
}

func (f *fewFlows) settleUsers(p *pipe, rate, now float64) {
	for _, user := range p.users {
		fl := user.flow
		if fl.settled {
			continue
		}
		fl.settled = true
		for _, a := range fl.attachments {
			a.pipe.spare -= rate
			a.pipe.unsettled--
		}
		if rate != fl.rate {
			fl.rate, fl.end = rate, min(now+fl.remaining/rate, math.MaxFloat64)
		}
		if fl.end < fl.alarm {
			f.age++
			fl.alarm, fl.entry = fl.end, f.age
			f.ends.Push(fl.end, f.age, fl)
		}
	}
}

func (f *fewFlows) dropStaleEnds() {
	live := f.ends[:0]
	for _, item := range f.ends {
		if item.Value.entry == item.Age {
			live = append(live, item)
		}
	}
	f.ends = live
	f.ends.Reorder()
}
