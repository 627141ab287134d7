package traces

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// eventLog reads an OMNeT++ event log of version 4, 5 or 6. A line is a code, then
// keys and values. Its entities are the simple modules.
type eventLog struct {
	*builder
	line   int
	fields []string
	err    error

	modules map[int64]*module
	// connections lead from one gate to the next, in the order of the file.
	connections map[gate]gate
	sources     []gate
	delays      map[gate]float64
	bonded      map[[2]int32]bool

	// numbers are the runs of consecutive event numbers, each with its first event.
	numbers []numberRun
	number  int64
	// messages are those sent and not yet delivered; sending is the last of them.
	messages map[int64]*message
	sending  *message
	uncaused int
	// ended says that the entry with which OMNeT++ closes a run has come.
	ended bool
}

type module struct {
	path     string
	parent   *module
	compound bool
}

type gate struct{ module, id int64 }

type message struct {
	bytes, delay float64
	direct       bool
}

type numberRun struct {
	number int64
	event  int32
}

func (b *builder) readEventLog() error {
	b.Format = EventLog
	b.room /= 3 // an event has its own line, one for what caused it, and an empty one
	l := &eventLog{
		builder: b, modules: map[int64]*module{}, connections: map[gate]gate{}, delays: map[gate]float64{},
		bonded: map[[2]int32]bool{}, messages: map[int64]*message{}, sending: &message{},
	}
	err := sdk.ReadTextInParts(b.File, func(text string, firstLine int) error {
		l.line = firstLine
		for line := range strings.Lines(text) {
			l.entry(strings.TrimSpace(line))
			if !l.ended && !strings.HasSuffix(line, "\n") && strings.TrimSpace(line) != "" {
				return b.errorf(l.line, "the log is cut short, within this line; copy it again, or delete the line")
			}
			if l.err != nil {
				return l.err
			}
			l.line++
		}
		b.collect()
		return nil
	})
	if err != nil {
		return err
	}
	l.linkIdleConnections()
	if l.uncaused > 0 {
		b.warnf("the causes of %d of the log's %d events are not in it, which flatters the speed-up", l.uncaused, len(b.Times))
	}
	if !l.ended {
		b.warnf("the log has no SE entry at its end, so it may be cut short; the sequential run's time must be that of its %d events", len(b.Times))
	}
	return nil
}

func (l *eventLog) entry(line string) {
	code, rest, _ := strings.Cut(line, " ")
	var act func()
	switch code {
	case "E":
		act = l.event
	case "MC", "MF":
		act = l.addModule
	case "CC", "CF":
		act = l.connect
	case "BS":
		act = l.beginSend
	case "SH":
		act = l.hop
	case "SD":
		l.sending.direct = true
	case "SE":
		l.ended = true
	case "CE", "DM":
		act = func() { delete(l.messages, l.whole("id", none)) }
	case "CMB", "MB":
		act = l.call
	}
	if act != nil {
		l.split(rest)
		act()
	}
}

// split cuts a line into words. A quoted one may hold spaces and escaped quotes.
func (l *eventLog) split(text string) {
	l.fields = l.fields[:0]
	for text != "" {
		word, rest, _ := strings.Cut(text, " ")
		if text[0] == '"' {
			end := 1
			for ; end < len(text) && text[end] != '"'; end++ {
				if text[end] == '\\' {
					end++
				}
			}
			word, rest = text[1:min(end, len(text))], text[min(end+1, len(text)):]
		}
		l.fields, text = append(l.fields, word), strings.TrimLeft(rest, " ")
	}
}

func (l *eventLog) text(key string) string {
	for i := 0; i+1 < len(l.fields); i += 2 {
		if l.fields[i] == key {
			return l.fields[i+1]
		}
	}
	return ""
}

func (l *eventLog) fail(format string, args ...any) {
	l.err = cmp.Or(l.err, l.errorf(l.line, format, args...))
}

// required, in place of a default, makes a key's absence an error.
const required = math.MinInt64

func (l *eventLog) whole(key string, absent int64) int64 {
	text := l.text(key)
	if text == "" && absent != required {
		return absent
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		l.fail("%s must be a whole number, not %.40q", key, text)
	}
	return n
}

func (l *eventLog) amount(key, absent string) float64 {
	text := cmp.Or(l.text(key), absent)
	x, err := strconv.ParseFloat(text, 64)
	if inRange := x >= 0 && x <= maxNumber; err != nil || !inRange {
		l.fail("%s must be a number from 0 to %g, not %.40q", key, maxNumber, text)
		return 0
	}
	return x
}

func (l *eventLog) addModule() {
	const longestPath = 4096
	id, name := l.whole("id", required), l.text("n")
	if l.modules[id] != nil {
		return
	}
	m := &module{path: strings.Clone(name), parent: l.modules[l.whole("pid", none)], compound: l.text("cm") == "1"}
	if m.parent != nil {
		m.path = m.parent.path + "." + name
	}
	if len(m.path) > longestPath {
		l.fail("the module's path is longer than the limit of %d bytes", longestPath)
	}
	l.modules[id] = m
	if !m.compound {
		l.entity(m.path)
	}
}

// entityOf names a module that the log does not describe by its number.
func (l *eventLog) entityOf(id int64) int32 {
	if m := l.modules[id]; m != nil {
		return l.entity(m.path)
	}
	return l.entity("module" + strconv.FormatInt(id, 10))
}

func (l *eventLog) connect() {
	source := gate{l.whole("sm", required), l.whole("sg", required)}
	if _, known := l.connections[source]; !known {
		l.sources = append(l.sources, source)
	}
	l.connections[source] = gate{l.whole("dm", required), l.whole("dg", required)}
}

func (l *eventLog) beginSend() {
	const bitsPerByte = 8
	l.sending = &message{bytes: min(l.amount("l", "0")/bitsPerByte, maxSize)}
	l.messages[l.whole("id", required)] = l.sending
}

func (l *eventLog) hop() {
	delay := l.amount("pd", "0")
	l.sending.delay += delay
	l.delays[gate{l.whole("sm", required), l.whole("sg", required)}] = delay
}

// call ties two modules of which one calls the other. The kernel's own calls, which
// come from compound modules, do not count.
func (l *eventLog) call() {
	from, to := l.modules[l.whole("sm", required)], l.modules[l.whole("tm", required)]
	if from != nil && to != nil && !from.compound && !to.compound {
		l.bond(l.entity(from.path), l.entity(to.path), "call each other's methods")
	}
}

func (l *eventLog) bond(a, b int32, why string) {
	if pair := [2]int32{min(a, b), max(a, b)}; a != b && !l.bonded[pair] {
		l.bonded[pair] = true
		l.Bonds = append(l.Bonds, pdes.Bond{A: a, B: b, Why: why})
	}
}

func (l *eventLog) event() {
	number, time := l.whole("#", required), l.amount("t", "")
	moduleID, causeNumber, messageID := l.whole("m", required), l.whole("ce", none), l.whole("msg", none)
	index := int32(len(l.Times))
	switch {
	case number == 0 || l.err != nil: // event 0 is the initialisation
		return
	case number <= l.number:
		l.fail("event %d follows event %d; a log holds one run", number, l.number)
	case index > 0 && time < l.Times[index-1]:
		l.fail("the time %s is before that of the last event, %s", formatTime(time), formatTime(l.Times[index-1]))
	}
	cause, entity := l.eventNumbered(causeNumber), l.entityOf(moduleID)
	if cause == none && causeNumber > 0 {
		l.uncaused++
	}
	if index == 0 || number != l.number+1 {
		l.numbers = append(l.numbers, numberRun{number, index})
	}
	l.number = number
	l.add(entity, cause, time)
	m := l.messages[messageID]
	delete(l.messages, messageID)
	if m == nil {
		put(&l.Sizes, l.room, 0)
		return
	}
	put(&l.Sizes, l.room, float32(m.bytes))
	switch {
	case cause == none || l.Entities[cause] == entity:
	case m.direct:
		l.bond(l.Entities[cause], entity, "exchange messages by sendDirect")
	default:
		l.link(l.Entities[cause], entity, m.delay)
	}
}

func (l *eventLog) eventNumbered(number int64) int32 {
	at, found := slices.BinarySearchFunc(l.numbers, number, func(r numberRun, n int64) int { return cmp.Compare(r.number, n) })
	if !found {
		at--
	}
	if at < 0 {
		return none
	}
	end := int32(len(l.Times))
	if at+1 < len(l.numbers) {
		end = l.numbers[at+1].event
	}
	if run := l.numbers[at]; number-run.number < int64(end-run.event) {
		return run.event + int32(number-run.number)
	}
	return none
}

// linkIdleConnections deals with the connections that no message of the log used.
// OMNeT++ takes its lookahead from them too, but the log tells a delay only when a
// message passes. Modules that lie side by side within a node most likely have none.
func (l *eventLog) linkIdleConnections() {
	unknown := 0
	for _, source := range l.sources {
		from := l.modules[source.module]
		if from == nil || from.compound {
			continue
		}
		to, delay, known := l.follow(source)
		if to == nil || to == from {
			continue
		}
		a, b := l.entity(from.path), l.entity(to.path)
		_, used := l.linkAt[[2]int32{a, b}]
		back, usedBack := l.linkAt[[2]int32{b, a}]
		switch {
		case used:
		case known:
			l.link(a, b, delay)
		case usedBack:
			l.link(a, b, l.Links[back].Delay)
		case from.parent == to.parent && from.parent != nil && from.parent.parent != nil:
			l.bond(a, b, "are connected within one compound module, with no known delay")
		default:
			unknown++
		}
	}
	if unknown > 0 {
		l.warnf("no message of the log uses %d of its connections, so their delays are unknown; a partition may cut a short one, and then has less lookahead than predicted", unknown)
	}
}

// follow goes along connections to a simple module.
func (l *eventLog) follow(at gate) (end *module, delay float64, known bool) {
	const mostHops = 256
	known = true
	for range mostHops {
		next, connected := l.connections[at]
		end = l.modules[next.module]
		if !connected || end == nil {
			break
		}
		hop, seen := l.delays[at]
		delay, known = delay+hop, known && seen
		if !end.compound {
			return end, delay, known
		}
		at = next
	}
	return nil, 0, false
}
