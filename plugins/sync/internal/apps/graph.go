package apps

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/sdk"
)

// graph is the event precedence graph of a trace, with events in the file's order.
type graph struct {
	events   []tracedEvent
	entities int
}

type tracedEvent struct {
	time, cost    float64
	entity, cause int32
	effects       []int32
	line          int
}

const (
	noCause = -1
	// maxNumber keeps sums and products of times and costs finite.
	maxNumber = 1e100
)

// noCauseWords stand for no cause, unless an event has that name.
var noCauseWords = []string{"", "-", "–", "—", "-1", "0", "none", "null", "nil", "na", "n/a", "nan"}

type columns struct{ event, cause, entity, time, cost int }

func readGraph(sheet *sdk.Sheet) (*graph, error) {
	at, err := sheet.Header([]string{"event|event id", "cause|cause id|parent", "entity|entity id", "time|timestamp", "cost"})
	if err != nil {
		return nil, err
	}
	if len(sheet.Rows) == 0 {
		return nil, sdk.InvalidFile(sheet.File, 0, "the trace has no events")
	}
	c := columns{at[0], at[1], at[2], at[3], at[4]}
	g := &graph{events: make([]tracedEvent, len(sheet.Rows))}
	events, entities := make(map[string]int32, len(sheet.Rows)), map[string]int32{}
	for i, row := range sheet.Rows {
		event, entity := name(row, c.event), name(row, c.entity)
		if event == "" || entity == "" {
			return nil, sheet.Errorf(row, "each row needs an event and an entity")
		}
		if earlier, taken := events[event]; taken {
			return nil, sheet.Errorf(row, "event %.40q is on line %d too", event, g.events[earlier].line)
		}
		events[event], entities[entity] = int32(i), 0
		e := &g.events[i]
		e.line = row.Line
		if e.time, err = amount(sheet, row, c.time, "time"); err != nil {
			return nil, err
		}
		if e.cost, err = amount(sheet, row, c.cost, "cost"); err != nil {
			return nil, err
		}
	}
	for i, entity := range slices.SortedFunc(maps.Keys(entities), compareNames) {
		entities[entity] = int32(i)
	}
	g.entities = len(entities)
	for i, row := range sheet.Rows {
		g.events[i].entity = entities[name(row, c.entity)]
		if err := g.link(sheet, int32(i), name(row, c.cause), events); err != nil {
			return nil, err
		}
	}
	return g, g.checkAcyclic(sheet)
}

// compareNames puts node9 before node10.
func compareNames(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(strings.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), len(a)-len(b), strings.Compare(a, b))
}

// name reads 7.0 as 7, which is how a column with gaps comes out of a data frame.
func name(row sdk.SheetRow, column int) string {
	cell := row.Cell(column)
	whole := strings.TrimSuffix(strings.TrimSuffix(cell, ".0"), ",0")
	if whole != "" && strings.Trim(whole, "-0123456789") == "" {
		return whole
	}
	return cell
}

func amount(sheet *sdk.Sheet, row sdk.SheetRow, column int, what string) (float64, error) {
	x, err := sheet.Number(row, column)
	if err == nil && (x < 0 || x > maxNumber) {
		err = sheet.Errorf(row, "the %s is %g; it must lie between 0 and %g", what, x, maxNumber)
	}
	return max(x, 0), err // never -0, whose bits differ
}

func (g *graph) link(sheet *sdk.Sheet, i int32, causeName string, events map[string]int32) error {
	e, row := &g.events[i], sheet.Rows[i]
	cause, known := events[causeName]
	switch {
	case !known && slices.Contains(noCauseWords, strings.ToLower(causeName)):
		e.cause = noCause
	case !known:
		return sheet.Errorf(row, "the cause %.40q is no event of the trace; leave it empty for a first event", causeName)
	case g.events[cause].time > e.time:
		return sheet.Errorf(row, "the time %g is before that of its cause, %g on line %d", e.time, g.events[cause].time, g.events[cause].line)
	default:
		e.cause, g.events[cause].effects = cause, append(g.events[cause].effects, i)
	}
	return nil
}

// checkAcyclic follows each event's causes back to a first event.
func (g *graph) checkAcyclic(sheet *sdk.Sheet) error {
	visitor := make([]int32, len(g.events))
	for start := range int32(len(g.events)) {
		i := start
		for ; i != noCause && visitor[i] == 0; i = g.events[i].cause {
			visitor[i] = start + 1
		}
		if i != noCause && visitor[i] == start+1 {
			return sheet.Errorf(sheet.Rows[i], "this event is among its own causes; leave the cause empty for a first event")
		}
	}
	return nil
}
