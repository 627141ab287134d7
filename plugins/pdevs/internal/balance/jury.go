package balance

import "math"

// A gain counts once it is minGain of a step's time, after taking off one or two
// standard errors. One step alone is taken to have an error of priorSpread.
const minGain, priorSpread = 0.01, 0.25

// jury is the steps by which a candidate placement is judged.
//
// Most candidates lose, and replaying them would take most of a run's host time.
// No step is shorter than the work of its busiest processor, so the jury drops a
// candidate as soon as that bound leaves it no chance. This changes no verdict.
type jury struct {
	steps []*tracedStep
	// time and work are the steps' sums, as the models are placed now.
	time, work float64
	// doubt is the number of standard errors to take off.
	doubt float64
	least []float64 // by step: the bound under the candidate
}

// reset empties the jury, for a window of that many steps.
func (j *jury) reset(window int) {
	clear(j.steps)
	*j = jury{steps: j.steps[:0], least: j.least, doubt: 2}
	if window >= longWindow { // waiting would bring little more evidence
		j.doubt = 1
	}
}

func (j *jury) add(step *tracedStep, work float64) {
	j.steps = append(j.steps, step)
	j.time += step.time
	j.work += work
}

// hopeless reports whether saving at most that much, over all the steps, is no sure
// gain or no more than wanted in each. The margin is far above any rounding.
func (j *jury) hopeless(saving, wanted float64) bool {
	const margin = 0.99
	n := float64(len(j.steps))
	return saving < margin*max(j.time*(minGain+j.doubt*priorSpread/n), wanted*n)
}

// mayGain reports whether any placement on processors of that total speed could win.
func (j *jury) mayGain(speed float64) bool { return !j.hopeless(j.time-j.work/speed, 0) }

// gain is the mean time that a candidate saves in a step, and whether that is
// beyond doubt. A gain below wanted may come back as none.
func (j *jury) gain(s *Survey, r *replayer, candidate []int32, wanted float64) (mean float64, sure bool) {
	r.place(s, candidate)
	j.least = j.least[:0]
	atMost := j.time
	for _, step := range j.steps {
		least := r.leastTime(step.records)
		j.least = append(j.least, least)
		atMost -= least
	}
	var sum, squares float64
	for i, step := range j.steps {
		if j.hopeless(atMost, wanted) {
			return 0, false
		}
		time := r.time(step.records)
		atMost -= time - j.least[i]
		saved := step.time - time
		sum += saved
		squares += float64(saved * saved)
	}
	n := float64(len(j.steps))
	mean, present := sum/n, j.time/n
	prior := priorSpread * present
	standardError := math.Sqrt(max(0, squares-float64(sum*mean))+float64(prior*prior)) / n
	return mean, mean-float64(j.doubt*standardError) > minGain*present
}
