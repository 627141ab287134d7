package kernel

import (
	"math"

	"github.com/simsim-go/simsim/hardware"
)

// mark is where a job that the model has named begins: at a step of a handler's heldJob.
type mark struct {
	job  uint32
	step int
}

// newMark is one of the present handler, whose heldJob may not exist yet.
type newMark struct {
	name      float64
	step      int
	withdrawn bool
}

func (k *Kernel) checkWithdrawal() {
	if k.held.marks == nil {
		fail("it names or withdraws a job, but the model's build has not allowed withdrawal")
	}
}

// A node that is down has no jobs, and all others hold theirs once withdrawal is allowed.
func (simulated) BeginJob(float64) {}

func (h *heldRuntime) BeginJob(name float64) {
	m := newMark{name: name}
	if h.job != nil {
		m.step = len(h.job.steps)
	}
	h.newMarks = append(h.newMarks, m)
}

func (s simulated) Withdraw(name float64) {
	for i := range s.held.newMarks {
		if m := &s.held.newMarks[i]; m.name == name {
			m.withdrawn = true
		}
	}
	s.held.withdraw(name)
}

// keepMarks comes once the present handler's job is with its processor.
func (h *heldRuntime) keepMarks(job *heldJob) {
	marks := h.newMarks
	h.newMarks = marks[:0]
	if job == nil {
		return
	}
	for _, m := range marks {
		h.marks[m.name] = mark{h.id, m.step}
		job.names = append(job.names, m.name)
	}
	for _, m := range marks {
		if m.withdrawn {
			h.withdraw(m.name)
		}
	}
}

func (h *heldRuntime) withdraw(name float64) {
	m, pending := h.marks[name]
	if !pending {
		return
	}
	discard := func(message *heldMessage) { h.discard(message, Withdrawn, h.now, h.takeID()) }
	if job := &h.jobs.Slots[m.job]; m.step > job.next {
		h.dropped += h.cut(job, m.step, discard)
	} else {
		evicted, err := h.machine.Evict(job.origin.Processor, m.job, h.now)
		check(err)
		h.dropped += h.abandon(evicted[0], h.now, discard)
	}
}

// cut drops a job's steps from one on. It passes on their messages, and returns their work.
func (h *heldRuntime) cut(job *heldJob, from int, unsent func(*heldMessage)) (work float64) {
	from = min(from, len(job.steps))
	for i := from; i < len(job.steps); i++ {
		if s := &job.steps[i]; s.work == 0 {
			message := h.unsentMessage(job.origin, &s.message)
			message.Computed = job.computed
			unsent(message)
		} else {
			work += math.Max(s.work, 0)
		}
	}
	job.steps = job.steps[:from]
	return work
}

// abandon is cut for all that is left of a job that its processor has evicted.
func (h *heldRuntime) abandon(evicted hardware.Eviction, now float64, unsent func(*heldMessage)) (work float64) {
	job := &h.jobs.Slots[evicted.Job]
	if service := min(evicted.Service, now-job.started); h.observer != nil && service > 0 {
		job.computed += service
		h.observer.Worked(Work{job.origin, job.started, now, service, job.computed})
	}
	work = evicted.Left + h.cut(job, job.next+1, unsent)
	job.next = len(job.steps)
	h.release(evicted.Job)
	return work
}

func (*Kernel) unsentMessage(o Origin, m *Outgoing) *heldMessage {
	return &heldMessage{Scheduling: Scheduling{Origin: o, Size: m.Size}, route: route(m.From, m.To), tag: tag(Message, m.Kind, m.Handle)}
}
