package wire

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"

	"google.golang.org/protobuf/proto"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// PackedMethod is the call that carries events and actions as rows of fixed size
// in place of JSON. An interpreter reads those far faster than protobuf's columns.
const PackedMethod = "packed"

const (
	headerBytes = 24
	rowBytes    = 32
	// eventOp opens the rows of one handler.
	eventOp = 255
)

var (
	little           = binary.LittleEndian
	errMalformedRows = errors.New("a packed reply is malformed: it is cut short, or names an unknown kind")
)

func appendFloat(to []byte, x float64) []byte { return little.AppendUint64(to, math.Float64bits(x)) }

func floatAt(row []byte) float64 { return math.Float64frombits(little.Uint64(row)) }

// AppendAgenda appends a packed request.
func AppendAgenda(to []byte, agenda *kernel.Agenda) []byte {
	to = appendFloat(to, agenda.Until)
	for _, count := range [...]int{len(agenda.Events), agenda.Certain, agenda.Most, 0} {
		to = little.AppendUint32(to, uint32(count))
	}
	for i := range agenda.Events {
		e := &agenda.Events[i]
		to = appendFloat(to, e.Time)
		order := int32(i - len(agenda.Events))
		for _, word := range [...]uint32{uint32(order), uint32(e.From), uint32(e.To), uint32(e.Kind), e.Handle, causeOf(e)} {
			to = little.AppendUint32(to, word)
		}
	}
	if agenda.Timing != nil {
		text, _ := json.Marshal(agenda.Timing) // its numbers are finite
		to = append(to, text...)
	}
	return to
}

// UnpackCertain appends to events those of a packed request that are due in any case.
func UnpackCertain(events []kernel.Event, request []byte) ([]kernel.Event, error) {
	if len(request) < headerBytes || uint64(little.Uint32(request[12:]))*rowBytes > uint64(len(request)-headerBytes) {
		return events, errors.New("a packed request is cut short")
	}
	for i := range int(little.Uint32(request[12:])) {
		row := request[headerBytes+i*rowBytes:]
		e := kernel.Event{
			Time: floatAt(row), From: int32(little.Uint32(row[12:])), To: int32(little.Uint32(row[16:])),
			Kind: uint16(little.Uint32(row[20:])), Handle: little.Uint32(row[24:]),
		}
		setCause(&e, little.Uint32(row[28:]))
		events = append(events, e)
	}
	return events, nil
}

// AppendOutcome appends a packed reply.
func AppendOutcome(to []byte, out *kernel.Outcome, newKinds []string, problem *Problem) ([]byte, error) {
	var notes []byte
	if len(newKinds) > 0 || problem != nil {
		var err error
		notes, err = proto.Marshal(&Actions{NewKinds: newKinds, Problem: problem})
		if err != nil {
			return to, err
		}
	}
	to = append(little.AppendUint32(to, uint32(len(notes))), notes...)
	first := 0
	for i, end := range out.Ends {
		e := &out.Events[i]
		to = appendRow(to, &kernel.Action{Op: eventOp, LP: e.To, Kind: e.Kind, Handle: e.Handle, Value: e.Time})
		for ; first < end; first++ {
			to = appendRow(to, &out.Actions[first])
		}
	}
	return to, nil
}

func appendRow(to []byte, a *kernel.Action) []byte {
	for _, word := range [...]uint32{uint32(a.Op), uint32(a.LP), uint32(a.Kind), a.Handle} {
		to = little.AppendUint32(to, word)
	}
	return appendFloat(appendFloat(to, a.Value), a.Size)
}

// grown has room for n more, and for twice that if it is new.
func grown[S ~[]E, E any](s S, n int) S {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(make(S, 0, len(s)+2*n), s...)
}

// UnpackOutcome appends a packed reply to out. It returns the plugin's problem
// with the event after those, if it had one.
func UnpackOutcome(reply []byte, kinds *kernel.Kinds, out *kernel.Outcome) (*Problem, error) {
	if len(reply) < 4 || uint64(little.Uint32(reply)) > uint64(len(reply)-4) {
		return nil, errMalformedRows
	}
	rowsAt := 4 + int(little.Uint32(reply))
	rows := reply[rowsAt:]
	var problem *Problem
	if rowsAt > 4 {
		var notes Actions
		if proto.Unmarshal(reply[4:rowsAt], &notes) != nil || len(kinds.Names())+len(notes.NewKinds) > kernel.MaxKinds {
			return nil, errMalformedRows
		}
		for _, name := range notes.NewKinds {
			kinds.Add(name)
		}
		problem = notes.Problem
	}
	if len(rows)%rowBytes != 0 || (len(rows) > 0 && little.Uint32(rows) != eventOp) {
		return nil, errMalformedRows
	}
	// Growing bit by bit would touch five times the memory.
	count := len(rows) / rowBytes
	out.Actions, out.Events = grown(out.Actions, count), grown(out.Events, count)
	for ; len(rows) > 0; rows = rows[rowBytes:] {
		op, lp, kind, handle := little.Uint32(rows), int32(little.Uint32(rows[4:])), little.Uint32(rows[8:]), little.Uint32(rows[12:])
		value, size := floatAt(rows[16:]), floatAt(rows[24:])
		if op == eventOp {
			out.Events = append(out.Events, kernel.Event{Time: value, To: lp, Kind: uint16(kind), Handle: handle})
			out.Ends = append(out.Ends, len(out.Actions))
			continue
		}
		a := out.Actions.Add(kernel.Op(min(op, math.MaxUint8)))
		a.LP, a.Kind, a.Handle, a.Value, a.Size = lp, uint16(kind), handle, value, size
		if hasKind(a.Op) && int(kind) >= len(kinds.Names()) {
			return nil, errMalformedRows
		}
		out.Ends[len(out.Ends)-1]++
	}
	return problem, nil
}
