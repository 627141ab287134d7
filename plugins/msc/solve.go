package msc

import (
	"cmp"
	"slices"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/queueing"
	"github.com/simsim-go/simsim/sdk"
)

// solver treats the stations as an open queueing network.
type solver struct {
	*model
	method string
	queues []queue
	// paths holds those of each flow.
	paths [][]chart.Path
	// sampled and forked name the flows whose paths were too many to list, and
	// those that have messages under way together.
	sampled, forked []string
	// times holds what each visit takes at its station.
	times map[*visit]stay
}

// stay is a message's time at a station.
type stay struct{ wait, service queueing.Moments }

// queue is a station with the traffic that it gets.
type queue struct {
	*station
	visits []demand
	// rate is of all messages, and squares is the rate times their second moment.
	rate, squares float64
	// together adds the cross terms of messages that arrive as one batch.
	together float64
	// returns adds those of a request's visits one after another.
	returns float64
	// fromTraffic is what the flows' arrivals add to the variance of its work, beyond Poisson's.
	fromTraffic float64
	inflows     []*inflow
	inflowOf    map[*queue]*inflow
	// averaging scales squares, since the services of a request that returns partly even out.
	averaging float64
	// arrivalSCV is the squared coefficient of variation between arrivals.
	arrivalSCV float64
}

// demand is the stream of one visit's messages, at the station's mean speed.
type demand struct {
	*visit
	rate    float64
	service queueing.Moments
}

func (d demand) load() float64 { return d.rate * d.service.Mean }
func (d demand) squares() float64 {
	return d.rate * (d.service.Variance + d.service.Mean*d.service.Mean)
}

func (q *queue) busy() float64 { return q.load / q.meanSpeed() }

// serviceSCV is that of the mixed service time of all classes (Mohamed's eq. 43).
func (q *queue) serviceSCV() float64 { return max(q.squares*q.rate/(q.busy()*q.busy())-1, 0) }

func (q *queue) isShared() bool { return q.Discipline == sdk.Sharing || q.Discipline == sdk.RoundRobin }

func (m *model) solve(hardware sdk.Hardware) (sdk.Solution, error) {
	if err := m.install(hardware); err != nil {
		return sdk.Solution{}, err
	}
	if why := m.overload(); why != "" {
		return sdk.Solution{}, sdk.Invalid("model.load_factor", "%s", why)
	}
	caveats, err := hardware.Caveats()
	if err != nil {
		return sdk.Solution{}, err
	}
	s := &solver{model: m, queues: make([]queue, len(m.stations)), times: map[*visit]stay{}}
	s.gather()
	solution := s.judge(caveats)
	for i := range s.queues {
		s.solveQueue(&s.queues[i])
	}
	g, response := s.follow()
	solution.Metrics = map[string]float64{"response.mean": response}
	solution.Tables = g.tabulate(solution.Metrics)
	if !solution.Exact {
		solution.Notes = append(solution.Notes, s.doubts()...)
	}
	solution.Notes = append(solution.Notes, m.warnings...)
	return solution, nil
}

// gather finds the traffic of each queue. Messages with no work join none.
func (s *solver) gather() {
	for i, at := range s.stations {
		s.queues[i] = queue{station: at, arrivalSCV: 1, averaging: 1, inflowOf: map[*queue]*inflow{}}
	}
	for f, v := range s.visits {
		if q, speed := &s.queues[v.station.index], v.station.meanSpeed(); v.service() > 0 && v.Count > 0 {
			d := demand{v, f.rate * v.Count, queueing.Moments{Mean: v.service() / speed, Variance: v.serviceVariance() / (speed * speed)}}
			q.visits, q.rate, q.squares = append(q.visits, d), q.rate+d.rate, q.squares+d.squares()
		}
	}
	for _, f := range s.flows {
		paths, complete := f.paths.List()
		s.paths = append(s.paths, paths)
		if !complete {
			s.sampled = append(s.sampled, f.chart.Name)
		}
		if slices.ContainsFunc(paths, func(p chart.Path) bool { return !p.IsChain() }) {
			s.forked = append(s.forked, f.chart.Name)
		}
		s.route(f, paths)
	}
}

func (s *solver) solveQueue(q *queue) {
	if len(q.visits) > 0 && s.method != jackson && s.method != bcmp {
		q.settleVariability()
	}
	switch {
	case len(q.visits) == 0:
	case q.Discipline == sdk.Delay:
		s.slow(q, 1)
	case q.isShared(), s.method == bcmp, len(q.Rates) > 0:
		slowdown := queueing.Slowdown(q.servers(), q.Rates, q.busy())
		if len(q.Rates) == 0 {
			slowdown = 1 + (slowdown-1)*(q.arrivalSCV+q.serviceSCV())/(1+q.serviceSCV())
		}
		s.slow(q, slowdown)
	default:
		s.serveInTurn(q)
	}
}

// slow makes every message take that many times its service.
func (s *solver) slow(q *queue, by float64) {
	for _, d := range q.visits {
		s.times[d.visit] = stay{service: scaled(d.service, by)}
	}
}

func scaled(m queueing.Moments, by float64) queueing.Moments {
	return queueing.Moments{Mean: by * m.Mean, Variance: by * by * m.Variance}
}

// serveInTurn is first come, first served within each level of priority: Cobham's
// formula, or that for preemptive resume. A fifo station has one level.
func (s *solver) serveInTurn(q *queue) {
	servers, visits := float64(q.servers()), q.visits
	level := func(demand) float64 { return 0 }
	if q.Discipline == sdk.Priority {
		level = func(d demand) float64 { return d.priority }
		slices.SortStableFunc(visits, func(a, b demand) int { return cmp.Compare(b.priority, a.priority) })
	}
	whole, chance := s.wait(q, q.rate, q.busy(), q.squares+q.together), queueing.ErlangC(q.servers(), q.busy())
	var rate, load, squares float64
	for len(visits) > 0 {
		above, n := load, 0
		for ; n < len(visits) && level(visits[n]) == level(visits[0]); n++ {
			rate, load, squares = rate+visits[n].rate, load+visits[n].load(), squares+visits[n].squares()
		}
		wait, slowdown := whole*(1-q.busy()/servers)/((1-above/servers)*(1-load/servers)), 1.0
		if q.Discipline == sdk.Priority && q.Preemptive != nil && *q.Preemptive {
			wait = s.wait(q, rate, load, squares*(1+q.together/q.squares)) / (1 - above/servers)
			slowdown = queueing.Slowdown(q.servers(), nil, above)
		}
		// Those that wait at all are taken to wait for an exponential time.
		waiting := queueing.Moments{Mean: wait, Variance: wait * wait * (2/max(chance, 1e-9) - 1)}
		for _, d := range visits[:n] {
			s.times[d.visit] = stay{waiting, scaled(d.service, slowdown)}
		}
		visits = visits[n:]
	}
}

// wait is the mean first-come wait of that traffic. All classes wait alike, by the
// second moment of their mixed service time.
func (s *solver) wait(q *queue, rate, load, squares float64) float64 {
	wait, scv := queueing.Delay(q.servers(), load)*load/rate, max(q.averaging*squares*rate/(load*load)-1, 0)
	switch s.method {
	case jackson:
		return wait
	case allenCunneen:
		return wait * queueing.AllenCunneen(q.arrivalSCV, scv)
	}
	return wait * queueing.KLB(load/float64(q.servers()), q.arrivalSCV, scv)
}
