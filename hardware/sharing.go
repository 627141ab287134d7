package hardware

import (
	"math"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/base/pool"
)

// sharedCPU is exact processor sharing. A virtual clock counts the service that
// a job of weight 1 has had, so a job's end on that clock is fixed on arrival,
// and a heap orders the ends.
type sharedCPU struct {
	*station
	ends    heap.Heap[uint32] // indexes into jobs
	jobs    pool.Pool[sharedJob]
	weights float64
	// heaviest is the most that weights has been since it was summed afresh.
	heaviest float64
	clock    float64
	updated  float64 // the simulated time at which clock was right
	due      float64 // when the first job ends
	pace     float64 // the virtual time that passes for each unit of the profile's work
	age      uint64
}

type sharedJob struct {
	job
	since float64 // the virtual time at which done was right
}

// The sums below may lose this factor of their precision before they are made afresh.
// Only very unequal weights come near it.
const tolerableLoss = 1 << 16

func (c *sharedCPU) catchUp(now float64) {
	if n := len(c.ends); n == 0 {
		c.clock = 0 // sheds rounding errors
		c.weights, c.heaviest = 0, 0
	} else if now != c.updated {
		c.clock += float64(c.profile.between(c.updated, now) * c.pace) // the conversion forbids a fused multiply-add
		c.charge(c.account(), now)
	}
	c.updated = now
}

// charge adds the time since updated to the processor's account.
func (c *sharedCPU) charge(a *Account, now float64) {
	busy, waited := c.timesSince(now)
	a.busy += busy
	a.waited += waited
}

// timesSince returns the time that the jobs have had a core since updated, and the rest.
func (c *sharedCPU) timesSince(now float64) (busy, waited float64) {
	serving := min(len(c.ends), c.Cores)
	return (now - c.updated) * float64(serving), (now - c.updated) * float64(len(c.ends)-serving)
}

func (c *sharedCPU) clockAt(now float64) float64 {
	return c.clock + c.profile.between(c.updated, now)*c.pace
}

// keepPrecise sets the clock back to 0 if a light job has run it so far that the work of
// a job of that weight would be lost in it.
func (c *sharedCPU) keepPrecise(weight, now float64) {
	if c.clock*weight <= tolerableLoss*now {
		return
	}
	for i := range c.ends {
		end := &c.ends[i]
		j := &c.jobs.Slots[end.Value]
		j.done += (c.clock - j.since) * j.weight
		j.since = 0
		end.Key -= c.clock
	}
	c.clock = 0
}

func (c *sharedCPU) sumWeights() {
	c.weights = 0
	for _, end := range c.ends {
		c.weights += c.jobs.Slots[end.Value].weight
	}
	c.heaviest = c.weights
}

func (c *sharedCPU) plan() {
	if n := len(c.ends); n > 0 {
		speed := c.rate(n) * float64(min(n, c.Cores))
		c.pace = speed / c.weights
		c.due = c.profile.end(c.updated, float64(later(c.ends[0].Key-c.clock, 0)*(c.weights/speed)))
	}
}

func (c *sharedCPU) submit(j *job, now float64) {
	c.catchUp(now)
	c.keepPrecise(j.weight, now)
	slot := c.jobs.Take()
	// Field by field, since a wider read of what has just been written would have to wait.
	kept := &c.jobs.Slots[slot]
	kept.id, kept.lp = j.id, j.lp
	kept.weight, kept.since = j.weight, c.clock
	kept.work, kept.whole = j.work, j.whole
	kept.done, kept.need = j.done, j.need
	kept.workless = j.workless
	c.weights += j.weight
	c.heaviest = later(c.heaviest, c.weights)
	c.age++
	c.ends.Push(c.clock+j.need/j.weight, c.age, slot)
	c.plan()
}

func (c *sharedCPU) next() float64 {
	if len(c.ends) == 0 {
		return math.Inf(1)
	}
	return c.due
}

func (c *sharedCPU) advance(now float64) {
	for c.next() <= now && c.refusal == nil {
		c.catchUp(now)
		first := &c.ends[0]
		c.clock = first.Key
		j := &c.jobs.Slots[first.Value]
		more := c.resume(&j.job, now)
		if more {
			j.since = c.clock
			first.Key += j.need / j.weight
			c.ends.Sink(0)
		} else {
			c.weights -= j.weight
			c.jobs.Release(c.ends.Pop().Value)
			if c.weights*tolerableLoss < c.heaviest {
				c.sumWeights()
			}
		}
		c.plan()
	}
}

func (c *sharedCPU) present() int { return len(c.ends) }

func (c *sharedCPU) remaining(now float64) float64 {
	var sum float64
	for _, end := range c.ends {
		sum += max(0, end.Key-c.clockAt(now)) * c.jobs.Slots[end.Value].weight
	}
	return sum
}

func (c *sharedCPU) addProgress(s *Statement) {
	if len(c.ends) == 0 {
		return
	}
	now := later(s.until, c.updated)
	busy, waited := c.timesSince(now)
	p := s.of(c.index)
	p.busy += busy
	p.waited += waited
	clock := c.clockAt(now)
	for _, end := range c.ends {
		j := &c.jobs.Slots[end.Value]
		s.addWork(j.work, (j.done+(clock-j.since)*j.weight)/j.whole)
	}
}

func (c *sharedCPU) reweigh(lp int32, weight, now float64) {
	c.catchUp(now)
	c.keepPrecise(weight, now)
	for i := range c.ends {
		end := &c.ends[i]
		if j := &c.jobs.Slots[end.Value]; j.lp == lp {
			end.Key = c.clock + (end.Key-c.clock)*j.weight/weight
			j.done += (c.clock - j.since) * j.weight
			j.since, j.weight = c.clock, weight
		}
	}
	c.sumWeights()
	c.ends.Reorder()
	c.plan()
}
