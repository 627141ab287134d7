package balance

import (
	"slices"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
)

// The sizes of what lb-messages carry, in bytes.
const (
	timeBytes   = 8
	entryBytes  = 12 // of a matrix: row, column and count
	recordBytes = 20 // step, model, work and two sizes
	linkBytes   = 16
)

// Bytes is the size of the message in which an LP describes itself.
func (h *Host) Bytes() float64 { return float64(timeBytes + linkBytes*len(h.Links)) }

// Recorder is the information analysers of all models (Ewald 5.4.1).
type Recorder struct {
	Survey
	request Request
	step    int // counts from 0 in each interval
	tracing bool

	records []Record
	starts  []int    // of each traced step in records
	pending []Record // by model, between its y-message and its x-message
	counts  []int32  // of each model's records
	acts    []act    // of this step
}

// act is a model's part in a step, and the time that its transition took.
type act struct {
	model int32
	time  float64
}

// NewRecorder records nothing until Begin.
func NewRecorder(t *tree.Tree, lps int, migrationCost float64) *Recorder {
	return &Recorder{
		Survey:  Survey{MigrationCost: migrationCost, Hosts: make([]Host, lps), tree: t, activity: make([]activity, t.Len())},
		pending: make([]Record, t.Len()), counts: make([]int32, t.Len()), acts: make([]act, 0, t.Len()),
	}
}

// Begin forgets the last interval and starts the next.
func (r *Recorder) Begin(request Request) {
	r.request = request
	r.step = -1
	r.tracing = false
	r.records = make([]Record, 0, len(r.records)+len(r.records)/8) // new, since a balancer may keep the old
	r.starts = r.starts[:0]
	r.Steps = nil
	clear(r.counts)
	clear(r.activity)
	for i := range r.earlier {
		r.earlier[i] = r.earlier[i][:0]
	}
}

// Due reports whether the interval has had all its steps.
func (r *Recorder) Due() bool { return r.step+1 >= max(r.request.Steps, 1) }

// Step starts a step.
func (r *Recorder) Step() {
	r.tally()
	r.step++
	r.tracing = max(r.request.Steps, 1)-r.step <= r.request.Traced
	if r.tracing {
		r.starts = append(r.starts, len(r.records))
	}
}

// Output notes a model's y-message.
func (r *Recorder) Output(model int32, size float64) {
	if r.tracing {
		r.pending[model] = Record{Imminent: true, Output: float32(size)}
	}
}

// Input notes a model's x-message, and the work that it caused on that LP.
func (r *Recorder) Input(model, lp int32, size, work float64) {
	if r.tracing {
		record := r.pending[model]
		record.Model, record.Input, record.Work = model, float32(size), float32(work)
		r.records, r.pending[model] = append(r.records, record), Record{}
		r.counts[model]++
	}
	if r.request.Matrices {
		r.acts = append(r.acts, act{model, float64(work * r.Hosts[lp].Factor)})
	}
}

// tally adds the step's acts to the models' activities. In one loop their cache
// misses overlap, where each would have held up a handler.
func (r *Recorder) tally() {
	index, bit := r.step/64, uint64(1)<<(r.step&63)
	if index > 0 && r.earlier == nil && r.request.Matrices {
		r.earlier = make([][]word, len(r.activity))
	}
	for _, act := range r.acts {
		a := &r.activity[act.model]
		a.count++
		a.time += act.time
		if a.latest.index != index {
			if a.latest.bits != 0 {
				r.earlier[act.model] = append(r.earlier[act.model], a.latest)
			}
			a.latest = word{index: index}
		}
		a.latest.bits |= bit
	}
	r.acts = r.acts[:0]
}

// Report closes a model's records once its children have reported, and returns
// the bytes that it adds to theirs.
func (r *Recorder) Report(model int32) float64 {
	r.tally()
	size := recordBytes * int(r.counts[model])
	if a := &r.activity[model]; a.count > 0 {
		size += timeBytes
		children := r.tree.Children[model]
		for i, child := range children {
			if r.activity[child].count == 0 {
				continue
			}
			a.time += r.activity[child].time
			for _, other := range children[i:] {
				size += entryBytes * min(r.Together(child, other), 1)
			}
		}
	}
	return float64(size)
}

// Finish returns the survey, once the top has reported.
func (r *Recorder) Finish(ran, took float64) *Survey {
	r.tally()
	r.Ran, r.Took, r.starts = ran, took, append(r.starts, len(r.records))
	for i := 1; i < len(r.starts); i++ {
		r.Steps = append(r.Steps, slices.Clip(r.records[r.starts[i-1]:r.starts[i]]))
	}
	return &r.Survey
}
