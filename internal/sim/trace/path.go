package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// maxParts is how many parts a list of a Path has at most.
const maxParts = 256

// Path is where the makespan went: along the chain of events, each caused by the
// one before, that leads to the work which ends last. Total sums to the makespan.
// So does Kinds, and so do Processors and Links together.
type Path struct {
	Makespan float64 `json:"makespan"`
	// Events counts those on the path.
	Events     uint64 `json:"events"`
	Total      Split  `json:"total"`
	Processors []Part `json:"processors"`
	Links      []Part `json:"links"`
	Kinds      []Part `json:"kinds"`
	// Request, if not nil, is all that the path covers. The parts then sum to its Duration.
	Request *Stretch `json:"request,omitempty"`
	// BeginsMidway says that the request begins within a hop that some other request has caused.
	BeginsMidway bool `json:"begins_midway,omitempty"`
}

// Stretch is the time of one request, up to an event.
type Stretch struct {
	Event    uint64  `json:"event"`
	Start    float64 `json:"start"`
	Duration float64 `json:"duration"`
	// Quantity is the one under which the event observes the duration, if any.
	Quantity string `json:"quantity,omitempty"`
}

// Covers reports whether hops of that total length reach back to the start, but for rounding.
func (s *Stretch) Covers(length float64) bool {
	return length >= s.Duration-1e-7*s.Duration-1e-14*s.Start
}

// Part is the time that a Path spends on one processor, link or kind of message.
type Part struct {
	Name string  `json:"name"`
	Time float64 `json:"time"`
	Split
}

// Fold shortens a list to that many parts, of which the last holds all the rest.
func Fold(parts []Part, most int) []Part {
	if len(parts) <= most {
		return parts
	}
	rest := Part{Name: "(the rest)"}
	for _, part := range parts[most-1:] {
		rest.Time, rest.Split = rest.Time+part.Time, rest.Plus(part.Split)
	}
	return append(slices.Clip(parts[:most-1]), rest)
}

type pathFinder struct {
	journal journal
	// last is the work that ends latest, or else the latest event.
	last kernel.Work
	only *Stretch
}

func (f *pathFinder) event(h *Hop) {
	f.journal.add(step{h.Cause, h.Split(), h.FromProcessor, h.ToProcessor, h.Kind, h.CauseKind})
	if h.Time >= f.last.End {
		f.last = kernel.Work{Origin: kernel.Origin{Number: h.Number, Time: h.Time, Processor: h.ToProcessor, Kind: h.Kind}, End: h.Time}
	}
}

func (f *pathFinder) work(w *kernel.Work) {
	if w.End >= f.last.End {
		f.last = *w
	}
}

func (f *pathFinder) find(k *kernel.Kernel) (*Path, error) {
	const start = kernel.MaxKinds // as a kind
	path := &Path{Makespan: k.Makespan()}
	processors, links, kinds := shares{}, shares{}, shares{}
	tail := path.Makespan - f.last.Time
	// In a run that was cut off, the work may go on beyond the makespan, or end before it.
	beyond := min(max(0, f.last.End-path.Makespan), f.last.Service)
	computing := min(f.last.Computed-beyond, tail)
	s := step{cause: f.last.Number, causeKind: f.last.Kind, from: f.last.Processor, split: Split{Computing: computing, Waiting: remainder(tail-computing, path.Makespan)}}
	if f.only != nil {
		path.Request, s = f.only, step{cause: f.only.Event}
	}
	for {
		handled := uint64(s.causeKind)
		if s.cause == 0 {
			handled = start
		}
		path.Total = path.Total.Plus(s.split)
		processors.add(uint64(s.from), Split{Computing: s.split.Computing, Waiting: s.split.Waiting, Delay: s.split.Delay})
		links.add(uint64(s.from)<<32|uint64(s.to), Split{Network: s.split.Network})
		kinds.add(handled, Split{Computing: s.split.Computing, Waiting: s.split.Waiting})
		kinds.add(uint64(s.kind), Split{Network: s.split.Network, Delay: s.split.Delay})
		if s.cause == 0 || (f.only != nil && f.only.Covers(path.Total.Total())) {
			break
		}
		var err error
		s, err = f.journal.of(s.cause)
		if err != nil {
			return nil, err
		}
		if f.only != nil {
			left := f.only.Duration - path.Total.Total()
			path.BeginsMidway = s.split.Total()-left > 1e-6*f.only.Duration
			s.split = s.split.Last(left)
		}
		path.Events++
	}
	processor := func(key uint64) string { return k.Machine().Processor(int32(key)).Name }
	path.Processors = processors.parts(processor)
	path.Links = links.parts(func(key uint64) string { return fmt.Sprintf("%s → %s", processor(key>>32), processor(key)) })
	path.Kinds = kinds.parts(func(key uint64) string {
		if key == start {
			return StartKind
		}
		return k.KindName(uint16(key))
	})
	return path, nil
}

type shares map[uint64]Split

func (s shares) add(key uint64, split Split) {
	if split.Total() > 0 {
		s[key] = s[key].Plus(split)
	}
}

// parts lists the shares, the largest first.
func (s shares) parts(name func(uint64) string) []Part {
	parts := make([]Part, 0, len(s))
	for _, key := range slices.Sorted(maps.Keys(s)) {
		parts = append(parts, Part{name(key), s[key].Total(), s[key]})
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return cmp.Compare(b.Time, a.Time) })
	return Fold(parts, maxParts)
}
