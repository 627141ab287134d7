package agents

import (
	"math/rand/v2"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// graceRequests is the number of requests after which the model checks that the run
// can come to an end.
const graceRequests = 20_000

// users is the sources of requests. Their timers are the home server's.
type users struct {
	world    *world
	interval dist.Dist
	streams  func(i uint64) rand.PCG
	thinning *rand.Rand
	// all[:active] are making requests. One who comes back goes on with their stream.
	all      []user
	active   int
	requests int
}

type user struct {
	random *rand.Rand
	next   sdk.Timer
}

func newUsers(w *world) users {
	a := w.params.Arrival
	u := users{world: w, streams: w.builder.Streams("user"), thinning: w.builder.Stream("shrink")}
	if a.Interval != nil {
		u.interval = *a.Interval
	} else {
		u.interval = dist.Must("cv(%g, %g)", 1/a.Rate, a.CV)
	}
	return u
}

func (u *users) start() {
	p, c := &u.world.params, u.world.c
	for i, change := range p.Arrival.Schedule {
		c.After(change.At, "shift", event{what: shiftBegins, index: int32(i)})
	}
	if p.Analysis.Horizon > 0 {
		c.After(p.Analysis.Horizon, "horizon", event{what: horizonReached})
	}
	u.setActive(p.Arrival.Users)
}

func (u *users) setActive(n int) {
	for ; u.active > n; u.active-- {
		u.world.c.Cancel(u.all[u.active-1].next)
	}
	for ; u.active < n; u.active++ {
		if u.active == len(u.all) {
			u.all = append(u.all, user{random: rand.New(new(u.streams(uint64(u.active))))})
		}
		u.think(int32(u.active))
	}
}

func (u *users) think(i int32) {
	user := &u.all[i]
	user.next = u.world.c.After(u.interval.Sample(user.random), "request", event{what: userRequest, index: i})
}

func (u *users) handle(e *event) {
	w := u.world
	switch e.what {
	case shiftBegins:
		u.setActive(w.params.Arrival.Schedule[e.index].Users)
	case horizonReached:
		w.c.Stop(sdk.StopHorizon)
	default:
		u.think(e.index)
		if w.params.Shrink.Keeps(u.thinning) {
			u.request()
		}
	}
}

func (u *users) request() {
	w := u.world
	if home := w.servers[Home]; w.gateway != nil {
		w.study.Enter(w.c)
		home.fallsDue(requests, nil)
	} else {
		home.create(w.newMobile(w.mobile(), home, true))
	}
	u.requests++
	if u.requests != graceRequests || w.params.Analysis.Horizon > 0 {
		return
	}
	if w.agents == 0 && w.gateway.mailbox.size == 0 && w.servers[Home].due.size == 1 {
		w.c.Failf("the gateway has created no mobile agent for %d requests, so there is no round trip to estimate", graceRequests)
	}
	if w.tour != nil {
		if why := w.tour.overload(float64(u.active) / u.interval.Mean()); why != "" {
			w.study.Overloaded(w.c, why)
		}
	}
}
