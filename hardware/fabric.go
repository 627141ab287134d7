package hardware

import (
	"math"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/base/pool"
)

// fabric carries the messages that contend with each other. One passes any queues, waits
// for its path's lead, shares its pipes with others until its last byte has left, and
// arrives after the path's tail.
type fabric struct {
	flows pool.Pool[*flow]
	lasts map[uint64]*flow // by channel
	// waiting has the flows before their bytes, by the time of their next step.
	waiting heap.Heap[*flow]
	age     uint64
	servers map[uint64]*server
	paths   paths
	stalls  stalls

	few fewFlows
	// usesPaths says that paths has taken over from few, which it does for good.
	usesPaths bool
}

type flow struct {
	departure
	slot uint32
	path *path // nil among few, and within a node
	stop int   // the next of the path's
	// end is when its last byte leaves, and tail the time from then to its arrival.
	end, tail float64
	stall     stallPhase
	progressing

	// A flow that has ended still waits for the one before it on its channel.
	ended, waits bool
	successor    *flow
}

func (f *fabric) next() float64 {
	if !f.usesPaths {
		return f.few.next()
	}
	next := f.paths.next()
	if len(f.waiting) > 0 {
		next = min(next, f.waiting[0].Key)
	}
	return next
}

// share ends and starts the transfers that are due, and sets the rates anew.
func (m *Machine) share(now float64) {
	n := &m.network
	f := &n.fabric
	if !f.usesPaths && (n.needsPaths || f.few.reached > maxFew) {
		m.handOver(now)
	}
	if f.usesPaths {
		m.shareByPaths(now)
		return
	}
	f.few.round++
	for f.few.next() <= now {
		m.endFlow(f.few.takeFirst(), now)
	}
	for d := range n.departing(now) {
		fl := m.newFlow(&d, now)
		if d.Size*d.cost.perByte == 0 {
			m.endFlow(fl, now)
		} else {
			m.startAmongFew(fl, now)
		}
	}
	f.few.rebalance(now)
}

// handOver moves the flows in progress from few to paths.
func (m *Machine) handOver(now float64) {
	f := &m.network.fabric
	f.usesPaths = true
	f.paths.system.Advance(now)
	for !math.IsInf(f.few.next(), 1) {
		fl := f.few.takeFirst()
		fl.path = m.pathOf(&fl.departure, now)
		if fl.end <= now || fl.path.route == nil { // its end is settled
			m.endFlow(fl, now)
			continue
		}
		f.paths.system.Start(fl.path.route, fl.slot, max(0, fl.remaining-float64(fl.rate*(now-fl.updated))))
	}
	f.paths.system.Settle()
	f.few = fewFlows{}
}

func (m *Machine) shareByPaths(now float64) {
	n := &m.network
	f := &n.fabric
	for _, ended := range f.paths.system.Advance(now) {
		fl := f.flows.Slots[ended.Value]
		fl.end = now
		m.endFlow(fl, now)
	}
	m.followProfiles(now)
	for len(f.waiting) > 0 && f.waiting[0].Key <= now {
		fl := f.waiting.Pop().Value
		if fl.stall == neverStalls {
			m.moveOn(fl, now)
		} else {
			f.continueStall(fl)
		}
	}
	for d := range n.departing(now) {
		fl := m.newFlow(&d, now)
		if !m.Remote(d.From, d.To) {
			m.endFlow(fl, now)
			continue
		}
		fl.path = m.pathOf(&d, now)
		fl.tail = fl.path.tail
		f.stalls.stir(fl.path)
		stalls := m.beginStall(fl, now)
		if !stalls {
			m.moveOn(fl, now)
		}
	}
	f.paths.system.Settle()
	if len(f.paths.fat.tight) > 0 {
		f.paths.settleCeilings()
	}
	if len(f.stalls.flows) > 0 {
		m.endStalls(now)
	}
	f.stalls.stirred = f.stalls.stirred[:0]
}

func (m *Machine) newFlow(d *departure, now float64) *flow {
	f := &m.network.fabric
	slot := f.flows.Take()
	if f.flows.Slots[slot] == nil {
		f.flows.Slots[slot] = new(flow)
	}
	fl := f.flows.Slots[slot]
	*fl = flow{departure: *d, slot: slot, end: now, tail: d.cost.fixed, progressing: progressing{attachments: fl.attachments}}
	if m.network.ordered {
		if f.lasts == nil {
			f.lasts = map[uint64]*flow{}
		}
		if before := f.lasts[d.Channel]; before != nil {
			before.successor, fl.waits = fl, true
		}
		f.lasts[d.Channel] = fl
	}
	return fl
}

// moveOn takes a flow through its path's stops and lead, as far as it gets by now.
func (m *Machine) moveOn(fl *flow, now float64) {
	f, p := &m.network.fabric, fl.path
	for fl.stop <= len(p.stops) {
		until := now + p.lead
		if fl.stop < len(p.stops) {
			until = m.serve(p.stops[fl.stop], now)
		}
		fl.stop++
		if until > now {
			f.wait(fl, until)
			return
		}
	}
	f.stalls.stir(p)
	size := m.network.onWire(fl.Size)
	if p.route != nil && size > 0 {
		f.paths.system.Start(p.route, fl.slot, size)
		return
	}
	fl.end = now + float64(size*fl.cost.perByte)
	m.endFlow(fl, now)
}

func (f *fabric) wait(fl *flow, until float64) {
	f.age++
	f.waiting.Push(until, f.age, fl)
}

func (m *Machine) endFlow(fl *flow, now float64) {
	f := &m.network.fabric
	if fl.path != nil {
		f.paths.leave(fl.path)
		f.stalls.stir(fl.path)
	}
	fl.ended = true
	for ; fl != nil && fl.ended && !fl.waits; fl = fl.successor {
		m.release(&fl.departure, later(now, fl.end+fl.tail), now)
		f.flows.Release(fl.slot)
		if fl.successor != nil {
			fl.successor.waits = false
		} else {
			delete(f.lasts, fl.Channel)
		}
	}
}
