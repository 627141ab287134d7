package traces

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/sdk"
)

// readDESMetrics reads the JSON that ns-3 writes when it is built with DES Metrics.
// Its "events" are rows of sender, send time, receiver and receive time, in ticks.
func (b *builder) readDESMetrics() error {
	b.Format = DESMetrics
	source, sink := io.Pipe()
	defer source.Close()
	go func() {
		sink.CloseWithError(sdk.ReadTextInParts(b.File, func(text string, _ int) error {
			b.collect()
			_, err := io.WriteString(sink, text)
			return err
		}))
	}()
	s, decoder := sends{builder: b}, json.NewDecoder(source)
	err := s.readJSON(decoder)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return b.errorf(0, "the JSON ends after %d events: the file is cut short", len(b.Times))
	case err != nil:
		return b.errorf(b.lineAt(decoder.InputOffset()), "after %d events: %v", len(b.Times), err)
	}
	b.warnf("DES Metrics lists events as they are scheduled, so the trace holds the cancelled ones too, and does not tell which links can be cut; simsim record ns3 does better")
	return s.end()
}

func (s *sends) readJSON(decoder *json.Decoder) error {
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		if name, _ := key.(string); strings.EqualFold(name, "events") {
			return s.readJSONEvents(decoder)
		}
		var skipped json.RawMessage
		if err := decoder.Decode(&skipped); err != nil {
			return err
		}
	}
	if _, err := decoder.Token(); err != nil {
		return err
	}
	return errors.New(`the JSON has no "events"; ` + knownFormats)
}

func (s *sends) readJSONEvents(decoder *json.Decoder) error {
	const secondsPerTick = 1e-9 // ns-3's default; the speed-up does not depend on it
	opening, err := decoder.Token()
	if err != nil {
		return err
	}
	if opening != json.Delim('[') {
		return errors.New(`"events" must be a list`)
	}
	var row []json.RawMessage
	cell := func(i int) string { return strings.Trim(string(row[i]), `"`) }
	for decoder.More() {
		if err := decoder.Decode(&row); err != nil {
			return err
		}
		if len(row) < 4 {
			return errors.New("an event must be a list of sender, send time, receiver and receive time")
		}
		sent, sentErr := strconv.ParseFloat(cell(1), 64)
		received, receivedErr := strconv.ParseFloat(cell(3), 64)
		ordered := sent >= 0 && received >= sent && received <= maxNumber
		if sentErr != nil || receivedErr != nil || !ordered {
			return fmt.Errorf("an event is sent at %.40q and received at %.40q; those must be numbers that rise from 0", cell(1), cell(3))
		}
		s.addSend(cell(0), sent*secondsPerTick, cell(2), received*secondsPerTick)
	}
	_, err = decoder.Token()
	return err
}

// lineAt is the line of the first word after an offset in the decoded text.
func (b *builder) lineAt(offset int64) (line int) {
	_ = sdk.ReadTextInParts(b.File, func(text string, firstLine int) error { // it has been read once
		if offset >= int64(len(text)) {
			offset -= int64(len(text))
			return nil
		}
		rest := strings.TrimLeft(text[offset:], ", \t\n")
		line = firstLine + strings.Count(text[:len(text)-len(rest)], "\n")
		return io.EOF
	})
	return line
}
