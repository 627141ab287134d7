package pdes

import (
	"math/rand/v2"
	"testing"
)

// Only a large model takes the agenda beyond its heap.
func TestAgendaYieldsEveryEventInOrder(t *testing.T) {
	const population, total = 5000, 50_000
	r := rand.New(rand.NewPCG(1, 2))
	var a agenda[int]
	pushed := 0
	push := func(time float64) {
		a.push(Event{Time: time, Data: int64(pushed)}, pushed)
		pushed++
	}
	for range population {
		push(float64(r.IntN(100)))
	}
	last, popped := beforeAll, 0
	for e, ok := a.pop(); ok; e, ok = a.pop() {
		if e.Time < last.Time || e.Time == last.Time && e.Data <= last.Data || int64(e.note) != e.Data {
			t.Fatalf("%+v after %+v", e, last)
		}
		if last, popped = e.Event, popped+1; pushed < total {
			push(e.Time + float64(r.IntN(100)))
		}
	}
	if popped != total {
		t.Errorf("%d events of %d", popped, total)
	}
}

func TestAntiMessageFindsItsEventInEitherOrder(t *testing.T) {
	var q queue
	a, b, c := Event{Time: 1}, Event{Time: 2}, Event{Time: 3}
	q.push(a)
	q.push(c)
	q.cancel(c)
	q.cancel(b)
	if q.pop() != a || !q.first().IsNever() {
		t.Fatalf("left: %+v", q)
	}
	if !q.adopt(b) || q.adopt(b) || q.adopt(c) {
		t.Errorf("only b should have been awaited, once")
	}
}
