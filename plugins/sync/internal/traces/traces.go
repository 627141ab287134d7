// Package traces reads the events of a simulator's sequential run, from any of
// several formats, as a forest in which each event hangs from its cause. A file is
// read in one pass, into about 32 bytes an event.
package traces

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// The formats.
const (
	Recording  = "ns-3 recording"
	EventLog   = "OMNeT++ event log"
	ROSS       = "ROSS event trace"
	DESMetrics = "ns-3 DES Metrics"
	SendTable  = "table of sends"
	EventTable = "table of events"
)

const (
	none = -1
	// maxEvents is what the indexes can count, and far more than most memories hold.
	maxEvents = math.MaxInt32 - 1
	// maxEntities is as for the other applications.
	maxEntities = 10_000_000
	// maxNumber keeps sums and products of times and costs finite.
	maxNumber = 1e100
	// largeFile is the size from which garbage is worth collecting by hand.
	largeFile = 32 << 20
)

// Trace is the events of a run, in the file's order.
type Trace struct {
	File, Format string
	// Names are those of the entities, in order, with node9 before node10.
	Names    []string
	Times    []float64
	Entities []int32
	// Costs and Sizes are nil where the format has none.
	Costs []float64
	Sizes []float32
	// Links are those that the file declares, and those that its events use, each
	// with the least delay of either.
	Links    []pdes.Link
	Bonds    []pdes.Bond
	Warnings []string
	// Closest is the event that follows a cause on another entity by the least Delay.
	Closest struct {
		Delay float64
		Event int32
	}

	// An event's effects are firstEffects[event], then siblings[that], and so on.
	// An entity's events with no cause likewise begin at firstEvents[entity].
	firstEffects, siblings, firstEvents []int32
	lines                               lineIndex
}

// Effects yields the events that one has caused.
func (t *Trace) Effects(event int) iter.Seq[int32] { return t.chain(t.firstEffects[event]) }

// Uncaused yields an entity's events that have no cause.
func (t *Trace) Uncaused(entity int) iter.Seq[int32] { return t.chain(t.firstEvents[entity]) }

func (t *Trace) chain(first int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for event := first; event != none && yield(event); {
			event = t.siblings[event]
		}
	}
}

// Line is the line on which an event stands in an EventTable.
func (t *Trace) Line(event int32) int { return t.lines.of(event) }

// Read reads a trace, whose content tells its format.
func Read(path string) (*Trace, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, unreadable(path, err)
	}
	if info.Mode()&fs.ModeNamedPipe != 0 {
		return readPipe(path, file)
	}
	b := newBuilder(path, info.Size())
	b.collect() // an earlier run's trace
	head := make([]byte, 64)
	n, err := file.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, unreadable(path, err)
	}
	head = head[:n]
	switch {
	case len(head) > 0 && (bytes.HasPrefix(head, []byte(recordingMagic)) || strings.HasPrefix(recordingMagic, string(head))):
		err = b.readRecording(file)
	case looksLikeROSS(path, head):
		err = b.readROSS(file)
	case isBinary(head):
		err = b.errorf(0, "this is no trace, or a compressed one: %s", knownFormats)
	default:
		err = b.readText()
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

// readPipe works on a copy, since the start of a trace is read more than once.
func readPipe(path string, pipe io.Reader) (*Trace, error) {
	copied, err := os.CreateTemp("", "simsim-trace")
	if err != nil {
		return nil, err
	}
	defer os.Remove(copied.Name())
	_, err = io.Copy(copied, pipe)
	err = errors.Join(err, copied.Close())
	if err != nil {
		return nil, unreadable(path, err)
	}
	t, err := Read(copied.Name())
	if err != nil {
		return nil, sdk.InvalidFile(path, 0, "in a copy of this pipe, %v", err)
	}
	t.File = path
	return t, nil
}

func unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return sdk.InvalidFile(path, 0, "cannot read it: %v", err)
}

// isBinary looks for control characters other than the zeros of UTF-16, and for the
// marks of gzip and xz. A letter of UTF-16 may hold any byte, so a byte-order mark decides.
func isBinary(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) {
		return false
	}
	return bytes.ContainsAny(head, "\x01\x02\x03\x04\x1f") || bytes.HasPrefix(head, []byte("\xfd7zXZ"))
}

const knownFormats = "a trace is a recording of simsim record, an OMNeT++ event log, a ROSS event trace, the JSON of ns-3's DES Metrics, or a table"

// readText tells the text formats apart by their first words.
func (b *builder) readText() error {
	var start string
	found := errors.New("found")
	err := sdk.ReadTextInParts(b.File, func(text string, _ int) error {
		start = strings.TrimSpace(text)
		return found
	})
	if !errors.Is(err, found) {
		return err
	}
	if err := b.reserveLines(); err != nil {
		return err
	}
	switch {
	case strings.HasPrefix(start, "SB "), strings.HasPrefix(start, "E # "):
		return b.readEventLog()
	case strings.HasPrefix(start, "{"):
		return b.readDESMetrics()
	}
	return b.readTable()
}

// builder is a trace while it is read. Its entities are in order of appearance.
type builder struct {
	Trace
	fileBytes int64
	// room is how many events the columns are made for.
	room   int
	causes []int32
	byName map[string]int32
	// linkAt finds a link by its ends.
	linkAt map[[2]int32]int32
	// unlinked, if not empty, is why two entities with no declared link cannot be parted.
	unlinked string
}

func newBuilder(path string, size int64) *builder {
	return &builder{Trace: Trace{File: path}, fileBytes: size, byName: map[string]int32{}, linkAt: map[[2]int32]int32{}}
}

// collect keeps the garbage of a large file from doubling the memory. The columns
// hold no pointers, so it is quick.
func (b *builder) collect() {
	if b.fileBytes > largeFile {
		runtime.GC()
	}
}

// reserve makes room for events, so that no column is copied as it grows. Room
// that stays unused is never touched, and takes no memory.
func (b *builder) reserve(events int64) error {
	if events > maxEvents {
		return b.errorf(0, "the trace has more than the limit of %d events", maxEvents)
	}
	b.room = int(events)
	return nil
}

// reserveLines makes room for an event on each line.
func (b *builder) reserveLines() error {
	file, err := os.Open(b.File)
	if err != nil {
		return unreadable(b.File, err)
	}
	defer file.Close()
	lines, buffer := int64(1), make([]byte, 1<<16)
	for err == nil {
		var n int
		n, err = file.Read(buffer)
		lines += int64(bytes.Count(buffer[:n], []byte{'\n'}))
	}
	return b.reserve(min(lines, b.fileBytes/8, maxEvents))
}

// put appends to a column, which it makes at the first value.
func put[T any](column *[]T, room int, value T) {
	if *column == nil {
		*column = make([]T, 0, room)
	}
	*column = append(*column, value)
}

func (b *builder) add(entity, cause int32, time float64) {
	put(&b.Entities, b.room, entity)
	put(&b.causes, b.room, cause)
	put(&b.Times, b.room, max(time, 0)) // never -0, whose bits differ
}

func (b *builder) entity(name string) int32 {
	index, known := b.byName[name]
	if !known {
		name = strings.Clone(name) // or it would hold its part of the file in memory
		index = int32(len(b.Names))
		b.byName[name], b.Names = index, append(b.Names, name)
	}
	return index
}

// link notes a delay between two entities, and reports whether the pair is new.
func (b *builder) link(from, to int32, delay float64) bool {
	at, known := b.linkAt[[2]int32{from, to}]
	if known {
		b.Links[at].Delay = min(b.Links[at].Delay, delay)
		return false
	}
	b.linkAt[[2]int32{from, to}] = int32(len(b.Links))
	b.Links = append(b.Links, pdes.Link{From: from, To: to, Delay: delay})
	return true
}

func (b *builder) errorf(line int, format string, args ...any) error {
	return sdk.InvalidFile(b.File, line, format, args...)
}

func (b *builder) warnf(format string, args ...any) {
	b.Warnings = append(b.Warnings, fmt.Sprintf(format, args...))
}

func (b *builder) finish() (*Trace, error) {
	switch {
	case len(b.Times) == 0:
		return nil, b.errorf(0, "the trace has no events")
	case len(b.Names) > maxEntities:
		return nil, b.errorf(0, "the trace has %d entities; the limit is %d", len(b.Names), maxEntities)
	}
	b.collect()
	b.linkCauses()
	b.sortEntities()
	b.chainEffects()
	t := b.Trace
	return &t, nil
}

// linkCauses adds the links that the events use.
func (b *builder) linkCauses() {
	b.Links, b.Closest.Delay = append([]pdes.Link{}, b.Links...), math.Inf(1)
	for event, cause := range b.causes {
		if cause == none || b.Entities[cause] == b.Entities[event] {
			continue
		}
		from, to, delay := b.Entities[cause], b.Entities[event], delayBetween(b.Times[cause], b.Times[event])
		if delay < b.Closest.Delay {
			b.Closest.Delay, b.Closest.Event = delay, int32(event)
		}
		undeclared := b.link(from, to, delay)
		if undeclared && b.unlinked != "" {
			b.Bonds = append(b.Bonds, pdes.Bond{A: from, B: to, Why: b.unlinked})
		}
	}
}

// delayBetween is to - from, made smaller if adding it to from would round above to.
func delayBetween(from, to float64) float64 {
	d := to - from
	for from+d > to {
		d = math.Nextafter(d, 0)
	}
	return d
}

func (b *builder) sortEntities() {
	slices.SortFunc(b.Names, compareNames)
	sorted := make([]int32, len(b.Names))
	for i, name := range b.Names {
		sorted[b.byName[name]] = int32(i)
	}
	for i, entity := range b.Entities {
		b.Entities[i] = sorted[entity]
	}
	for i, link := range b.Links {
		b.Links[i].From, b.Links[i].To = sorted[link.From], sorted[link.To]
	}
	for i, bond := range b.Bonds {
		b.Bonds[i].A, b.Bonds[i].B = sorted[bond.A], sorted[bond.B]
	}
}

// compareNames puts node9 before node10.
func compareNames(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(strings.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), len(a)-len(b), strings.Compare(a, b))
}

// chainEffects turns the causes into lists of effects, in their own memory.
func (b *builder) chainEffects() {
	b.firstEffects = slices.Repeat([]int32{none}, len(b.causes))
	b.firstEvents = slices.Repeat([]int32{none}, len(b.Names))
	b.siblings = b.causes
	for event, cause := range slices.Backward(b.causes) {
		first := &b.firstEvents[b.Entities[event]]
		if cause != none {
			first = &b.firstEffects[cause]
		}
		b.siblings[event], *first = *first, int32(event)
	}
}
