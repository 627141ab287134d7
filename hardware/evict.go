package hardware

import (
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
)

// Eviction is a job that was taken off its processor.
//
// Deprecated: It serves only SimSim's kernel. Use a config, or package sdk.
type Eviction struct {
	Job uint32
	// Of its present piece: the time that it has had a core at full speed, and the work not done.
	Service, Left float64
}

// HoldAllJobs makes every processor a Held one, so that any job can be evicted. It must
// come before the first AddLP.
func (m *Machine) HoldAllJobs() {
	m.holdsJobs, m.parallel = true, false
	m.stations = make([]*station, len(m.named))
	for i, p := range m.named {
		m.stations[i] = newStation(m, int32(i), p.Settings)
	}
	m.classify()
}

// Evict takes a job off a Held processor.
func (m *Machine) Evict(processor int32, id uint32, now float64) ([]Eviction, error) {
	return m.stations[processor].evict(func(job uint32) bool { return job == id }, now)
}

func (s *station) evict(chosen func(job uint32) bool, now float64) (evicted []Eviction, err error) {
	drop := func(j *job) {
		share := 1.0
		if j.done < j.whole {
			share = j.done / j.whole
		}
		s.machine.served += float64(j.work * share)
		s.account().free = now
		evicted = append(evicted, Eviction{j.id, j.done, j.work * (1 - share)})
	}
	for _, cpu := range s.held {
		cpu.evict(chosen, drop, now)
	}
	return evicted, s.arm()
}

func (c *sharedCPU) evict(chosen func(job uint32) bool, drop func(*job), now float64) {
	c.catchUp(now)
	c.ends = slices.DeleteFunc(c.ends, func(end heap.Item[uint32]) bool {
		j := &c.jobs.Slots[end.Value]
		if !chosen(j.id) {
			return false
		}
		j.done += (c.clock - j.since) * j.weight
		drop(&j.job)
		c.jobs.Release(end.Value)
		return true
	})
	c.sumWeights()
	c.ends.Reorder()
	c.plan()
}

func (c *slicedCPU) evict(chosen func(job uint32) bool, drop func(*job), now float64) {
	c.catchUp(now)
	c.ready = slices.DeleteFunc(c.ready, func(slot heap.Item[*thread]) bool { return !c.prune(slot.Value, chosen, drop) })
	c.ready.Reorder()
	c.running = slices.DeleteFunc(c.running, func(slot heap.Item[*thread]) bool {
		t := slot.Value
		losesCore := chosen(t.job().id)
		if losesCore {
			c.settle(t, now, max(0, c.profile.between(t.start, now)))
		}
		alive := c.prune(t, chosen, drop)
		if alive && losesCore {
			c.age++
			t.age = c.age
			c.enqueue(t)
		}
		return losesCore
	})
	c.running.Reorder()
	for len(c.running) < c.Cores && len(c.ready) > 0 {
		c.dispatch(c.ready.Pop().Value, now, false)
	}
}

// prune drops the chosen jobs of a thread, and reports whether it has others.
func (c *slicedCPU) prune(t *thread, chosen func(job uint32) bool, drop func(*job)) bool {
	lp, kept := t.job().lp, t.first
	for i := t.first; i < len(t.jobs); i++ {
		if j := &t.jobs[i]; chosen(j.id) {
			c.jobs -= j.count()
			drop(j)
		} else {
			t.jobs[kept] = *j
			kept++
		}
	}
	t.jobs = t.jobs[:kept]
	if kept == t.first {
		delete(c.threads, lp)
		c.pool.Release(t.slot)
	}
	return kept > t.first
}

// MustQueue reports whether a message must wait for a Held processor, though its handler
// has had no work before it. That is so under fifo, as in algorithm 1.
func (m *Machine) MustQueue(processor int32) bool {
	s := m.stations[processor]
	return s.Discipline == FIFO && len(s.leastLoaded().(*slicedCPU).running) >= s.Cores
}

// Queue is Submit for a job that has only messages. No account counts it.
func (m *Machine) Queue(processor, lp int32, id uint32, now float64) error {
	s := m.stations[processor]
	s.leastLoaded().submit(&job{id: id, lp: lp, share: m.shareOf(lp), workless: true}, now)
	return s.arm()
}
