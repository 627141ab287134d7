package hardware_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/sdk"
)

// A list of weights, though they are all 1, keeps a processor off its short cut.
func TestEvenSharingIsSharingToTheLastBit(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 7))
		cores := 1 + r.IntN(3)
		var steps []step
		for range 80 {
			s := step{at: float64(r.IntN(60)) / 2, lp: sdk.LP(r.IntN(3)), to: sdk.LP(r.IntN(3))}
			for range r.IntN(3) {
				s.work = append(s.work, []float64{1, r.Float64(), 1e-30}[r.IntN(3)])
			}
			if cores == 1 && r.IntN(100) == 0 {
				s.weight = 0.1 + r.Float64()
			}
			steps = append(steps, s)
		}
		hardware := fmt.Sprintf("processor: {discipline: sharing, cores: %d, cpus: %d, factor: 0.7}, placement: [a, b]", cores, 1+r.IntN(5)/4)
		stop := []string{"", "\nstop: {time: 20.1}"}[r.IntN(2)] // with jobs half done
		got, quick, err := try("{"+hardware+"}"+stop, steps...)
		if err != nil {
			t.Fatal(err)
		}
		want, general, err := try("{weights: [1], "+hardware+"}"+stop, steps...)
		if err != nil {
			t.Fatal(err)
		}
		quick.HostSeconds, general.HostSeconds = 0, 0
		if !slices.Equal(got, want) || !reflect.DeepEqual(quick, general) {
			t.Fatalf("seed %d:\n got %v, %+v\nwant %v, %+v", seed, got, quick, want, general)
		}
	}
}

func TestEvenSharingRefusesEndlessWorkBesideAnotherJob(t *testing.T) {
	_, _, err := try("{processor: {discipline: sharing, factor: 10}, placement: [a]}", step{work: []float64{1, 1e308}}, step{lp: 1, work: []float64{5}})
	if err == nil || !strings.Contains(err.Error(), "LP 0") || !strings.Contains(err.Error(), "its work of 1e+308 ends beyond") {
		t.Errorf("the error is %v", err)
	}
}
