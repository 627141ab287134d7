package balance

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// batch is the number of steps that one survey traces, once under way.
	batch = 32
	// The history keeps at most maxSteps steps, and no more than a batch beyond
	// maxRecords records.
	maxSteps, maxRecords = 512, 1 << 21
	// surveyShare bounds the part of the run time that goes on lb-messages.
	surveyShare = 0.02
	// minHorizon is the fewest steps that a run is taken to have left.
	minHorizon = 16
	// A gain counts once it is minGain of a step's time, after taking off doubt
	// standard errors. One step alone is taken to have an error of priorSpread.
	minGain, doubt, priorSpread = 0.02, 2, 0.25
)

// Predictive replays recorded steps under a few placements, and moves only when
// the gain is beyond doubt and would have repaid the move within those steps.
//
// After a move it looks again in 1, 2, 4, ... steps, so a bad placement is short
// lived, and then after each batch. Look number n replays as many batches as the
// greatest power of 2 that divides n: short windows catch a change of load, and
// long ones a small gain.
type Predictive struct {
	replayer *replayer
	packer   *packer
	first    []int32 // the placement that the run began with

	// history holds the latest of the steps that were traced since the last move.
	history         [][]Record
	traced, records int
	request         Request

	fitted, scored  [][]Record
	times           []float64 // of the scored steps, as placed now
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
	p.remember(s.Steps)
	window := p.traced & -p.traced
	horizon := max(minHorizon, float64(window)*float64(p.request.Steps)/float64(p.request.Traced))
	if p.choose(s, p.history[max(0, len(p.history)-window):], horizon, placement) {
		copy(placement, p.best)
		p.history, p.traced, p.records = nil, 0, 0
		return
	}
	steps := p.request.Steps
	p.request = Request{Steps: min(p.traced, batch), Traced: min(p.traced, batch)}
	if p.traced >= batch && s.Ran > 0 {
		affordable := s.Took / surveyShare / (s.Ran / float64(steps))
		p.request.Steps = int(min(max(batch, affordable), math.MaxInt32))
	}
}

func (p *Predictive) remember(steps [][]Record) {
	for _, step := range steps {
		p.history, p.traced, p.records = append(p.history, step), p.traced+1, p.records+len(step)
	}
	for len(p.history) > maxSteps || (p.records > maxRecords && len(p.history) > batch) {
		p.records -= len(p.history[0])
		p.history[0], p.history = nil, p.history[1:]
	}
}

// choose leaves in best the candidate with the most profit over the horizon, and
// reports whether any has one.
func (p *Predictive) choose(s *Survey, steps [][]Record, horizon float64, now []int32) bool {
	meanWork := p.divide(s, steps, now)
	p.packer.weigh(s, p.fitted, meanWork)
	var most float64
	consider := func(candidate []int32) {
		moves := differences(candidate, now)
		if moves == 0 {
			return
		}
		gain, sure := p.gain(s, candidate)
		if profit := float64(gain*horizon) - float64(float64(moves)*s.MigrationCost); sure && profit > most {
			most = profit
			copy(p.best, candidate)
		}
	}
	clear(p.candidate)
	consider(p.candidate)
	consider(p.first)
	usable := min(len(p.packer.ranked), len(now))
	for count := usable; count > 0; count = count * 3 / 4 {
		p.packer.pack(s, count, now, p.candidate)
		consider(p.candidate)
	}
	return most > 0
}

// divide deals the steps into those that candidates are fitted to and those that
// judge them, so that fitting noise shows no gain. The Thue-Morse sequence deals
// them, since it has no period for the model to fall in with. It returns the mean
// work of a step.
func (p *Predictive) divide(s *Survey, steps [][]Record, now []int32) (meanWork float64) {
	p.fitted, p.scored, p.times = p.fitted[:0], p.scored[:0], p.times[:0]
	for i, step := range steps {
		if bits.OnesCount(uint(i))%2 == 1 {
			p.fitted = append(p.fitted, step)
		} else {
			p.scored, p.times = append(p.scored, step), append(p.times, p.replayer.time(s, step, now))
		}
		for j := range step {
			meanWork += float64(step[j].Work)
		}
	}
	return meanWork / float64(len(steps))
}

// gain is the mean time that a candidate saves in a step, and whether that is
// beyond doubt.
func (p *Predictive) gain(s *Survey, candidate []int32) (mean float64, sure bool) {
	var sum, squares, present float64
	for i, step := range p.scored {
		saved := p.times[i] - p.replayer.time(s, step, candidate)
		sum, squares, present = sum+saved, squares+float64(saved*saved), present+p.times[i]
	}
	n := float64(len(p.scored))
	mean, present = sum/n, present/n
	prior := priorSpread * present
	spread := math.Sqrt(max(0, squares-float64(sum*mean))+float64(prior*prior)) / n
	return mean, mean-doubt*spread > minGain*present
}
