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
	jobs    pool.Pool[job]
	weights float64
	clock   float64
	updated float64 // the simulated time at which clock was right
	due     float64 // when the first job ends
	pace    float64 // the virtual time that passes for each unit of the profile's work
	age     uint64
}

func (c *sharedCPU) catchUp(now float64) {
	if n := len(c.ends); n == 0 {
		c.clock, c.weights = 0, 0 // sheds rounding errors
	} else if now != c.updated {
		c.clock += c.profile.between(c.updated, now) * c.pace
		c.account().busy += (now - c.updated) * float64(min(n, c.Cores))
	}
	c.updated = now
}

func (c *sharedCPU) plan() {
	if n := len(c.ends); n > 0 {
		speed := c.rate(n) * float64(min(n, c.Cores))
		c.pace, c.due = speed/c.weights, c.profile.end(c.updated, later(c.ends[0].Key-c.clock, 0)*(c.weights/speed))
	}
}

func (c *sharedCPU) submit(j job, now float64) {
	c.catchUp(now)
	slot := c.jobs.Take()
	c.jobs.Slots[slot] = j
	c.weights += j.weight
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
	for c.next() <= now {
		c.catchUp(now)
		first := &c.ends[0]
		c.clock = first.Key
		if j := &c.jobs.Slots[first.Value]; c.resume(j, now) {
			first.Key += j.need / j.weight
			c.ends.Sink(0)
		} else {
			c.weights -= j.weight
			c.jobs.Release(c.ends.Pop().Value)
		}
		c.plan()
	}
}

func (c *sharedCPU) present() int { return len(c.ends) }

func (c *sharedCPU) remaining(now float64) float64 {
	var sum float64
	for _, end := range c.ends {
		clock := c.clock + c.profile.between(c.updated, now)*c.pace
		sum += max(0, end.Key-clock) * c.jobs.Slots[end.Value].weight
	}
	return sum
}

func (c *sharedCPU) reweigh(lp int32, weight, now float64) {
	c.catchUp(now)
	c.weights = 0
	for i := range c.ends {
		end := &c.ends[i]
		j := &c.jobs.Slots[end.Value]
		if j.lp == lp {
			end.Key, j.weight = c.clock+(end.Key-c.clock)*j.weight/weight, weight
		}
		c.weights += j.weight
	}
	c.ends.Reorder()
	c.plan()
}
