package live

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

const (
	// lookEvery is how often a thread that computes looks for messages.
	lookEvery = 10 * time.Microsecond
	// A longer gap between two readings of the clock means that the thread was not
	// running, so it counts as no work.
	longestGap = 100 * time.Microsecond
	// nap bounds a sleep, so that a thread sees the end of the run.
	nap = 20 * time.Millisecond
)

var errAborted = errors.New("aborted")

// worker is a processor's thread. As in the simulation, a handler runs when its
// message arrives, and the work and sends that it lists join the processor's queue.
type worker struct {
	*run
	hardware.Processor
	index     int32
	dedicated bool
	core      int
	links     []*link
	to        map[int32]*link // by processor
	wires

	due     heap.Heap[arrival] // timers and messages, by their time on the clock
	age     uint64
	posts   []outgoing
	relayed mailbox
	jobs    []job
	origin  kernel.Origin // of the present handler
	job     job           // its work and sends so far
	actions kernel.Actions
	ready   []*link
	frames  []frame
	lookAt  time.Duration // when the next look for messages is due

	handlers handlerTime
	// lastWork is when the last job ended, and left when the thread did.
	busy, lost, lastWork, left time.Duration
	sink                       uint64
}

type arrival struct {
	kernel.Event
	timer uint64
}

// outgoing is a Send, or else work that is left.
type outgoing struct {
	frame
	processor int32
	work      time.Duration
}

type job []outgoing

// mailbox holds the messages that other threads' handlers have posted in a worker's name.
type mailbox struct {
	mutex    sync.Mutex
	filled   atomic.Bool
	messages []outgoing
}

// wakeUp is the target of a frame that only ends a thread's sleep, so that it sees its mailbox.
const wakeUp = -1

func (m *mailbox) put(o outgoing) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.messages = append(m.messages, o)
	m.filled.Store(true)
}

// moveTo appends the messages to posts.
func (m *mailbox) moveTo(posts []outgoing) []outgoing {
	if !m.filled.Load() {
		return posts
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	posts = append(posts, m.messages...)
	m.messages = m.messages[:0]
	m.filled.Store(false)
	return posts
}

func (w *worker) clock() time.Duration { return time.Since(w.began) }

func (w *worker) main(ready *sync.WaitGroup, going *atomic.Bool) {
	defer takeThread(w.core)()
	for ready.Done(); !going.Load() || w.clock() < 0; {
		if !w.dedicated {
			time.Sleep(50 * time.Microsecond)
		}
	}
	var err error
	for err == nil && !w.isOver() {
		switch {
		case len(w.posts) > 0:
			post := w.posts[0]
			w.posts = w.posts[1:]
			err = w.send(post)
		case len(w.jobs) > 0 && len(w.links) > 0 && w.clock() > w.lookAt+lookEvery: // jobs too short to look in
			err = w.look(0)
		case len(w.jobs) > 0:
			err = w.serve()
		default:
			err = w.wait()
		}
	}
	w.left = w.clock()
	if err != nil && !errors.Is(err, errAborted) {
		w.fail(err)
	}
}

func (w *worker) isOver() bool {
	w.stopIfTimeIsUp(w.clock())
	return w.aborted.Load() || w.stopped.Load() || w.open.Load() == 0
}

// wait is one look of a thread that has nothing to do.
func (w *worker) wait() error {
	if w.stopwatch != nil && len(w.due) > 0 { // alone, it knows that nothing comes sooner
		began := w.clock()
		now := began
		for float64(now) < w.due[0].Key && !w.isOver() {
			now = w.clock()
		}
		w.stopwatch.idle += now - began
	}
	return w.look(w.idleFor())
}

func (w *worker) idleFor() time.Duration {
	switch {
	case w.dedicated:
		return 0
	case len(w.due) > 0:
		return min(max(time.Duration(w.due[0].Key)-w.clock(), 0), nap)
	}
	return nap
}

// look takes in what has come, waiting up to timeout, and runs the handlers that are due.
func (w *worker) look(timeout time.Duration) (err error) {
	if w.aborted.Load() || w.stopped.Load() {
		return errAborted
	}
	if len(w.links) > 0 || timeout > 0 {
		w.ready, err = await(w.links, timeout, w.ready[:0])
		if err != nil {
			return err
		}
	}
	for _, l := range w.ready {
		w.frames, err = l.receive(&w.wires, w.frames[:0])
		if err != nil {
			return err
		}
		for _, f := range w.frames {
			if f.event.To != wakeUp {
				w.expect(w.clock()+w.duration(f.delay), arrival{Event: f.event})
			}
		}
	}
	w.posts = w.relayed.moveTo(w.posts)
	w.handleDue()
	w.lookAt = w.clock() + lookEvery
	return nil
}

func (w *worker) handleDue() {
	if len(w.due) == 0 {
		return
	}
	for now := float64(w.clock()); len(w.due) > 0 && w.due[0].Key <= now; {
		w.handle(w.due.Pop().Value)
	}
}

func (w *worker) expect(at time.Duration, a arrival) {
	w.age++
	w.due.Push(float64(at), w.age, a)
}

// serve gives the first job a turn: to its end, or for a quantum of round robin.
func (w *worker) serve() error {
	turn := time.Duration(1<<63 - 1)
	if w.Discipline == hardware.RoundRobin {
		turn = max(w.duration(w.Quantum), 1)
	}
	j := w.jobs[0]
	for len(j) > 0 && len(w.posts) == 0 && (turn > 0 || j[0].work == 0) {
		var err error
		if step := &j[0]; step.work == 0 {
			err, j = w.send(*step), j[1:]
		} else {
			var done time.Duration
			done, err = w.compute(min(step.work, turn))
			step.work -= done
			turn -= done
			if step.work <= 0 {
				j = j[1:]
			}
		}
		if err != nil {
			return err
		}
	}
	w.jobs[0] = j
	switch {
	case len(j) == 0:
		w.jobs, w.lastWork = w.jobs[1:], w.clock()
		w.open.Add(-1)
	case turn <= 0:
		w.jobs = append(w.jobs[1:], j)
	}
	w.handleDue()
	return nil
}

// compute keeps the core busy for that long, or until a handler has something to
// post, and returns the work done. Taking in a message is no part of the work.
func (w *worker) compute(work time.Duration) (done time.Duration, err error) {
	w.handleDue()
	last := w.clock()
	for done < work && len(w.posts) == 0 && err == nil {
		for range 32 {
			w.sink = w.sink*6364136223846793005 + 1442695040888963407
		}
		now := w.clock()
		if now-last < longestGap {
			done += now - last
		} else {
			w.lost += now - last
		}
		last = now
		if now >= w.lookAt && work-done > lookEvery/4 {
			w.stopIfTimeIsUp(now)
			handled := w.age - uint64(len(w.due))
			err = w.look(0)
			if len(w.ready) > 0 || w.age-uint64(len(w.due)) != handled {
				last = w.clock()
			}
		}
	}
	w.busy += done
	return done, err
}

// send passes a message on. Within a node it has no bytes but its header.
func (w *worker) send(o outgoing) error {
	switch {
	case w.stopped.Load():
		return nil
	case o.processor == w.index:
		w.expect(w.clock()+w.duration(o.delay), arrival{Event: o.event})
		return nil
	}
	began := w.clock()
	err := w.to[o.processor].send(o.frame, &w.wires, func() error { return w.look(0) })
	w.busy += w.clock() - began
	return err
}
