package balance

import (
	"cmp"
	"slices"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/bit"
)

// replayer works out how long recorded steps would take under a placement.
type replayer struct {
	// By model: its seat, the time from its *-message to its y-message, and its fragment.
	seats      []seat
	answer     []float64
	fragmentOf []int32
	fragments  []fragment
	order      []int32
	processors []burst
	picked     []int32
}

// seat is what a placement means for one model.
type seat struct {
	parent, processor int32
	// remote is 1 if its parent is on another LP. Otherwise it is 0, and so are the links.
	remote   int32
	factor   float64
	down, up Link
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
	models := s.tree.Len()
	return &replayer{seats: make([]seat, models), answer: make([]float64, models), fragmentOf: make([]int32, models), processors: make([]burst, len(s.Hosts))}
}

// place sets the placement for the steps to come.
func (r *replayer) place(s *Survey, placement []int32) {
	for model, own := range placement {
		seat := &r.seats[model]
		seat.parent = max(s.tree.Parent[model], 0)
		seat.processor, seat.factor = int32(s.Hosts[own].Processor), s.Hosts[own].Factor
		above := placement[seat.parent]
		seat.remote = bit.Of(above != own)
		seat.down, seat.up = s.Link(above, own), s.Link(own, above)
	}
}

// time is the length of one step.
func (r *replayer) time(step []Record) float64 { return r.outputs(step) + r.transitions(step) }

// leastTime is a bound below time that is quick to find: the work of the busiest processor.
func (r *replayer) leastTime(step []Record) (most float64) {
	seats, processors := r.seats, r.processors
	for i := range step {
		seat := &seats[step[i].Model]
		processors[seat.processor].end += float64(step[i].Work) * seat.factor
	}
	if len(processors) <= len(step) {
		for i := range processors {
			most = max(most, processors[i].end)
		}
		clear(processors)
		return most
	}
	for i := range step {
		p := &processors[seats[step[i].Model].processor]
		most, p.end = max(most, p.end), 0
	}
	return most
}

// outputs is the longest way down of a *-message and back up as a y-message.
func (r *replayer) outputs(step []Record) float64 {
	imminent, count := r.room(step), int32(0)
	for i := 1; i < len(step); i++ {
		imminent[count] = int32(i)
		count += bit.Of(step[i].Imminent)
	}
	seats, answer := r.seats, r.answer
	answer[0] = 0
	for _, i := range slices.Backward(imminent[:count]) {
		record := &step[i]
		seat := &seats[record.Model]
		time := answer[record.Model] + (seat.down.Startup + seat.up.Time(float64(record.Output)))
		answer[record.Model] = 0
		answer[seat.parent] = max(answer[seat.parent], time)
	}
	return answer[0]
}

// room returns space for a list of a step's records.
func (r *replayer) room(step []Record) []int32 {
	r.picked = slices.Grow(r.picked[:0], len(step)+1)
	return r.picked[:len(step)+1]
}

// transitions is the time from the top's x-message to its done-message. An LP
// passes x-messages on before it computes, but a message that finds it computing
// waits, on the way down and on the way up.
func (r *replayer) transitions(step []Record) float64 {
	r.cut(step)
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
func (r *replayer) cut(step []Record) {
	seats, fragmentOf := r.seats, r.fragmentOf
	// heads lists the record at which each fragment begins.
	heads, count := r.room(step), int32(1)
	for i := 1; i < len(step); i++ {
		seat := &seats[step[i].Model]
		above := fragmentOf[seat.parent]
		fragmentOf[step[i].Model] = above + seat.remote*(count-above)
		heads[count] = int32(i)
		count += seat.remote
	}
	all := slices.Grow(r.fragments[:0], int(count))[:count]
	all[0], r.order = fragment{processor: seats[0].processor}, append(r.order[:0], 0)
	for index := int32(1); index < count; index++ {
		record, f := &step[heads[index]], &all[index]
		seat := &seats[record.Model]
		f.parent, f.processor = fragmentOf[seat.parent], seat.processor
		f.in, f.back = seat.down.Time(float64(record.Input)), seat.up.Startup
		f.earliest = all[f.parent].earliest + f.in
		f.work = 0
		f.forwards, f.done = 0, 0
		r.order = append(r.order, index)
	}
	for i := 1; i < len(step); i++ {
		record := &step[i]
		all[fragmentOf[record.Model]].work += float64(float64(record.Work) * seats[record.Model].factor)
	}
	r.fragments = all
}
