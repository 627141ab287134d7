package kernel

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/base/pool"
)

// heldRuntime serves a processor on which later arrivals change when work ends. What
// precedes a handler's first work is sent at once, and the rest waits as a job. It is
// also the hardware's Client.
type heldRuntime struct {
	simulated
	jobs pool.Pool[heldJob]
	// job is that of the present handler, from its first work on, and id its number.
	job *heldJob
	id  uint32
	// marks has the jobs that can be withdrawn, by name; nil unless the model allows that.
	marks    map[float64]mark
	newMarks []newMark
}

// heldJob is a handler whose work a processor has not finished.
type heldJob struct {
	origin Origin
	// steps[next] is the work that is running, since started.
	steps    []step
	next     int
	started  float64
	computed float64
	names    []float64 // of its marks
}

// begin and set copy field by field. The fields have only just been written, and a wider
// read would have to wait until they are in the cache.
func (j *heldJob) begin(o *Origin, now float64) {
	j.origin.Number, j.origin.Time = o.Number, o.Time
	j.origin.LP, j.origin.Processor, j.origin.Kind = o.LP, o.Processor, o.Kind
	j.steps, j.names = j.steps[:0], j.names[:0]
	j.next, j.started, j.computed = 0, now, 0
}

func (m *Outgoing) set(from *Outgoing) {
	m.Size, m.Delay = from.Size, from.Delay
	m.From, m.To = from.From, from.To
	m.Source, m.Target = from.Source, from.Target
	m.Handle, m.Kind, m.Remote = from.Handle, from.Kind, from.Remote
}

// addStep returns a step that holds what was left in it.
func (j *heldJob) addStep() *step {
	n := len(j.steps)
	if n == cap(j.steps) {
		j.steps = append(j.steps, step{})
	}
	j.steps = j.steps[:n+1]
	return &j.steps[n]
}

func (j *heldJob) hasWork() bool {
	return slices.ContainsFunc(j.steps[j.next:], func(s step) bool { return s.work != 0 })
}

// step is a piece of work or, if that is 0, a message. A first step with no work is
// the wait for a turn.
type step struct {
	work    float64
	message Outgoing
}

func (h *heldRuntime) Compute(work float64) {
	if h.job == nil {
		h.id = h.jobs.Take()
		h.job = &h.jobs.Slots[h.id]
		h.job.begin(&h.origin, h.now)
	}
	h.job.addStep().work = work
}

func (h *heldRuntime) Overhead(time float64) {
	h.Compute(h.machine.Overhead(h.origin.Processor, time))
}

func (h *heldRuntime) Send(m *Outgoing) {
	if h.job == nil && h.machine.MustQueue(h.origin.Processor) {
		h.Compute(0)
	}
	if h.job == nil {
		h.send(m, h.now, h.now)
	} else {
		s := h.job.addStep()
		s.work = 0
		s.message.set(m)
	}
}

// submit gives the present handler's job, if it has one, to its processor.
func (h *heldRuntime) submit() {
	job := h.job
	h.job = nil
	if job != nil {
		h.handOver(job)
	}
	if len(h.newMarks) > 0 {
		h.keepMarks(job)
	}
}

func (h *heldRuntime) handOver(job *heldJob) {
	if h.jobs.Len() > h.options.Limits.Pending {
		fail("more than %d jobs wait for their processors (limits.pending)", h.options.Limits.Pending)
	}
	if first := job.steps[0].work; first != 0 || job.hasWork() {
		check(h.machine.Submit(h.origin.Processor, h.origin.LP, h.id, first, h.now))
	} else {
		check(h.machine.Queue(h.origin.Processor, h.origin.LP, h.id, h.now))
	}
}

func (h *heldRuntime) release(id uint32) {
	for _, name := range h.jobs.Slots[id].names {
		delete(h.marks, name)
	}
	h.jobs.Release(id)
}

func (h *heldRuntime) WakeAt(resource int32, at float64) {
	h.alarms.set(resource, at, h.nextID)
	h.nextID++
}

func (h *heldRuntime) Resume(id uint32, now float64) float64 {
	job := &h.jobs.Slots[id]
	h.origin = job.origin
	if h.observer != nil {
		h.reportWork(job, now)
	}
	for job.next++; job.next < len(job.steps); job.next++ {
		s := &job.steps[job.next]
		if s.work != 0 {
			return s.work
		}
		h.send(&s.message, now, now)
	}
	h.release(id)
	return 0
}

func (h *heldRuntime) reportWork(job *heldJob, now float64) {
	need := math.Abs(job.steps[job.next].work) * h.machine.Account(job.origin.Processor).Factor()
	service := min(now-job.started, need)
	job.computed += service
	if job.steps[job.next].work != 0 {
		h.observer.Worked(Work{job.origin, job.started, now, service, job.computed})
	}
	job.started, h.computed = now, job.computed
}

func (h *heldRuntime) Arrive(id uint32, at float64) {
	message := &h.messages.Slots[id]
	h.origin = message.Origin
	h.deliver(message, at)
	h.messages.Clear(id)
}
