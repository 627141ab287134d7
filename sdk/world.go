package sdk

import (
	"math/rand/v2"
	"slices"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/base/hugepages"
	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// World is a run under construction: its LPs, their processors and its results.
type World[M any] struct {
	Results
	model *model[M]
}

// Add creates an LP. Those that share a name are told apart by an index, from
// which, with the name, their random streams derive.
func (w *World[M]) Add(name string, h Handler[M]) LP { return w.AddOn("", name, h) }

// AddMany creates n LPs with consecutive numbers, and returns the first.
func (w *World[M]) AddMany(name string, n int, handler func(i int) Handler[M]) LP {
	m := w.model
	first := LP(len(m.lps))
	m.reserve(name, "", n)
	m.lps = slices.Grow(m.lps, n)
	if n > len(m.lps) {
		hugepages.ForTable(m.lps)
	}
	for i := range n {
		m.append(handler(i))
	}
	return first
}

// AddOn creates an LP on a processor that Declare or the config names, unless
// the config has a placement.
func (w *World[M]) AddOn(processor, name string, h Handler[M]) LP {
	w.model.reserve(name, processor, 1)
	return w.model.append(h)
}

// Processor describes a processor: Name, Node and Settings, with the meanings
// of the keys under hardware.processors.
type Processor = hardware.Processor

// Settings are a processor's factor, cores, discipline and so on. A zero field
// takes its value from hardware.processor.
type Settings = hardware.Settings

// Disk makes a declared Processor a disk of its node. Each Compute on it is one access.
type Disk = hardware.Disk

// SpeedStep sets a processor's Speed from the time At on.
type SpeedStep = hardware.SpeedStep

// Discipline is the way in which a processor shares itself among jobs.
type Discipline = hardware.Discipline

// The disciplines.
const (
	FIFO       = hardware.FIFO
	RoundRobin = hardware.RoundRobin
	Sharing    = hardware.Sharing
	Priority   = hardware.Priority
	Delay      = hardware.Delay
)

// Declare asks for a processor, for a model whose stations are part of it. An
// entry of the same name in the config overrides it key by key, and a host of
// that name in a platform file gives it its speed and its place in the network.
func (w *World[M]) Declare(p Processor) {
	w.model.layout.Processors = append(w.model.layout.Processors, p)
}

// Lookahead promises that no event causes another, a timer included, sooner than
// this. The kernel checks it, and when it runs in the host sends the events of
// one lookahead across together.
func (w *World[M]) Lookahead(time float64) { w.model.layout.Lookahead = time }

// Stream returns a new random stream that belongs to no LP. It depends on the
// seed and the name alone.
func (w *World[M]) Stream(name string) *rand.Rand {
	return w.model.seed.Named("world").Named(name).Rand()
}

// Streams returns a family of streams, for entities that are not LPs or that
// move between them. Each call of the result starts stream i afresh.
func (w *World[M]) Streams(name string) func(i uint64) rand.PCG {
	key := w.model.seed.Named("family").Named(name)
	return func(i uint64) rand.PCG { return key.Indexed(i).Source() }
}

// reserve names the next n LPs of the layout.
func (m *model[M]) reserve(name, processor string, n int) {
	if m.built {
		panic("sdk: after the build, create LPs with Context.Spawn")
	}
	if n > m.maxLPs-len(m.lps) {
		panic(refusal{kernel.TooManyLPs(m.maxLPs)})
	}
	groups := m.layout.Groups
	if last := len(groups) - 1; last >= 0 && groups[last].Name == name && groups[last].Processor == processor {
		groups[last].Count += n
	} else {
		m.layout.Groups = append(m.layout.Groups, kernel.Group{Name: name, Count: n, Processor: processor})
	}
	m.names.Add(name, n)
}

// append adds the next LP, which already has its name.
func (m *model[M]) append(h Handler[M]) LP {
	if h == nil {
		panic("sdk: an LP needs a handler")
	}
	lp := LP(len(m.lps))
	m.lps = append(m.lps, process[M]{h, m.keyOf(lp).Source()})
	return lp
}

func (a *actor) keyOf(lp LP) variate.Key {
	name, index := a.names.Of(int32(lp))
	return a.seed.Named("lp").Named(name).Indexed(uint64(index))
}
