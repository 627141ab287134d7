package msc

import (
	"math"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/queueing"
	"github.com/simsim-go/simsim/sdk"
)

// follow adds up the stations' times along every path, and returns the figures
// and the mean response time.
func (s *solver) follow() (*figures, float64) {
	g := newFigures(s.model)
	for _, c := range s.charts {
		g.charts[c] = new(mean)
	}
	var response mean
	for i, f := range s.flows {
		g.throughput[f] = f.rate
		response.add(s.followFlow(f, s.paths[i], g), f.rate)
	}
	return g, response.value()
}

func (s *solver) followFlow(f *flow, paths []chart.Path, g *figures) float64 {
	t := timeline{flow: f, stays: make([]stay, len(f.visits)), behind: make([]mean, len(f.visits))}
	var expected float64
	for i := range f.visits {
		t.stays[i] = s.times[&f.visits[i]]
		expected += f.visits[i].Count * t.duration(int32(i))
	}
	var listed, response, endToEnd float64
	for _, path := range paths {
		listed += path.Chance * t.lay(path)
		endToEnd += path.Chance * t.end(path.Ends)
		for i, span := range path.Spans {
			start := math.Inf(1)
			for _, step := range span.Starts {
				start = min(start, t.moments[t.done[step]].Mean)
			}
			if duration := t.end(span.Ends) - start; i < len(path.Spans)-1 {
				g.charts[span.Chart].add(duration, f.rate*path.Chance)
			} else {
				response += path.Chance * duration
			}
		}
	}
	if listed > 0 { // the sum of all times is known exactly, which corrects a sample of paths
		response, endToEnd = response*expected/listed, endToEnd*expected/listed
	}
	g.charts[f.chart].add(response, f.rate)
	g.endToEnd.add(endToEnd, f.rate)
	for i := range f.visits {
		v, time := &f.visits[i], t.stays[i].wait.Mean+t.stays[i].service.Mean
		if t.behind[i].weight > 0 {
			time += t.behind[i].value()
		}
		g.visits[v] = visitFigures{rate: f.rate * v.Count, service: v.service(), response: time}
	}
	return response
}

// timeline estimates when each step of a path is done.
type timeline struct {
	flow  *flow
	stays []stay
	// behind is how long each visit queues behind messages of its own request.
	behind  []mean
	moments []moment
	// done is the moment of each step.
	done []int
}

// moment is a time since the request's arrival: that of the moment it rests on,
// plus something independent of that.
type moment struct {
	queueing.Moments
	restsOn int
	// skip is a moment further down, so that a search takes logarithmic time
	// (Myers's skew-binary jump pointers).
	skip, depth int
}

func (t *timeline) duration(message int32) float64 {
	return t.flow.visits[message].transit + t.stays[message].wait.Mean + t.stays[message].service.Mean
}

// lay follows a path, and returns the sum of its messages' times.
func (t *timeline) lay(path chart.Path) (sum float64) {
	t.moments, t.done = append(t.moments[:0], moment{}), append(t.done[:0], 0)
	type place struct {
		step    int32
		arrival float64
	}
	latest := map[*station]place{}
	for i := int32(1); int(i) < len(path.Steps); i++ {
		step := &path.Steps[i]
		if step.Message == chart.None {
			t.done = append(t.done, t.later(t.done[step.After], t.done[step.And]))
			continue
		}
		v, time := &t.flow.visits[step.Message], t.stays[step.Message]
		arrival := t.after(t.done[step.After], queueing.Moments{Mean: v.transit})
		begin := t.after(arrival, time.wait)
		alone, ahead := t.moments[begin].Mean, latest[v.station]
		if time.service.Mean > 0 && v.station.Discipline == sdk.FIFO && v.station.servers() == 1 && ahead.arrival <= t.moments[arrival].Mean {
			switch {
			case path.Precedes(ahead.step, i):
			case path.Steps[ahead.step].After == step.After: // one batch has one wait
				begin = t.later(arrival, t.done[ahead.step])
			default:
				begin = t.later(begin, t.done[ahead.step])
			}
			latest[v.station] = place{i, t.moments[arrival].Mean}
		}
		t.behind[step.Message].add(t.moments[begin].Mean-alone, path.Chance)
		t.done, sum = append(t.done, t.after(begin, time.service)), sum+t.duration(step.Message)
	}
	return sum
}

func (t *timeline) after(earlier int, time queueing.Moments) int {
	if time == (queueing.Moments{}) {
		return earlier
	}
	base := t.moments[earlier]
	skip, far := earlier, t.moments[base.skip]
	if base.depth-far.depth == far.depth-t.moments[far.skip].depth {
		skip = far.skip
	}
	t.moments = append(t.moments, moment{base.Plus(time), earlier, skip, base.depth + 1})
	return len(t.moments) - 1
}

// later takes two moments as independent from the last one that both rest on.
func (t *timeline) later(a, b int) int {
	common := t.common(a, b)
	if common == a || common == b {
		return max(a, b)
	}
	since := func(m int) queueing.Moments {
		return queueing.Moments{Mean: t.moments[m].Mean - t.moments[common].Mean, Variance: t.moments[m].Variance - t.moments[common].Variance}
	}
	return t.after(common, queueing.Max(since(a), since(b)))
}

func (t *timeline) common(a, b int) int {
	for a != b {
		if t.moments[a].depth < t.moments[b].depth {
			a, b = b, a
		}
		switch deep, other := t.moments[a], t.moments[b]; {
		case deep.depth == other.depth && deep.skip != other.skip:
			a, b = deep.skip, other.skip
		case t.moments[deep.skip].depth >= other.depth:
			a = deep.skip
		default:
			a = deep.restsOn
		}
	}
	return a
}

// end is the mean time at which all of these steps are done.
func (t *timeline) end(steps []int32) float64 {
	last := 0
	for _, step := range steps {
		last = t.later(last, t.done[step])
	}
	return t.moments[last].Mean
}
