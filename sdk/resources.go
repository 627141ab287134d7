package sdk

import (
	"fmt"
	"math"
)

// Unlimited is the capacity of a Pool, Store or Tank that is never full.
const Unlimited = math.MaxInt

func capacityOf(given float64) float64 {
	if given >= Unlimited {
		return math.Inf(1)
	}
	return given
}

// Pool is so many like places, such as connections or clerks; a pool of one is a
// lock. Like a Store and a Tank it belongs to no LP, and using it takes no time.
// Each serves higher priorities first, and equal ones in their order of arrival.
type Pool struct {
	stock
	queue *stockQueue
}

// Pool declares so many places, with the metrics name.utilisation, .level.mean,
// .requests, .gave_up, .queue.mean and .queue.max, and those of Quantiles under name.wait.
func (w *World[M]) Pool(name string, capacity int) *Pool {
	p := new(Pool)
	w.declareStock(&p.stock, name, capacityOf(float64(capacity)))
	p.queue = p.declareQueue(&w.Results, "", 1)
	return p
}

// Acquire comes about once a place is the caller's. To give up, cancel it.
func (p *Pool) Acquire(priority float64) *Wait {
	w := new(Wait)
	p.queue.join(request{wait: w, amount: 1}, priority)
	return w
}

// Release gives a place back.
func (p *Pool) Release() {
	if p.Level() < 1 {
		p.actor.Failf("it releases %s, which nobody holds", p.name)
	}
	p.level.Add(p.actor.now, -1)
	p.serve()
}

// Store is a bounded first-in, first-out buffer of items.
type Store[T any] struct {
	stock
	puts, gets *stockQueue
	items      []T
}

// NewStore declares a buffer for so many items. Each of its two queues has a
// pool's metrics, under name.put and name.get.
func NewStore[T, M any](w *World[M], name string, capacity int) *Store[T] {
	s := new(Store[T])
	w.declareStock(&s.stock, name, capacityOf(float64(capacity)))
	s.puts = s.declareQueue(&w.Results, ".put", 1)
	s.gets = s.declareQueue(&w.Results, ".get", -1)
	return s
}

// Put comes about once there was room for the item.
func (s *Store[T]) Put(item T, priority float64) *Wait {
	w := new(Wait)
	s.puts.join(request{wait: w, amount: 1, transfer: func() { s.items = append(s.items, item) }}, priority)
	return w
}

// Get comes about with the oldest item, once there is one.
func (s *Store[T]) Get(priority float64) *Promise[T] {
	promise := new(Promise[T])
	takeOldest := func() {
		promise.Value = s.items[0]
		s.items[0] = *new(T)
		s.items = s.items[1:]
	}
	s.gets.join(request{wait: &promise.Wait, amount: 1, transfer: takeOldest}, priority)
	return promise
}

// Inspect is what the debugger shows of it.
func (s *Store[T]) Inspect() any {
	return struct {
		Name            string
		Level, Capacity float64
		Waiting         int
		Items           []T
	}{s.name, s.Level(), s.capacity, s.Waiting(), s.items}
}

// Tank is an amount of something that has no parts, such as memory, fuel or tokens.
// A small request never passes a large one that waits in front of it.
type Tank struct {
	stock
	puts, gets *stockQueue
}

// Tank declares an amount that starts at initial, with a store's metrics.
func (w *World[M]) Tank(name string, capacity, initial float64) *Tank {
	t := new(Tank)
	w.declareStock(&t.stock, name, capacityOf(capacity))
	if !t.holds(initial) {
		panic(fmt.Sprintf("sdk: %s cannot start with %g, since it holds from 0 to %g", name, initial, capacity))
	}
	t.level.Set(0, initial)
	t.puts = t.declareQueue(&w.Results, ".put", 1)
	t.gets = t.declareQueue(&w.Results, ".get", -1)
	return t
}

// Put comes about once there was room for all of the amount.
func (t *Tank) Put(amount, priority float64) *Wait { return t.request(t.puts, amount, priority) }

// Get comes about once all of the amount was there.
func (t *Tank) Get(amount, priority float64) *Wait { return t.request(t.gets, amount, priority) }

func (t *Tank) holds(amount float64) bool {
	return amount >= 0 && amount <= min(t.capacity, math.MaxFloat64)
}

func (t *Tank) request(q *stockQueue, amount, priority float64) *Wait {
	if !t.holds(amount) {
		t.actor.Failf("it asks %s for %g; an amount must be finite, and from 0 to %g", q.name, amount, t.capacity)
	}
	w := new(Wait)
	q.join(request{wait: w, amount: amount}, priority)
	return w
}
