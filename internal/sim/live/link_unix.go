//go:build unix

package live

import (
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"golang.org/x/sys/unix"
)

// descriptor is a socket that never blocks, outside Go's poller, whose thread
// would otherwise wake for every message.
type descriptor int

// detach takes over a connection's socket.
func detach(conn *net.TCPConn) (descriptor, error) {
	defer conn.Close()
	raw, err := conn.SyscallConn()
	if err != nil {
		return -1, err
	}
	fd := -1
	if controlErr := raw.Control(func(own uintptr) { fd, err = unix.FcntlInt(own, unix.F_DUPFD_CLOEXEC, 0) }); controlErr != nil || err != nil {
		return -1, errors.Join(controlErr, err)
	}
	if fd >= unix.FD_SETSIZE {
		return -1, errors.Join(fmt.Errorf("more than %d files are open", unix.FD_SETSIZE), unix.Close(fd))
	}
	return descriptor(fd), nil
}

func (d descriptor) close() { _ = unix.Close(int(d)) } // all that matters has arrived

func notYet(n int, err error) (int, error) {
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) {
		return 0, nil
	}
	return n, err
}

// read returns 0 if nothing has come.
func (d descriptor) read(buffer []byte) (int, error) {
	n, err := unix.Read(int(d), buffer)
	if n == 0 && err == nil {
		return 0, io.EOF
	}
	return notYet(n, err)
}

// write returns 0 if there is no room.
func (d descriptor) write(data []byte) (int, error) { return notYet(unix.Write(int(d), data)) }

// await appends the links that can be read, after waiting up to timeout for one.
func await(links []*link, timeout time.Duration, ready []*link) ([]*link, error) {
	var set unix.FdSet
	highest := 0
	for _, l := range links {
		set.Set(int(l.socket))
		highest = max(highest, int(l.socket))
	}
	limit := unix.NsecToTimeval(timeout.Nanoseconds())
	if n, err := notYet(unix.Select(highest+1, &set, nil, nil, &limit)); n <= 0 {
		return ready, err
	}
	for _, l := range links {
		if set.IsSet(int(l.socket)) {
			ready = append(ready, l)
		}
	}
	return ready, nil
}
