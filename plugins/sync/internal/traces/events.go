package traces

import (
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/sdk"
)

var eventColumns = []string{"event|event id", "cause|cause id|parent", "entity|entity id", "time|timestamp", "cost"}

// noCauseWords stand for no cause, unless an event has that name.
var noCauseWords = []string{"", "-", "–", "—", "-1", "0", "none", "null", "nil", "na", "n/a", "nan"}

// rowReader reads one kind of table.
type rowReader interface {
	row(sheet *sdk.Sheet, row sdk.SheetRow) error
	end() error
}

func (b *builder) readTable() error {
	var reader rowReader
	err := sdk.ReadSheetInParts(b.File, func(sheet *sdk.Sheet) (err error) {
		if reader == nil {
			reader, err = b.readHeader(sheet)
		}
		for i := 0; i < len(sheet.Rows) && err == nil; i++ {
			err = reader.row(sheet, sheet.Rows[i])
		}
		b.collect()
		return err
	})
	if err != nil {
		return err
	}
	return reader.end()
}

func (b *builder) readHeader(sheet *sdk.Sheet) (rowReader, error) {
	if !sheet.HasHeader(eventColumns[:2]) {
		sends, err := b.readSendHeader(sheet)
		if sends != nil || err != nil {
			return sends, err
		}
	}
	if !slices.ContainsFunc(eventColumns, func(column string) bool { return sheet.HasHeader([]string{column}) }) {
		return nil, b.errorf(0, "this is no trace: %s with the columns event, cause, entity, time and cost, or sender, send time, receiver and receive time", knownFormats)
	}
	at, err := sheet.Header(eventColumns)
	if err != nil {
		return nil, err
	}
	b.Format = EventTable
	return &eventTable{builder: b, event: at[0], cause: at[1], entity: at[2], time: at[3], cost: at[4]}, nil
}

// eventTable reads rows of event, cause, entity, time and cost, in any order.
type eventTable struct {
	*builder
	event, cause, entity, time, cost int
	ids                              idIndex
	// later are the events whose causes had not come yet.
	later []namedCause
}

type namedCause struct {
	event int32
	name  string
}

func (t *eventTable) row(sheet *sdk.Sheet, row sdk.SheetRow) error {
	id, entity, causeID := Name(row, t.event), Name(row, t.entity), Name(row, t.cause)
	if id == "" || entity == "" {
		return sheet.Errorf(row, "each row needs an event and an entity")
	}
	if earlier, taken := t.ids.find(id); taken {
		return sheet.Errorf(row, "event %.40q is on line %d too", id, t.Line(earlier))
	}
	time, err := amount(sheet, row, t.time, "time")
	if err != nil {
		return err
	}
	cost, err := amount(sheet, row, t.cost, "cost")
	if err != nil {
		return err
	}
	event := int32(len(t.Times))
	t.ids.add(id, event)
	t.lines.add(event, row.Line)
	cause, known := t.ids.find(causeID)
	if !known && causeID != "" {
		t.later = append(t.later, namedCause{event, strings.Clone(causeID)})
	}
	t.add(t.builder.entity(entity), cause, time)
	put(&t.Costs, t.room, cost)
	return nil
}

func (t *eventTable) end() error {
	for _, later := range t.later {
		cause, known := t.ids.find(later.name)
		if !known && !slices.Contains(noCauseWords, strings.ToLower(later.name)) {
			return t.errorf(t.Line(later.event), "the cause %.40q is no event of the trace; leave it empty for a first event", later.name)
		}
		t.causes[later.event] = cause
	}
	ordered := true
	for event, cause := range t.causes {
		if cause != none && t.Times[cause] > t.Times[event] {
			return t.errorf(t.Line(int32(event)), "the time %g is before that of its cause, %g on line %d", t.Times[event], t.Times[cause], t.Line(cause))
		}
		ordered = ordered && int(cause) < event
	}
	if ordered {
		return nil
	}
	return t.checkAcyclic()
}

// checkAcyclic follows each event's causes back to a first event.
func (t *eventTable) checkAcyclic() error {
	visitor := make([]int32, len(t.causes))
	for start := range int32(len(t.causes)) {
		i := start
		for ; i != none && visitor[i] == 0; i = t.causes[i] {
			visitor[i] = start + 1
		}
		if i != none && visitor[i] == start+1 {
			return t.errorf(t.Line(i), "this event is among its own causes; leave the cause empty for a first event")
		}
	}
	return nil
}

// Name reads a cell that names something. It takes 7.0 for 7, which is how a
// column with gaps comes out of a data frame.
func Name(row sdk.SheetRow, column int) string {
	cell := row.Cell(column)
	whole := strings.TrimSuffix(strings.TrimSuffix(cell, ".0"), ",0")
	if len(whole) < len(cell) && whole != "" && strings.Trim(whole, "-0123456789") == "" {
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

// idIndex finds an event by its name. Most simulators number their events, so a
// name that is a number, after the same prefix as the first, takes 4 bytes in a
// page of its neighbours. Any other takes a map's entry.
type idIndex struct {
	prefix string
	pages  map[uint64]*[idsInPage]int32
	others map[string]int32
}

const idsInPage = 64

func (x *idIndex) number(id string) (uint64, bool) {
	digits, prefixed := strings.CutPrefix(id, x.prefix)
	if !prefixed || digits == "" || digits[0] < '0' || digits[0] > '9' || (digits[0] == '0' && len(digits) > 1) {
		return 0, false
	}
	n, err := strconv.ParseUint(digits, 10, 64)
	return n, err == nil
}

func (x *idIndex) add(id string, event int32) {
	if x.pages == nil {
		x.prefix = strings.Clone(strings.TrimRight(id, "0123456789"))
		x.pages, x.others = map[uint64]*[idsInPage]int32{}, map[string]int32{}
	}
	n, numbered := x.number(id)
	page := x.pages[n/idsInPage]
	// Numbers that lie far apart would each fill a page.
	if numbered && page == nil && len(x.pages) <= 1024+int(event)/8 {
		page = new([idsInPage]int32)
		x.pages[n/idsInPage] = page
	}
	if numbered && page != nil {
		page[n%idsInPage] = event + 1
	} else {
		x.others[strings.Clone(id)] = event
	}
}

// find returns none and false for an unknown name.
func (x *idIndex) find(id string) (int32, bool) {
	if n, numbered := x.number(id); numbered {
		if page := x.pages[n/idsInPage]; page != nil && page[n%idsInPage] > 0 {
			return page[n%idsInPage] - 1, true
		}
	}
	if event, known := x.others[id]; known {
		return event, true
	}
	return none, false
}

// lineIndex holds the events' lines, as the runs in which they follow each other.
type lineIndex []struct {
	event int32
	line  int
}

func (x *lineIndex) add(event int32, line int) {
	if x.of(event) != line {
		*x = append(*x, lineIndex{{event, line}}...)
	}
}

func (x lineIndex) of(event int32) int {
	after := sort.Search(len(x), func(i int) bool { return x[i].event > event })
	if after == 0 {
		return 0
	}
	return x[after-1].line + int(event-x[after-1].event)
}
