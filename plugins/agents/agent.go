package agents

import "math/rand/v2"

// firstStationary is the least id of a stationary agent. Theirs hold the server's
// number, so that one more of them shifts no other's random stream.
const firstStationary = 1 << 62

// agent is the platform's side of an Agent.
type agent struct {
	id     uint64
	code   Agent
	at     *server // nil on the way, and when dead
	random rand.PCG
	// blocked: it waits for work, a delay or the network. ready: it is in at.ready.
	// leaving: it has called Go or Die.
	blocked, ready, leaving bool
	// timed: its life is a round trip.
	mobile, timed bool
	mailbox       queue[Message]
	// todo is what it has asked for while blocked.
	todo queue[action]

	home, from, to *server
	state          float64
	born, arrived  float64
	inNetwork      float64
	classes        agentClasses
	stays          []stay // if it may be recorded
	name           string // of a stationary agent
}

type verb uint8

const (
	consume verb = iota
	deliver
	depart
	start
	die
	create
	write
	systemWork
	migrationWork
	fixedDelay
	ghostDelay
	useClass
	awaitClasses
)

// action is one step of an agent, with the fields that its verb needs.
type action struct {
	verb    verb
	index   int // of a server or class
	amount  float64
	to      Address
	subject string
	body    any
}

func (a *agent) address() Address { return Address{a, a.id} }

func (a *agent) label() string {
	if a.mobile {
		return agentLabel(a.id)
	}
	return a.name
}

// do performs an action once those before it are done.
func (a *agent) do(act *action) {
	if a.blocked {
		*a.todo.push() = *act
	} else {
		a.perform(act)
	}
}

// resume goes on after a wait.
func (a *agent) resume() {
	for a.blocked = false; !a.blocked && a.todo.size > 0; {
		a.perform(a.todo.pop())
	}
	a.checkMail()
}

// checkMail queues an idle agent that has a message.
func (a *agent) checkMail() {
	if a.mailbox.size > 0 && !a.blocked && !a.ready {
		a.ready = true
		*a.at.ready.push() = a
	}
}

func (a *agent) perform(act *action) {
	s := a.at
	w := s.world
	switch act.verb {
	case consume:
		s.user.submit(a, act.amount)
	case deliver:
		s.deliver(act.to, Message{a.address(), act.subject, act.body})
	case depart:
		s.sendOff(a, w.servers[act.index])
	case start:
		w.platform.agent = a
		a.code.Start(&w.platform)
	case die:
		s.release(a)
		w.report.died(a)
		a.id, a.code, w.unused = 0, nil, append(w.unused, a)
	case create:
		s.create(act.to.agent)
	case write:
		s.write(act.subject, act.body)
	case systemWork:
		s.system.charge(a)
	case migrationWork:
		s.migration.charge(a)
	case fixedDelay:
		s.hold(a, s.fixed)
	case ghostDelay:
		s.hold(a, s.ghost.delay())
	case useClass:
		s.useClass(a, act.index)
	case awaitClasses:
		s.awaitClasses(a)
	}
}
