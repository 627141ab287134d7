package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheFirstAlarmIsTheEarliest(t *testing.T) {
	for _, resources := range []int{1, 2, 20} { // an alarm that is alone takes a short cut
		setRandomAlarms(t, resources)
	}
}

func setRandomAlarms(t *testing.T, resources int) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 1))
	var a alarms
	times := slices.Repeat([]float64{math.Inf(1)}, resources)
	for id := range uint64(5000) {
		i := r.IntN(len(times))
		times[i] = []float64{r.Float64(), math.Inf(1)}[r.IntN(2)]
		a.set(int32(i-1), times[i], id+1)
		want := slices.Min(times)
		if empty := len(a.heap) == 0; empty != math.IsInf(want, 1) || (!empty && (a.heap[0].Key != want || times[a.heap[0].Value+1] != want)) {
			t.Fatalf("the alarms are %v, for the times %v", a.heap, times)
		}
	}
}
