package pdesmas

import (
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

// answer is the matches that have been found for a query so far. It stays with the
// agent. The CLPs add to it, and their messages carry only the number of matches.
type answer []finding

// finding is a match, with the CLP that found it.
type finding struct {
	value    Value
	id, node int32
}

// answerStore recycles answers, and sorts them for the agent whose turn it is.
type answerStore struct {
	spare   []answer
	keys    []uint64
	matches []Match
	sorted  [][]Match
}

// open gives an empty answer storage that has been used, or else new with that much room.
func (s *answerStore) open(a *answer, room int) {
	last := len(s.spare) - 1
	if last < 0 {
		*a = make(answer, 0, room)
		return
	}
	*a, s.spare = s.spare[last], s.spare[:last]
}

func (s *answerStore) recycle(answers []answer) {
	for _, a := range answers {
		if a != nil {
			s.spare = append(s.spare, a[:0])
		}
	}
	clear(answers)
}

// sort returns the matches of each answer by rising id. They last until the next call.
func (s *answerStore) sort(answers []answer) [][]Match {
	total := 0
	for _, a := range answers {
		sdk.PrefetchSlice(a) // most came long ago
		total += len(a)
	}
	s.matches, s.sorted = slices.Grow(s.matches[:0], total), s.sorted[:0]
	for _, a := range answers {
		var matches []Match
		if first := len(s.matches); len(a) > 0 {
			s.addSorted(a)
			matches = slices.Clip(s.matches[first:])
		}
		s.sorted = append(s.sorted, matches)
	}
	return s.sorted
}

// addSorted sorts numbers that hold an id above a place, which is quicker than sorting findings.
func (s *answerStore) addSorted(a answer) {
	keys := s.keys[:0]
	for i := range a {
		keys = append(keys, uint64(a[i].id)<<32|uint64(i))
	}
	slices.Sort(keys)
	for _, key := range keys {
		f := &a[uint32(key)]
		s.matches = append(s.matches, Match{int(f.id), f.value})
	}
	s.keys = keys
}
