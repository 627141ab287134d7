package hardware

import "math"

// This file is Submit and Wake for the commonest sharing processor: one CPU at a constant speed,
// whose jobs all have the weight 1. It takes the steps of sharedCPU with hardly a call, and a
// property test holds the two equal.

// evenCPU returns the station's CPU if it is of that sort, or else nil.
func (s *station) evenCPU() *sharedCPU {
	if s.machine.weighs {
		return nil
	}
	return s.steady
}

// submitEvenly reports false, and changes nothing, if the work is out of the ordinary.
func (c *sharedCPU) submitEvenly(id uint32, lp int32, work, now float64) bool {
	a := c.account()
	need := float64(work * a.factor)
	if end := now + need; !(end > now && end <= math.MaxFloat64) {
		return false
	}
	a.jobs++
	if len(c.ends) == 0 {
		c.clock, c.heaviest = 0, 0
	} else if now != c.updated {
		c.clock += float64((now - c.updated) * c.pace)
		c.charge(a, now)
	}
	c.updated = now
	slot := c.jobs.Take()
	j := &c.jobs.Slots[slot]
	j.id, j.lp = id, lp
	j.weight, j.since = 1, c.clock
	j.work, j.whole = work, need
	j.done, j.need = 0, need
	j.workless = false
	c.age++
	c.ends.Push(c.clock+need, c.age, slot)
	c.planEvenly()
	c.heaviest = later(c.heaviest, c.weights)
	return true
}

func (c *sharedCPU) planEvenly() {
	n := len(c.ends)
	speed := float64(min(n, c.Cores))
	c.weights = float64(n)
	c.pace = speed / c.weights
	c.due = c.updated + float64(later(c.ends[0].Key-c.clock, 0)*(c.weights/speed))
}

// advanceEvenly is advance.
func (c *sharedCPU) advanceEvenly(now float64) {
	for len(c.ends) > 0 && c.due <= now && c.refusal == nil {
		c.charge(c.account(), now)
		first := &c.ends[0]
		c.updated, c.clock = now, first.Key
		j := &c.jobs.Slots[first.Value]
		more := c.resume(&j.job, now)
		if more {
			j.since = c.clock
			first.Key += j.need
			c.ends.Sink(0)
		} else {
			c.jobs.Release(c.ends.Pop().Value)
		}
		if len(c.ends) > 0 {
			c.planEvenly()
		}
	}
}

// armEvenly is arm.
func (s *station) armEvenly(c *sharedCPU) error {
	if len(c.ends) == 0 || !(c.due <= math.MaxFloat64) || s.refusal != nil {
		return s.arm()
	}
	s.machine.client.WakeAt(s.index, c.due)
	return nil
}
