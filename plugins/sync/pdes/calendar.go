package pdes

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/sdk/memory"
)

// calendar is a queue for many events (after Brown, "Calendar Queues"). It cuts the coming
// model time, its year, into days of a few events each, and keeps only today's in order.
// It plans a new year when the old one is over, or when the events have doubled.
type calendar[T any] struct {
	// today has the events up to the end of the present day. It is empty only if the calendar is.
	today heap[T]
	// later has all others, in no order, and waiting counts them. Place 0 stays empty, so that 0 ends a list.
	later   []noted[T]
	waiting int
	// days has the first place of each day's list, and next the following place, or vacant.
	// An event beyond the year is in no list.
	days, next []int32
	vacancies  []int32

	day int
	// A time lies (time - begin) × daysPerUnit days into the year.
	begin, daysPerUnit float64
	planned            int // the events when the year began
}

const vacant = -1

// outgrown is the number of events for which the year is planned anew.
func (c *calendar[T]) outgrown() int { return 2*c.planned + 16 }

// reserve makes room in a new calendar.
func (c *calendar[T]) reserve(events int) {
	c.later, c.next = memory.Table[noted[T]](1 + events)[:1], make([]int32, 1, 1+events)
}

func (c *calendar[T]) isEmpty() bool { return len(c.today) == 0 }

// first lasts until the calendar changes.
func (c *calendar[T]) first() *noted[T] { return &c.today[0] }

func (c *calendar[T]) dayOf(time float64) float64 { return (time - c.begin) * c.daysPerUnit }

func (c *calendar[T]) push(e *Event, note T) {
	if c.isEmpty() { // with no year, every time is today
		c.daysPerUnit, c.planned = 0, 0
	}
	if day := c.dayOf(e.Time); day >= float64(c.day+1) {
		place := c.takePlace()
		c.later[place].Event, c.later[place].note = *e, note
		c.list(place, day)
	} else {
		c.today.push(&noted[T]{note, *e})
	}
	if len(c.today)+c.waiting >= c.outgrown() {
		c.planYear()
	}
}

func (c *calendar[T]) takePlace() (place int32) {
	c.waiting++
	if last := len(c.vacancies) - 1; last >= 0 {
		place, c.vacancies = c.vacancies[last], c.vacancies[:last]
		return place
	}
	if len(c.later) == cap(c.later) { // at once, since growing in small steps leaves much garbage
		c.later = slices.Grow(c.later, len(c.later))
	}
	c.later, c.next = append(c.later, noted[T]{}), append(c.next, 0)
	return int32(len(c.later) - 1)
}

func (c *calendar[T]) list(place int32, day float64) {
	c.next[place] = 0
	if day < float64(len(c.days)) {
		c.next[place], c.days[int(day)] = c.days[int(day)], place
	}
}

// drop removes the first event.
func (c *calendar[T]) drop() {
	c.today.drop()
	if c.isEmpty() && c.waiting > 0 {
		c.turn()
	}
}

// turn goes on to the next day that has events.
func (c *calendar[T]) turn() {
	for c.day++; c.day < len(c.days); c.day++ {
		c.fetchAhead()
		if c.days[c.day] != 0 {
			c.beginDay()
			return
		}
	}
	c.planYear()
}

func (c *calendar[T]) beginDay() {
	for place := c.days[c.day]; place != 0; {
		c.today.push(&c.later[place])
		c.vacancies = append(c.vacancies, place)
		c.waiting--
		next := c.next[place]
		c.next[place] = vacant
		place = next
	}
}

// fetchAhead prefetches the first events of a coming day.
func (c *calendar[T]) fetchAhead() {
	const ahead, cached = 4, 4096
	if c.waiting < cached || c.day+ahead >= len(c.days) {
		return
	}
	first := c.days[c.day+ahead]
	second := c.next[first]
	third := c.next[second]
	x, y, z := &c.later[first], &c.later[second], &c.later[third]
	// An event may straddle two cache lines, so both its ends are asked for.
	memory.Prefetch(memory.Address(x), memory.Address(&x.Entity), memory.Address(y), memory.Address(&y.Entity), memory.Address(z), memory.Address(&z.Entity))
}

// planYear lists all events anew, from the first on. The earlier half of them gets a
// quarter of the year, which leaves room for the events that they will cause.
func (c *calendar[T]) planYear() {
	events := c.gather()
	c.begin = events[0].Time
	for i := range events {
		c.begin = min(c.begin, events[i].Time)
	}
	c.day, c.planned = 0, len(events)
	c.days = slices.Grow(c.days[:0], len(events))[:len(events)]
	clear(c.days)
	// If half of the events tie for first, the year is that one moment.
	c.daysPerUnit = min(float64(len(c.days))/4/(medianTime(events)-c.begin), math.MaxFloat64)
	for i := range events {
		day := c.dayOf(events[i].Time)
		if math.IsNaN(day) { // infinite times
			day = 0
		}
		c.list(int32(i+1), day)
	}
	c.beginDay()
}

// gather moves all events to the first places of later, and returns them.
func (c *calendar[T]) gather() []noted[T] {
	if len(c.later) == 0 {
		c.reserve(0)
	}
	end := c.waiting + 1
	from := end
	for _, place := range c.vacancies {
		if int(place) < end {
			for c.next[from] == vacant {
				from++
			}
			c.later[place] = c.later[from]
			from++
		}
	}
	c.later = append(c.later[:end], c.today...)
	c.next = slices.Grow(c.next[:end], len(c.today))[:len(c.later)]
	c.today, c.vacancies, c.waiting = c.today[:0], c.vacancies[:0], len(c.later)-1
	return c.later[1:]
}

// medianTime is that of a sample.
func medianTime[T any](events []noted[T]) float64 {
	var storage [31]float64
	sample := storage[:min(len(storage), len(events)/8+1)]
	for i := range sample {
		sample[i] = events[i*len(events)/len(sample)].Time
	}
	slices.Sort(sample)
	return sample[len(sample)/2]
}
