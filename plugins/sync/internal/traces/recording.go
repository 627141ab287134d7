package traces

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
)

// The format that simsim record writes. docs/simulator-traces.md defines it.
const (
	recordingMagic   = "SIMTRACE"
	recordingVersion = 1
)

type recordingHeader struct {
	Magic          [8]byte
	Version, Flags uint32
	// Length is that of the header and the whole records. It grows with each, so a
	// program that is killed leaves a trace that can be read.
	Length         uint64
	Events         uint64
	TicksPerSecond float64
	// WithoutNode counts the events that had no node.
	WithoutNode uint64
	_           [16]byte
}

// The flags.
const (
	finished    = 1 << iota // the program reached Simulator::Destroy, or its exit
	hasTopology             // nodes that exchange events without a link cannot be parted
	outOfSpace
)

// The tags that begin a record. An event's is tagEvent plus its entity.
const (
	tagEntity = iota
	tagLink
	tagSharedChannel
	tagEvent
)

// recording reads the records, and keeps the first error.
type recording struct {
	*builder
	source         *bufio.Reader
	ticksPerSecond float64
	now            uint64
	err            error
}

var errOutOfRange = errors.New("a number is out of range")

func (b *builder) readRecording(file io.Reader) error {
	b.Format = Recording
	var h recordingHeader
	headerBytes := uint64(binary.Size(h))
	err := binary.Read(file, binary.LittleEndian, &h)
	switch {
	case err != nil:
		return b.errorf(0, "the recording is cut short, within its header")
	case h.Version != recordingVersion:
		return b.errorf(0, "the recording has format version %d, and this simsim reads version %d; use a newer simsim", h.Version, recordingVersion)
	case h.Length > uint64(b.fileBytes):
		return b.errorf(0, "the recording is cut short: it has %d of its %d bytes; copy or record it again", b.fileBytes, h.Length)
	case h.Length < headerBytes, h.Events > h.Length/5, !(h.TicksPerSecond >= 1e-9 && h.TicksPerSecond <= 1e18):
		return b.errorf(0, "the recording's header is damaged")
	}
	if err := b.reserve(int64(h.Events) + 1); err != nil {
		return err
	}
	r := recording{builder: b, source: bufio.NewReaderSize(io.LimitReader(file, int64(h.Length-headerBytes)), 1<<16), ticksPerSecond: h.TicksPerSecond}
	for r.more() {
		r.record()
	}
	// A kill may fall between the two counts of the last event.
	if read := uint64(len(b.Times)); r.err == nil && (read < h.Events || read > h.Events+1) {
		r.err = errors.New("its header counts " + strconv.FormatUint(h.Events, 10))
	}
	if r.err != nil {
		return b.errorf(0, "the recording is damaged after %d events: %v", len(b.Times), r.err)
	}
	if h.Flags&hasTopology != 0 {
		b.unlinked = "exchange events with no point-to-point link between them"
	}
	switch {
	case h.Flags&outOfSpace != 0:
		b.warnf("the disk filled up during the recording, so the trace ends after %d events", len(b.Times))
	case h.Flags&finished == 0:
		b.warnf("the recorded program crashed or was killed, so the trace ends after %d events", len(b.Times))
	}
	b.warnOfEventsWithoutNode(int(min(h.WithoutNode, h.Events)))
	return nil
}

func (r *recording) more() bool {
	_, err := r.source.Peek(1)
	if r.err == nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return r.err == nil && err == nil
}

// number reads one that must lie below limit.
func (r *recording) number(limit uint64) uint64 {
	n, err := binary.ReadUvarint(r.source)
	if err == nil && n >= limit {
		err = errOutOfRange
	}
	if err != nil {
		r.err = cmp.Or(r.err, err)
		return 0
	}
	return n
}

func (r *recording) record() {
	entities := uint64(len(r.Names))
	switch tag := r.number(tagEvent + entities); tag {
	case tagEntity:
		name := "node" + strconv.FormatUint(r.number(math.MaxUint32), 10)
		if uint64(r.entity(name)) != entities {
			r.err = cmp.Or(r.err, errors.New("it has two of "+name))
		}
	case tagLink:
		a, b := int32(r.number(entities)), int32(r.number(entities))
		delay := float64(r.number(math.MaxInt64)) / r.ticksPerSecond
		if a != b {
			r.link(a, b, delay)
			r.link(b, a, delay)
		}
	case tagSharedChannel:
		a, b := int32(r.number(entities)), int32(r.number(entities))
		r.Bonds = append(r.Bonds, pdes.Bond{A: a, B: b, Why: "share a channel that is not point-to-point"})
	default:
		r.event(int32(tag - tagEvent))
	}
}

func (r *recording) event(entity int32) {
	const secondsPerNanosecond = 1e-9
	index := len(r.Times)
	r.now += r.number(math.MaxUint64 - r.now)
	cause := int32(none)
	if distance := r.number(uint64(index) + 1); distance > 0 {
		cause = int32(index - int(distance))
	}
	r.add(entity, cause, float64(r.now)/r.ticksPerSecond)
	put(&r.Costs, r.room, float64(r.number(math.MaxInt64))*secondsPerNanosecond)
	put(&r.Sizes, r.room, float32(r.number(math.MaxUint32+1)))
}
