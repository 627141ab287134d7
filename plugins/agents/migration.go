package agents

import "slices"

// The migration strategies of Flüs 2.3.1. Classes are pulled from the server on
// which the agent was created.
const (
	pushAllToNext = "push_all_to_next"
	pullPerUnit   = "pull_per_unit"
	pullAllUnits  = "pull_all_units"
	pushAllToAll  = "push_all_to_all"
	pullAllToAll  = "pull_all_to_all" // her name for pushAllToAll
)

// allClasses stands for a class's index in a request for all of them.
const allClasses = -1

// code is the classes that all mobile agents share.
type code struct {
	strategy string
	classes  []class
	size     float64
}

func newCode(m migration) code {
	c := code{strategy: m.Strategy, classes: m.Classes}
	if c.strategy == pullAllToAll {
		c.strategy = pushAllToAll
	}
	for _, class := range m.Classes {
		c.size += class.Size
	}
	return c
}

// agentClasses is where one agent's classes are.
type agentClasses struct {
	// loaded has a bit for each class that it has used on this visit.
	loaded uint64
	// pushed is nil until its first migration under pushAllToAll.
	pushed  map[Server]pushState
	waiting bool
}

type pushState uint8

const (
	notPushed pushState = iota
	underWay
	delivered
)

// sendOff puts an agent on the network.
func (s *server) sendOff(a *agent, to *server) {
	w, size := s.world, a.state
	switch w.code.strategy {
	case pushAllToNext:
		size += w.code.size
	case pushAllToAll:
		if a.classes.pushed == nil {
			s.pushClasses(a)
		}
	}
	s.release(a)
	a.from = s
	a.to = to
	a.classes.loaded = 0
	w.c.Post(s.user.lp, to.user.lp, "arrive", size, event{what: agentArrives, agent: a, value: w.now})
}

func (s *server) pushClasses(a *agent) {
	w := s.world
	a.classes.pushed = map[Server]pushState{s.number: delivered}
	push := func(to Server) {
		if to < 0 || int(to) >= len(w.servers) {
			w.c.Failf("%s plans to visit server %d, but they are 0 to %d", a.label(), to, len(w.servers)-1)
		}
		if a.classes.pushed[to] == notPushed {
			a.classes.pushed[to] = underWay
			s.sendClasses(w.servers[to], w.code.size, event{what: classesPushed, agent: a, id: a.id})
		}
	}
	if planner, ok := a.code.(Planner); ok {
		for _, to := range planner.Destinations() {
			push(to)
		}
		return
	}
	for to := range w.servers {
		push(Server(to))
	}
}

func (s *server) sendClasses(to *server, size float64, e event) {
	w := s.world
	w.report.classBytes += size
	e.value = w.now
	w.c.Post(s.user.lp, to.user.lp, "classes", size, e)
}

// awaitClasses holds an arriving agent until the server has what it must have first.
func (s *server) awaitClasses(a *agent) {
	switch strategy := s.world.code.strategy; {
	case s == a.home || strategy == pullPerUnit:
	case strategy == pullAllUnits || a.classes.pushed[s.number] == notPushed: // off its plan
		s.pull(a, allClasses)
	case a.classes.pushed[s.number] == underWay:
		a.blocked, a.classes.waiting = true, true
	}
}

func (s *server) useClass(a *agent, index int) {
	if s == a.home || a.classes.loaded&(1<<index) != 0 {
		return
	}
	a.classes.loaded |= 1 << index
	if slices.Contains(s.cache, index) {
		s.world.report.cacheHits++
		s.keep(index)
	} else {
		s.pull(a, index)
	}
}

func (s *server) pull(a *agent, index int) {
	w := s.world
	w.report.pulls++
	a.blocked = true
	w.c.Post(s.user.lp, a.home.user.lp, "pull", w.params.Migration.RequestSize, event{what: classesAsked, agent: a, index: int32(index), value: w.now})
}

// keep makes a class the latest used in the cache, and drops what no longer fits.
func (s *server) keep(index int) {
	classes, room := s.world.code.classes, s.world.params.Migration.Cache
	if classes[index].Size > room || room == 0 {
		return
	}
	s.cache = append(slices.DeleteFunc(s.cache, func(i int) bool { return i == index }), index)
	for i, kept := range slices.Backward(s.cache) {
		room -= classes[kept].Size
		if room < 0 {
			s.cache = slices.Delete(s.cache, 0, i+1)
			return
		}
	}
}

func (s *server) handleClasses(e *event) {
	a := e.agent
	switch {
	case e.what == classesAsked:
		size := s.world.code.size
		if e.index != allClasses {
			size = s.world.code.classes[e.index].Size
		}
		s.sendClasses(a.at, size, event{what: classesPulled, agent: a, index: e.index})
	case e.what == classesPulled:
		if e.index != allClasses {
			s.keep(int(e.index))
		}
		s.fallsDue(resumes+a.id, a)
	case a.id == e.id: // pushed, and the agent still lives
		a.classes.pushed[s.number] = delivered
		if a.at == s && a.classes.waiting {
			a.classes.waiting = false
			s.fallsDue(resumes+a.id, a)
		}
	}
}
