package accuracy

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

const (
	// unknownStart stands in for a value of 0, which has no logarithm.
	unknownStart = 1e-9
	// hopeless is the misfit of values that the model refuses or cannot run with.
	hopeless = 1e30
)

// search minimises the squared relative errors. Most costs act almost linearly, so
// damped Gauss-Newton steps find their size; Nelder-Mead, on logarithms, then copes
// with the kinks and steps that a simulation has.
func (f *fitter) search(trials int) error {
	logs := make([]float64, len(f.Parameters))
	for i, p := range f.Parameters {
		logs[i] = math.Log(min(max(p.Start, p.low, unknownStart), p.high))
	}
	// What fails at the config's own values is an error, not a bad guess.
	f.take(logs)
	points, err := f.compare(f.used)
	if err != nil {
		return err
	}
	terms := f.terms(points)
	best, least := logs, rootMeanSquareOf(terms)
	// The search has settled if the last quarter of its trials gains next to nothing.
	lateGain := 0.0
	try := func(logs []float64) float64 {
		misfit := f.misfit(logs)
		if misfit < least {
			if f.Trials > trials*3/4 {
				lateGain += 1 - misfit/least
			}
			best, least = slices.Clone(logs), misfit
		}
		return misfit
	}
	for before := math.Inf(1); least < 0.99*before && f.Trials < trials/2; {
		before = least
		for _, guess := range f.linearGuesses(best, len(terms)) {
			try(guess)
		}
	}
	settings := &optimize.Settings{FuncEvaluations: max(1, trials-f.Trials), Converger: &optimize.FunctionConverge{Absolute: 1e-7, Relative: 1e-4, Iterations: 25}}
	problem := optimize.Problem{Func: try, Status: func() (optimize.Status, error) { return optimize.NotTerminated, f.ctx.Err() }}
	result, err := optimize.Minimize(problem, best, settings, &optimize.NelderMead{SimplexSize: 0.5})
	if err != nil {
		return err
	}
	if result.Status == optimize.FunctionEvaluationLimit && (f.anchor == 0 || lateGain > 0.1) {
		f.Warnings = append(f.Warnings, fmt.Sprintf("the search had not settled after %d trials; raise fit.trials", f.Trials))
	}
	if f.anchor == 0 {
		f.warnOfLooseParameters(best, least, len(terms))
	}
	f.take(best)
	return f.ctx.Err()
}

// errors returns the relative errors at some values, or nil if they do not run.
func (f *fitter) errors(logs []float64) []float64 {
	f.Trials++
	f.take(logs)
	points, err := f.compare(f.used)
	if err != nil {
		return nil
	}
	return f.terms(points)
}

// terms are what the search squares and sums: the relative errors, and the pull of the anchor.
func (f *fitter) terms(points []FitPoint) (terms []float64) {
	for _, p := range points {
		terms = append(terms, p.Error)
	}
	for _, p := range f.Parameters {
		if f.anchor > 0 && p.Start > 0 {
			terms = append(terms, f.anchor*math.Log2(max(p.Value, unknownStart*p.Start)/p.Start))
		}
	}
	return terms
}

func rootMeanSquareOf(terms []float64) float64 {
	return mat.Norm(mat.NewVecDense(len(terms), terms), 2) / math.Sqrt(float64(len(terms)))
}

func (f *fitter) misfit(logs []float64) float64 {
	errors := f.errors(logs)
	if errors == nil {
		return hopeless
	}
	return min(rootMeanSquareOf(errors), hopeless)
}

// slopes returns the errors, and their change for a doubling of each value.
func (f *fitter) slopes(logs []float64, points int) (errors []float64, slopes *mat.Dense) {
	at := func(out, shares []float64) {
		moved := slices.Clone(logs)
		for i, share := range shares {
			moved[i] += math.Log1p(share)
		}
		copy(out, f.errors(moved))
	}
	errors, slopes = make([]float64, points), mat.NewDense(points, len(logs), nil)
	origin := make([]float64, len(logs))
	at(errors, origin)
	fd.Jacobian(slopes, at, origin, &fd.JacobianSettings{Step: 0.2, OriginValue: errors})
	return errors, slopes
}

// linearGuesses solves the linearised problem, and offers all of that step and parts of it.
func (f *fitter) linearGuesses(logs []float64, points int) (guesses [][]float64) {
	errors, slopes := f.slopes(logs, points)
	scales := normalise(slopes)
	var svd mat.SVD
	if !svd.Factorize(slopes, mat.SVDThin) || svd.Rank(1e-6) == 0 {
		return nil
	}
	var step mat.VecDense
	svd.SolveVecTo(&step, mat.NewVecDense(points, errors), svd.Rank(1e-6))
	for _, part := range []float64{1, 0.5, 0.1} {
		guess := slices.Clone(logs)
		for i := range guess {
			guess[i] += math.Log(max(1-part*step.AtVec(i)/scales[i], 1e-2))
		}
		guesses = append(guesses, guess)
	}
	return guesses
}

// normalise scales each column to length 1, and returns what it divided by.
func normalise(m *mat.Dense) (scales []float64) {
	_, columns := m.Dims()
	for column := range columns {
		scales = append(scales, max(mat.Norm(m.ColView(column), 2), 1e-300))
	}
	m.Apply(func(_, column int, v float64) float64 { return v / scales[column] }, m)
	return scales
}

// warnOfLooseParameters says where other values would fit as well.
func (f *fitter) warnOfLooseParameters(logs []float64, misfit float64, points int) {
	_, slopes := f.slopes(logs, points)
	loose := false
	for i, scale := range normalise(slopes) {
		if scale <= max(misfit, 1e-9) {
			loose = true
			f.Warnings = append(f.Warnings, f.Parameters[i].Path+" hardly changes the measured metrics near this value, so they do not settle it")
		}
	}
	if !loose && mat.Cond(slopes, 2) > 1e4 {
		f.Warnings = append(f.Warnings, "some of these parameters act alike at every point, so only their combination is settled; vary more settings")
	}
}
