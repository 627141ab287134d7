package kernel

import "unsafe"

// Foresight is what the kernel offers a Warmer, to make slow events faster. It is an interface
// so that a plugin's types do not lead to the kernel's: Go would compile all the generic
// types within those again for each plugin.
type Foresight interface {
	// Known counts the coming events that are known.
	Known() int
	// Next returns the LPs of the next three events, and the address of what the kernel
	// keeps for the first one's processor. That is 0 if fewer are known.
	Next() (first, second, third int32, account uintptr)
	// Deliveries lists the messages among the next known events, of which it looks at len(room).
	Deliveries(room []Delivery) []Delivery
	// Defer reports whether the kernel will finish the present call of Handle: once that has
	// returned it calls resume, and goes on as the Resumer says. After a switch of stacks the
	// processor mispredicts every return, so the fewer frames a switch has below it, the better.
	Defer(resume Resume, then Resumer) bool
}

// Delivery is a coming message's target, and the handle of its payload.
type Delivery struct {
	To     int32
	Handle uint32
}

// Resume lets a coroutine go on, as the next of an iter.Pull does.
type Resume = func() (struct{}, bool)

// Resumer is a handler that has deferred a Resume.
type Resumer interface {
	// Resumed follows each Resume. It returns the next for the same event, or nil.
	Resumed() Resume
}

// deferral is what the present call of Handle has deferred.
type deferral struct {
	isAllowed bool
	resume    Resume
	then      Resumer
}

// handle gives the present event to the model.
func (k *Kernel) handle() {
	k.model.Handle(&k.event, &k.actions)
	for d := &k.deferral; d.resume != nil; d.resume = d.then.Resumed() {
		d.resume()
	}
}

type foresight struct{ k *Kernel }

func (f foresight) Known() int { return len(f.k.queue.Upcoming()) }

func (f foresight) Next() (first, second, third int32, account uintptr) {
	upcoming, m := f.k.queue.Upcoming(), f.k.machine
	if len(upcoming) < 3 {
		return 0, 0, 0, 0
	}
	first = targetOf(upcoming[0])
	account = uintptr(unsafe.Pointer(m.Account(m.ProcessorOf(first))))
	return first, targetOf(upcoming[1]), targetOf(upcoming[2]), account
}

func (f foresight) Deliveries(room []Delivery) []Delivery {
	count := 0
	for _, e := range f.k.queue.Upcoming()[:len(room)] {
		if classOf(e)&^overNetwork == Message && fateOf(e) == Delivered {
			room[count] = Delivery{targetOf(e), handleOf(e)}
			count++
		}
	}
	return room[:count]
}

func (f foresight) Defer(resume Resume, then Resumer) bool {
	d := &f.k.deferral
	if d.isAllowed {
		d.resume, d.then = resume, then
	}
	return d.isAllowed
}
