package pdes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// sortedList is the plainest queue.
type sortedList []Event

func (l *sortedList) push(e Event) {
	at, _ := slices.BinarySearchFunc(*l, e, func(a, b Event) int {
		if a.Before(&b) {
			return -1
		}
		return 1
	})
	*l = slices.Insert(*l, at, e)
}

var delays = map[string]func(r *rand.Rand) float64{
	"exponential":   (*rand.Rand).ExpFloat64,
	"many ties":     func(r *rand.Rand) float64 { return float64(r.IntN(3)) },
	"none":          func(*rand.Rand) float64 { return 0 },
	"of all scales": func(r *rand.Rand) float64 { return math.Pow10(r.IntN(40) - 30) },
	"also past":     (*rand.Rand).NormFloat64,
}

// grows makes a queue swell to thousands of events and drain again, twice.
func grows(r *rand.Rand, step int) bool {
	if step/8000%2 == 0 {
		return r.Float64() < 0.8
	}
	return r.Float64() < 0.15
}

func TestCalendarAgreesWithASortedList(t *testing.T) {
	for name, delay := range delays {
		r := rand.New(rand.NewPCG(1, 2))
		var c calendar[int64]
		var want sortedList
		var now float64
		for step := range 32_000 {
			if len(want) == 0 || grows(r, step) {
				e := Event{Time: now + delay(r), Data: int64(step)}
				c.push(&e, e.Data)
				want.push(e)
			} else {
				now, want = want[0].Time, want[1:]
				c.drop()
			}
			if c.isEmpty() != (len(want) == 0) || len(want) > 0 && *c.first() != (noted[int64]{want[0].Data, want[0]}) {
				t.Fatalf("delays %s, step %d: today has %v, want the first of %d events", name, step, c.today, len(want))
			}
		}
	}
}

// What is not in today's heap costs a constant time.
func TestALargeCalendarKeepsFewEventsInOrder(t *testing.T) {
	const events, steps = 10_000, 100_000
	r := rand.New(rand.NewPCG(5, 6))
	var c calendar[bare]
	for range events {
		c.push(&Event{Time: r.ExpFloat64()}, bare{})
	}
	var now float64
	inOrder := 0
	for range steps {
		if c.first().Time < now {
			t.Fatalf("%v comes after time %g", c.first(), now)
		}
		now = c.first().Time
		inOrder += len(c.today)
		c.drop()
		c.push(&Event{Time: now + r.ExpFloat64()}, bare{})
	}
	if mean := inOrder / steps; mean > 16 || len(c.later) > 2*events {
		t.Errorf("today has %d events on average, and later %d places", mean, len(c.later))
	}
}

func TestCalendarTakesInfiniteTimes(t *testing.T) {
	const events = 200
	for _, finite := range []int{0, 10, 190} {
		var c calendar[bare]
		for i := events - 1; i >= 0; i-- {
			e := Event{Time: float64(i), Data: int64(i)}
			if i >= finite {
				e.Time = math.Inf(1)
			}
			c.push(&e, bare{})
		}
		for i := range int64(events) {
			if c.first().Data != i {
				t.Fatalf("%d finite times: %v comes as number %d", finite, c.first(), i)
			}
			c.drop()
		}
	}
}

func TestQueueAgreesWithASortedList(t *testing.T) {
	for name, delay := range delays {
		r := rand.New(rand.NewPCG(3, 4))
		var q queue
		var want sortedList
		var now float64
		for step := range 32_000 {
			switch {
			case len(want) == 0 || grows(r, step):
				e := Event{Time: now + delay(r), Data: r.Int64N(100)}
				q.push(&e)
				want.push(e)
			case r.IntN(3) == 0:
				at := r.IntN(1 + r.IntN(len(want)))
				q.cancel(&want[at])
				want = slices.Delete(want, at, at+1)
			default:
				now, want = want[0].Time, want[1:]
				q.drop()
			}
			if q.isEmpty() != (len(want) == 0) || len(want) > 0 && *q.first() != want[0] || len(q.orphans) > 0 {
				t.Fatalf("delays %s, step %d: %v comes first, with %d orphans", name, step, q.first(), len(q.orphans))
			}
		}
	}
}

func TestCancellingNeverLeavesAQueueEmpty(t *testing.T) {
	var q queue
	q.cancel(&Never)
	if !q.isEmpty() {
		t.Errorf("%+v", q)
	}
}

func TestAntiMessageFindsItsEventInEitherOrder(t *testing.T) {
	var q queue
	a, b, c := Event{Time: 1}, Event{Time: 2}, Event{Time: 3}
	q.push(&a)
	q.push(&c)
	q.cancel(&c)
	q.cancel(&b)
	first := *q.first()
	q.drop()
	if first != a || !q.first().IsNever() {
		t.Fatalf("left: %+v", q)
	}
	if !q.adopt(b) || q.adopt(b) || q.adopt(c) {
		t.Errorf("only b should have been awaited, once")
	}
}
