package traces

import (
	"cmp"
	"slices"
	"sort"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
)

// sends is a trace that gives each event's sender and time of sending in place of
// its cause. Until end, the builder's causes hold the senders.
type sends struct {
	*builder
	sendTimes []float64
	// withoutNode counts the events with no receiver.
	withoutNode int
}

// noEntity is how ns-3 writes the sender or receiver of an event outside any node.
func noEntity(name string) bool { return name == "-1" || name == "4294967295" }

func (s *sends) addSend(sender string, sent float64, receiver string, received float64) {
	from := int32(none)
	if sender != "" && !noEntity(sender) {
		from = s.entity(sender)
	}
	to := from
	switch {
	case !noEntity(receiver):
		to = s.entity(receiver)
	case from == none:
		to = s.entity("0")
		s.withoutNode++
	default:
		s.withoutNode++
	}
	s.addNumbered(from, sent, to, received)
}

func (s *sends) addNumbered(sender int32, sent float64, receiver int32, received float64) {
	s.add(receiver, sender, received)
	put(&s.sendTimes, s.room, sent)
}

// end finds each cause: the sender's event at the time of sending. Of several it
// takes the last, which cannot promise more parallelism than there was. An event
// sent without delay must come after its cause in the file, so there is no cycle.
func (s *sends) end() error {
	order, starts := s.byEntityAndTime()
	cursors := slices.Clone(starts)
	unmatched := 0
	for event, sender := range s.causes {
		if sender == none {
			continue
		}
		sent, instant := s.sendTimes[event], s.sendTimes[event] == s.Times[event]
		own := order[starts[sender]:starts[sender+1]]
		after := searchNear(len(own), int(cursors[sender]-starts[sender]), func(i int) bool {
			time := s.Times[own[i]]
			return time > sent || instant && time == sent && int(own[i]) >= event
		})
		cursors[sender] = starts[sender] + int32(after)
		if after > 0 && s.Times[own[after-1]] == sent {
			s.causes[event] = own[after-1]
			continue
		}
		s.causes[event] = none
		if sent > 0 {
			unmatched++
		}
		if sent > 0 && sender != s.Entities[event] {
			s.link(sender, s.Entities[event], delayBetween(sent, s.Times[event]))
		}
	}
	if unmatched > 0 {
		s.warnf("%d of the trace's %d events were sent at a time at which their sender has no event; they count as having no cause, which flatters the speed-up", unmatched, len(s.Times))
	}
	s.warnOfEventsWithoutNode(s.withoutNode)
	return nil
}

// warnOfEventsWithoutNode passes over the few events, such as the one that stops the run, that every program has.
func (b *builder) warnOfEventsWithoutNode(events int) {
	if events > max(8, len(b.Times)/100) {
		b.warnf("%d of the trace's %d events belong to no node, and count as their cause's or the first node's; in a parallel run, each rank may have such events of its own", events, len(b.Times))
	}
}

// searchNear is sort.Search for an answer that most likely lies close to hint.
func searchNear(n, hint int, holds func(int) bool) int {
	low, high := hint, hint
	for step := 1; low > 0 && holds(low-1); step *= 2 {
		low = max(0, low-step)
	}
	for step := 1; high < n && !holds(high); step *= 2 {
		high = min(n, high+step)
	}
	return low + sort.Search(high-low, func(i int) bool { return holds(low + i) })
}

// byEntityAndTime orders the events. An entity's are order[starts[entity]:starts[entity+1]].
func (s *sends) byEntityAndTime() (order, starts []int32) {
	order, starts = make([]int32, len(s.Times)), make([]int32, len(s.Names)+1)
	for _, entity := range s.Entities {
		starts[entity+1]++
	}
	for entity := range s.Names {
		starts[entity+1] += starts[entity]
	}
	next := slices.Clone(starts)
	for event, entity := range s.Entities {
		order[next[entity]] = int32(event)
		next[entity]++
	}
	byTime := func(a, b int32) int { return cmp.Or(cmp.Compare(s.Times[a], s.Times[b]), cmp.Compare(a, b)) }
	for entity := range s.Names {
		slices.SortFunc(order[starts[entity]:starts[entity+1]], byTime)
	}
	return order, starts
}

var sendColumns = []string{
	"sender|source|src|from|source lp|src lp|sender lp|source object",
	"send time|sent|sent at|send ts|send vts|send timestamp|sending time",
	"receiver|destination|dest|dst|to|target|dest lp|destination lp|receiver lp|destination object",
	"receive time|received|received at|recv time|recv ts|recv vts|receive timestamp|receive ts|arrival time",
}

// sendTable reads rows of sender, send time, receiver, receive time and perhaps size.
type sendTable struct {
	sends
	sender, sent, receiver, received, size int
}

// readSendHeader returns nil if the sheet is no table of sends. The tables of
// warped2 have no header, and the columns in this order.
func (b *builder) readSendHeader(sheet *sdk.Sheet) (rowReader, error) {
	at := []int{0, 1, 2, 3, none}
	switch {
	case sheet.HasHeader(sendColumns[:2]), sheet.HasHeader(sendColumns[2:]):
		var err error
		at, err = sheet.Header(sendColumns, "size|bytes|event size")
		if err != nil {
			return nil, err
		}
	case len(sheet.Rows) == 0 || !isSend(sheet, sheet.Rows[0]):
		return nil, nil
	default:
		b.warnf("the table has no header, so its columns are taken as sender, send time, receiver, receive time and size")
		if len(sheet.Rows[0].Cells) > 4 {
			at[4] = 4
		}
	}
	b.Format = SendTable
	return &sendTable{sends{builder: b}, at[0], at[1], at[2], at[3], at[4]}, nil
}

func isSend(sheet *sdk.Sheet, row sdk.SheetRow) bool {
	_, sentErr := sheet.Number(row, 1)
	_, receivedErr := sheet.Number(row, 3)
	return sentErr == nil && receivedErr == nil && len(row.Cells) <= 5
}

func (t *sendTable) row(sheet *sdk.Sheet, row sdk.SheetRow) error {
	sent, err := amount(sheet, row, t.sent, "send time")
	if err != nil {
		return err
	}
	received, err := amount(sheet, row, t.received, "receive time")
	receiver := Name(row, t.receiver)
	switch {
	case err != nil:
		return err
	case receiver == "":
		return sheet.Errorf(row, "each row needs a receiver")
	case received < sent:
		return sheet.Errorf(row, "the receive time %s is before the send time %s", formatTime(received), formatTime(sent))
	}
	if t.size != none {
		var size float64
		if row.Cell(t.size) != "" {
			size, err = amount(sheet, row, t.size, "size")
		}
		put(&t.Sizes, t.room, float32(min(size, maxSize)))
	}
	t.addSend(Name(row, t.sender), sent, receiver, received)
	return err
}

// maxSize keeps a size within a float32.
const maxSize = 1e30

func formatTime(t float64) string { return strconv.FormatFloat(t, 'g', -1, 64) }
