package kernel

import "slices"

// heldJob is a handler whose work a processor has not finished.
type heldJob struct {
	origin Origin
	// actions[next] is the compute that is running, since started. Only computes
	// and sends follow it.
	actions  []Action
	next     int
	started  float64
	computed float64
}

type heldJobs struct {
	jobs   []heldJob
	unused []uint32
}

func (h *heldJobs) add(origin Origin) uint32 {
	id := uint32(len(h.jobs))
	if last := len(h.unused) - 1; last >= 0 {
		id, h.unused = h.unused[last], h.unused[:last]
	} else {
		h.jobs = append(h.jobs, heldJob{})
	}
	j := &h.jobs[id]
	j.origin, j.actions, j.next, j.started, j.computed = origin, j.actions[:0], 0, origin.Time, 0
	return id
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
				id = k.held.add(k.origin)
				job = &k.held.jobs[id]
			}
			job.actions = append(job.actions, *a)
		case a.Op != Send:
			k.control(a)
		case job == nil:
			k.send(a, k.now)
		default:
			k.checkSend(a)
			job.actions = append(job.actions, *a)
		}
	}
	if job == nil {
		return
	}
	if len(k.held.jobs) > k.options.Limits.Pending {
		fail("more than %d jobs wait for their processors (limits.pending)", k.options.Limits.Pending)
	}
	check(k.machine.Submit(k.origin.Processor, k.origin.LP, id, job.actions[0].Value, k.now))
}

// alarm is the one live wake entry of a resource.
type alarm struct {
	id uint64
	at float64
}

func (k *Kernel) wakeHardware(e entry) {
	k.wakes[e.to()+1].id = 0
	k.machine.Wake(e.to(), e.time)
}

// client is the kernel as the hardware sees it.
type client Kernel

// WakeAt keeps an earlier alarm, since a needless wake is cheaper than a dead entry.
func (c *client) WakeAt(resource int32, at float64) {
	k := (*Kernel)(c)
	slot := int(resource) + 1 // the network is resource -1
	if slot >= len(k.wakes) {
		k.wakes = slices.Grow(k.wakes, slot+1-len(k.wakes))[:slot+1]
	}
	previous := k.wakes[slot]
	if previous.id != 0 && previous.at <= at {
		return
	}
	k.wakes[slot] = alarm{k.nextID, at}
	k.queue.push(entry{at, k.nextID, route(0, resource), tag(wake, 0, 0)})
	k.nextID++
	if previous.id != 0 {
		k.bury()
	}
}

func (c *client) Resume(id uint32, now float64) float64 {
	k := (*Kernel)(c)
	job := &k.held.jobs[id]
	k.origin = job.origin
	if k.observer != nil {
		service := min(now-job.started, job.actions[job.next].Value*k.machine.Processor(k.origin.Processor).Factor)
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
	k.held.unused = append(k.held.unused, id)
	return 0
}
