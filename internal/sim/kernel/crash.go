package kernel

import (
	"cmp"
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware"
)

// site is what the next crash of a node will destroy. Its time is known ahead, so a
// message that is booked to leave after it never reaches the network, and waits here.
type site struct {
	node   *hardware.Node
	lps    []int32
	unsent []heldMessage
	// jobs counts, by LP, the booked jobs that will not end.
	jobs map[int32]uint32
	// wasBusy says that the run had something left to do at the last crash.
	wasBusy bool
}

func (k *Kernel) addSites() {
	f := k.faults
	for _, node := range k.machine.Nodes()[len(f.sites):] {
		s := &site{node: node}
		f.sites = append(f.sites, s)
		f.crashes.Push(node.CrashAt, uint64(node.Index), s)
	}
}

// siteOf returns nil for a processor that never crashes.
func (k *Kernel) siteOf(processor int32) *site {
	if node := k.machine.NodeOf(processor); node != nil {
		return k.faults.sites[node.Index]
	}
	return nil
}

func (k *Kernel) enter(lp int32) {
	if s := k.siteOf(k.machine.ProcessorOf(lp)); s != nil {
		s.lps = append(s.lps, lp)
	}
}

func (k *Kernel) leave(lp int32) {
	if s := k.siteOf(k.machine.ProcessorOf(lp)); s != nil {
		s.lps = slices.DeleteFunc(s.lps, func(other int32) bool { return other == lp })
	}
}

func (k *Kernel) doom(s *site, message *heldMessage) {
	s.unsent = append(s.unsent, *message)
	k.faults.unsent++
	if k.faults.unsent > k.options.Limits.Pending {
		fail("more than %d messages wait to leave their nodes (limits.pending)", k.options.Limits.Pending)
	}
}

func (s *site) loseJob(lp int32) {
	if s.jobs == nil {
		s.jobs = map[int32]uint32{}
	}
	s.jobs[lp]++
}

func (k *Kernel) noteTimer(e entry) {
	f, lp := k.faults, int(targetOf(e))
	if len(f.sites) == 0 {
		return
	}
	if missing := lp + 1 - len(f.timers); missing > 0 {
		f.timers = append(f.timers, make([][]entry, missing)...)
	}
	own := f.timers[lp]
	if len(own) == cap(own) {
		own = slices.DeleteFunc(own, k.isDead)
		own = slices.Grow(own, len(own))
	}
	f.timers[lp] = append(own, e)
}

// isIdleUntil reports whether nothing but crashes and restarts is left to happen from a
// time on. Those alone do not keep a run going, or it would never drain. But it waits for
// the restart of a node that was down while anything else went on.
func (k *Kernel) isIdleUntil(time float64) bool {
	f := k.faults
	return k.pending() == f.own && f.unsent == 0 && k.alarms.isEmpty() && k.machine.Idle() < time
}

// crashBy returns the time of the next crash, if that comes no later than the next thing to
// happen, which is at time. Otherwise it returns +Inf.
func (k *Kernel) crashBy(time float64) float64 {
	crashes := k.faults.crashes
	if len(crashes) == 0 || crashes[0].Key > time || (math.IsInf(time, 1) && k.isIdleUntil(crashes[0].Key)) {
		return math.Inf(1)
	}
	return crashes[0].Key
}

// crash takes the next node down. What it destroys comes as events, and then each LP's Crash.
func (k *Kernel) crash() {
	f := k.faults
	s, now := f.crashes[0].Value, f.crashes[0].Key
	s.wasBusy = !k.isIdleUntil(now)
	lost, jobs, err := k.machine.Crash(s.node)
	check(err)
	f.crashes[0].Key = s.node.CrashAt
	f.crashes.Sink(0)
	f.Crashes++
	f.downUntil, f.awaited = later(f.downUntil, s.node.UpAt), later(f.awaited, now)
	k.reached = now

	f.unsent -= len(s.unsent)
	lost += k.abandonHeld(s, jobs, now)
	f.Work += lost
	k.dropped += lost
	for i := range s.unsent {
		message, fate := &s.unsent[i], Wiped
		if k.machine.NodeOf(k.machine.ProcessorOf(int32(message.route>>32))) != s.node {
			fate = Down // its LP has moved away, and gets no Crash
		}
		k.discard(message, fate, now, f.takeID())
	}
	for _, lp := range s.lps {
		k.wipeTimers(lp, now)
		e := entry{Time: now, ID: f.takeID(), Route: route(lp, lp), Tag: tag(Crash, crashKind, s.jobs[lp])}
		k.push(e, Scheduling{Origin: Origin{LP: lp, Processor: k.machine.ProcessorOf(lp)}, Delay: now})
		f.own++
	}
	s.unsent, s.jobs = nil, nil
}

func (f *faults) takeID() uint64 {
	f.nextID++
	return f.nextID - 1
}

// abandonHeld adds evicted jobs to what a site loses, and returns their work.
func (k *Kernel) abandonHeld(s *site, jobs []hardware.Eviction, now float64) (work float64) {
	h := &k.held
	slices.SortStableFunc(jobs, func(a, b hardware.Eviction) int {
		return cmp.Compare(h.jobs.Slots[a.Job].origin.Number, h.jobs.Slots[b.Job].origin.Number)
	})
	for _, evicted := range jobs {
		if job := &h.jobs.Slots[evicted.Job]; job.hasWork() {
			s.loseJob(job.origin.LP)
		}
		work += h.abandon(evicted, now, func(message *heldMessage) { s.unsent = append(s.unsent, *message) })
	}
	return work
}

func (k *Kernel) wipeTimers(lp int32, now float64) {
	f := k.faults
	if int(lp) >= len(f.timers) {
		return
	}
	for _, e := range f.timers[lp] {
		if !k.isDead(e) {
			k.loseTimer(e, Wiped, now, f.takeID())
		}
	}
	f.timers[lp] = f.timers[lp][:0]
}

// loseTimer puts the event of a timer's loss in the place of the timer.
func (k *Kernel) loseTimer(e entry, fate Fate, now float64, id uint64) {
	k.queue.Push(entry{Time: now, ID: id, Route: e.Route, Tag: withFate(e.Tag, fate)})
	k.timers[handleOf(e)] = id
	k.dead++
	k.compactIfWorthwhile()
}

// awaitRestart gives the LP of a Crash its Restart.
func (k *Kernel) awaitRestart(o *Origin) {
	if k.event.Class != Crash {
		fail("it asks for a restart, but has not crashed")
	}
	f, s := k.faults, k.siteOf(o.Processor)
	if s == nil { // an earlier handler has moved it to safety
		s = &site{node: &hardware.Node{}}
	}
	at := later(s.node.UpAt, o.Time)
	if math.IsInf(at, 1) {
		return
	}
	e := entry{Time: at, ID: f.takeID(), Route: route(o.LP, o.LP), Tag: tag(Restart, restartKind, 0)}
	k.push(e, Scheduling{Origin: *o, Departure: o.Time, Delay: at - o.Time})
	f.own++
	f.lastRestart = later(f.lastRestart, at)
	if s.wasBusy {
		f.awaited = later(f.awaited, at)
	}
}

// downRuntime serves a node that is down. Its work, messages and timers are lost at once.
type downRuntime struct{ simulated }

func (d downRuntime) Compute(work float64) {
	d.faults.Work += work
	d.dropped += work
}

func (downRuntime) Overhead(float64) {}

func (d downRuntime) Send(m *Outgoing) {
	d.discard(d.unsentMessage(d.origin, m), Down, d.now, d.takeID())
}

func (d downRuntime) SetTimer(delay float64, kind uint16, handle uint32) {
	d.simulated.SetTimer(delay, kind, handle)
	d.loseTimer(entry{Route: route(d.origin.LP, d.origin.LP), Tag: tag(Timer, kind, handle)}, Down, d.now, d.takeID())
}
