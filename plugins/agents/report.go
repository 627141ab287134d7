package agents

import (
	"fmt"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/stats"
)

// report gathers what a run observes after its warm-up.
type report struct {
	world   *world
	results *sdk.Results

	rtt                *sdk.Estimate
	residence, network *stats.Tally
	returns            *stats.Windows
	records            [][]string
	lost               int
	pulls, cacheHits   int
	classBytes         float64
}

type serverStats struct {
	residence     stats.Tally
	present, mail gauge
}

// stay is one visit of a recorded agent.
type stay struct {
	server Server
	time   float64
}

func (r *report) declare(w *world) error {
	results := &w.builder.Results
	r.world, r.results = w, results
	r.rtt = w.study.Estimate("rtt", "round-trip time")
	r.residence = results.Tally("residence", "time of a visit to a remote server")
	r.network = results.Tally("network_delay", "time of a migration in the network")
	r.returns = w.study.Windows("throughput", "round trips per unit of time", (*stats.Windows).Rates)
	results.Metric("throughput", "round trips per unit of time", func() float64 {
		return w.params.Shrink.Stretch(float64(r.rtt.Observed().Count())) / (results.Now() - w.study.Since())
	})
	r.declareQueue("queue", "mobile agents on a remote server", w.servers[1:])
	results.Metric("utilisation.mean", "mean utilisation of the remote servers by user load", func() float64 {
		var sum float64
		for _, s := range w.servers[1:] {
			sum += r.utilisation(&s.user)
		}
		return sum / float64(w.params.Servers)
	})
	results.Metric("utilisation.max", "utilisation of the bottleneck", func() float64 { return r.utilisation(r.bottleneck()) })
	results.Metric("bottleneck", "number of the server that has the busiest resource; home is 0", func() float64 {
		return float64(r.bottleneck().server.number)
	})
	results.Metric("classes.pulls", "requests for classes", func() float64 { return float64(r.pulls) })
	results.Metric("classes.cache_hits", "classes found in a server's cache", func() float64 { return float64(r.cacheHits) })
	results.Metric("classes.bytes", "bytes of classes sent apart from their agent", func() float64 { return r.classBytes })
	results.Metric("messages.lost", "messages to an absent agent, or left unread, in the whole run", func() float64 { return float64(r.lost) })
	results.Unit("time", "rtt", "rtt.histogram.x", "residence", "network_delay", "server.*.residence")
	results.Unit("1/time", "throughput")
	results.Unit("bytes", "classes.bytes")
	results.Unit("share", "server.*.utilisation", "rtt.histogram")
	results.Headline("rtt.mean", "rtt.p95", "throughput")
	results.OnReport(r.addTables)
	w.study.OnWarm(r.reset)
	return r.declareObserved()
}

func (r *report) declareQueue(name, help string, servers []*server) {
	pooled := func() (all gauge) {
		for _, s := range servers {
			all.pool(s.seen.present.upTo(r.results.Now()))
		}
		return all
	}
	r.results.Metric(name+".mean", help+": mean over time", func() float64 { return pooled().mean() })
	r.results.Metric(name+".variance", help+": variance", func() float64 { return pooled().variance() })
	r.results.Metric(name+".min", help+": fewest", func() float64 { return pooled().least })
	r.results.Metric(name+".max", help+": most", func() float64 { return pooled().most })
}

func (r *report) declareObserved() error {
	w := r.world
	for i, name := range w.params.Observe {
		number, err := w.directory.find(fmt.Sprintf("observe[%d]", i), name, len(w.servers))
		if err != nil {
			return err
		}
		s := w.servers[number]
		if s.user.busy.windows != nil {
			continue // listed twice
		}
		r.results.Metric("server."+name+".residence.mean", "mean time of a visit to "+name, s.seen.residence.Mean)
		r.declareQueue("server."+name+".queue", "mobile agents on "+name, []*server{s})
		for _, resource := range s.resources() {
			metric, help := "server."+resource.name+".utilisation", "utilisation of "+resource.name
			r.results.Metric(metric, help, func() float64 { return r.utilisation(resource) })
			resource.busy.windows = w.study.Windows(metric, help, func(windows *stats.Windows, now float64) (x, y []float64) {
				resource.busy.tell(now)
				return windows.Rates(now)
			})
		}
	}
	return nil
}

func (r *report) reset(now float64) {
	*r.residence, *r.network = stats.Tally{}, stats.Tally{}
	r.records = nil
	r.pulls = 0
	r.cacheHits = 0
	r.classBytes = 0
	for _, s := range r.world.servers {
		s.seen.residence = stats.Tally{}
		s.seen.present.reset(now)
		s.seen.mail.reset(now)
		for _, resource := range s.resources() {
			resource.jobs.reset(now)
			resource.busy.reset(now)
		}
	}
}

func (r *report) utilisation(of *resource) float64 {
	return of.busy.mean(r.world.study.Since(), r.results.Now())
}

func (r *report) bottleneck() *resource {
	busiest := &r.world.servers[Home].user
	for _, s := range r.world.servers {
		for _, resource := range s.resources() {
			if r.utilisation(resource) > r.utilisation(busiest) {
				busiest = resource
			}
		}
	}
	return busiest
}

func (r *report) migrated(a *agent, delay float64) {
	delay = r.world.real(delay)
	a.inNetwork += delay
	r.network.Add(delay)
}

func (r *report) left(a *agent, s *server) {
	w := r.world
	time := w.real(w.now - a.arrived)
	s.seen.present.add(w.now, -1)
	s.seen.residence.Add(time)
	if s.number != Home {
		r.residence.Add(time)
	}
	if w.params.Records > 0 {
		a.stays = append(a.stays, stay{s.number, time})
	}
}

func (r *report) died(a *agent) {
	w := r.world
	w.study.Leave()
	if !a.timed {
		return
	}
	rtt := w.real(w.now - a.born)
	if len(r.records) < w.params.Records {
		r.records = append(r.records, r.record(a, rtt))
	}
	r.returns.Add(w.now, w.params.Shrink.Stretch(1))
	r.rtt.Observe(w.c, rtt)
}
