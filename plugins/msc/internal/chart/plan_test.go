package chart

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomNode(r *rand.Rand, depth int) *Node {
	if depth == 0 || r.IntN(4) == 0 {
		return &Node{Kind: Message, From: "someone", Sender: r.IntN(5), Receiver: r.IntN(5), Service: new(r.Float64())}
	}
	n := &Node{Kind: []Kind{Weak, Weak, Strong, Parallel, Loop, StrongLoop}[r.IntN(6)]}
	for range 1 + r.IntN(4) {
		n.Children = append(n.Children, randomNode(r, depth-1))
	}
	if n.Kind == Loop || n.Kind == StrongLoop {
		n.Children, n.Times = n.Children[:1], &Count{Least: 2, Most: 2}
	}
	return n
}

// play is the meaning of a chart, on one clock for each lifeline. It returns when
// n ends, and appends when each message does.
func play(n *Node, clocks map[int]float64, floor float64, ends *[]float64) (end float64) {
	parts, before := n.Children, maps.Clone(clocks)
	if n.Times != nil {
		parts = slices.Repeat(parts, n.Times.Least)
	}
	if n.Kind == Message {
		clocks[n.Sender] = max(clocks[n.Sender], floor)
		end = clocks[n.Sender] + *n.Service
		clocks[n.Receiver], *ends = max(clocks[n.Receiver], end), append(*ends, end)
	}
	for _, part := range parts {
		own := clocks
		if n.Kind == Parallel {
			own = maps.Clone(before)
		}
		end = max(end, play(part, own, floor, ends))
		for lifeline, time := range own {
			clocks[lifeline] = max(clocks[lifeline], time)
		}
		if n.Kind == Strong || n.Kind == StrongLoop {
			floor = max(floor, end)
		}
	}
	return end
}

func TestPlansKeepTheMeaningOfRandomCharts(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		c := &Chart{Body: randomNode(r, 4)}
		var want, got []float64
		wantEnd := play(c.Body, map[int]float64{}, 0, &want)
		paths := NewPaths(c)
		plan := paths.Draw(r)
		done := make([]float64, len(plan.Steps))
		for i, step := range plan.Steps {
			if step.Message != None {
				done[i] = done[step.After] + *paths.Messages[step.Message].Service
				got = append(got, done[i])
			} else if i > 0 {
				done[i] = max(done[step.After], done[step.And])
			}
		}
		var end float64
		for _, step := range plan.Spans[0].Ends {
			end = max(end, done[step])
		}
		if !slices.Equal(got, want) || end != wantEnd {
			t.Fatalf("trial %d: messages end at\n%v, want\n%v", trial, got, want)
		}
	}
}

func TestListedAndDrawnPathsHaveTheExpectedLength(t *testing.T) {
	message := func() *Node { return &Node{Kind: Message, From: "someone"} }
	rarely := &Node{Kind: Loop, Times: &Count{Least: 1, Most: 1, Again: 0.5}, Weight: new(0.25), Children: []*Node{message()}}
	often := &Node{Kind: Loop, Times: &Count{Least: 1, Most: 5}, Weight: new(0.75), Children: []*Node{message()}}
	paths := NewPaths(&Chart{Body: &Node{Kind: Choice, Children: []*Node{rarely, {Weight: new(0.0)}, often}}})
	const want, draws = 0.25*2 + 0.75*3, 100_000
	all, complete := paths.List()
	var listed, drawn float64
	for _, path := range all {
		listed += path.Chance * float64(len(path.Steps)-1)
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range draws {
		drawn += float64(len(paths.Draw(r).Steps)-1) / draws
	}
	if counted := paths.Messages[0].Count + paths.Messages[1].Count; !complete || counted != want || math.Abs(listed-want) > 1e-9 || math.Abs(drawn-want) > 0.02 {
		t.Errorf("counted %g, listed %g (%t), drawn %g; want %g", counted, listed, complete, drawn, want)
	}
}
