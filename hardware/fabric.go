package hardware

import (
	"math"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/base/pool"
)

// fabric shares links max-min fairly among the transfers on them. A message
// arrives one latency of its route after its last byte has left.
type fabric struct {
	pipes map[pipeKey]*pipe // those in use
	lasts map[uint64]*flow  // by channel
	// ends has an entry for each flow at the end of its bytes, or earlier: one that
	// has slowed down is put back when its entry comes up.
	ends  heap.Heap[*flow]
	age   uint64
	flows int

	// changed is the pipes that have gained or lost a flow, and then, in
	// rebalance, all that flows connect to them.
	changed  []*pipe
	tightest heap.Heap[*pipe]
	round    uint64
	flowPool pool.Pointers[flow]
	pipePool pool.Pointers[pipe]
}

// pipeKey is a link, or a pair of nodes in a complete graph. It holds the link's cost too,
// so that after Retune the messages sent before it keep the link as it was.
type pipeKey struct {
	link    uint64
	perByte float64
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

type flow struct {
	departure
	attachments []attachment
	slot        uint32

	remaining, rate, updated float64
	end, alarm               float64
	entry                    uint64 // the age of its live entry in ends
	round                    uint64
	settled                  bool

	// A flow that has ended still waits for the one before it on its channel.
	ended, waits bool
	successor    *flow
}

func (f *fabric) next() float64 {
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

// share ends and starts the transfers that are due, and sets the rates anew.
func (m *Machine) share(now float64) {
	f := &m.network.fabric
	if f.pipes == nil {
		f.pipes, f.lasts = map[pipeKey]*pipe{}, map[uint64]*flow{}
	}
	f.round++
	for f.next() <= now {
		m.endFlow(f.ends.Pop().Value, now)
	}
	for d := range m.network.departing(now) {
		m.startFlow(d, now)
	}
	f.rebalance(now)
}

func (m *Machine) startFlow(d departure, now float64) {
	f := &m.network.fabric
	cost := d.cost
	fl, slot := f.flowPool.Take()
	*fl = flow{departure: d, attachments: fl.attachments[:0], slot: slot, remaining: d.Size, updated: now, end: now, alarm: math.Inf(1)}
	f.flows++
	if m.network.ordered {
		if before := f.lasts[d.Channel]; before != nil {
			before.successor, fl.waits = fl, true
		}
		f.lasts[d.Channel] = fl
	}
	switch {
	case d.Size*cost.perByte == 0:
		m.endFlow(fl, now)
		return
	case d.topology == nil:
		f.attach(fl, m.nodePair(d.From, d.To), cost.perByte)
	default:
		route, _ := m.route(d.topology, d.From, d.To) // Hold has found it
		for _, id := range route {
			if link := &d.topology.Links[id]; link.Unshared {
				f.attach(fl, 1<<63|uint64(d.id), cost.perByte) // a pipe of its own
			} else if link.PerByte > 0 {
				f.attach(fl, uint64(id), link.PerByte)
			}
		}
	}
	for i := range fl.attachments {
		a := &fl.attachments[i]
		a.index, a.pipe.users = len(a.pipe.users), append(a.pipe.users, a)
	}
}

// attach counts a pipe once, however often a route names it.
func (f *fabric) attach(fl *flow, link uint64, perByte float64) {
	key := pipeKey{link, perByte}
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
	p.capacity = 1 / perByte
	fl.attachments = append(fl.attachments, attachment{flow: fl, pipe: p})
	f.touch(p)
}

func (f *fabric) touch(p *pipe) {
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

func (m *Machine) endFlow(fl *flow, now float64) {
	f := &m.network.fabric
	for _, a := range fl.attachments {
		a.pipe.removeUser(a.index)
		f.touch(a.pipe)
	}
	fl.ended, fl.entry = true, 0
	for ; fl != nil && fl.ended && !fl.waits; fl = fl.successor {
		m.release(&fl.departure, later(now, fl.end+fl.cost.fixed), now)
		f.flowPool.Release(fl.slot)
		if fl.successor != nil {
			fl.successor.waits = false
		} else {
			delete(f.lasts, fl.Channel)
		}
		f.flows--
	}
}

// rebalance fills progressively: the pipe that can give its unsettled flows least
// settles them at that rate, and leaves the rest of their other pipes to others.
func (f *fabric) rebalance(now float64) {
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
func (f *fabric) gather(now float64) {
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
				for _, a := range fl.attachments {
					f.touch(a.pipe)
				}
			}
		}
	}
	f.changed = f.changed[:0]
}

func (f *fabric) settleUsers(p *pipe, rate, now float64) {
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

func (f *fabric) dropStaleEnds() {
	live := f.ends[:0]
	for _, item := range f.ends {
		if item.Value.entry == item.Age {
			live = append(live, item)
		}
	}
	f.ends = live
	f.ends.Reorder()
}
