package agents

import "math/rand/v2"

// Platform is how an agent acts. It is valid during one call of the agent.
//
// Consume, Send, Use, Create, Write, Go and Die happen in the order of the calls,
// each when those before it are done. All else answers at once, as things stand
// when the agent is called.
type Platform struct {
	world *world
	agent *agent
}

// Now is the simulated time at which the agent was called.
func (p *Platform) Now() float64 { return p.world.now }

// Rand is the agent's own random stream, which travels with it.
func (p *Platform) Rand() *rand.Rand { return p.world.random }

// Self is the agent's address.
func (p *Platform) Self() Address { return p.agent.address() }

// Here is the server that the agent is on.
func (p *Platform) Here() Server { return p.agent.at.number }

// Origin is the server on which the agent was created.
func (p *Platform) Origin() Server { return p.agent.home.number }

// Servers is the number of remote servers.
func (p *Platform) Servers() int { return p.world.params.Servers }

// Name is a server's name in the config.
func (p *Platform) Name(s Server) string { return p.server(s).name }

// Services lists the config's service agents on this server. Each answers a
// message with a Reply, after its service time. Leave the slice as it is.
func (p *Platform) Services() []Address { return p.agent.at.services }

// Find looks up a stationary agent on this server.
func (p *Platform) Find(name string) (Address, bool) {
	address, found := p.agent.at.named[name]
	return address, found
}

// Consume occupies the server's disk or processor with user load.
func (p *Platform) Consume(work float64) {
	if !(work >= 0) {
		p.Failf("it consumes %g; work must not be negative", work)
	}
	p.ask(&action{verb: consume, amount: work})
}

// Send puts a message in the mailbox of an agent on this server. If that agent is
// not here, the message is lost, and the run warns of it.
func (p *Platform) Send(to Address, subject string, body any) {
	if p.agent.at.system != nil {
		p.ask(&action{verb: systemWork})
	}
	p.ask(&action{verb: deliver, to: to, subject: subject, body: body})
}

// Use says that the agent needs entry i of migration.classes here. Under
// pull_per_unit it waits for the class, unless the server has it.
func (p *Platform) Use(i int) {
	if i < 0 || i >= len(p.world.code.classes) {
		p.Failf("it uses class %d, but migration.classes lists %d", i, len(p.world.code.classes))
	}
	if p.agent.mobile && p.world.code.strategy == pullPerUnit {
		p.ask(&action{verb: useClass, index: i})
	}
}

// Grow adds to the bytes of state that the agent carries, or takes from them.
func (p *Platform) Grow(bytes float64) { p.agent.state = max(p.agent.state+bytes, 0) }

// Go migrates a mobile agent, which starts again there with an empty mailbox.
// It must be the last thing that the agent asks for here.
func (p *Platform) Go(to Server) {
	s := p.agent.at
	p.server(to)
	if s.migration != nil {
		p.ask(&action{verb: migrationWork})
	}
	if s.ghost != nil {
		p.ask(&action{verb: ghostDelay})
	}
	p.leave(&action{verb: depart, index: int(to)})
}

// Die ends a mobile agent, and with it a round trip, unless another mobile agent
// created it. It must be the last thing that the agent asks for.
func (p *Platform) Die() { p.leave(&action{verb: die}) }

// Create starts a mobile agent on this server.
func (p *Platform) Create(code Agent) Address {
	if code == nil {
		p.Failf("it creates a nil agent")
	}
	child := p.world.newMobile(code, p.agent.at, !p.agent.mobile).address()
	p.ask(&action{verb: create, to: child})
	return child
}

// Read returns an entry of this server's blackboard, or nil.
func (p *Platform) Read(key string) any { return p.agent.at.blackboard[key] }

// Write sets an entry of this server's blackboard; nil deletes it. That takes no time.
func (p *Platform) Write(key string, value any) {
	p.ask(&action{verb: write, subject: key, body: value})
}

// Failf ends the run with an error that names the agent. It does not return.
func (p *Platform) Failf(format string, args ...any) {
	p.world.c.Failf("%s: "+format, append([]any{p.agent.label()}, args...)...)
}

func (p *Platform) server(s Server) *server {
	if s < 0 || int(s) >= len(p.world.servers) {
		p.Failf("there is no server %d; they are 0 to %d", s, p.Servers())
	}
	return p.world.servers[s]
}

func (p *Platform) ask(act *action) {
	if p.agent.leaving {
		p.Failf("it acts after Go or Die")
	}
	p.agent.do(act)
}

func (p *Platform) leave(act *action) {
	if !p.agent.mobile {
		p.Failf("only a mobile agent can Go or Die")
	}
	p.ask(act)
	p.agent.leaving = true
}
