package inspect

import (
	"encoding/binary"
	"iter"
	"math"
	"sync/atomic"
	"time"

	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

// Opening is how many of a run's first events are all marked.
const Opening = 8192

// Move is a step forward, of any length.
type Move struct {
	// Events is the number of the last event to handle, and Time the latest time.
	Events uint64
	Time   float64
	// Points end the move after an event that hits one, unless it is a Scan.
	Points []Point
	Scan   bool
	// Record keeps the history, which a move without it drops. The next with it begins a late one.
	Record bool
	// The fingerprint is marked after the Opening events, after each multiple of
	// Stride, after the last Closing before Events, and where the move ends.
	Stride, Closing uint64
}

// To is the move to an event.
func To(event uint64) Move { return Move{Events: event, Time: math.MaxFloat64} }

// Moved is where a Move has led.
type Moved struct {
	engine.Status
	Marks Marks
	// Hit is the last one that ends a move, and Points are the move's, counted on.
	Hit    *Hit
	Points []Point
	// Recorded says that the history is whole, and Captured that the last event's
	// payload is known.
	Recorded, Captured bool
	// Holds says that the hardware acts between events, so that its state after an
	// event depends on how far it was let go on.
	Holds bool
	// Reached is the time up to which the accounts go.
	Reached float64
}

// Marks packs fingerprints with the numbers of their events.
type Marks []byte

func (m *Marks) add(events, fingerprint uint64) {
	*m = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(*m, events), fingerprint)
}

// All yields the marks in the order of their events.
func (m Marks) All() iter.Seq2[uint64, uint64] {
	return func(yield func(event, fingerprint uint64) bool) {
		for ; len(m) >= 16 && yield(binary.LittleEndian.Uint64(m), binary.LittleEndian.Uint64(m[8:])); m = m[16:] {
		}
	}
}

// Go makes a move, or as much of it as one engine.Slice allows.
var Go = define("go", (*inspector).move)

func (p *inspector) move(m Move) (moved Moved, err error) {
	k := p.kernel
	switch {
	case !m.Record:
		p.history = nil
	case !p.moved:
		p.history = &history{kernel: k}
	case p.history == nil:
		p.history = lateHistory(k)
	}
	p.moved = true
	t, err := p.newTrial(m)
	if err != nil {
		return moved, err
	}
	var expired atomic.Bool
	timer := time.AfterFunc(engine.Slice, func() {
		k.Interrupt(true)
		expired.Store(true)
	})
	moved.Marks = p.run(m, t)
	sliced := !timer.Stop()
	for sliced && !expired.Load() {
		time.Sleep(time.Microsecond)
	}
	k.Interrupt(false)

	moved.Status = p.engine.Run(kernel.Horizon{Events: k.Events()})
	moved.Sliced = sliced
	moved.Hit, moved.Points = t.hit, t.counted()
	moved.Recorded, moved.Captured = p.history != nil && !p.history.late, p.payloadOf == k.Events()
	moved.Holds, moved.Reached = k.Machine().Holds(), k.Makespan()
	return moved, nil
}

// run goes in stretches, each at the kernel's full speed unless it needs a mark
// or a test at every event.
func (p *inspector) run(m Move, t *trial) Marks {
	k := p.kernel
	follower := trace.Observer(p.engine)
	if p.history != nil {
		follower = p.history
	}
	marker := &marker{kernel: k, next: follower}
	k.Observe(follower)
	defer k.Observe(follower)
	err := k.Run(kernel.UpTo(0)) // starts the LPs
	if err != nil {
		return nil
	}
	closing, before := m.Events-min(m.Closing, m.Events), t.before
	for from := k.Events(); from < m.Events && (t.hit == nil || m.Scan); from = k.Events() {
		h := kernel.Horizon{Events: min(m.Events-1, (from/m.Stride+1)*m.Stride), Time: m.Time}
		k.Observe(marker)
		switch {
		case from >= closing:
		case from < Opening:
			h.Events = min(h.Events, Opening)
		default:
			k.Observe(follower)
			h.Events = min(h.Events, closing)
		}
		if len(m.Points) > 0 || from+1 == m.Events {
			h.Events, h.Preview = from+1, before
		}
		err = k.Run(h)
		if err != nil {
			return marker.marks
		}
		if k.Events() < h.Events {
			break
		}
		if h.Events%m.Stride == 0 {
			marker.marks.add(k.Events(), k.Fingerprint())
		}
		if h.Preview != nil {
			t.after()
		}
	}
	marker.marks.add(k.Events(), k.Fingerprint())
	return marker.marks
}

// marker marks every event, in front of another observer or none.
type marker struct {
	kernel *kernel.Kernel
	marks  Marks
	next   kernel.Observer
}

func (m *marker) Handling(n uint64, e kernel.Event) {
	m.marks.add(m.kernel.Events(), m.kernel.Fingerprint())
	if m.next != nil {
		m.next.Handling(n, e)
	}
}

func (m *marker) Worked(w kernel.Work) {
	if m.next != nil {
		m.next.Worked(w)
	}
}

func (m *marker) Scheduled(s kernel.Scheduling) {
	if m.next != nil {
		m.next.Scheduled(s)
	}
}
