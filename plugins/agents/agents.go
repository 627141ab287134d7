// Package agents simulates a mobile-agent platform, after Flüs, "Capacity Planning
// of Mobile Agent Systems". Users start mobile agents at a home server. These
// migrate from server to server, where stationary agents work for them.
//
// Plugin runs the itineraries that a config can describe. For agents of your
// own, implement Agent and serve the plugin that Define returns.
package agents

import "github.com/simsim-go/simsim/sdk"

// Plugin is the platform with its built-in agents.
var Plugin = Define("agents", "mobile agents that tour file or compute servers (Flüs)",
	func(*Application, Params) error { return nil })

// Agent is the code of a mobile, system or gateway agent. Its methods take no
// simulated time; what they ask of the platform does. An agent is not called
// again until all that it has asked for is done, so it takes one message at a time.
type Agent interface {
	// Start runs when the agent is created, and each time that it arrives at a server.
	Start(p *Platform)
	// Handle takes the oldest message of the agent's mailbox.
	Handle(p *Platform, m Message)
}

// Planner is a mobile agent that knows, when it first migrates, every server
// that it will visit. Under push_all_to_all only those get its classes.
type Planner interface {
	Destinations() []Server
}

// Server is the number of a server: Home, then the remote ones from 1.
type Server int

// Home is the server at which users' requests arrive.
const Home Server = 0

// Address names an agent. The zero value names none.
type Address struct {
	agent *agent
	id    uint64
}

// String gives the agent's number, as records and the debugger show it.
func (a Address) String() string { return agentLabel(a.id) }

// Message is what agents on one server send each other.
type Message struct {
	// From is set by the platform. It is zero in a user's request.
	From    Address
	Subject string
	Body    any
}

// The subjects of the built-in agents' messages.
const (
	// Request asks a service agent for its service, or tells a gateway of a user's request.
	Request = "request"
	// Result hands a mobile agent's findings to the built-in gateway.
	Result = "result"
	// Reply answers either, with the same Body.
	Reply = "reply"
)

// GatewayName is the name by which Platform.Find knows the gateway, at Home.
const GatewayName = "gateway"

// Application is the agents of one run. Those left nil are the config's.
type Application struct {
	// Mobile makes the agent for one user request.
	Mobile func() Agent
	// Gateway, at Home, gets a Request for each user request, and creates mobile
	// agents itself.
	Gateway Agent
	// Results takes metrics of the application's own.
	Results *sdk.Results

	world *world
}

// Servers is the number of remote servers.
func (a *Application) Servers() int { return a.world.params.Servers }

// Install puts a system agent on a server. Platform.Find knows it by that name,
// which it takes over from any agent that had it.
func (a *Application) Install(on Server, name string, code Agent) {
	a.world.servers[on].install(name, code)
}

// Parameters is Params, or a struct that embeds it beside keys of its own.
type Parameters interface{ platform() Params }

func (p Params) platform() Params { return p }

// Define makes a plugin of the platform and your agents. Setup is called for each run.
func Define[P Parameters](name, summary string, setup func(app *Application, p P) error) *sdk.Plugin {
	return sdk.Define(name, summary, func(builder *sdk.World[event], p P) error {
		w, err := newWorld(builder, p.platform())
		if err != nil {
			return err
		}
		app := &Application{Results: &builder.Results, world: w}
		if err := setup(app, p); err != nil {
			return err
		}
		return w.adopt(app)
	})
}
