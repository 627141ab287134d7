package agents

import (
	"fmt"

	"github.com/simsim-go/simsim/sdk"
)

// event is the payload of every message and timer.
type event struct {
	what  happening
	index int32 // of a user, shift or class
	agent *agent
	id    uint64 // the agent's, where that may have died meanwhile
	// value is an amount of work, or when a transfer began.
	value float64
}

type happening uint8

const (
	userWorkDone happening = iota
	overheadDone
	delayOver
	nextStep
	userRequest
	shiftBegins
	horizonReached
	// The rest cross the network.
	agentArrives
	classesAsked
	classesPulled
	classesPushed
)

// maxSteps bounds the steps of one event, so that the kernel sees an endless exchange.
const maxSteps = 256

// server is the LP of an agent server. It runs on the processor for user load.
//
// Whatever takes no time there is a step: an agent starts, takes a message, or goes
// on after a wait. A detailed server spends an event on each step. A concatenated
// one takes the same steps in the same order within the event that causes them.
type server struct {
	world  *world
	number Server
	name   string

	ready    queue[*agent] // agents that can take a message
	due      queue[turn]   // in the order of their ranks
	stepping bool          // a nextStep timer is set
	computed bool          // this event has begun a job, and a second would become part of it

	user              resource
	system, migration *resource // nil if there is no such overhead
	fixed             float64
	ghost             *ghostPhases
	hasOverhead       bool

	site       site
	services   []Address
	named      map[string]Address
	stationary []*agent
	blackboard map[string]any
	cache      []int // classes, the latest used last
	seen       serverStats
}

// turn is something that has fallen due at this instant.
type turn struct {
	rank  uint64
	agent *agent
}

// A turn's rank is one of these plus the agent's id: waits end before newcomers
// start, whichever the kernel told of first.
const (
	resumes  = 0
	starts   = 1 << 63
	requests = 1<<64 - 1
)

func newServer(w *world, number Server, site site) *server {
	s := &server{world: w, number: number, name: site.Name, site: site, named: map[string]Address{}}
	settings := sdk.Settings{Discipline: sdk.FIFO, Rates: site.Overhead.UserRates}
	if *site.Type == "compute" {
		settings.Discipline = sdk.RoundRobin
		if w.params.Concatenate {
			settings.Discipline = sdk.Sharing
		}
	}
	w.builder.Declare(sdk.Processor{Name: s.name, Settings: settings})
	s.user = resource{server: s, name: s.name, lp: w.builder.AddOn(s.name, s.name, s)}
	for i, time := range site.Times {
		s.services = append(s.services, s.install(fmt.Sprint("service", i+1), &serviceAgent{time.Rewound()}).address())
	}
	return s
}

func (s *server) install(name string, code Agent) *agent {
	id := firstStationary + uint64(s.number)<<32 + uint64(len(s.stationary)+1)
	a := &agent{id: id, code: code, at: s, home: s, name: name, random: s.world.streams(id), blocked: true}
	s.named[name], s.stationary = a.address(), append(s.stationary, a)
	return a
}

func (s *server) Start(c *sdk.Context[event]) {
	s.world.begin(c)
	s.user.learnHardware(c)
	for _, a := range s.stationary {
		s.fallsDue(starts+a.id, a)
	}
	if s.number == Home {
		s.world.users.start()
	}
	s.run(false)
}

func (s *server) Handle(c *sdk.Context[event], m *sdk.Message[event]) {
	w, e := s.world, &m.Payload
	w.begin(c)
	s.computed = false
	if e.what >= agentArrives && w.params.Shrink < 1 && s.stretch(m) {
		return
	}
	switch e.what {
	case agentArrives:
		w.report.migrated(e.agent, w.now-e.value)
		s.receive(e.agent)
	case userWorkDone:
		s.user.finish()
		s.fallsDue(resumes+e.agent.id, e.agent)
	case overheadDone:
		s.overheadOn(m.From).finish()
		s.fallsDue(resumes+e.agent.id, e.agent)
	case delayOver:
		s.fallsDue(resumes+e.agent.id, e.agent)
	case nextStep:
		s.stepping = false
	case userRequest, shiftBegins, horizonReached:
		w.users.handle(e)
	default:
		s.handleClasses(e)
	}
	s.run(e.what == nextStep)
}

// stretch makes a transfer last 1/α times as long, since SHRiNK does not slow the
// hardware's network. It reports whether the message will come again.
func (s *server) stretch(m *sdk.Message[event]) bool {
	w := s.world
	if m.From == w.c.Self() {
		return false
	}
	took := w.now - m.Payload.value
	w.c.After(w.params.Shrink.Stretch(took)-took, m.Kind, m.Payload)
	return true
}

func (s *server) fallsDue(rank uint64, a *agent) {
	*s.due.push() = turn{rank, a}
	for i := s.due.size - 1; i > 0 && s.due.at(i-1).rank > rank; i-- {
		*s.due.at(i), *s.due.at(i - 1) = *s.due.at(i - 1), *s.due.at(i)
	}
}

// run takes the steps that this event may, and sets a timer for the rest. In that
// timer's event the instant is settled: the kernel has told of all that was
// scheduled for it.
func (s *server) run(settled bool) {
	w := s.world
	allowed := 1
	if w.params.Concatenate {
		allowed = maxSteps
	}
	for !s.stepping && s.ready.size+s.due.size > 0 {
		if allowed == 0 || s.computed || (w.ties && !settled && s.mayBeOutranked()) {
			s.stepping = true
			w.c.After(0, s.nextKind(), event{what: nextStep})
			return
		}
		allowed--
		s.step()
	}
}

// mayBeOutranked reports whether another event of this instant could bring a
// step that goes before the next. Jobs of one resource end in a fixed order.
func (s *server) mayBeOutranked() bool {
	return s.ready.size == 0 && (s.due.at(0).rank >= starts || s.hasOverhead || s.user.capacity > 1 || s.world.code.strategy != pushAllToNext)
}

func (s *server) nextKind() string {
	switch {
	case s.ready.size > 0:
		return "message"
	case s.due.at(0).rank < starts:
		return "resume"
	}
	return "start"
}

func (s *server) step() {
	w := s.world
	if s.ready.size > 0 {
		a := *s.ready.pop()
		m := a.mailbox.pop()
		s.seen.mail.add(w.now, -1)
		if m.From.id == 0 {
			w.study.Leave() // a user's request, which has waited for the gateway
		}
		a.ready, w.platform.agent = false, a
		a.code.Handle(&w.platform, *m)
		a.checkMail()
		return
	}
	switch next := *s.due.pop(); {
	case next.rank < starts:
		next.agent.resume()
	case next.rank == requests:
		s.deliver(w.gateway.address(), Message{Subject: Request})
	default:
		s.admit(next.agent)
	}
}

// create gives a new mobile agent its life.
func (s *server) create(a *agent) {
	a.born = s.world.now
	s.world.study.Enter(s.world.c)
	s.receive(a)
}

// receive gives a mobile agent its mailbox here.
func (s *server) receive(a *agent) {
	a.at = s
	a.to = nil
	a.arrived = s.world.now
	a.leaving = false
	s.seen.present.add(a.arrived, 1)
	s.fallsDue(starts+a.id, a)
}

// admit starts an agent, after the overhead of doing so.
func (s *server) admit(a *agent) {
	a.blocked = false
	if a.mobile && s.world.code.strategy != pushAllToNext {
		a.do(&action{verb: awaitClasses})
	}
	if a.mobile && s.fixed > 0 {
		a.do(&action{verb: fixedDelay})
	}
	if a.mobile && s.migration != nil {
		a.do(&action{verb: migrationWork})
	}
	a.do(&action{verb: start})
	a.checkMail()
}

// release deletes the mailbox of an agent that leaves or dies.
func (s *server) release(a *agent) {
	w := s.world
	if unread := a.mailbox.size; unread > 0 {
		s.seen.mail.add(w.now, -float64(unread))
		w.report.lost, a.mailbox.size = w.report.lost+unread, 0
	}
	w.report.left(a, s)
	a.at, a.blocked = nil, true
}

func (s *server) deliver(to Address, m Message) {
	a := to.agent
	if a == nil || a.id != to.id || a.at != s {
		s.world.report.lost++
		return
	}
	*a.mailbox.push() = m
	s.seen.mail.add(s.world.now, 1)
	if a != m.From.agent { // the sender may yet ask for more; its mail is checked after that
		a.checkMail()
	}
}

// hold delays an agent, which occupies nothing meanwhile.
func (s *server) hold(a *agent, delay float64) {
	if delay > 0 {
		a.blocked = true
		s.world.c.After(s.world.params.Shrink.Stretch(delay), "delay", event{what: delayOver, agent: a})
	}
}

func (s *server) write(key string, value any) {
	switch {
	case value == nil:
		delete(s.blackboard, key)
	case s.blackboard == nil:
		s.blackboard = map[string]any{key: value}
	default:
		s.blackboard[key] = value
	}
}
