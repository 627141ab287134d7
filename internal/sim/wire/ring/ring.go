// Package ring carries messages between two processes that take turns, through
// shared memory. Each direction has one slot. A reader spins on its slot while
// that pays, and otherwise sleeps on a socket, which also tells it when the other
// process has gone. docs/protocol.md gives the layout.
package ring

import (
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
	"unsafe"
)

// The layout of one direction, in bytes.
const (
	sequenceAt = 0
	headerAt   = 4
	dataAt     = 8
	sleepingAt = slotBytes - 128 // on a cache line of its own
	tokenAt    = slotBytes - 64
	slotBytes  = 1 << 20
	capacity   = sleepingAt - dataAt
)

// A header is a length, a Form and these flags.
const (
	lengthMask = 1<<24 - 1
	moreFlag   = 1 << 24
	spinFlag   = 1 << 26
)

// Form says how to read a message.
type Form uint32

// The forms.
const (
	Protobuf  Form = 0
	Packed    Form = 1 << 25
	Crossings Form = 1 << 27
)

// maxMessageBytes is what gRPC may carry too.
const maxMessageBytes = 1 << 30

var errMalformed = errors.New("the shared memory holds a malformed message")

// Offer tells a plugin which of the files that it has inherited are the ring.
type Offer struct {
	Memory int `json:"memory"`
	Socket int `json:"socket"`
	// Token is also in the memory, so that a plugin behind a script which has
	// replaced those files can tell.
	Token string `json:"token"`
}

// End is one process's side. One goroutine at a time may use it; any may call Shutdown.
type End struct {
	memory         []byte
	in, out        slot
	socket         *os.File
	sent, received uint32
	message        []byte
	bell           [64]byte

	// The host has a policy, and the plugin spins when it is told to.
	policy  *spinPolicy
	spin    bool
	spinner spinner
	// bellAlways orders memory by system calls, for a peer that has no atomic operations.
	bellAlways bool
}

type slot []byte

func (s slot) word(at int) *atomic.Uint32 { return (*atomic.Uint32)(unsafe.Pointer(&s[at])) }

// RingAlways makes every message come with one byte on the socket.
func (e *End) RingAlways() { e.bellAlways = true }

// Yield makes this side offer its core to others while it spins. That pays only if the other side does too.
func (e *End) Yield() { e.spinner.yields = CanYield }

// Send sends a message, in several parts if it is large.
func (e *End) Send(message []byte, form Form) error {
	for len(message) > capacity {
		e.put(message[:capacity], moreFlag)
		if _, err := e.await(); err != nil {
			return err
		}
		message = message[capacity:]
	}
	e.put(message, uint32(form))
	return nil
}

// Receive waits for a message, which lasts until the next call. It returns io.EOF
// once the other side has gone.
func (e *End) Receive() (message []byte, form Form, err error) {
	e.message = e.message[:0]
	for {
		header, err := e.await()
		if err != nil {
			return nil, 0, err
		}
		length := int(header & lengthMask)
		if length > capacity || len(e.message)+length > maxMessageBytes {
			return nil, 0, errMalformed
		}
		e.message = append(e.message, e.in[dataAt:dataAt+length]...)
		if header&moreFlag == 0 {
			return e.message, Form(header) & (Packed | Crossings), nil
		}
		e.put(nil, 0)
	}
}

func (e *End) put(part []byte, flags uint32) {
	if e.policy != nil {
		e.spin = e.policy.next(e.spinner.yields)
	}
	if e.spin {
		flags |= spinFlag
	}
	copy(e.out[dataAt:], part)
	*(*uint32)(unsafe.Pointer(&e.out[headerAt])) = uint32(len(part)) | flags
	e.sent++
	e.out.word(sequenceAt).Store(e.sent)
	if e.bellAlways || e.out.word(sleepingAt).Load() != 0 {
		_, _ = e.socket.Write(e.bell[:1]) // if the reader has gone, the next wait tells
	}
}

// await returns the header of the next part.
func (e *End) await() (uint32, error) {
	e.received++
	var arrived bool
	if e.spin && !e.bellAlways {
		var took time.Duration
		arrived, took = e.spinner.spin(e.in.word(sequenceAt), e.received)
		e.policy.record(took)
	}
	if !arrived {
		if err := e.sleep(); err != nil {
			return 0, io.EOF // a reset means no more than an end
		}
	}
	header := e.in.word(headerAt).Load()
	e.spin = header&spinFlag != 0
	return header, nil
}

func (e *End) sleep() error {
	if e.bellAlways {
		_, err := e.socket.Read(e.bell[:1])
		return err
	}
	e.in.word(sleepingAt).Store(1)
	defer e.in.word(sleepingAt).Store(0)
	for e.in.word(sequenceAt).Load() != e.received {
		if _, err := e.socket.Read(e.bell[:]); err != nil {
			return err
		}
	}
	return nil
}
