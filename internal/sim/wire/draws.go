package wire

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
)

// DrawsMethod is the question for the next numbers of random streams, which take
// an interpreter a hundred times as long to work out. It has rows in place of JSON.
const DrawsMethod = "draws"

const (
	drawsRowBytes = 24
	maxDraws      = 1 << 24
)

// AppendDraws appends the answer to that question. A row of it is the low and high words of a PCG
// generator's state, and a count. Each gets the two words of the state after those numbers, and the numbers.
func AppendDraws(to, question []byte) ([]byte, error) {
	if len(question)%drawsRowBytes != 0 {
		return nil, fmt.Errorf("%s takes rows of %d bytes, and got %d bytes", DrawsMethod, drawsRowBytes, len(question))
	}
	room := uint64(maxDraws)
	var scratch [20]byte
	for ; len(question) > 0; question = question[drawsRowBytes:] {
		source, count := rand.NewPCG(little.Uint64(question[8:]), little.Uint64(question)), little.Uint64(question[16:])
		if count > room {
			return nil, fmt.Errorf("%s gives at most %d numbers at once", DrawsMethod, maxDraws)
		}
		room -= count
		stateAt := len(to)
		to = append(to, scratch[:16]...)
		for range count {
			to = little.AppendUint64(to, source.Uint64())
		}
		state, _ := source.AppendBinary(scratch[:0]) // "pcg:", the high word and the low; it never fails
		little.PutUint64(to[stateAt:], binary.BigEndian.Uint64(state[12:]))
		little.PutUint64(to[stateAt+8:], binary.BigEndian.Uint64(state[4:]))
	}
	return to, nil
}
