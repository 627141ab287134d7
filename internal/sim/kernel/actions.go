package kernel

import "math"

// Runtime carries out the actions that take time, for one handler. It gets them in
// order, and checked.
type Runtime interface {
	// Compute occupies the handler's processor. The work is not 0.
	Compute(work float64)
	// Overhead occupies it for a time: its part in a message between nodes, or a disk's access.
	Overhead(time float64)
	// Send lets a message leave when the work so far is done, and Post at once. It
	// lasts until they return.
	Send(m *Outgoing)
	Post(m *Outgoing)
	SetTimer(delay float64, kind uint16, handle uint32)
	CancelTimer(handle uint32)
	BeginJob(name float64)
	Withdraw(name float64)
	// Stop ends the run after this handler.
	Stop(reason Reason)
}

// Outgoing is a message that a handler has sent.
type Outgoing struct {
	Size, Delay float64
	From, To    int32
	// Source and Target are the processors of those LPs at the call that sent it,
	// wherever they are by the time that it leaves.
	Source, Target int32
	Handle         uint32
	Kind           uint16
	// Remote says that the processors lie on different nodes.
	Remote bool
}

// Interpret carries out actions of one handler, and panics with a *Failure at a wrong
// one. Computing and sending happen in order; all else takes effect at once.
func (k *Kernel) Interpret(o *Origin, actions []Action, r Runtime) {
	for i := range actions {
		switch a := &actions[i]; a.Op {
		case Compute:
			checkAmount(a.Value, "it computes for %g; work must be finite and not negative")
			if time, isDisk := k.machine.Access(o.Processor, a.Value); isDisk && a.Value > 0 {
				r.Overhead(time)
			} else if a.Value > 0 {
				k.given += a.Value
				r.Compute(a.Value)
			}
		case Send:
			m := k.address(a, o.LP, o.Processor, a.Value)
			if sending, _ := k.machine.Overheads(); m.Remote && sending > 0 {
				r.Overhead(sending)
			}
			r.Send(m)
		case Post:
			from := int32(a.Value)
			k.checkLP("posts from", from)
			r.Post(k.address(a, from, k.machine.ProcessorOf(from), 0))
		case SetTimer:
			checkAmount(a.Value, "it sets a timer for %g; a delay must be finite and not negative")
			r.SetTimer(a.Value, a.Kind, a.Handle)
		case CancelTimer:
			r.CancelTimer(a.Handle)
		case Stop:
			r.Stop(k.reason(a.Kind))
		case Spawn:
			k.spawn(o, a)
		case Move:
			k.move(o, a.LP, int32(a.Handle))
		case SetWeight:
			k.setWeight(o, a.LP, a.Value)
		case SetPriority:
			k.setPriority(a.LP, a.Value)
		case Progress:
			k.generation = 0
		case AwaitRestart:
			k.awaitRestart(o)
		case BeginJob:
			k.checkWithdrawal()
			r.BeginJob(a.Value)
		case Withdraw:
			k.checkWithdrawal()
			r.Withdraw(a.Value)
		default:
			fail("unknown action %d", a.Op)
		}
	}
}

// isAmount refuses what is negative, NaN or infinite.
func isAmount(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

func checkAmount(x float64, complaint string) {
	if !isAmount(x) {
		fail(complaint, x)
	}
}

func (k *Kernel) isLP(lp int32) bool { return uint32(lp) < uint32(k.names.Len()) }

func (k *Kernel) checkLP(verb string, lp int32) {
	if !k.isLP(lp) {
		fail("it %s LP %d, but the LPs are 0 to %d", verb, lp, k.names.Len()-1)
	}
}

// address checks a Send or Post, and finds its way.
func (k *Kernel) address(a *Action, from, source int32, delay float64) *Outgoing {
	if !k.isLP(a.LP) || !isAmount(a.Size) || !isAmount(delay) { // spares the calls
		k.checkLP("sends to", a.LP)
		checkAmount(a.Size, "it sends a message of size %g; a size must be finite and not negative")
		checkAmount(delay, "it sends with a delay of %g; a delay must be finite and not negative")
	}
	m := &k.outgoing
	m.Size, m.Delay = a.Size, delay
	m.From, m.To = from, a.LP
	m.Source, m.Target = source, k.machine.ProcessorOf(a.LP)
	m.Handle, m.Kind = a.Handle, a.Kind
	m.Remote = k.machine.Remote(m.Source, m.Target)
	return m
}

func (k *Kernel) reason(kind uint16) Reason {
	if name := k.KindName(kind); name != "" {
		return Reason(name)
	}
	return "stopped"
}

func (k *Kernel) spawn(o *Origin, a *Action) {
	switch {
	case int(a.LP) != k.names.Len():
		fail("it spawns LP %d, but the next number is %d", a.LP, k.names.Len())
	case k.names.Len() >= k.options.Limits.LPs:
		fail("there are more than %d LPs (limits.lps)", k.options.Limits.LPs)
	}
	k.names.Add(k.KindName(a.Kind), 1)
	check(k.machine.AddLP(""))
	if k.faults != nil {
		k.machine.PlanNewCrashes(o.Time)
		k.addSites()
		k.enter(a.LP)
	}
}

func (k *Kernel) move(o *Origin, lp, beside int32) {
	k.checkLP("moves", lp)
	k.checkLP("moves an LP beside", beside)
	if o.Number == 0 {
		fail("it moves an LP before the first event; place it instead")
	}
	k.leave(lp)
	k.machine.Move(lp, k.machine.ProcessorOf(beside))
	k.enter(lp)
}

func (k *Kernel) setWeight(o *Origin, lp int32, weight float64) {
	k.checkLP("weighs", lp)
	if !isAmount(weight) || weight == 0 {
		fail("it sets a weight of %g; a weight must be finite and above 0", weight)
	}
	check(k.machine.SetWeight(lp, weight, o.Time))
}

func (k *Kernel) setPriority(lp int32, priority float64) {
	k.checkLP("sets the priority of", lp)
	if !isAmount(math.Abs(priority)) {
		fail("it sets a priority of %g; a priority must be finite", priority)
	}
	k.machine.SetPriority(lp, priority)
}
