package kernel

import "github.com/simsim-go/simsim/hardware"

// heldJob is a handler whose work a processor has not finished.
type heldJob struct {
	origin Origin
	// actions[next] is the compute that is running, since started. Only computes
	// and sends follow it.
	actions  Actions
	next     int
	started  float64
	computed float64
}

// heldMessage is a message whose arrival the network does not know yet.
type heldMessage struct {
	Scheduling
	route, tag uint64
}

// addCopy goes field by field: a wider read would stall on the writes just before it.
func (a *Actions) addCopy(source *Action) {
	own := a.Add(source.Op)
	own.Value, own.Size, own.LP, own.Handle, own.Kind = source.Value, source.Size, source.LP, source.Handle, source.Kind
}

// playHeld sends at once what precedes the first work, and holds the sends after it.
func (k *Kernel) playHeld(actions []Action) {
	var id uint32
	var job *heldJob
	for i := range actions {
		switch a := &actions[i]; {
		case a.Op == Compute:
			if checkWork(a.Value); a.Value == 0 {
				continue
			}
			if job == nil {
				id = k.jobs.Take()
				job = &k.jobs.Slots[id]
				job.origin, job.actions, job.next, job.started, job.computed = k.origin, job.actions[:0], 0, k.now, 0
			}
			job.actions.addCopy(a)
		case a.Op != Send:
			k.control(a)
		case job == nil:
			k.send(a, k.now)
		default:
			k.checkSend(a)
			job.actions.addCopy(a)
		}
	}
	if job == nil {
		return
	}
	if len(k.jobs.Slots) > k.options.Limits.Pending {
		fail("more than %d jobs wait for their processors (limits.pending)", k.options.Limits.Pending)
	}
	check(k.machine.Submit(k.origin.Processor, k.origin.LP, id, job.actions[0].Value, k.now))
}

// client is the kernel as the hardware sees it.
type client Kernel

func (c *client) WakeAt(resource int32, at float64) {
	c.alarms.set(resource, at, c.nextID)
	c.nextID++
}

func (c *client) Resume(id uint32, now float64) float64 {
	k := (*Kernel)(c)
	job := &k.jobs.Slots[id]
	k.origin = job.origin
	if k.observer != nil {
		service := min(now-job.started, job.actions[job.next].Value*k.machine.Account(k.origin.Processor).Factor())
		job.computed += service
		k.observer.Worked(Work{k.origin, job.started, now, service, job.computed})
		job.started, k.computed = now, job.computed
	}
	for job.next++; job.next < len(job.actions); job.next++ {
		a := &job.actions[job.next]
		if a.Op == Compute {
			return a.Value
		}
		k.send(a, now)
	}
	k.jobs.Release(id)
	return 0
}

func (k *Kernel) holdMessage(transfer hardware.Message, held heldMessage) error {
	id := k.messages.Take()
	if len(k.messages.Slots) > k.options.Limits.Pending {
		fail("more than %d messages are in the network (limits.pending)", k.options.Limits.Pending)
	}
	k.messages.Slots[id] = held
	return k.machine.Hold(id, transfer)
}

func (c *client) Arrive(id uint32, at float64) {
	k := (*Kernel)(c)
	k.origin = k.messages.Slots[id].Origin
	k.deliver(&k.messages.Slots[id], at)
	k.messages.Release(id)
}
