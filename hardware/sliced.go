package hardware

import (
	"math"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/base/pool"
)

// slack is the share of a turn by which work may overrun it, so that ten quanta
// of 0.1 finish work of 1.
const slack = 1e-9

// slicedCPU runs one thread on each core and keeps the rest in a queue. Round
// robin takes a core back after a turn, and pre-emptive priority on an arrival. It
// also serves fifo and delay where jobs can be withdrawn.
type slicedCPU struct {
	*station
	ready   heap.Heap[*thread]
	running heap.Heap[*thread] // by the end of the present slice
	threads map[int32]*thread  // by LP, if LPs take the turns
	pool    pool.Pointers[thread]
	jobs    int
	updated float64 // up to when the account has the waits of jobs with no core
	age     uint64
}

// thread is what takes turns: one job, or the jobs of one LP in order.
type thread struct {
	jobs  []job
	first int
	age   uint64
	slot  uint32

	// While it runs: the slice's bounds, which leave out a switch before it.
	booked, start float64
	turn          float64 // what is left of it, in time at full speed
	rate, length  float64
	finishes      bool // the work ends with the slice
}

func (t *thread) job() *job { return &t.jobs[t.first] }

func (c *slicedCPU) waitedSince(now float64) float64 {
	return (now - c.updated) * float64(c.jobs-len(c.running))
}

// catchUp comes before any change of the jobs.
func (c *slicedCPU) catchUp(now float64) {
	c.account().waited += c.waitedSince(now)
	c.updated = now
}

func (c *slicedCPU) submit(arriving *job, now float64) {
	j := *arriving
	c.catchUp(now)
	c.jobs += j.count()
	if c.Discipline == FIFO || c.Discipline == Delay {
		j.rate = c.rate(c.jobs)
	}
	if t := c.threads[j.lp]; t != nil {
		t.jobs = append(t.jobs, j)
		return
	}
	t := c.newThread(j)
	if len(c.running) < c.Cores {
		c.dispatch(t, now, false)
	} else if victim := c.victim(j.priority, now); victim >= 0 {
		c.preempt(victim, now)
		c.dispatch(t, now, true)
	} else {
		c.enqueue(t)
	}
}

func (c *slicedCPU) newThread(j job) *thread {
	t, slot := c.pool.Take()
	c.age++
	t.jobs, t.first = append(t.jobs[:0], j), 0
	t.age, t.slot = c.age, slot
	if c.Discipline == RoundRobin && c.Turns == "lp" {
		if c.threads == nil {
			c.threads = map[int32]*thread{}
		}
		c.threads[j.lp] = t
	}
	return t
}

func (c *slicedCPU) enqueue(t *thread) {
	if c.Discipline == Priority {
		c.ready.Push(-t.job().priority, t.age, t)
	} else {
		c.ready.Push(0, t.age, t)
	}
}

// victim returns the index of the youngest running job of the lowest priority, if a job
// of the given priority may take its core; else -1.
func (c *slicedCPU) victim(priority, now float64) int {
	if c.Discipline != Priority || c.Preemptive == nil || !*c.Preemptive {
		return -1
	}
	victim := -1
	for i, slot := range c.running {
		own := slot.Value.job().priority
		if slot.Key > now && (own < priority || (victim >= 0 && own == priority && slot.Value.age > c.running[victim].Value.age)) {
			victim, priority = i, own
		}
	}
	return victim
}

func (c *slicedCPU) preempt(victim int, now float64) {
	t := c.running[victim].Value
	c.running[victim].Key = math.Inf(-1)
	c.running.Reorder()
	c.running.Pop()
	c.settle(t, now, max(0, c.profile.between(t.start, now)))
	c.enqueue(t)
}

// dispatch starts a thread's turn on a free core.
func (c *slicedCPU) dispatch(t *thread, now float64, switched bool) {
	t.booked = now
	if switched && c.SwitchCost != nil {
		now += *c.SwitchCost
	}
	t.turn = math.Inf(1)
	if c.Discipline == RoundRobin {
		t.turn = c.Quantum * t.job().weight
	}
	c.slice(t, now)
}

func (c *slicedCPU) slackOf(t *thread) float64 { return slack * c.Quantum * min(1, t.job().weight) }

// slice runs a thread until its work or its turn ends.
func (c *slicedCPU) slice(t *thread, start float64) {
	t.start, t.rate = start, t.job().rate
	if t.rate == 0 {
		t.rate = c.rate(c.jobs)
	}
	t.length = t.job().need / t.rate
	t.finishes = t.length <= t.turn+c.slackOf(t)
	if !t.finishes {
		t.length = t.turn
	}
	c.running.Push(c.profile.end(start, t.length), t.age, t)
}

// settle books a slice that ends now, after that much time at full speed.
func (c *slicedCPU) settle(t *thread, now, length float64) {
	a := c.account()
	a.busy += now - t.booked
	a.waited += t.switching(now)
	t.booked, t.turn = now, t.turn-length
	j, done := t.job(), float64(length*t.rate)
	j.done += done
	j.need = max(0, j.need-done)
}

// switching is the part of the slice so far in which the core was busy and the job still waited.
func (t *thread) switching(now float64) float64 { return max(0, min(now, t.start)-t.booked) }

func (c *slicedCPU) next() float64 {
	if len(c.running) == 0 {
		return math.Inf(1)
	}
	return c.running[0].Key
}

func (c *slicedCPU) advance(now float64) {
	c.catchUp(now)
	for c.next() <= now && c.refusal == nil {
		t := c.running.Pop().Value
		c.settle(t, now, t.length)
		alive := !t.finishes || c.resume(t.job(), now) || c.dropJob(t)
		switch {
		case alive && t.turn > c.slackOf(t):
			c.slice(t, now)
			continue
		case alive:
			c.age++
			t.age = c.age
			c.enqueue(t)
		}
		if len(c.ready) > 0 {
			successor := c.ready.Pop().Value
			c.dispatch(successor, now, alive && successor != t)
		}
	}
}

// dropJob removes a thread's finished job and reports whether it has another.
func (c *slicedCPU) dropJob(t *thread) bool {
	c.jobs -= t.job().count()
	lp := t.job().lp
	t.first++
	if t.first == len(t.jobs) {
		delete(c.threads, lp)
		c.pool.Release(t.slot)
		return false
	}
	if 2*t.first >= len(t.jobs) {
		t.jobs, t.first = t.jobs[:copy(t.jobs, t.jobs[t.first:])], 0
	}
	return true
}

func (c *slicedCPU) present() int { return c.jobs }

func (c *slicedCPU) eachJob(visit func(*job)) {
	for _, threads := range []heap.Heap[*thread]{c.running, c.ready} {
		for _, slot := range threads {
			for i := slot.Value.first; i < len(slot.Value.jobs); i++ {
				visit(&slot.Value.jobs[i])
			}
		}
	}
}

func (c *slicedCPU) remaining(now float64) float64 {
	var sum float64
	c.eachJob(func(j *job) { sum += j.need })
	for _, slot := range c.running {
		sum -= max(0, c.profile.between(slot.Value.start, now)) * slot.Value.rate
	}
	return max(0, sum)
}

func (c *slicedCPU) addProgress(s *Statement) {
	if c.jobs == 0 {
		return
	}
	now := later(s.until, c.updated)
	p := s.of(c.index)
	p.waited += c.waitedSince(now)
	inSlice := make(map[*job]float64, len(c.running))
	for _, slot := range c.running {
		t := slot.Value
		p.busy += now - t.booked
		p.waited += t.switching(now)
		inSlice[t.job()] = max(0, c.profile.between(t.start, now)) * t.rate
	}
	c.eachJob(func(j *job) { s.addWork(j.work, (j.done+inSlice[j])/j.whole) })
}

// reweigh takes effect from each thread's next turn.
func (c *slicedCPU) reweigh(lp int32, weight, _ float64) {
	c.eachJob(func(j *job) {
		if j.lp == lp {
			j.weight = weight
			c.checkTurns(j)
		}
	})
}
