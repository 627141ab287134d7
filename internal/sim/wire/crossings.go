package wire

import (
	"errors"
	"math"

	"github.com/simsim-go/simsim/hardware"
)

// CarryRowsMethod is Carry with rows in place of JSON, which would take longer than the round trip.
const CarryRowsMethod = "carry_rows"

// crossingBytes is a departure, a size and the lengths of the two names that follow.
const crossingBytes = 24

var errMalformedCrossings = errors.New(CarryRowsMethod + " is malformed: a row is cut short")

// RowCarrier returns a function that calls CarryRowsMethod. Its result lasts until its next call.
func RowCarrier(on Caller) func([]hardware.Crossing) ([]float64, error) {
	var rows []byte
	var delays []float64
	return func(crossings []hardware.Crossing) ([]float64, error) {
		rows, delays = rows[:0], delays[:0]
		for _, c := range crossings {
			rows = appendFloat(appendFloat(rows, c.Departure), c.Size)
			rows = little.AppendUint32(rows, uint32(len(c.From)))
			rows = little.AppendUint32(rows, uint32(len(c.To)))
			rows = append(append(rows, c.From...), c.To...)
		}
		answer, err := on.Call(CarryRowsMethod, rows)
		if err != nil {
			return nil, err
		}
		if len(answer)%8 != 0 {
			return nil, errMalformedCrossings
		}
		for ; len(answer) > 0; answer = answer[8:] {
			delay := floatAt(answer)
			if math.IsNaN(delay) || math.IsInf(delay, 0) {
				return nil, errors.New("the network plugin gives a delay that is not finite")
			}
			delays = append(delays, delay)
		}
		return delays, nil
	}
}

// CarryServer answers that call, and reuses its memory.
type CarryServer struct {
	crossings []hardware.Crossing
	answer    []byte
}

// Serve returns an answer that lasts until its next call.
func (s *CarryServer) Serve(rows []byte, carry func([]hardware.Crossing) ([]float64, error)) ([]byte, error) {
	s.crossings, s.answer = s.crossings[:0], s.answer[:0]
	for len(rows) > 0 {
		if len(rows) < crossingBytes {
			return nil, errMalformedCrossings
		}
		from, to := uint64(little.Uint32(rows[16:])), uint64(little.Uint32(rows[20:]))
		if from+to > uint64(len(rows)-crossingBytes) {
			return nil, errMalformedCrossings
		}
		names := string(rows[crossingBytes:][:from+to])
		s.crossings = append(s.crossings, hardware.Crossing{From: names[:from], To: names[from:], Departure: floatAt(rows), Size: floatAt(rows[8:])})
		rows = rows[crossingBytes+len(names):]
	}
	delays, err := carry(s.crossings)
	for _, delay := range delays {
		s.answer = appendFloat(s.answer, delay)
	}
	return s.answer, err
}
