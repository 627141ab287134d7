package balance

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
)

// surveyOf records steps, each a list of the active models, on alike LPs.
func surveyOf(parents []int32, lps int, migrationCost float64, work map[int32]float64, steps [][]int32) (s *Survey, bytes float64) {
	shape := tree.New(parents)
	r := NewRecorder(shape, lps, migrationCost)
	for lp := range r.Hosts {
		r.Hosts[lp].Factor = 1
	}
	for range 2 { // nothing of the first interval may be left in the second
		r.Begin(Request{Steps: len(steps), Matrices: true})
		for _, step := range steps {
			r.Step()
			r.Input(0, 0, 0, 0)
			for _, model := range step {
				r.Input(model, 0, 0, work[model])
			}
		}
		bytes = 0
		for model := int32(len(parents)); model >= 0; model-- {
			bytes += r.Report(model)
		}
		s = r.Finish(0, 0)
	}
	return s, bytes
}

func TestTheMatrixIsThatOfCountingEveryPair(t *testing.T) {
	const children = 9
	r := rand.New(rand.NewPCG(1, 1))
	var want [children + 1][children + 1]int
	steps := make([][]int32, 700)
	for i := range steps {
		for model := int32(1); model <= children; model++ {
			if r.Float64() < math.Pow(0.5, float64(model)) {
				steps[i] = append(steps[i], model)
			}
		}
		for _, a := range steps[i] {
			for _, b := range steps[i] {
				want[a][b]++
			}
		}
	}
	s, bytes := surveyOf(make([]int32, children), 1, 0, nil, steps)
	wantBytes := float64(timeBytes)
	for a := int32(1); a <= children; a++ {
		if count, _ := s.Activity(a); count != want[a][a] {
			t.Errorf("model %d was active %d times, want %d", a, count, want[a][a])
		} else if count > 0 {
			wantBytes += timeBytes
		}
		for b := a; b <= children; b++ {
			if got := s.Together(a, b); got != want[a][b] {
				t.Errorf("P[%d][%d] = %d, want %d", a, b, got, want[a][b])
			} else if got > 0 {
				wantBytes += entryBytes
			}
		}
	}
	if bytes != wantBytes {
		t.Errorf("%g bytes, want %g for the entries that are not zero", bytes, wantBytes)
	}
}

func TestAGainIsEquation54LessEquation55(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	whole := func(n int) float64 { return float64(r.IntN(n)) }
	for range 500 {
		p, d := 1+whole(10), whole(8)
		i, j := member{count: p + whole(10), cost: whole(60)}, member{count: p + whole(10), cost: whole(60)}
		sequential := i.count*i.cost + j.count*j.cost
		parallel := (i.count-p)*i.cost + (j.count-p)*(j.cost+4*d) + p*max(i.cost, j.cost+4*d)
		if got := (&Ewald{Delay: &d}).gain(&i, &j, p); got != sequential-parallel {
			t.Fatalf("%+v, %+v, P=%g, d=%g: gain %g, want %g", i, j, p, d, got, sequential-parallel)
		}
	}
}

func TestAlgorithm2OnACaseWorkedByHand(t *testing.T) {
	// The top holds 1, 2, 3 and the coupled model 4, which holds 5. Model 1 runs
	// twice beside 2 and twice beside 4; model 3 runs alone. So the colours are
	// {1, 3} and {2, 4}. With d = 1, moving 2 gains 2×20 and moving 4 gains 2×30
	// (eq. 5.7); moving 1 gains 2×20 - 16 and 2×30 - 16 (eq. 5.8): 100 against 68.
	parents, work := []int32{0, 0, 0, 0, 4}, map[int32]float64{1: 100, 2: 20, 3: 50, 5: 30}
	steps := [][]int32{{1, 2}, {1, 2}, {1, 4, 5}, {1, 4, 5}, {3}}
	for _, c := range []struct {
		name             string
		lps              int
		delay, migration float64
		enhanced         bool
		want             []int32
	}{
		{"the best set", 2, 1, 5, false, []int32{0, 0, 1, 0, 1, 1}},
		{"both sets, by rank", 4, 1, 5, false, []int32{0, 2, 1, 2, 1, 1}},
		{"no gain", 4, 50, 5, false, []int32{0, 0, 0, 0, 0, 0}},
		{"basic ignores the migration cost", 2, 1, 1000, false, []int32{0, 0, 1, 0, 1, 1}},
		{"votes keep 2, 4 and 5 on the last LP", 4, 1, 5, true, []int32{0, 1, 3, 1, 3, 3}},
		// Moving 4 moves two models: 60 - 2×42 < 0 < 44 - 42. The edge to 2 is dropped.
		{"the migration cost grows with the subtree", 2, 1, 42, true, []int32{0, 1, 1, 1, 0, 0}},
	} {
		s, _ := surveyOf(parents, c.lps, c.migration, work, steps)
		last := int32(c.lps - 1)
		placement := []int32{0, 0, last, 0, last, last}
		(&Ewald{Delay: &c.delay, Enhanced: c.enhanced}).Place(s, placement)
		if !slices.Equal(placement, c.want) {
			t.Errorf("%s: %v, want %v", c.name, placement, c.want)
		}
	}
}

// kept returns how many models stay under the voting scheme, and under the best of
// all mappings, for a migration matrix without the top's row and column.
func kept(t *testing.T, matrix [][]int) (voted, optimum, greatest int) {
	t.Helper()
	var partOf, placement []int32
	for part, row := range matrix {
		for lp, count := range row {
			partOf, placement = append(partOf, slices.Repeat([]int32{int32(part + 1)}, count)...), append(placement, slices.Repeat([]int32{int32(lp + 1)}, count)...)
			greatest = max(greatest, count)
		}
	}
	lps := vote(partOf, placement, len(matrix)+1, len(matrix[0])+1)
	if distinct := slices.Compact(slices.Sorted(slices.Values(lps))); len(distinct) != len(lps) || lps[0] != 0 {
		t.Fatalf("%v maps to %v", matrix, lps)
	}
	for part, row := range matrix {
		voted += row[lps[part+1]-1]
	}
	var best func(part, used int) int
	best = func(part, used int) (most int) {
		for lp := 0; part < len(matrix) && lp < len(matrix[part]); lp++ {
			if used&(1<<lp) == 0 {
				most = max(most, matrix[part][lp]+best(part+1, used|1<<lp))
			}
		}
		return most
	}
	return voted, best(0, 0), greatest
}

// Appendix A bounds the needless migrations by max_1. That holds for up to two
// sets. For any number they are at most those that the scheme saves.
func TestVotingAgainstTheOptimum(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 3000 {
		sets := 1 + r.IntN(5)
		matrix, lps := make([][]int, sets), sets+r.IntN(2)
		for part := range matrix {
			for range lps {
				matrix[part] = append(matrix[part], r.IntN(2)*r.IntN(10))
			}
		}
		voted, optimum, greatest := kept(t, matrix)
		if needless := optimum - voted; needless > voted || (sets <= 2 && needless > greatest) {
			t.Fatalf("%v: voting keeps %d models in place, the optimum %d", matrix, voted, optimum)
		}
	}
}

func TestAppendixAsBoundFailsForLargerMatrices(t *testing.T) {
	// Ewald's own worst case, twice over.
	voted, optimum, greatest := kept(t, [][]int{{10, 9, 0, 0}, {9, 0, 0, 0}, {0, 0, 10, 9}, {0, 0, 9, 0}})
	if voted != 20 || optimum != 36 || optimum-voted <= greatest {
		t.Errorf("voting keeps %d and the optimum %d, with max_1 = %d", voted, optimum, greatest)
	}
}

func TestTheIntervalFollowsEquation59(t *testing.T) {
	for _, c := range []struct {
		interval         int
		change, approved float64
		moved, want      int
	}{
		{10, 0.5, 10, 8, 12}, {10, 0.5, 10, 0, 15}, {10, 0.5, 10, 90, 5}, {10, 0.1, 2, 15, 9},
		{9, 0.1, 2, 0, 9}, // trapped
		{3, 2, 2, 15, 0}, {0, 2, 2, 0, 2}, {math.MaxInt32, 1, 2, 0, math.MaxInt32},
	} {
		if got := adapt(c.interval, c.change, c.approved, c.moved); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
