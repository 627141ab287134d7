package trace

import (
	"fmt"
	"os"
	"unsafe"
)

// step is what the critical path needs of a Hop.
type step struct {
	cause           uint64
	split           Split
	from, to        int32 // processors
	kind, causeKind uint16
}

const blockSteps = 1 << 16

// journal holds a step for each event: one block in memory, and the rest in a
// temporary file. It is written to the end, and then read backward.
type journal struct {
	block []step
	first uint64 // the index of block[0]
	file  *os.File
	err   error
}

func (j *journal) bytes() (block []byte, offset int64) {
	const size = unsafe.Sizeof(step{})
	return unsafe.Slice((*byte)(unsafe.Pointer(&j.block[0])), blockSteps*size), int64(j.first) * int64(size)
}

func (j *journal) add(s step) {
	if len(j.block) == blockSteps {
		if j.file == nil && j.err == nil {
			j.file, j.err = os.CreateTemp("", "simsim-path")
			if j.err == nil {
				_ = os.Remove(j.file.Name()) // where the system allows it, not even a kill leaves the file behind
			}
		}
		if j.err == nil {
			_, j.err = j.file.WriteAt(j.bytes())
		}
		j.block, j.first = j.block[:0], j.first+blockSteps
	}
	j.block = append(j.block, s)
}

// of returns the step to an event that is no later than the last one asked for.
func (j *journal) of(event uint64) (step, error) {
	index := event - 1
	if index < j.first && j.err == nil {
		j.block, j.first = j.block[:blockSteps], index-index%blockSteps
		_, j.err = j.file.ReadAt(j.bytes())
	}
	if j.err != nil {
		return step{}, fmt.Errorf("the critical path needs room for a temporary file: %w", j.err)
	}
	return j.block[index-j.first], nil
}

func (j *journal) close() {
	if j.file != nil { // its content is no longer needed
		_ = j.file.Close()
		_ = os.Remove(j.file.Name())
	}
}
