package inspect

import (
	"math"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

const (
	// maxDrawn bounds the arrows, and the spans, that a timeline lists one by one.
	maxDrawn     = 700
	maxAhead     = 60
	timelineRows = 24
	heatColumns  = 240
	heatLevels   = 9
)

// Window is the part of a run that a timeline shows.
type Window struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// First and Count pick processors; a Count of 0 takes all.
	First int `json:"first"`
	Count int `json:"count"`
	// Follow shifts the window to keep the present in it, and Fit also sets its
	// length to suit the latest events.
	Follow bool `json:"follow"`
	Fit    bool `json:"fit"`
	// AllCauses lets a timeline with Heat have as many Arrows as one without.
	AllCauses bool `json:"all_causes,omitempty"`
}

// Timeline is a Window's content, at a size that does not grow with the run.
type Timeline struct {
	Window Window `json:"window"`
	// Rows are named after the first of the Band processors that each holds.
	Rows []string `json:"rows"`
	Band int      `json:"band"`
	// Where there would be too many Spans or Arrows there is Heat instead, and
	// Arrows has only the latest causes of the present event.
	Spans  []Span  `json:"spans"`
	Arrows []Arrow `json:"arrows"`
	// Heat has, for each row, a digit for each of equal stretches of the window:
	// the share of it that the cores computed if Busy, else its events against the most.
	Heat []string `json:"heat"`
	Busy bool     `json:"busy"`
	// Since is the time before which nothing was recorded.
	Since float64 `json:"since"`
}

// Span is a piece of work.
type Span struct {
	Event uint64  `json:"event"`
	Kind  Kind    `json:"kind"`
	LP    LP      `json:"lp"`
	Row   int     `json:"row"`
	Start float64 `json:"start"`
	End   float64 `json:"end"`
}

// Arrow is a message or timer. A row outside the window is -1 or len(Rows).
type Arrow struct {
	Event     Event   `json:"event"`
	CauseTime float64 `json:"cause_time"`
	Departure float64 `json:"departure"`
	FromRow   int     `json:"from_row"`
	ToRow     int     `json:"to_row"`
	// Cause marks the chain that leads to the present event.
	Cause bool `json:"cause"`
}

// Chart returns a timeline. It has no rows where there is no history.
var Chart = define("timeline", func(p *inspector, w Window) (Timeline, error) {
	if p.history == nil {
		return Timeline{Window: w}, nil
	}
	m := p.kernel.Machine()
	t := Timeline{Window: p.settle(w), Since: p.history.began}
	t.Band = max(1, (t.Window.Count+timelineRows-1)/timelineRows)
	for i := t.Window.First; i < t.Window.First+t.Window.Count; i += t.Band {
		t.Rows = append(t.Rows, m.Processor(int32(i)).Name)
	}
	listed := p.history.covers(t.Window.From) && p.list(&t)
	if !listed {
		t.Spans, t.Arrows = nil, nil
		p.history.heat(&t, m)
	}
	p.addCauses(&t)
	return t, nil
})

// settle makes a window valid, and moves it as it asks.
func (p *inspector) settle(w Window) Window {
	total, now := p.kernel.Machine().Processors(), p.kernel.Now()
	w.First = min(max(w.First, 0), max(total-1, 0))
	if w.Count <= 0 || w.Count > total-w.First {
		w.Count = total - w.First
	}
	length := w.To - w.From
	if suited := p.suitedLength(); !(length > 0 && length < math.MaxFloat64) || (w.Fit && (length < suited/2 || length > 3*suited)) {
		length = suited
	}
	length = max(length, 1e-12*max(now, w.From), 1e-300)
	if w.Follow && (now < w.From+0.4*length || now > w.From+0.9*length) {
		w.From = now - 0.7*length
	}
	w.From = max(w.From, 0)
	w.To = min(w.From+length, math.MaxFloat64)
	return w
}

// suitedLength takes in the latest events, some of their causes and the next event.
func (p *inspector) suitedLength() float64 {
	const events, causes, mostSearched = 60, 4, 2000
	h, now := &p.history.events, p.kernel.Now()
	since := 0.0
	if h.count > events {
		for n, left := h.count, events; left > 0 && n >= h.oldest() && h.count-n < mostSearched; n-- {
			since = h.at(n).Time
			if !isInstant(&h.at(n).Hop) {
				left--
			}
		}
		for r, left := h.at(h.count), causes; r != nil && left > 0; r, left = h.at(r.Cause), left-1 {
			since = min(since, r.CauseTime)
		}
	}
	length := 1.4 * (now - since)
	if next := p.kernel.NextTime(); next < 1e300 && (h.count <= events || length == 0) {
		length = max(length, 4*(next-now))
	}
	if length == 0 {
		return 1
	}
	return length
}

// isInstant reports whether a message stays on its processor and takes no time.
func isInstant(h *trace.Hop) bool { return h.FromProcessor == h.ToProcessor && h.Departure == h.Time }

// covers reports whether the rings miss nothing from a time on.
func (h *history) covers(from float64) bool {
	from = max(from, h.began)
	return from >= h.workSince && (h.events.oldest() == h.events.missed+1 || from > h.events.at(h.events.oldest()).Time)
}

// lacksOrigin reports whether a message was sent before the history began.
func (h *history) lacksOrigin(hop *trace.Hop) bool { return h.late && hop.Cause == 0 && !hop.Timer }

func (t *Timeline) row(processor int32) int {
	switch at := int(processor) - t.Window.First; {
	case at < 0:
		return -1
	case at >= t.Window.Count:
		return len(t.Rows)
	default:
		return at / t.Band
	}
}

func (t *Timeline) has(processor int32) bool {
	return int(processor) >= t.Window.First && int(processor) < t.Window.First+t.Window.Count
}

func (t *Timeline) crosses(h *trace.Hop) bool {
	start := h.Departure
	if h.Timer {
		start = h.Time
	}
	return h.Time >= t.Window.From && start <= t.Window.To && (t.has(h.FromProcessor) || t.has(h.ToProcessor))
}

func (p *inspector) arrow(t *Timeline, h *trace.Hop) Arrow {
	return Arrow{Event: p.describeHop(h), CauseTime: h.CauseTime, Departure: h.Departure, FromRow: t.row(h.FromProcessor), ToRow: t.row(h.ToProcessor)}
}

// list fills in spans and arrows, unless there are too many.
func (p *inspector) list(t *Timeline) (complete bool) {
	h := p.history
	shown := map[int32]float64{} // instant messages that would hide one another are drawn once
	for n := h.events.count; n >= h.events.oldest() && h.events.at(n).Time >= t.Window.From; n-- {
		hop := &h.events.at(n).Hop
		if !t.crosses(hop) || h.lacksOrigin(hop) {
			continue
		}
		if isInstant(hop) {
			if time, ok := shown[hop.ToProcessor]; ok && time == hop.Time {
				continue
			}
			shown[hop.ToProcessor] = hop.Time
		}
		t.Arrows = append(t.Arrows, p.arrow(t, hop))
		if len(t.Arrows) > maxDrawn {
			return false
		}
	}
	for i := range h.works.items {
		w := &h.works.items[i]
		if w.End < t.Window.From || w.Start > t.Window.To || !t.has(w.Processor) {
			continue
		}
		kind := Kind{kernel.MaxKinds - 1, trace.StartKind}
		if w.Number > 0 {
			kind = p.kind(w.Kind)
		}
		t.Spans = append(t.Spans, Span{w.Number, kind, p.lp(w.LP), t.row(w.Processor), w.Start, w.End})
		if len(t.Spans) > maxDrawn {
			return false
		}
	}
	ahead := func(e *kernel.Event) *trace.Hop {
		hop := h.causes.Of(e)
		hop.ToProcessor = p.kernel.Machine().ProcessorOf(e.To)
		return &hop.Hop
	}
	pending, _ := p.earliest(maxAhead, func(e *kernel.Event) bool { return t.crosses(ahead(e)) && !h.lacksOrigin(ahead(e)) })
	for _, e := range pending {
		t.Arrows = append(t.Arrows, p.arrow(t, ahead(&e)))
	}
	return true
}

func (p *inspector) addCauses(t *Timeline) {
	listed := map[uint64]int{}
	for i, arrow := range t.Arrows {
		listed[arrow.Event.Number] = i
	}
	events := &p.history.events
	room := maxAhead
	if t.Window.AllCauses {
		room = maxDrawn
	}
	for r := events.at(events.count); r != nil && r.Time >= t.Window.From; r = events.at(r.Cause) {
		if i, ok := listed[r.Number]; ok {
			t.Arrows[i].Cause = true
		} else if t.crosses(&r.Hop) && r.Time > r.CauseTime && room > 0 {
			room--
			t.Arrows = append(t.Arrows, p.arrow(t, &r.Hop))
			t.Arrows[len(t.Arrows)-1].Cause = true
		}
	}
}

// heat sums the window's load: from the rings where they reach, else from the overview.
func (h *history) heat(t *Timeline, m *hardware.Machine) {
	processors := m.Processors()
	grid := make([][heatColumns]load, len(t.Rows))
	length := (t.Window.To - t.Window.From) / heatColumns
	column := func(time float64) float64 { return (time - t.Window.From) / length }
	if h.covers(t.Window.From) {
		for i := range h.events.items {
			if r := &h.events.items[i]; t.has(r.ToProcessor) && r.Time >= t.Window.From && r.Time <= t.Window.To {
				grid[t.row(r.ToProcessor)][min(int(column(r.Time)), heatColumns-1)].events++
			}
		}
		for i := range h.works.items {
			if w := &h.works.items[i]; t.has(w.Processor) {
				spread(column(w.Start), column(w.End), heatColumns, func(c int, share float64) { grid[t.row(w.Processor)][c].busy += share * w.Service })
			}
		}
	} else {
		o := &h.overview
		row := func(coarse int) float64 {
			return float64(min(coarse<<o.shift, processors)-t.Window.First) / float64(t.Band)
		}
		for at := range o.cells {
			spread(column(float64(at)*o.length), column(float64(at+1)*o.length), heatColumns, func(c int, across float64) {
				for coarse, l := range o.cells[at] {
					spread(row(coarse), row(coarse+1), len(grid), func(r int, down float64) { grid[r][c].add(l, across*down) })
				}
			})
		}
	}
	capacity := make([]float64, len(grid))
	for i := range t.Window.Count {
		capacity[i/t.Band] += length * float64(max(m.Processor(int32(t.Window.First+i)).Cores, 1))
	}
	t.shade(grid, capacity)
}

// shade takes the work that each row's cores could do in a column.
func (t *Timeline) shade(grid [][heatColumns]load, capacity []float64) {
	var most load
	for row := range grid {
		for _, l := range grid[row] {
			most = load{max(most.busy, l.busy), max(most.events, l.events)}
		}
	}
	t.Busy = most.busy > 0
	for row := range grid {
		digits := make([]byte, heatColumns)
		for c, l := range grid[row] {
			share := l.events / max(most.events, 1e-300)
			if t.Busy {
				share = l.busy / capacity[row]
			}
			digits[c] = '0' + byte(math.Ceil(heatLevels*min(share, 1)))
		}
		t.Heat = append(t.Heat, string(digits))
	}
}
