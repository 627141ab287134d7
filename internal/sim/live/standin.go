package live

import (
	"time"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// StandIn is a probe that takes a model's place. One LP on each thread sends itself
// message after message, so no thread is ever idle, and what a handler costs more on
// several threads than on one is the runtime's own: the lock, the memory that the
// threads share, and looking for messages.
type StandIn struct {
	// Handler is how long each handler takes. The share Working of them list Work.
	Handler, Work time.Duration
	Working       float64
}

type standIn struct {
	StandIn
	run *run
	// due has the threads that take part, each with the share of a job that it is behind.
	due map[*worker]float64
}

func (m *standIn) Handle(e *kernel.Event, out *kernel.Actions) {
	w := m.run.workers[m.run.machine.ProcessorOf(e.To)]
	if e.Class == kernel.Start {
		if _, started := m.due[w]; started || !w.dedicated || !canWork(w.Settings) || w.Factor == 0 {
			return
		}
	}
	spin(m.Handler)
	m.due[w] += m.Working
	if m.due[w] >= 1 {
		m.due[w]--
		*out = append(*out, kernel.Action{Op: kernel.Compute, Value: m.run.units(m.Work) / w.Factor})
	}
	*out = append(*out, kernel.Action{Op: kernel.Send, LP: e.To})
}

// timePerHandler is what a handler took the busy threads, besides its work.
func (m *standIn) timePerHandler() float64 {
	var notWorking time.Duration
	for w := range m.due {
		notWorking += w.left - w.busy - w.lost
	}
	return notWorking.Seconds() / float64(max(1, m.run.events))
}
