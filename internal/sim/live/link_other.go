//go:build !unix

package live

import (
	"errors"
	"net"
	"time"
)

var errNoSockets = errors.New("live runs and measurements need Linux, macOS or another Unix")

type descriptor int

func detach(conn *net.TCPConn) (descriptor, error) {
	return -1, errors.Join(errNoSockets, conn.Close())
}

func (descriptor) close()                    {}
func (descriptor) read([]byte) (int, error)  { return 0, errNoSockets }
func (descriptor) write([]byte) (int, error) { return 0, errNoSockets }

func await([]*link, time.Duration, []*link) ([]*link, error) { return nil, errNoSockets }
