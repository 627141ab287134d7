package engine_test

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// machine is the hardware that the reference knows: processors of one sort on a complete
// graph. LP i runs on processor i, or on i modulo processors if that is not 0.
type machine struct {
	discipline            string
	processors, cores     int
	factor, quantum       float64
	startup, perByte      float64
	sending, receiving    float64
	preemptive, reordered bool
	// crashes do not overlap. The partition cuts its processor off from the others.
	crashes   []outage
	partition *outage
}

type outage struct {
	processor  int
	start, end float64
}

// reference is a plain, slow simulator that shares only the names of actions with the
// kernel. It books nothing: it steps from one change to the next, and adds up as it goes.
type reference struct {
	machine
	script
	now      float64
	placed   []int
	priority map[int32]float64
	pending  []pending
	jobs     []*job // in the order in which they get a core
	channels map[[2]int32]float64
	accounts map[int]*account
	served   float64
	stopped  bool
	upAt     map[int]float64
	marks    map[float64]mark
	steps    int
	lost     float64
}

// mark is the number of the first step of a job that has a name.
type mark struct {
	job  *job
	step int
}

type account struct{ busy, occupied, waited, jobs, sent, bytes, received float64 }

type pending struct {
	time          float64
	to            int32
	handle        uint32
	source        int
	timer, remote bool
	cut           bool
}

type job struct {
	processor      int
	priority, turn float64
	running        bool
	steps          []step
}

// step is time on a core, or a message.
type step struct {
	number   int
	left     float64
	overhead bool
	leave    func()
}

func (r *reference) account(processor int) *account {
	if r.accounts[processor] == nil {
		r.accounts[processor] = new(account)
	}
	return r.accounts[processor]
}

func (r *reference) addLP() {
	processor := len(r.placed)
	if r.processors > 0 {
		processor %= r.processors
	}
	r.placed = append(r.placed, processor)
}

func (r *reference) message(from int32, source int, a action, delay float64) (leave func(), remote bool) {
	target := r.placed[a.LP]
	remote = source != target
	return func() {
		if r.now < r.upAt[source] {
			return
		}
		arrival, channel := r.now, [2]int32{from, a.LP}
		if remote {
			arrival += r.startup + a.Size*r.perByte
			r.account(source).sent++
			r.account(source).bytes += a.Size
		}
		if !r.reordered {
			arrival = max(arrival, r.channels[channel])
			r.channels[channel] = arrival
		}
		p := r.partition
		cut := p != nil && remote && (source == p.processor || target == p.processor) && r.now < p.end && arrival >= p.start
		r.pending = append(r.pending, pending{time: arrival + delay, to: a.LP, handle: a.Handle, source: source, remote: remote, cut: cut})
	}, remote
}

func (r *reference) handle(e pending) {
	j := &job{processor: r.placed[e.to], turn: r.quantum}
	work := func(time float64, overhead bool) {
		if time > 0 {
			j.steps = append(j.steps, step{number: r.steps, left: time, overhead: overhead})
		}
	}
	if e.remote {
		r.account(j.processor).received++
		work(r.receiving, true)
	}
	for _, a := range r.react(e.handle, len(r.placed)) {
		r.steps++
		switch a.Op {
		case kernel.BeginJob:
			r.marks[a.Value] = mark{j, r.steps}
		case kernel.Withdraw:
			if m, known := r.marks[a.Value]; known {
				m.job.steps = slices.DeleteFunc(m.job.steps, func(s step) bool { return s.number >= m.step })
				r.jobs = slices.DeleteFunc(r.jobs, func(j *job) bool { return len(j.steps) == 0 })
				r.shares() // a waiting job gets the core at once
			}
		case kernel.Compute:
			work(a.Value*r.factor, false)
		case kernel.Send:
			leave, remote := r.message(e.to, j.processor, a, a.Value)
			if remote {
				work(r.sending, true)
			}
			if len(j.steps) == 0 && r.discipline != "fifo" {
				leave()
			} else {
				j.steps = append(j.steps, step{number: r.steps, leave: leave})
			}
		case kernel.Post:
			leave, _ := r.message(int32(a.Value), r.placed[int(a.Value)], a, 0)
			leave()
		case kernel.SetTimer:
			r.pending = append(r.pending, pending{time: r.now + a.Value, to: e.to, handle: a.Handle, timer: true})
		case kernel.CancelTimer:
			r.pending = slices.DeleteFunc(r.pending, func(p pending) bool { return p.timer && p.handle == a.Handle })
		case kernel.Spawn:
			r.addLP()
		case kernel.Move:
			r.placed[a.LP] = r.placed[a.Handle]
		case kernel.SetPriority:
			r.priority[a.LP] = a.Value
		case kernel.Stop:
			r.stopped = true
		}
	}
	if j.priority = r.priority[e.to]; j.hasWork() {
		r.account(j.processor).jobs++
	}
	if len(j.steps) > 0 {
		r.jobs = append(r.jobs, j)
	}
}

func (r *reference) crash(o outage) {
	r.upAt[o.processor] = o.end
	r.jobs = slices.DeleteFunc(r.jobs, func(j *job) bool { return j.processor == o.processor })
	r.pending = slices.DeleteFunc(r.pending, func(p pending) bool {
		if p.timer {
			return r.placed[p.to] == o.processor
		}
		return !p.remote && p.source == o.processor
	})
}

func (j *job) hasWork() bool {
	return slices.ContainsFunc(j.steps, func(s step) bool { return s.leave == nil })
}

// shares gives each job its share of a core.
func (r *reference) shares() map[*job]float64 {
	order := slices.Clone(r.jobs)
	if r.discipline == "priority" {
		rank := func(j *job) float64 {
			if j.running && !r.preemptive {
				return 1e9
			}
			return j.priority
		}
		slices.SortStableFunc(order, func(a, b *job) int { return int(rank(b) - rank(a)) })
	}
	shares, present := map[*job]float64{}, map[int]int{}
	for _, j := range order {
		present[j.processor]++
		if j.running = present[j.processor] <= r.cores || r.discipline == "delay"; j.running {
			shares[j] = 1
		}
	}
	if r.discipline == "sharing" {
		for _, j := range order {
			shares[j] = min(1, float64(r.cores)/float64(present[j.processor]))
		}
	}
	return shares
}

// settle makes the changes that take no time.
func (r *reference) settle() map[*job]float64 {
	const done = 1e-11
	for {
		shares := r.shares()
		i := slices.IndexFunc(r.jobs, func(j *job) bool {
			return shares[j] > 0 && (j.steps[0].left < done || (r.discipline == "round_robin" && j.turn < done))
		})
		if i < 0 {
			return shares
		}
		j := r.jobs[i]
		if first := j.steps[0]; first.left >= done {
			j.turn = r.quantum
			r.jobs = append(slices.Delete(r.jobs, i, i+1), j)
			continue
		} else if first.leave != nil {
			first.leave()
		}
		if j.steps = j.steps[1:]; len(j.steps) == 0 {
			r.jobs = slices.Delete(r.jobs, i, i+1)
		}
	}
}

func (r *reference) pass(span float64, shares map[*job]float64) {
	occupied := map[int]bool{}
	for _, j := range r.jobs {
		if !j.hasWork() {
			continue
		}
		a, had := r.account(j.processor), span*shares[j]
		a.busy += had
		a.waited += span - had
		j.steps[0].left -= had
		j.turn -= had
		if !j.steps[0].overhead {
			r.served += had / r.factor
		}
		if !occupied[j.processor] {
			a.occupied += span
		}
		occupied[j.processor] = true
	}
}

func simulate(m machine, s script, events int, until float64) *reference {
	r := &reference{machine: m, script: s, priority: map[int32]float64{}, channels: map[[2]int32]float64{}, accounts: map[int]*account{}}
	r.upAt, r.marks = map[int]float64{}, map[float64]mark{}
	for range s.lps {
		r.addLP()
	}
	r.handle(pending{})
	for shares := r.settle(); !r.stopped && len(r.seen) < events && len(r.pending)+len(r.jobs) > 0; shares = r.settle() {
		next, first := math.Inf(1), -1
		for i, p := range r.pending {
			if p.time < next {
				next, first = p.time, i
			}
		}
		for j, share := range shares {
			left := j.steps[0].left
			if r.discipline == "round_robin" {
				left = min(left, j.turn)
			}
			if end := r.now + left/share; end < next {
				next, first = end, -1
			}
		}
		crashes := len(r.crashes) > 0 && r.crashes[0].start <= next
		if crashes {
			next, first = r.crashes[0].start, -1
		}
		r.pass(min(next, until)-r.now, shares)
		if r.now = min(next, until); next > until {
			break
		}
		if crashes {
			r.crash(r.crashes[0])
			r.crashes = r.crashes[1:]
		}
		if first >= 0 {
			e := r.pending[first]
			r.pending = slices.Delete(r.pending, first, first+1)
			if e.cut || r.now < r.upAt[r.placed[e.to]] {
				r.lost += map[bool]float64{true: 1}[e.remote]
				continue
			}
			r.seen = append(r.seen, seen{e.handle, e.time})
			r.handle(e)
		}
	}
	return r
}
