package agents

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// world is what the servers of one run share.
type world struct {
	params    Params
	builder   *sdk.World[event]
	directory directory
	servers   []*server
	users     users
	report    report
	study     *sdk.Study
	mobile    func() Agent
	gateway   *agent
	tour      *tour // if the mobile agents are the built-in ones
	code      code
	// ties says that events of one server may fall on one instant, so that their
	// order must not be left to the kernel.
	ties bool

	// c and now are those of the present event.
	c   *sdk.Context[event]
	now float64

	platform Platform
	random   *rand.Rand // draws for platform.agent
	streams  func(id uint64) rand.PCG
	agents   uint64
	mobiles  []*agent // in use or not
	unused   []*agent
}

func newWorld(builder *sdk.World[event], p Params) (*world, error) {
	builder.FailOnLoss()
	w := &world{params: p, builder: builder, streams: builder.Streams("agent"), code: newCode(p.Migration)}
	w.platform.world, w.random = w, rand.New((*agentSource)(&w.platform))
	err := p.check()
	if err != nil {
		return nil, err
	}
	w.study, err = builder.Study(p.Analysis)
	if err != nil {
		return nil, err
	}
	w.directory, err = newDirectory(&p)
	if err != nil {
		return nil, err
	}
	sites, err := p.sites(w.directory)
	if err != nil {
		return nil, err
	}
	for i, site := range sites {
		w.servers = append(w.servers, newServer(w, Server(i), site))
		w.ties = w.ties || slices.ContainsFunc(site.Times, mayRepeat)
	}
	// The servers come first, so that a server's LP has its number.
	for _, s := range w.servers {
		s.addOverhead()
		w.ties = w.ties || s.hasOverhead
	}
	w.users = newUsers(w)
	builder.View(w.view)
	return w, w.report.declare(w)
}

// mayRepeat is false for the distributions that surely have a density.
func mayRepeat(d dist.Dist) bool {
	_, high := d.Range()
	return !math.IsInf(high, 1)
}

// adopt fills in what the application leaves to the config.
func (w *world) adopt(app *Application) error {
	w.ties = w.ties || app.Mobile != nil || app.Gateway != nil || w.params.Gateway != nil || mayRepeat(w.users.interval)
	w.mobile = app.Mobile
	if w.mobile == nil && app.Gateway == nil {
		var err error
		w.tour, err = newTour(w)
		if err != nil {
			return err
		}
		w.mobile = w.tour.newTraveller
	}
	code := app.Gateway
	if work := w.params.Gateway; code == nil && work != nil {
		code = &gatewayAgent{*work, w.mobile}
	}
	if code != nil {
		w.gateway = w.servers[Home].install(GatewayName, code)
	}
	return nil
}

// begin notes the present event.
func (w *world) begin(c *sdk.Context[event]) { w.c, w.now = c, c.Now() }

// real turns a simulated duration into the one to report.
func (w *world) real(duration float64) float64 { return w.params.Shrink.Restore(duration) }

// newMobile makes a mobile agent that is on no server yet.
func (w *world) newMobile(code Agent, home *server, timed bool) *agent {
	var a *agent
	if last := len(w.unused) - 1; last >= 0 {
		a, w.unused = w.unused[last], w.unused[:last]
	} else {
		a = new(agent)
		w.mobiles = append(w.mobiles, a)
	}
	w.agents++
	*a = agent{
		id: w.agents, code: code, random: w.streams(w.agents), mobile: true, timed: timed, blocked: true,
		home: home, state: w.params.Migration.State, mailbox: a.mailbox, todo: a.todo,
	}
	return a
}

func agentLabel(id uint64) string {
	switch {
	case id == 0:
		return "none"
	case id >= firstStationary:
		return fmt.Sprint("stationary agent ", (id-firstStationary)&(1<<32-1))
	}
	return fmt.Sprint("agent ", id)
}

// agentSource draws for whichever agent is running.
type agentSource Platform

func (s *agentSource) Uint64() uint64 { return s.agent.random.Uint64() }
