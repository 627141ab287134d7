package sdk

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/sdk/stats"
)

// roundingShare of an amount may be missing, so that 0.3 holds three times 0.1.
const roundingShare = 1e-9

// stock is a level between 0 and a capacity, which is what a Pool, a Store and a
// Tank have in common.
type stock struct {
	name     string
	capacity float64
	actor    *actor
	level    stats.Level
	since    float64 // when its statistics began
	queues   []*stockQueue
}

// stockQueue is the requests that wait to raise a stock's level, or those that wait to lower it.
type stockQueue struct {
	stock      *stock
	name, what string
	sign       float64
	// line keeps those that gave up for a while, but never at its head.
	line             heap.Heap[*request]
	arrivals         uint64
	requests, gaveUp int
	length           stats.Level
	// longest leaves out lengths that lasted no time, as that of a request which gives up at once.
	longest, changed float64
	waits            stats.Quantiles
}

type request struct {
	wait          *Wait
	amount, since float64
	// transfer, if not nil, moves whatever goes with the amount.
	transfer func()
}

func (w *World[M]) declareStock(s *stock, name string, capacity float64) {
	if !(capacity > 0) {
		panic(fmt.Sprintf("sdk: %s needs a capacity above 0, not %g", name, capacity))
	}
	s.name = name
	s.capacity = capacity
	s.actor = &w.model.actor
	w.stocks = append(w.stocks, s)
	w.Metric(name+".level.mean", "what "+name+" holds: mean over time", func() float64 { return s.mean(&s.level, w.Now()) })
	w.Unit("share", name+".utilisation")
	w.Metric(name+".utilisation", "mean share of "+name+" that is taken", func() float64 {
		if math.IsInf(capacity, 1) {
			return math.NaN()
		}
		return s.mean(&s.level, w.Now()) / capacity
	})
}

func (s *stock) declareQueue(r *Results, suffix string, sign float64) *stockQueue {
	name := s.name + suffix
	q := &stockQueue{stock: s, name: name, what: "waiting for " + name, sign: sign}
	s.queues = append(s.queues, q)
	r.Metric(name+".requests", "requests to "+name, func() float64 { return float64(q.requests) })
	r.Metric(name+".gave_up", "requests that gave up waiting for "+name, func() float64 { return float64(q.gaveUp) })
	r.Metric(name+".queue.mean", "queue for "+name+": mean over time", func() float64 { return s.mean(&q.length, r.Now()) })
	r.Metric(name+".queue.max", "queue for "+name+": greatest", func() float64 { return max(q.longest, q.length.Value()) })
	r.declareQuantiles(name+".wait", "wait of those that got "+name, &q.waits, nil)
	r.Unit("time", name+".wait")
	return q
}

func (s *stock) mean(level *stats.Level, now float64) float64 {
	return level.Mean(now) * now / (now - s.since)
}

// Level is the places in use, the items in store, or the amount in the tank.
func (s *stock) Level() float64 { return s.level.Value() }

// Waiting counts the requests that wait.
func (s *stock) Waiting() (count int) {
	for _, q := range s.queues {
		count += int(q.length.Value())
	}
	return count
}

// Reset begins the statistics anew. Pass it to Study.OnWarm to leave the warm-up out.
func (s *stock) Reset(now float64) {
	restart := func(level *stats.Level) {
		value := level.Value()
		*level = stats.Level{}
		level.Set(now, value)
	}
	s.since = now
	restart(&s.level)
	for _, q := range s.queues {
		q.requests, q.gaveUp = 0, 0
		q.longest, q.changed = 0, now
		restart(&q.length)
		q.waits.Reset()
	}
}

// Inspect is what the debugger shows of it.
func (s *stock) Inspect() any {
	return struct {
		Name            string
		Level, Capacity float64
		Waiting         int
	}{s.name, s.Level(), s.capacity, s.Waiting()}
}

func (s *stock) serve() {
	for served := true; served; {
		served = false
		for _, q := range s.queues {
			for q.serveHead() {
				served = true
			}
		}
	}
}

func (q *stockQueue) join(r request, priority float64) {
	s := q.stock
	if math.IsNaN(priority) {
		s.actor.Failf("it asks %s with a priority of NaN", q.name)
	}
	r.since, r.wait.what = s.actor.now, q.what
	q.requests++
	if (len(q.line) == 0 || -priority < q.line[0].Key) && q.fits(r.amount) {
		q.grant(&r)
		s.serve()
		return
	}
	r.wait.withdraw = q.leave
	q.arrivals++
	q.line.Push(-priority, q.arrivals, new(r))
	q.grow(1)
}

func (q *stockQueue) grow(by float64) {
	now := q.stock.actor.now
	if now > q.changed {
		q.longest, q.changed = max(q.longest, q.length.Value()), now
	}
	q.length.Add(now, by)
}

func (q *stockQueue) fits(amount float64) bool {
	available := q.stock.Level()
	if q.sign > 0 {
		available = q.stock.capacity - available
	}
	return amount*(1-roundingShare) <= available
}

func (q *stockQueue) grant(r *request) {
	s := q.stock
	s.level.Set(s.actor.now, min(max(s.Level()+float64(q.sign*r.amount), 0), s.capacity))
	q.waits.Add(s.actor.now - r.since)
	if r.transfer != nil {
		r.transfer()
	}
	r.wait.end()
}

// serveHead grants the first request if it fits.
func (q *stockQueue) serveHead() bool {
	for len(q.line) > 0 && q.line[0].Value.wait.cancelled {
		q.line.Pop()
	}
	if len(q.line) == 0 || !q.fits(q.line[0].Value.amount) {
		return false
	}
	q.grow(-1)
	q.grant(q.line.Pop().Value)
	return true
}

func (q *stockQueue) leave() {
	q.gaveUp++
	q.grow(-1)
	if len(q.line) > 2*int(q.length.Value())+64 {
		q.line = slices.DeleteFunc(q.line, func(item heap.Item[*request]) bool { return item.Value.wait.cancelled })
		q.line.Reorder()
	}
	q.stock.serve()
}

// draw returns the model's own view, if it has one, and a table of its resources.
func (r *Results) draw() View {
	view := View{Title: "Resources"}
	if r.view != nil {
		view = r.view()
	}
	if len(r.stocks) == 0 {
		return view
	}
	table := Table{Title: "Resources", Columns: []string{"Name", "Holds", "Capacity", "Waiting"}}
	for _, s := range r.stocks {
		capacity := "no limit"
		if !math.IsInf(s.capacity, 1) {
			capacity = Format(s.capacity)
		}
		table.Rows = append(table.Rows, []string{s.name, Format(s.Level()), capacity, strconv.Itoa(s.Waiting())})
	}
	view.Tables = append(slices.Clip(view.Tables), table)
	return view
}
