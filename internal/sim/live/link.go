package live

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net"
	"time"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

const (
	// MaxMessageBytes bounds one message of a live run.
	MaxMessageBytes = 1 << 30
	headerBytes     = 32
	chunkBytes      = 256 << 10
	magic           = 0x5153
)

// frame is a message on a link: a header, and then size bytes that nobody reads.
type frame struct {
	event kernel.Event
	size  uint64
	delay float64
}

// link is one end of a TCP connection, for one thread.
type link struct {
	socket descriptor
	limit  uint64
	// Of the frame that is coming in: the header so far, and the bytes still due.
	header []byte
	due    uint64
}

// wires are a thread's buffers.
type wires struct{ in, out [chunkBytes]byte }

func newLink(conn net.Conn, limit uint64) (*link, error) {
	socket, err := detach(conn.(*net.TCPConn))
	if err != nil {
		return nil, err
	}
	return &link{socket: socket, limit: limit}, nil
}

// loopback returns both ends of a new connection.
func loopback() (a, b *link, err error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, nil, err
	}
	defer listener.Close()
	near, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		return nil, nil, err
	}
	var far net.Conn
	err = listener.SetDeadline(time.Now().Add(10 * time.Second))
	if err == nil {
		far, err = listener.Accept()
	}
	if err == nil && far.RemoteAddr().String() != near.LocalAddr().String() {
		err = errors.Join(errors.New("another program connected to a live run's port"), far.Close())
	}
	if err != nil {
		return nil, nil, errors.Join(err, near.Close())
	}
	a, err = newLink(near, MaxMessageBytes)
	if err != nil {
		return nil, nil, errors.Join(err, far.Close())
	}
	b, err = newLink(far, MaxMessageBytes)
	if err != nil {
		a.socket.close()
	}
	return a, b, err
}

// send writes a frame, and calls full whenever the socket has no room.
func (l *link) send(f frame, w *wires, full func() error) error {
	order, e := binary.LittleEndian, f.event
	header := order.AppendUint16(order.AppendUint16(w.out[:0], magic), e.Kind)
	header = order.AppendUint32(order.AppendUint32(order.AppendUint32(header, uint32(e.From)), uint32(e.To)), e.Handle)
	order.AppendUint64(order.AppendUint64(header, f.size), math.Float64bits(f.delay))
	for left := headerBytes + f.size; left > 0; {
		chunk := w.out[:min(left, chunkBytes)]
		for left -= uint64(len(chunk)); len(chunk) > 0; {
			n, err := l.socket.write(chunk)
			if n == 0 && err == nil {
				err = full()
			}
			if err != nil {
				return err
			}
			chunk = chunk[n:]
		}
	}
	return nil
}

// receive reads once, and appends the frames that are then whole.
func (l *link) receive(w *wires, frames []frame) ([]frame, error) {
	n, err := l.socket.read(w.in[:])
	if err != nil {
		return frames, err
	}
	return l.parse(w.in[:n], frames)
}

func (l *link) parse(data []byte, frames []frame) ([]frame, error) {
	order := binary.LittleEndian
	for len(data) > 0 {
		if missing := headerBytes - len(l.header); missing > 0 {
			taken := min(missing, len(data))
			l.header, data = append(l.header, data[:taken]...), data[taken:]
			if taken < missing {
				break
			}
			l.due = order.Uint64(l.header[16:])
			if order.Uint16(l.header) != magic || l.due > l.limit {
				return frames, fmt.Errorf("the other end sent something that is no SimSim message of at most %d bytes", l.limit)
			}
		}
		taken := min(l.due, uint64(len(data)))
		l.due, data = l.due-taken, data[taken:]
		if l.due == 0 {
			h := l.header
			event := kernel.Event{Kind: order.Uint16(h[2:]), From: int32(order.Uint32(h[4:])), To: int32(order.Uint32(h[8:])), Handle: order.Uint32(h[12:])}
			frames, l.header = append(frames, frame{event, order.Uint64(h[16:]), math.Float64frombits(order.Uint64(h[24:]))}), h[:0]
		}
	}
	return frames, nil
}
