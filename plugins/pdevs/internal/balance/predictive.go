package balance

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// batch is the number of steps that one survey traces, once under way.
	batch = 16
	// The history keeps at most maxSteps steps, and no more than a batch beyond
	// maxRecords records.
	maxSteps, maxRecords = 512, 1 << 21
	// A window of longWindow steps or more takes in the whole history.
	longWindow = 256
	// surveyShare bounds the part of the run time that goes on lb-messages.
	surveyShare = 0.02
	// minHorizon is the fewest steps that a run is taken to have left.
	minHorizon = 16
)

// Predictive replays recorded steps under a few placements, and moves only when
// the gain is beyond doubt and would have repaid the move within those steps.
//
// It looks after 1, 2, 4, ... steps, so that a bad start is short, and then after
// each batch. With n steps traced it replays the last w, the greatest power of 2
// that divides n: short windows catch a change of load, and long ones a small gain.
type Predictive struct {
	replayer *replayer
	packer   *packer
	first    []int32 // the placement that the run began with

	// history holds the latest of the steps that were traced, from the window
	// of the last move on.
	history         []tracedStep
	traced, records int
	request         Request

	// timed is the placement that the steps' times hold for.
	timed           []int32
	training        [][]Record
	all, unseen     jury
	candidate, best []int32
}

// tracedStep is a step of the history.
type tracedStep struct {
	records []Record
	// time is its length as the models are placed now. A step is in several windows, so that is kept.
	time    float64
	hasTime bool
}

// Next implements Balancer.
func (p *Predictive) Next() Request {
	if p.traced == 0 {
		p.request = Request{Steps: 1, Traced: 1}
	}
	return p.request
}

// Place implements Balancer.
func (p *Predictive) Place(s *Survey, placement []int32) {
	if p.first == nil {
		p.replayer, p.packer = newReplayer(s), newPacker(s)
		p.first, p.candidate, p.best = slices.Clone(placement), slices.Clone(placement), slices.Clone(placement)
	}
	for _, step := range s.Steps {
		p.history = append(p.history, tracedStep{records: step})
		p.traced++
		p.records += len(step)
	}
	p.forget(maxSteps)
	if !slices.Equal(p.timed, placement) {
		p.timed = append(p.timed[:0], placement...)
		for i := range p.history {
			p.history[i].hasTime = false
		}
	}
	window := p.traced & -p.traced
	if window >= longWindow {
		window = p.traced
	}
	horizon := max(minHorizon, float64(window)*float64(p.request.Steps)/float64(p.request.Traced))
	if p.choose(s, p.history[max(0, len(p.history)-window):], horizon, placement) {
		copy(placement, p.best)
		// Older steps may be of a load that has passed.
		p.forget(window)
		p.traced = min(window, maxSteps)
	}
	stepTime := s.Ran / float64(p.request.Steps)
	p.request = Request{Steps: min(p.traced, batch), Traced: min(p.traced, batch)}
	if p.traced >= batch {
		// A survey visits every model, so the steps between two should visit as many.
		steps := max(batch, float64(len(placement)*len(p.history))/float64(p.records))
		if stepTime > 0 {
			steps = max(steps, s.Took/surveyShare/stepTime)
		}
		p.request.Steps = int(min(steps, math.MaxInt32))
	}
}

// forget cuts the history down to that many steps, and to its limit of records.
func (p *Predictive) forget(steps int) {
	for len(p.history) > steps || (p.records > maxRecords && len(p.history) > batch) {
		p.records -= len(p.history[0].records)
		p.history[0], p.history = tracedStep{}, p.history[1:]
	}
}

// choose leaves in best the candidate with the most profit over the horizon, and
// reports whether any has one.
func (p *Predictive) choose(s *Survey, steps []tracedStep, horizon float64, now []int32) bool {
	p.study(s, steps, now)
	var most float64
	consider := func(candidate []int32, judges *jury) {
		moves := differences(candidate, now)
		if moves == 0 {
			return
		}
		cost := float64(float64(moves) * s.MigrationCost)
		gain, sure := judges.gain(s, p.replayer, candidate, (most+cost)/horizon)
		if profit := float64(gain*horizon) - cost; sure && profit > most {
			most = profit
			copy(p.best, candidate)
		}
	}
	clear(p.candidate)
	if p.all.mayGain(1 / s.Hosts[0].Factor) {
		consider(p.candidate, &p.all)
	}
	consider(p.first, &p.all)
	for count := min(len(p.packer.ranked), len(now)); count > 0 && p.unseen.mayGain(p.packer.speed(s, count)); count = count * 3 / 4 {
		p.packer.pack(s, count, now, p.candidate)
		consider(p.candidate, &p.unseen)
	}
	return most > 0
}

// study times a window's steps as the models are placed now, and deals them to
// the packer and the juries.
func (p *Predictive) study(s *Survey, steps []tracedStep, now []int32) {
	p.training = p.training[:0]
	p.all.reset(len(steps))
	p.unseen.reset(len(steps))
	p.replayer.place(s, now)
	var work float64
	for i := range steps {
		step, before := &steps[i], work
		if !step.hasTime {
			step.time, step.hasTime = p.replayer.time(step.records), true
		}
		for j := range step.records {
			work += float64(step.records[j].Work)
		}
		p.all.add(step, work-before)
		if trains(i) {
			p.training = append(p.training, step.records)
		} else {
			p.unseen.add(step, work-before)
		}
	}
	p.packer.weigh(s, p.training, work/float64(len(steps)))
}

// trains tells the half of the steps that placements are fitted to. The other half
// judges them, so that fitting noise shows no gain. The Thue-Morse sequence has no
// period for a model to fall in with.
func trains(step int) bool { return bits.OnesCount(uint(step))%2 == 1 }
