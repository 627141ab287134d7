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
	// A gain counts once it is minGain of a step's time, after taking off one or
	// two standard errors. One step alone is taken to have an error of priorSpread.
	minGain, priorSpread = 0.01, 0.25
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
	history         [][]Record
	traced, records int
	request         Request

	training        [][]Record
	times           []float64 // of the window's steps, as placed now
	candidate, best []int32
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
		p.history = append(p.history, step)
		p.traced++
		p.records += len(step)
	}
	p.forget(maxSteps)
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
		p.records -= len(p.history[0])
		p.history[0], p.history = nil, p.history[1:]
	}
}

// choose leaves in best the candidate with the most profit over the horizon, and
// reports whether any has one.
func (p *Predictive) choose(s *Survey, steps [][]Record, horizon float64, now []int32) bool {
	p.training, p.times = p.training[:0], p.times[:0]
	var work float64
	for i, step := range steps {
		p.times = append(p.times, p.replayer.time(s, step, now))
		if trains(i) {
			p.training = append(p.training, step)
		}
		for j := range step {
			work += float64(step[j].Work)
		}
	}
	p.packer.weigh(s, p.training, work/float64(len(steps)))
	var most float64
	consider := func(candidate []int32, fitted bool) {
		moves := differences(candidate, now)
		if moves == 0 {
			return
		}
		gain, sure := p.gain(s, steps, candidate, fitted)
		if profit := float64(gain*horizon) - float64(float64(moves)*s.MigrationCost); sure && profit > most {
			most = profit
			copy(p.best, candidate)
		}
	}
	clear(p.candidate)
	consider(p.candidate, false)
	consider(p.first, false)
	for count := min(len(p.packer.ranked), len(now)); count > 0; count = count * 3 / 4 {
		p.packer.pack(s, count, now, p.candidate)
		consider(p.candidate, true)
	}
	return most > 0
}

// trains tells the half of the steps that placements are fitted to. The other half
// judges them, so that fitting noise shows no gain. The Thue-Morse sequence has no
// period for a model to fall in with.
func trains(step int) bool { return bits.OnesCount(uint(step))%2 == 1 }

// gain is the mean time that a candidate saves in a step, and whether that is
// beyond doubt.
func (p *Predictive) gain(s *Survey, steps [][]Record, candidate []int32, fitted bool) (mean float64, sure bool) {
	var n, sum, squares, present float64
	for i, step := range steps {
		if !fitted || !trains(i) {
			saved := p.times[i] - p.replayer.time(s, step, candidate)
			n++
			sum += saved
			squares += float64(saved * saved)
			present += p.times[i]
		}
	}
	mean, present = sum/n, present/n
	prior := priorSpread * present
	standardError := math.Sqrt(max(0, squares-float64(sum*mean))+float64(prior*prior)) / n
	doubt := 2.0
	if len(steps) >= longWindow { // waiting would bring little more evidence
		doubt = 1
	}
	return mean, mean-float64(doubt*standardError) > minGain*present
}
