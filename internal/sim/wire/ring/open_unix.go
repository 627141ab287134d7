//go:build unix

package ring

import (
	"crypto/rand"
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// New makes the host's end. The plugin must inherit the files, as its 3 and 4, and
// the caller closes them then. No other process can reach either.
func New() (*End, Offer, []*os.File, error) {
	file, err := memoryFile()
	if err != nil {
		return nil, Offer{}, nil, err
	}
	var memory []byte
	err = file.Truncate(2 * slotBytes)
	if err == nil {
		memory, err = mapShared(int(file.Fd()))
	}
	if err != nil {
		file.Close()
		return nil, Offer{}, nil, err
	}
	own, other, err := socketPair()
	if err != nil {
		return nil, Offer{}, nil, errors.Join(err, file.Close(), unix.Munmap(memory))
	}
	offer := Offer{Memory: 3, Socket: 4, Token: rand.Text()}
	copy(memory[tokenAt:], offer.Token)
	end := &End{memory: memory, out: memory[:slotBytes], in: memory[slotBytes:], socket: own, policy: &spinPolicy{credit: firstCredit}}
	return end, offer, []*os.File{file, other}, nil
}

// Accept makes the plugin's end. It leaves the files alone unless they are the ring.
func Accept(offer Offer) (*End, error) {
	token := make([]byte, len(offer.Token))
	_, readErr := unix.Pread(offer.Memory, token, tokenAt)
	_, socketErr := unix.Getsockname(offer.Socket)
	if readErr != nil || socketErr != nil || offer.Token == "" || string(token) != offer.Token {
		return nil, errors.New("the files of the ring were not inherited")
	}
	memory, err := mapShared(offer.Memory)
	if err != nil {
		return nil, err
	}
	unix.Close(offer.Memory)
	unix.CloseOnExec(offer.Socket)
	return &End{memory: memory, in: memory[:slotBytes], out: memory[slotBytes:], socket: os.NewFile(uintptr(offer.Socket), "ring")}, nil
}

func mapShared(fd int) ([]byte, error) {
	return unix.Mmap(fd, 0, 2*slotBytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
}

// socketPair gives blocking sockets, which wake a reader sooner than Go's poller does.
func socketPair() (own, other *os.File, err error) {
	syscall.ForkLock.RLock() // so that no other plugin inherits them
	defer syscall.ForkLock.RUnlock()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	unix.CloseOnExec(pair[0])
	unix.CloseOnExec(pair[1])
	return os.NewFile(uintptr(pair[0]), "ring"), os.NewFile(uintptr(pair[1]), "ring"), nil
}

// Shutdown makes the waits of both sides end in io.EOF.
func (e *End) Shutdown() {
	if raw, err := e.socket.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.Shutdown(int(fd), unix.SHUT_RDWR) }) // it may be closed already
	}
}

// Close releases the memory and the socket. It may be called again.
func (e *End) Close() {
	if e.memory != nil {
		e.socket.Close()
		_ = unix.Munmap(e.memory) // fails only for what is not mapped
		e.memory = nil
	}
}
