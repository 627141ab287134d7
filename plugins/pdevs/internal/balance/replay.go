package balance

import (
	"cmp"
	"slices"
)

// replayer works out how long recorded steps would take under a placement.
type replayer struct {
	// By model: the time from its *-message to its y-message, and its fragment.
	answer     []float64
	fragmentOf []int32
	fragments  []fragment
	order      []int32
	processors []burst
}

// fragment is the active models of a step that hang together on one LP.
type fragment struct {
	parent, processor int32
	// in and back are the transfer times of its x- and done-message.
	in, back, work float64
	// earliest is when its x-message comes if no processor holds it up.
	earliest, forwards, done float64
}

// burst is a processor's latest stretch of transitions.
type burst struct{ start, end float64 }

func newReplayer(s *Survey) *replayer {
	return &replayer{answer: make([]float64, s.tree.Len()), fragmentOf: make([]int32, s.tree.Len()), processors: make([]burst, len(s.Hosts))}
}

// time is the length of one step.
func (r *replayer) time(s *Survey, step []Record, placement []int32) float64 {
	return r.outputs(s, step, placement) + r.transitions(s, step, placement)
}

// outputs is the longest way down of a *-message and back up as a y-message.
func (r *replayer) outputs(s *Survey, step []Record, placement []int32) float64 {
	r.answer[0] = 0
	for i := len(step) - 1; i > 0; i-- {
		record := &step[i]
		if !record.Imminent {
			continue
		}
		parent, time := s.tree.Parent[record.Model], r.answer[record.Model]
		if above, own := placement[parent], placement[record.Model]; above != own {
			time += s.Link(above, own).Startup + s.Link(own, above).Time(float64(record.Output))
		}
		r.answer[record.Model] = 0
		if time > r.answer[parent] {
			r.answer[parent] = time
		}
	}
	return r.answer[0]
}

// transitions is the time from the top's x-message to its done-message. An LP
// passes x-messages on before it computes, but a message that finds it computing
// waits, on the way down and on the way up.
func (r *replayer) transitions(s *Survey, step []Record, placement []int32) float64 {
	r.cut(s, step, placement)
	all := r.fragments
	slices.SortFunc(r.order, func(a, b int32) int {
		if all[a].earliest != all[b].earliest {
			return cmp.Compare(all[a].earliest, all[b].earliest)
		}
		return int(a - b)
	})
	for _, index := range r.order {
		f := &all[index]
		p := &r.processors[f.processor]
		if arrival := all[f.parent].forwards + f.in; arrival > p.start {
			p.start = max(arrival, p.end)
			p.end = p.start
		}
		f.forwards, p.end = p.start, p.end+f.work
	}
	for i := len(all) - 1; i > 0; i-- {
		f := &all[i]
		all[f.parent].done = max(all[f.parent].done, max(f.done, r.processors[f.processor].end)+f.back)
	}
	end := max(all[0].done, r.processors[all[0].processor].end)
	for i := range all {
		r.processors[all[i].processor] = burst{}
	}
	return end
}

// cut finds the fragments of a step, each after the one above it.
func (r *replayer) cut(s *Survey, step []Record, placement []int32) {
	r.fragments, r.order = append(r.fragments[:0], fragment{processor: int32(s.Hosts[0].Processor)}), append(r.order[:0], 0)
	for i := 1; i < len(step); i++ {
		record := &step[i]
		parent := s.tree.Parent[record.Model]
		above, own, index := placement[parent], placement[record.Model], r.fragmentOf[parent]
		if above != own {
			in := s.Link(above, own).Time(float64(record.Input))
			r.fragments = append(r.fragments, fragment{
				parent: index, processor: int32(s.Hosts[own].Processor),
				in: in, back: s.Link(own, above).Startup, earliest: r.fragments[index].earliest + in,
			})
			index = int32(len(r.order))
			r.order = append(r.order, index)
		}
		r.fragmentOf[record.Model] = index
		r.fragments[index].work += float64(float64(record.Work) * s.Hosts[own].Factor)
	}
}
