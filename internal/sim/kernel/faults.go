package kernel

import (
	"math"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/base/heap"
)

// A crash, what it destroys and a restart come before all other events of their instant.
// So they take the IDs below this one, and the others start here.
const firstOrdinaryID = 1 << 40

// faults is the kernel's part in hardware.faults. Whatever is lost still comes as an event,
// with its Fate, so that the model can drop the payload and observers can show it.
type faults struct {
	Losses
	// understood and fatal are the layout's Faults and FailOnLoss.
	understood, fatal bool

	sites   []*site // by the Index of their node
	crashes heap.Heap[*site]
	timers  [][]entry // by LP; some are over
	unsent  int       // of all sites
	nextID  uint64
	// own counts the crashes and restarts in the queue.
	own int
	// downUntil is the latest end of an outage that has begun.
	downUntil float64
	// lastRestart is the time of the latest restart in the queue, and awaited that of the
	// latest which the run must wait for; see isIdleUntil.
	lastRestart, awaited float64
}

// Losses is what faults have cost so far.
type Losses struct {
	// Lost and Duplicated count messages between nodes.
	Lost, Duplicated, Crashes uint64
	// Work is what crashes have kept from being done.
	Work float64
	// Unanswered is the last lost message, unless its target has handled an event since.
	Unanswered *Event
}

// Losses returns nil for hardware with no faults.
func (k *Kernel) Losses() *Losses {
	if k.faults == nil {
		return nil
	}
	return &k.faults.Losses
}

func (k *Kernel) planFaults(layout Layout) error {
	if err := k.machine.PlanFaults(k.options.Seed, k.names.Find); err != nil {
		return err
	}
	k.faults = &faults{understood: layout.Faults, fatal: layout.FailOnLoss, nextID: 1}
	k.nextID = firstOrdinaryID
	k.addSites()
	for lp := range k.built {
		k.enter(lp)
	}
	return nil
}

// runAmidFaults is runEvents with no short cuts.
func (k *Kernel) runAmidFaults(h Horizon) {
	for k.mayGoOn(&h) {
		due := k.approach(h)
		if !due {
			return
		}
		e := k.pop()
		k.arrive(e)
		k.actions = k.actions[:0]
		if !k.isSilent(e) {
			k.model.Handle(&k.event, &k.actions)
		}
		k.play(k.actions)
	}
}

// amidFaults returns the head of the queue as it will be handled; one at +Inf if it is a
// restart for which the run does not wait.
func (k *Kernel) amidFaults(e entry) entry {
	if e.Time > k.faults.awaited && k.isIdleUntil(e.Time) {
		return entry{Time: math.Inf(1)}
	}
	return k.atTarget(e)
}

// pop takes the event that nextEvent has returned.
func (k *Kernel) pop() entry {
	e := k.queue.Pop()
	if k.faults != nil {
		return k.atTarget(e)
	}
	return e
}

// atTarget changes the fate of a message or timer that finds its LP's node down.
func (k *Kernel) atTarget(e entry) entry {
	if e.Time >= k.faults.downUntil || e.ID < firstOrdinaryID || !k.machine.IsDown(k.machine.ProcessorOf(targetOf(e)), e.Time) {
		return e
	}
	switch fateOf(e) {
	case Delivered:
		e.Tag = withFate(e.Tag, Down)
	case Duplicated:
		e.Tag = withFate(e.Tag, spare)
	}
	return e
}

// boundBatch brings the end of a batch forward to the next crash. While a node is down, each
// event goes alone, since its handler can move an LP there or have something lost at once.
func (f *faults) boundBatch(first float64, end entry) entry {
	switch {
	case f.Crashes > 0 && first <= f.downUntil:
		return entry{}
	case len(f.crashes) > 0 && f.crashes[0].Key <= end.Time:
		return entry{Time: f.crashes[0].Key}
	}
	return end
}

// isSilent reports whether the model is not told of an event.
func (k *Kernel) isSilent(e entry) bool {
	f := k.faults
	if f == nil {
		return false
	}
	return fateOf(e) == spare || ((!f.understood || f.fatal) && (fateOf(e) > Withdrawn || classOf(e) == Crash))
}

// noteEvent keeps the accounts of the present event.
func (k *Kernel) noteEvent() {
	f, e := k.faults, &k.event
	if f.fatal {
		k.failOnLoss()
	}
	if e.Class == Crash || e.Class == Restart {
		f.own--
	} else {
		f.awaited = later(f.awaited, f.lastRestart)
	}
	switch {
	case e.Fate == Duplicated:
		f.Duplicated++
	case e.Fate.IsLoss() && e.Class == Message:
		f.Unanswered = new(*e)
		if k.remote {
			f.Lost++
		}
	case e.Fate == Delivered && e.Class != Crash && f.Unanswered != nil && f.Unanswered.To == e.To:
		f.Unanswered = nil
	}
}

func later(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func (k *Kernel) failOnLoss() {
	const verdict = "; this model cannot recover from that (hardware.faults)"
	switch e := &k.event; {
	case e.Class == Crash && e.Handle > 0:
		fail("it was waiting for its work to end when its node crashed" + verdict)
	case e.Fate == Duplicated:
		fail("it was waiting for this message from %s only once, and the network has duplicated it"+verdict, k.names.Label(e.From))
	case e.Fate.IsLoss() && e.Class == Timer:
		fail("it was waiting for this timer, which was lost with its node" + verdict)
	case e.Fate.IsLoss():
		fail("it was waiting for this message from %s, which was %s"+verdict, k.names.Label(e.From), e.Fate.Story())
	}
}

// sendAmidFaults is send for hardware with faults.
func (k *Kernel) sendAmidFaults(m *Outgoing, transfer hardware.Message, label uint64, now float64) error {
	message := heldMessage{Scheduling: k.scheduling(m, transfer.Departure), route: transfer.Channel, tag: label, cutAt: math.Inf(1)}
	leaves := transfer.Departure
	if m.Remote {
		message.tag = withFate(label, k.drawFate())
	} else {
		leaves += m.Delay // it waits within the node
	}
	switch {
	case k.machine.IsDown(m.Source, now):
		k.discard(&message, Down, now, k.takeID())
		return nil
	case leaves >= k.machine.NextCrash(m.Source) && leaves <= math.MaxFloat64:
		k.machine.Forgo(&transfer, now)
		k.doom(k.siteOf(m.Source), &message)
		return nil
	case m.Remote:
		message.cutAt = k.machine.BeginDetour(&transfer)
		defer k.machine.EndDetour()
		check(k.machine.FaultError())
	}
	if k.machine.MustHold(&transfer, now) {
		return k.hold(transfer, message)
	}
	arrival, err := k.machine.Transfer(transfer, now)
	if err == nil {
		k.deliver(&message, arrival)
	}
	return err
}

func (k *Kernel) drawFate() Fate {
	lost, duplicated := k.machine.DrawLoss()
	switch {
	case lost:
		return Lost
	case duplicated && !k.faults.understood:
		fail("its SDK is too old for hardware.faults.duplication; build the plugin with a later one")
	case duplicated:
		return Duplicated
	}
	return Delivered
}

// meetFate comes before a message is scheduled, and schedules the first of two copies.
func (k *Kernel) meetFate(message *heldMessage, arrival float64) {
	switch {
	case arrival >= message.cutAt:
		message.tag = withFate(message.tag, Cut)
	case fateOf(entry{Tag: message.tag}) == Duplicated:
		k.scheduleMessage(message, arrival)
		message.tag = withFate(message.tag, Delivered)
	}
}

func (k *Kernel) takeID() uint64 {
	k.nextID++
	return k.nextID - 1
}

// discard makes an event, at now, of a message that never leaves. No lookahead binds it.
func (k *Kernel) discard(message *heldMessage, fate Fate, now float64, id uint64) {
	e := entry{Tag: message.tag}
	e = entry{Time: now, ID: id, Route: message.route, Tag: withFate(tag(Message, kindOf(e), handleOf(e)), fate)}
	s := message.Scheduling
	s.Departure, s.Delay = now, 0
	s.Computed = min(s.Computed, now-s.Time)
	k.push(e, s)
}

func (k *Kernel) push(e entry, s Scheduling) {
	k.queue.Push(e)
	if k.observer != nil {
		s.Event = eventOf(e)
		k.observer.Scheduled(s)
	}
}
