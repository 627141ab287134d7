package inspect

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// LP is a logical process, by number and name.
type LP struct {
	Number int32  `json:"number"`
	Name   string `json:"name"`
}

// Kind is a kind of message. Its number keeps its colour.
type Kind struct {
	Number uint16 `json:"number"`
	Name   string `json:"name"`
}

// Event is a message or timer.
type Event struct {
	// Number is 0 for a pending event.
	Number uint64  `json:"number"`
	Time   float64 `json:"time"`
	Kind   Kind    `json:"kind"`
	Timer  bool    `json:"timer"`
	From   LP      `json:"from"`
	To     LP      `json:"to"`
	// OfNode marks a crash or a restart, for which Timer is true as well.
	OfNode bool `json:"of_node,omitempty"`
	// Fate says why it was not simply delivered, such as "lost on the network".
	Fate string `json:"fate,omitempty"`
	// Payload is absent where it is not known.
	Payload json.RawMessage `json:"payload,omitempty"`
	// Named is the payload with its LPs named, where the plugin offers that and there is a history.
	Named json.RawMessage `json:"named,omitempty"`
}

func (p *inspector) lp(number int32) LP { return LP{number, p.kernel.Names().Name(number)} }

func (p *inspector) kind(number uint16) Kind { return Kind{number, p.kernel.KindName(number)} }

func (p *inspector) describe(number uint64, e kernel.Event) Event {
	return Event{
		Number: number, Time: e.Time, Kind: p.kind(e.Kind), From: p.lp(e.From), To: p.lp(e.To),
		Timer: e.Class != kernel.Message, OfNode: isOfNode(e), Fate: e.Fate.Story(),
	}
}

func (p *inspector) describeHop(h *trace.Hop) Event {
	return p.describe(h.Number, kernel.Event{Time: h.Time, From: h.From, To: h.To, Kind: h.Kind, Class: h.Class, Fate: h.Fate})
}

func isOfNode(e kernel.Event) bool { return e.Class == kernel.Crash || e.Class == kernel.Restart }

// Present returns the last event handled, or nil before the first.
var Present = define("present", func(p *inspector, _ wire.None) (*Event, error) {
	number := p.kernel.Events()
	if number == 0 {
		return nil, nil
	}
	event := p.describe(number, p.kernel.Last())
	if p.payloadOf == number {
		event.Payload, event.Named = p.payload, p.namedPayload
	}
	return &event, nil
})

// MaxPage bounds the items of a Page.
const MaxPage = 1000

// Range picks a Page.
type Range struct {
	Skip  int `json:"skip"`
	Count int `json:"count"`
}

func (r Range) within(total int) (first, end int) {
	first = min(max(r.Skip, 0), total)
	return first, min(first+min(max(r.Count, 0), MaxPage), total)
}

// Page is part of a list.
type Page[T any] struct {
	Skipped int `json:"skipped"`
	Total   int `json:"total"`
	Items   []T `json:"items"`
}

// earliest returns the first pending events that pass a test, in order, and counts
// all that do. It sorts little more than it returns.
func (p *inspector) earliest(most int, passes func(*kernel.Event) bool) (events []kernel.Event, total int) {
	compare := func(a, b kernel.Event) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.ID, b.ID)) }
	cut := false
	var e kernel.Event
	for e = range p.kernel.Waiting {
		if !passes(&e) {
			continue
		}
		total++
		if most == 0 || (cut && e.Time > events[most-1].Time) {
			continue
		}
		events = append(events, e)
		if len(events) > 2*most+64 {
			slices.SortFunc(events, compare)
			events, cut = events[:most], true
		}
	}
	slices.SortFunc(events, compare)
	return events[:min(len(events), most)], total
}

// Queue lists pending events in order, with their payloads.
var Queue = define("queue", func(p *inspector, r Range) (Page[Event], error) {
	_, most := r.within(p.engine.Setup.Limits.Pending)
	events, total := p.earliest(most, func(*kernel.Event) bool { return true })
	first, end := r.within(total)
	page := Page[Event]{Skipped: first, Total: total, Items: make([]Event, end-first)}
	for i, e := range events[first:end] {
		var err error
		page.Items[i] = p.describe(0, e)
		page.Items[i].Payload, err = p.dumpPayload(e)
		if err != nil {
			return page, err
		}
		page.Items[i].Named = p.namedPayloadOf(e)
	}
	return page, nil
})

// State is an LP as it stands.
type State struct {
	LP
	Processor Processor `json:"processor"`
	// Dump is null if the plugin offers none.
	Dump json.RawMessage `json:"dump"`
	// Named is like that of an Event.
	Named json.RawMessage `json:"named,omitempty"`
}

// Inspect takes an LP's name or number; "" is that of the present event, or LP 0.
var Inspect = define("inspect", func(p *inspector, name string) (state State, err error) {
	var lp int32
	if name != "" {
		lp, err = p.findLP(name)
	} else if p.kernel.Events() > 0 {
		lp = p.kernel.Last().To
	} else {
		lp, err = p.findLP("0")
	}
	if err != nil {
		return state, err
	}
	processor := int(p.kernel.Machine().ProcessorOf(lp))
	state = State{LP: p.lp(lp), Processor: p.processors(processor, processor+1)[0]}
	state.Dump, err = p.dumpLP(lp)
	state.Named = p.named(wire.Part{LP: &lp})
	return state, err
})

// Processor is a processor as it stands.
type Processor struct {
	hardware.Use
	Number int32  `json:"number"`
	Node   string `json:"node"`
	// Backlog is the time that it needs for the work it has, and Present counts its
	// jobs; -1 where it keeps no count.
	Backlog float64 `json:"backlog"`
	Present int     `json:"present"`
	// Down says that its node has crashed, and has not restarted.
	Down bool `json:"down,omitempty"`
	// Hosted are the first of its LPs.
	Hosted []LP `json:"hosted"`
}

const maxHosted = 24

func (p *inspector) processors(first, end int) []Processor {
	k, m := p.kernel, p.kernel.Machine()
	list, statement := make([]Processor, end-first), m.Statement(k.Makespan())
	now := p.engine.Moment().Now
	for i := range list {
		own := &list[i]
		own.Number = int32(first + i)
		own.Use = statement.Use(own.Number)
		described := m.Processor(own.Number)
		own.Name, own.Node = described.Name, described.Node
		own.Backlog, own.Present = m.Backlog(own.Number, now)
		own.Down = m.IsDown(own.Number, now)
	}
	for lp := range int32(k.Names().Len()) {
		if at := int(m.ProcessorOf(lp)); at >= first && at < end {
			own := &list[at-first]
			own.LPs++
			if own.LPs <= maxHosted {
				own.Hosted = append(own.Hosted, p.lp(lp))
			}
		}
	}
	return list
}

// Processors lists processors in order.
var Processors = define("processors", func(p *inspector, r Range) (Page[Processor], error) {
	total := p.kernel.Machine().Processors()
	first, end := r.within(total)
	return Page[Processor]{first, total, p.processors(first, end)}, nil
})

// FindProcessor takes a processor's name or number.
var FindProcessor = define("processor", func(p *inspector, name string) (Processor, error) {
	m := p.kernel.Machine()
	var some []string
	for i := range m.Processors() {
		own := m.Processor(int32(i)).Name
		if own == name {
			return p.processors(i, i+1)[0], nil
		} else if i < maxSuggested {
			some = append(some, own)
		}
	}
	if i, err := strconv.Atoi(name); err == nil && i >= 0 && i < m.Processors() {
		return p.processors(i, i+1)[0], nil
	}
	return Processor{}, input.Errorf("unknown processor %s; %s", input.Quote(name), input.Choices(name, some))
})

// Names are the first names of each sort, to complete a command with.
type Names struct{ LPs, Processors, Kinds []string }

// ListNames lists them. The kinds are those of the pending events.
var ListNames = define("names", func(p *inspector, _ wire.None) (names Names, err error) {
	for lp := range min(p.kernel.Names().Len(), MaxPage) {
		names.LPs = append(names.LPs, p.lp(int32(lp)).Name)
	}
	for i := range min(p.kernel.Machine().Processors(), MaxPage) {
		names.Processors = append(names.Processors, p.kernel.Machine().Processor(int32(i)).Name)
	}
	seen := map[uint16]bool{}
	for e := range p.kernel.Waiting {
		if !seen[e.Kind] {
			seen[e.Kind], names.Kinds = true, append(names.Kinds, p.kernel.KindName(e.Kind))
		}
	}
	slices.Sort(names.Kinds)
	return names, nil
})

// Draw returns the model's view, or nil if it has none.
var Draw = define("view", func(p *inspector, _ wire.None) (*wire.View, error) {
	view, err := wire.Draw.Call(p.engine.Plugin, p.engine.Moment())
	if isUnoffered(err) {
		return nil, nil
	}
	return &view, err
})
