package traces

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"strconv"
	"strings"
)

// A record of ROSS's event trace is six words: sender, receiver, send time, receive
// time, a wall clock that is too coarse to use, and the length of the model's own
// data, which follows. The file has no header, and the byte order of its machine.
const (
	rossRecordBytes = 24
	// maxROSSData lies above any event, since ROSS builds a record on its stack.
	maxROSSData = 1 << 20
)

type rossRecord struct {
	sender, receiver, dataBytes uint32
	sent, received              float32
}

func decodeROSS(data []byte, order binary.ByteOrder) (r rossRecord, plausible bool) {
	r.sender, r.receiver = order.Uint32(data), order.Uint32(data[4:])
	r.sent, r.received = math.Float32frombits(order.Uint32(data[8:])), math.Float32frombits(order.Uint32(data[12:]))
	r.dataBytes = order.Uint32(data[20:])
	return r, r.sent >= 0 && r.received >= r.sent && r.received <= math.MaxFloat32 && r.dataBytes <= maxROSSData
}

// looksLikeROSS goes by ROSS's own ending, or else by the two zero bytes that end a
// record's length and that no text but UTF-32 has.
func looksLikeROSS(path string, head []byte) bool {
	if strings.HasSuffix(strings.ToLower(path), "evtrace.bin") {
		return true
	}
	if len(head) < rossRecordBytes || bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")) {
		return false
	}
	_, plausible := decodeROSS(head, binary.LittleEndian)
	return plausible && head[22] == 0 && head[23] == 0
}

func (b *builder) readROSS(file io.Reader) error {
	b.Format = ROSS
	if err := b.reserve(b.fileBytes / rossRecordBytes); err != nil {
		return err
	}
	s := sends{builder: b}
	entities := map[uint32]int32{}
	entity := func(id uint32) int32 {
		index, known := entities[id]
		if !known {
			index = b.entity(strconv.FormatUint(uint64(id), 10))
			entities[id] = index
		}
		return index
	}
	source := bufio.NewReaderSize(file, 1<<16)
	var last float32
	for offset := int64(0); offset < b.fileBytes; {
		data, err := source.Peek(rossRecordBytes)
		if err != nil {
			return b.errorf(0, "the file ends within event %d, at byte %d: it is cut short, or no ROSS event trace", len(b.Times)+1, offset)
		}
		r, plausible := decodeROSS(data, binary.LittleEndian)
		if !plausible {
			return b.errorf(0, "event %d, at byte %d, is sent at %g, received at %g and has %d bytes of data: the file is damaged, from a big-endian machine, or no ROSS event trace; %s",
				len(b.Times)+1, offset, r.sent, r.received, r.dataBytes, knownFormats)
		}
		skipped, err := source.Discard(rossRecordBytes + int(r.dataBytes))
		if err != nil {
			return b.errorf(0, "the file ends within event %d, at byte %d: it is cut short, or no ROSS event trace", len(b.Times)+1, offset)
		}
		offset += int64(skipped)
		last = max(last, r.received)
		s.addNumbered(entity(r.sender), float64(r.sent), entity(r.receiver), float64(r.received))
		if len(b.Names) > maxEntities {
			break
		}
	}
	if last == 0 && len(b.Times) > 0 {
		return b.errorf(0, "all its times are 0, so it is no ROSS event trace; %s", knownFormats)
	}
	s.warnOfCoarseTimes(float64(math.Nextafter32(last, math.MaxFloat32) - last))
	return s.end()
}

// warnOfCoarseTimes says when 32 bits cannot hold the shortest delays between entities.
func (s *sends) warnOfCoarseTimes(resolution float64) {
	least := math.Inf(1)
	for event, sender := range s.causes {
		if sender != s.Entities[event] {
			least = min(least, s.Times[event]-s.sendTimes[event])
		}
	}
	if least < 10*resolution {
		s.warnf("ROSS wrote the last times in steps of %g, and the least delay between entities is %g, so the lookahead may be too small; trace a shorter run", resolution, least)
	}
}
